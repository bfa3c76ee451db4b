//! Does the work that the line requests. This is where the solvers are run, and timed.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use crate::control::SizeKey;
use crate::edge;
use crate::line::{Answer, Found, Line, Request, SolveRequest, Work};
use crate::model::{Board, Machine, Size, Want, limits};
use crate::solve::{Limit, Solver, Task};

/// Answers every request on this thread and with no limit, until the line has no more.
pub fn answer_all(line: &mut Line) {
    while let Some(request) = line.take_request() {
        line.answer(answer(request, None));
    }
}

/// Works out one answer, and stops at the `limit` with the best that it has. Any thread may do this.
pub fn answer(request: Request, limit: impl Into<Limit>) -> Answer {
    let (started, limit, kind) = (Instant::now(), limit.into(), request.kind());
    let found = match request.work {
        Work::Edge(scan, edger) => Found::Edging(edge::edge(&scan, &edger.options)),
        Work::Solve(board, solver) => plan(&board, solver, limit),
        Work::Survey { board, machine, sizes } => {
            Found::Held(survey(&board, &machine, sizes, limit))
        }
        Work::Reprice(repricing) => Found::Prices(repricing.run(limit)),
    };
    let micros = started.elapsed().as_micros() as u64;
    Answer { serial: request.serial, kind, micros, result: Ok(found) }
}

fn plan(request: &SolveRequest, solver: Solver, limit: Limit) -> Found {
    let (machine, wants) = (&*request.machine, &*request.wants);
    // Only the first solver tries other edgings, and only for half of its time.
    let by_value =
        request.edging.filter(|(e, _)| e.by_value && e.cuts && solver == request.solvers[0]);
    let edging = by_value.and_then(|(edger, _)| {
        let value_of = solver.valuer(limit.half());
        let value = |board: &Board| value_of(Task { board, machine, wants });
        edge::edge_by_value(&request.scan, &edger.options, value).ok()
    });
    let board = &request.board_after(edging);
    Found::Plan(solver.plan(Task { board, machine, wants }, limit), edging)
}

/// A board holds a size if the exact solver finds one when it is asked for nothing else.
fn survey(
    board: &Board,
    machine: &Machine,
    sizes: Vec<(SizeKey, Arc<Size>)>,
    limit: Limit,
) -> BTreeMap<SizeKey, bool> {
    let holds = |(key, size)| {
        let wants = &[Want { size, value: limits::VALUE, limit: None }];
        let plan = Solver::Exact.solve(Task { board, machine, wants }, limit);
        let is_found = plan.sizes().next().is_some();
        (is_found || plan.is_proven_optimal()).then_some((key, is_found))
    };
    sizes.into_iter().take_while(|_| !limit.has_passed()).filter_map(holds).collect()
}
