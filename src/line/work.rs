//! The slow part of planning a board, which the line hands out and any thread may do.

use std::sync::Arc;
use std::time::Instant;

use super::Edger;
use crate::edge::{self, Edging};
use crate::model::{Board, Machine, Plan, Want};
use crate::solve::{Solver, Task};

#[derive(Debug)]
pub struct Request {
    pub serial: u64,
    pub solvers: Vec<Solver>,
    pub(super) scan: Arc<Board>,
    /// The edger and the widest edging.
    pub(super) edging: Option<(Edger, Edging)>,
    /// The board after that edging.
    pub(super) board: Arc<Board>,
    pub(super) machine: Arc<Machine>,
    pub(super) wants: Arc<[Want]>,
}

/// One solver's answer, which has yet to be checked.
#[derive(Debug)]
pub struct Attempt {
    pub serial: u64,
    pub solver: Solver,
    pub micros: u64,
    /// A better edging than the request's, if it looked for one.
    pub edging: Option<Edging>,
    /// The plan, or a clause that says why there is none.
    pub plan: Result<Plan, String>,
}

impl Request {
    pub fn attempt(&self, solver: Solver, deadline: Option<Instant>) -> Attempt {
        let started = Instant::now();
        let solve = |board: &Board, deadline| {
            solver.solve(Task { board, machine: &self.machine, wants: &self.wants }, deadline)
        };
        // Only the first solver shops around, and only for half of its time.
        let shopping =
            self.edging.filter(|(e, _)| e.by_value && e.cuts && solver == self.solvers[0]);
        let edging = shopping.and_then(|(edger, _)| {
            let half = deadline.map(|end| started + end.saturating_duration_since(started) / 2);
            let late = || half.is_some_and(|half| Instant::now() >= half);
            let value = |board: &Board| if late() { 0.0 } else { solve(board, half).value };
            edge::edge_by_value(&self.scan, &edger.options, value).ok()
        });
        let plan = Ok(solve(&self.board_after(edging), deadline));
        let micros = started.elapsed().as_micros() as u64;
        Attempt { serial: self.serial, solver, micros, edging, plan }
    }

    pub fn failure(&self, solver: Solver, why: &str) -> Attempt {
        Attempt { serial: self.serial, solver, micros: 0, edging: None, plan: Err(why.to_owned()) }
    }

    pub(super) fn board_after(&self, edging: Option<Edging>) -> Arc<Board> {
        match (edging, self.edging) {
            (Some(edging), Some((edger, _))) => Arc::new(edging.edged(&self.scan, &edger.options)),
            _ => self.board.clone(),
        }
    }
}
