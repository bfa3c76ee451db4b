//! Answers the line's [`Request`]s. This is where the solvers are run, and timed.

use std::panic;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::edge;
use crate::line::{Attempt, Line, Request, SolveRequest, Survey, SurveyRequest};
use crate::model::{Board, Want, limits};
use crate::solve::{Limit, Solver, Task};

/// On a real line the survey delays the board's jobs, so it gets about as long as a plan takes.
const SURVEY_TIME: Duration = Duration::from_millis(2);

/// Answers the line's quick requests on this thread. Returns the board that the solvers should
/// start on, if one is due.
pub fn next_board(line: &mut Line) -> Option<Arc<SolveRequest>> {
    loop {
        match line.take_request()? {
            Request::Edge(scan, edger) => line.edged(edge::edge(&scan, &edger.options)),
            Request::Solve(request) => return Some(request),
            Request::Survey(request) => {
                let deadline = line.rules().live.then(|| Instant::now() + SURVEY_TIME);
                line.surveyed(&survey(&request, deadline));
            }
        }
    }
}

/// Solves every board that is waiting on this thread, with no deadline.
pub fn solve_all(line: &mut Line) {
    while let Some(request) = next_board(line) {
        request.solvers.iter().for_each(|&solver| line.solved(attempt(&request, solver, None)));
    }
}

/// Runs one solver. Any thread may do this.
pub fn attempt(request: &SolveRequest, solver: Solver, limit: impl Into<Limit>) -> Attempt {
    let (started, limit) = (Instant::now(), limit.into());
    let (machine, wants) = (&*request.machine, &*request.wants);
    // Only the first solver tries other edgings, and only for half of its time.
    let by_value =
        request.edging.filter(|(e, _)| e.by_value && e.cuts && solver == request.solvers[0]);
    let edging = by_value.and_then(|(edger, _)| {
        let half = limit.half();
        let solve = |board: &Board| solver.solve(Task { board, machine, wants }, half);
        let value = |board: &Board| if half.has_passed() { 0.0 } else { solve(board).value };
        edge::edge_by_value(&request.scan, &edger.options, value).ok()
    });
    let board = &request.board_after(edging);
    let plan = Ok(solver.plan(Task { board, machine, wants }, limit));
    let micros = started.elapsed().as_micros() as u64;
    Attempt { serial: request.serial, solver, micros, edging, plan }
}

/// A board holds a size if the exact solver finds one when it is asked for nothing else.
fn survey(SurveyRequest { board, machine, sizes }: &SurveyRequest, end: Option<Instant>) -> Survey {
    let mut survey = Survey::default();
    for (key, size) in sizes.iter().take_while(|_| end.is_none_or(|end| Instant::now() < end)) {
        let wants = &[Want { size: size.clone(), value: limits::VALUE, limit: None }];
        let solve = || Solver::Exact.solve(Task { board, machine, wants }, end);
        let Ok(plan) = panic::catch_unwind(solve) else {
            survey.solver_panicked = true;
            continue;
        };
        let found = plan.sizes().next().is_some();
        if found || plan.is_proven_optimal() {
            survey.held.insert(*key, found);
        }
    }
    survey
}
