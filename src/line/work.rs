//! The slow part of planning a board, which the line hands out and any thread may do.

use std::sync::Arc;
use std::time::Instant;

use super::Edger;
use crate::edge::check::{CheckedEdging, Mode};
use crate::edge::{self, Edging};
use crate::model::{Board, Machine, Plan, Want};
use crate::solve::check::{Checked, Fault, check};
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

/// Why a checker refused a solver's answer, as a clause that follows the solver's name.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("made a plan that the checker refused ({0})")]
    Plan(#[from] Fault),
    #[error("made a plan whose edging the checker refused ({0})")]
    Edging(#[from] edge::check::Fault),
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

    /// Passes a solver's answer through both checkers. `board` is the one after its edging.
    pub(super) fn check(
        &self,
        board: &Board,
        edging: Option<Edging>,
        plan: Plan,
    ) -> Result<(Checked, Option<CheckedEdging>), Refusal> {
        let plan = check(board, &self.machine, &self.wants, plan)?;
        let edging = self.edging.map(|(edger, widest)| {
            let mode = if edger.cuts { Mode::Cut } else { Mode::Skew };
            let parts = plan.graded_parts(&self.machine, &self.wants);
            edge::check::check(&self.scan, &edger.options, mode, edging.unwrap_or(widest), parts)
        });
        Ok((plan, edging.transpose()?))
    }

    pub(super) fn board_after(&self, edging: Option<Edging>) -> Arc<Board> {
        match (edging, self.edging) {
            (Some(edging), Some((edger, _))) => Arc::new(edging.edged(&self.scan, &edger.options)),
            _ => self.board.clone(),
        }
    }
}
