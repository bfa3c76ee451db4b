//! What the line decided about one board, for the ledger, the log and the live page.

use std::sync::Arc;

use serde::Serialize;

use super::health::{Count, Harm, Loss, Stage};
use super::reject::Reject;
use crate::model::Kerfs;
use crate::model::{Board, Sawn, Want};
use crate::solve::Solver;
use crate::solve::check::Checked;

/// A board and what was decided about it.
#[derive(Debug)]
pub struct BoardRecord {
    /// Rises by one with each board. Scanners' ids may repeat; this never does.
    pub serial: u64,
    pub id: String,
    /// `None` if it was not fully scanned.
    pub scan: Option<Arc<Board>>,
    /// What the solvers were asked for. Empty if the board never reached them.
    pub wants: Arc<[Want]>,
    pub runs: Vec<SolverRun>,
    pub planned: Result<Planned, Reject>,
}

impl BoardRecord {
    /// Whether it counts as lumber used. A board rejected through no fault of its own does not,
    /// since it can be fed again.
    pub fn is_used(&self) -> bool {
        self.planned.as_ref().err().is_none_or(Reject::is_for_the_wood)
    }

    /// This board as one entry in the counts of [`Stage::Boards`]: it got a plan, or was lost.
    pub fn count(&self) -> Count {
        let loss = |why: &Reject| {
            let harm = if why.is_a_failure() { Harm::Uncut } else { Harm::None };
            let remedy = format!("For the latest, {why}. They can be fed again.");
            Loss::new(harm, why.kind().to_string(), remedy)
        };
        Count::one(Stage::Boards, self.planned.as_ref().err().map(loss))
    }

    /// The share of the board as scanned that its plan makes into ordered parts.
    pub fn planned_yield(&self) -> f64 {
        let both = self.planned.as_ref().ok().zip(self.scan.as_ref());
        both.map_or(0.0, |(planned, scan)| planned.plan.yield_of(scan))
    }

    /// How long the solver that was chosen took, or without a plan the slowest.
    pub fn solve_micros(&self) -> u64 {
        let chosen = |run: &&SolverRun| self.planned.iter().all(|it| it.solver == run.solver);
        self.runs.iter().filter(chosen).map(|run| run.micros).max().unwrap_or(0)
    }

    /// What a drawing shows: the board that the plan is for, or else the scan.
    pub fn drawn(&self) -> Option<(&Board, Option<Sawn<'_>>)> {
        match &self.planned {
            Ok(Planned { board, plan, kerfs, .. }) => {
                Some((board, Some(Sawn { plan, wants: &self.wants, kerfs: *kerfs })))
            }
            Err(_) => Some((self.scan.as_deref()?, None)),
        }
    }
}

/// The best plan that the checker passed for a board.
#[derive(Debug)]
pub struct Planned {
    pub solver: Solver,
    /// The board that the plan is for: as it leaves the edger, if there is one.
    pub board: Arc<Board>,
    pub plan: Checked,
    pub kerfs: Kerfs,
    /// The square inches that its parts add to the tallies.
    pub ordered_area: f64,
}

/// How one solver fared on one board.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SolverRun {
    pub solver: Solver,
    pub micros: u64,
    pub value: Option<f64>,
    pub failure: Option<String>,
}
