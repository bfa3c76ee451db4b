//! What the line asks its driver to work out, since it runs no solver itself.
//!
//! Every request has a deadline, and the line never waits for an answer without end.
//! A study answers at once, while its clock stands still. The daemon answers from other threads.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::rules::Edger;
use crate::control::{Repricing, SizeKey};
use crate::edge::check::{CheckedEdging, Mode};
use crate::edge::{self, Edging};
use crate::model::{Board, Machine, Plan, Size, Want};
use crate::solve::Solver;
use crate::solve::check::{Checked, Fault, check};

/// One piece of work for the driver, which hands its [`Answer`] to `Line::answer`.
pub struct Request {
    /// With the kind of work, it tells this request from any other. For a board it is the serial.
    pub serial: u64,
    /// When the answer is wanted, on the line's clock.
    pub deadline: Duration,
    pub work: Work,
}

/// What is to be worked out.
pub enum Work {
    /// The widest edging of this scan.
    Edge(Arc<Board>, Edger),
    /// One solver's plan.
    Solve(Arc<SolveRequest>, Solver),
    /// Which of these sizes a board could have given. The most pressing size comes first.
    Survey { board: Arc<Board>, machine: Arc<Machine>, sizes: Vec<(SizeKey, Arc<Size>)> },
    /// One round of the price controller's search.
    Reprice(Repricing),
}

/// [`Work`] without its particulars. It reads as the subject of a [`SolverFailure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WorkKind {
    Edge,
    Solve(Solver),
    Survey,
    Reprice,
}

/// What came of one [`Request`].
pub struct Answer {
    pub serial: u64,
    pub kind: WorkKind,
    /// How long the work took.
    pub micros: u64,
    pub result: Result<Found, SolverFailure>,
}

/// The result of each kind of [`Work`].
pub enum Found {
    Edging(Result<Edging, edge::Reject>),
    /// A plan that has yet to be checked, and a better edging than the widest if it is for one.
    Plan(Plan, Option<Edging>),
    /// Whether the board held each size. One that there was no time to settle is left out.
    Held(BTreeMap<SizeKey, bool>),
    Prices(Repricing),
}

/// One board for the solvers, with the sizes that are wanted from it.
#[derive(Debug)]
pub struct SolveRequest {
    pub solvers: Vec<Solver>,
    pub scan: Arc<Board>,
    /// The edger and the widest edging.
    pub edging: Option<(Edger, Edging)>,
    /// The board after that edging.
    pub board: Arc<Board>,
    pub machine: Arc<Machine>,
    pub wants: Arc<[Want]>,
}

/// Why some work has no result that can be used. It reads as a clause that follows a [`WorkKind`].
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

impl Request {
    pub const fn kind(&self) -> WorkKind {
        match self.work {
            Work::Edge(..) => WorkKind::Edge,
            Work::Solve(_, solver) => WorkKind::Solve(solver),
            Work::Survey { .. } => WorkKind::Survey,
            Work::Reprice(_) => WorkKind::Reprice,
        }
    }
}

impl Answer {
    pub const fn failure(serial: u64, kind: WorkKind, why: SolverFailure) -> Self {
        Self { serial, kind, micros: 0, result: Err(why) }
    }
}

impl fmt::Display for WorkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Edge => f.write_str("the search for an edging"),
            Self::Solve(solver) => write!(f, "solver {}", solver.name()),
            Self::Survey => f.write_str("the search for scarce sizes"),
            Self::Reprice => f.write_str("the search for prices"),
        }
    }
}

impl SolveRequest {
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
