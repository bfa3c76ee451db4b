//! What the line asks its driver to work out, since it runs no solver itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::rules::Edger;
use crate::control::SizeKey;
use crate::edge::check::{CheckedEdging, Mode};
use crate::edge::{self, Edging};
use crate::model::{Board, Machine, Plan, Size, Want};
use crate::solve::Solver;
use crate::solve::check::{Checked, Fault, check};

/// A question about the board in hand. The line takes up no other board until it has the answer,
/// or for [`Request::Solve`] until the deadline.
pub enum Request {
    /// For the widest edging of this scan. Answer with `Line::edged`.
    Edge(Arc<Board>, Edger),
    /// For each solver's plan. Answer with `Line::solved`, once for each solver.
    Solve(Arc<SolveRequest>),
    /// For which sizes the board could have given. Answer with `Line::surveyed`.
    Survey(SurveyRequest),
}

/// One board for the solvers, with the sizes that are wanted from it.
#[derive(Debug)]
pub struct SolveRequest {
    pub serial: u64,
    pub solvers: Vec<Solver>,
    pub scan: Arc<Board>,
    /// The edger and the widest edging.
    pub edging: Option<(Edger, Edging)>,
    /// The board after that edging.
    pub board: Arc<Board>,
    pub machine: Arc<Machine>,
    pub wants: Arc<[Want]>,
}

/// A board that has its plan, and the sizes whose supply is in doubt, the most pressing first.
pub struct SurveyRequest {
    pub board: Arc<Board>,
    pub machine: Arc<Machine>,
    pub sizes: Vec<(SizeKey, Arc<Size>)>,
}

/// The answer to a [`SurveyRequest`].
#[derive(Default)]
pub struct Survey {
    /// Whether the board held each size. One that there was no time to settle is left out.
    pub held: BTreeMap<SizeKey, bool>,
    pub solver_panicked: bool,
}

/// One solver's answer, which has yet to be checked.
#[derive(Debug)]
pub struct Attempt {
    pub serial: u64,
    pub solver: Solver,
    pub micros: u64,
    /// A better edging than the request's, if it looked for one.
    pub edging: Option<Edging>,
    pub plan: Result<Plan, SolverFailure>,
}

/// Why a solver's plan cannot be had. It reads as a clause that follows the solver's name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolverFailure {
    #[error("panicked ({0})")]
    Panicked(String),
    #[error("is still busy with earlier boards")]
    Busy,
    #[error("overran the deadline")]
    Overran,
    #[error("made a plan that the checker refused ({0})")]
    BadPlan(#[from] Fault),
    #[error("made a plan whose edging the checker refused ({0})")]
    BadEdging(#[from] edge::check::Fault),
}

impl SolveRequest {
    pub const fn failure(&self, solver: Solver, why: SolverFailure) -> Attempt {
        Attempt { serial: self.serial, solver, micros: 0, edging: None, plan: Err(why) }
    }

    /// Passes a solver's answer through both checkers. `board` is the one after its edging.
    pub(super) fn check(
        &self,
        board: &Board,
        edging: Option<Edging>,
        plan: Plan,
    ) -> Result<(Checked, Option<CheckedEdging>), SolverFailure> {
        let plan = check(board, &self.machine, &self.wants, plan)?;
        let edging = self.edging.map(|(edger, widest)| {
            let mode = if edger.cuts { Mode::Cut } else { Mode::Skew };
            let parts = plan.graded_parts(&self.machine, &self.wants);
            edge::check::check(&self.scan, &edger.options, mode, edging.unwrap_or(widest), parts)
        });
        Ok((plan, edging.transpose()?))
    }

    /// The board that a plan with this better edging, if any, is for.
    pub fn board_after(&self, edging: Option<Edging>) -> Arc<Board> {
        match (edging, self.edging) {
            (Some(edging), Some((edger, _))) => Arc::new(edging.edged(&self.scan, &edger.options)),
            _ => self.board.clone(),
        }
    }
}
