//! What the line decided about one board: its plan, or why it is taken off the line uncut.

use std::sync::Arc;

use serde::Serialize;

use super::book::Mismatch;
use super::health::{Count, Harm, Loss, Stage};
use super::jobs::JobFault;
use crate::edge;
use crate::model::{BadScan, Board, Feed, Kerfs, Rect, Sawn, ScanFlaw, Unit, Want};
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

/// The reason for one board, with its particulars. It reads as a clause, with any remedy after it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Reject {
    #[error(transparent)]
    BadScan(#[from] BadScan),
    #[error("nothing came from the {0}. Check it and its cable")]
    HalfMissing(Feed),
    #[error("the {0} gave two boards this id. Check its numbering")]
    IdGivenTwice(Feed),
    #[error(
        "the ultrasonic scanner measured {} and the laser {}. Check their calibration and numbering",
        .ultrasonic.with_unit(*.unit),
        .laser.with_unit(*.unit)
    )]
    SizesDiffer { ultrasonic: Rect, laser: Rect, unit: Unit },
    #[error("a board with the same id is still in flight. Check the scanners' numbering")]
    IdInFlight,
    #[error("nothing is owed")]
    NothingOwed,
    #[error("it is {}, and the open orders want {}", .0.lumber, .0.wanted)]
    Unsuited(Mismatch),
    #[error("no bin was ready for its sizes. See `roughmill bins`, and feed it again")]
    NoBin,
    #[error("{}", .0.describe(*.1))]
    Edging(edge::Reject, Unit),
    #[error("it holds no part that is owed")]
    NoPart,
    #[error("no solver had a plan in time. Check line.deadline_ms")]
    NoPlan,
    #[error("its jobs failed their check, because {0}. Feed it again, and report the board")]
    BadJobs(JobFault),
}

/// A [`Reject`] without its particulars, so that reports can count like with like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RejectKind {
    #[error("the {0} could not scan it")]
    ScanFailed(Feed),
    #[error("the {0} sent a bad scan")]
    BadScan(Feed),
    #[error("the two sensors saw its ends in different places")]
    OutOfStep,
    #[error("it is too warped")]
    Warped,
    #[error("two boards lay side by side")]
    Abreast,
    #[error("nothing came from the {0}")]
    HalfMissing(Feed),
    #[error("the {0} gave two boards this id")]
    IdGivenTwice(Feed),
    #[error("the two scanners measured different sizes")]
    SizesDiffer,
    #[error("a board with the same id is still in flight")]
    IdInFlight,
    #[error("nothing is owed")]
    NothingOwed,
    #[error("it suits no open order")]
    Unsuited,
    #[error("no bin was ready for its sizes")]
    NoBin,
    #[error("no straight strip lies inside the wane")]
    NoStraightWood,
    #[error("it edges to under the minimum width")]
    TooNarrow,
    #[error("it is under the minimum length")]
    TooShort,
    #[error("it holds no part that is owed")]
    NoPart,
    #[error("no solver had a plan in time")]
    NoPlan,
    #[error("its jobs failed their check")]
    BadJobs,
}

impl Reject {
    pub const fn kind(&self) -> RejectKind {
        match *self {
            Self::BadScan(BadScan { feed, flaw: ScanFlaw::Failed(_) }) => {
                RejectKind::ScanFailed(feed)
            }
            Self::BadScan(BadScan { flaw: ScanFlaw::OutOfStep, .. }) => RejectKind::OutOfStep,
            Self::BadScan(BadScan { flaw: ScanFlaw::Warped { .. }, .. }) => RejectKind::Warped,
            Self::BadScan(BadScan { flaw: ScanFlaw::Abreast, .. }) => RejectKind::Abreast,
            Self::BadScan(BadScan { feed, .. }) => RejectKind::BadScan(feed),
            Self::HalfMissing(feed) => RejectKind::HalfMissing(feed),
            Self::IdGivenTwice(feed) => RejectKind::IdGivenTwice(feed),
            Self::SizesDiffer { .. } => RejectKind::SizesDiffer,
            Self::IdInFlight => RejectKind::IdInFlight,
            Self::NothingOwed => RejectKind::NothingOwed,
            Self::Unsuited(_) => RejectKind::Unsuited,
            Self::NoBin => RejectKind::NoBin,
            Self::Edging(edge::Reject::NoStraightWood, _) => RejectKind::NoStraightWood,
            Self::Edging(edge::Reject::TooNarrow { .. }, _) => RejectKind::TooNarrow,
            Self::Edging(edge::Reject::TooShort, _) => RejectKind::TooShort,
            Self::NoPart => RejectKind::NoPart,
            Self::NoPlan => RejectKind::NoPlan,
            Self::BadJobs(_) => RejectKind::BadJobs,
        }
    }

    /// Whether the wood itself is the cause. Any other board can be fed again.
    pub const fn is_for_the_wood(&self) -> bool {
        matches!(self, Self::Edging(..) | Self::NoPart) || matches!(self.kind(), RejectKind::Warped)
    }

    /// Whether a run of such rejects means that something is broken. The other reasons follow from
    /// the orders and the bins, which have their own holds and alarms.
    pub const fn is_a_failure(&self) -> bool {
        !matches!(self, Self::NothingOwed | Self::Unsuited(_) | Self::NoBin | Self::NoPart)
    }
}
