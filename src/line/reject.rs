//! Why a board is taken off the line uncut.

use super::book::Mismatch;
use super::jobs::JobFault;
use crate::edge;
use crate::model::{BadScan, Feed, Rect, ScanFlaw, Unit};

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
