//! A job's life, from the plan to the tally.
//!
//! ```text
//! Waiting ─► Queued ─► Offered ─► Accepted ─► Closed
//!                         └───────────┴─► Unknown ─► Closed, by an operator or a late report
//! ```

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::setup::Setup;
use crate::control::CutPart;
use crate::model::Length;
use crate::model::job::{Job, JobId, JobKind, Outcome, Piece, Saw};

/// A job as the line tracks it: its number, its wood, what it counts toward, and its state.
#[derive(Clone, Debug, PartialEq)]
pub struct Ticket {
    /// What operators call the job. It is never used again.
    pub number: u64,
    pub origin: Origin,
    /// The machine that it was planned for, or `None` if a version 1 ledger stored it.
    pub setup: Option<Setup>,
    pub saw: Saw,
    pub job: Arc<Job>,
    /// For each output of the job, what it counts toward.
    pub credits: Vec<Option<CutPart>>,
    pub state: JobState,
    /// Offers that reached the PLC damaged.
    pub garbled: u8,
    /// When it entered its state, or when the line started.
    pub since: Duration,
}

/// How far a job has come. The module's diagram shows the steps.
#[derive(Clone, Debug, PartialEq)]
pub enum JobState {
    /// Its piece has yet to be cut by the saw before.
    Waiting,
    Queued,
    Offered {
        id: JobId,
        boot: u16,
    },
    Accepted {
        id: JobId,
    },
    /// The saw may or may not have run it. It is never offered again.
    Unknown {
        id: Option<JobId>,
    },
    Closed {
        outcome: Outcome,
        made: Vec<usize>,
    },
}

impl JobState {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Queued => "queued",
            Self::Offered { .. } => "offered",
            Self::Accepted { .. } => "accepted",
            Self::Unknown { .. } => "unknown",
            Self::Closed { .. } => "closed",
        }
    }

    /// The id under which a PLC may report the job.
    pub const fn id(&self) -> Option<JobId> {
        match *self {
            Self::Offered { id, .. } | Self::Accepted { id } => Some(id),
            Self::Unknown { id } => id,
            Self::Waiting | Self::Queued | Self::Closed { .. } => None,
        }
    }
}

impl Ticket {
    /// The ordered parts that this job itself finishes.
    pub fn parts(&self) -> impl Iterator<Item = CutPart> {
        self.credits.iter().flatten().copied()
    }

    /// Whether its piece has been cut from a board, or is to be cut.
    pub fn may_be_sawn(&self) -> bool {
        self.job.kind != JobKind::Reject || self.job.piece.number > 0
    }

    pub const fn is_unknown(&self) -> bool {
        matches!(self.state, JobState::Unknown { .. })
    }

    /// Whether the PLC may have it and has yet to report on it.
    pub const fn is_at_saw(&self) -> bool {
        matches!(self.state, JobState::Offered { .. } | JobState::Accepted { .. })
    }

    /// Whether no saw has heard of it.
    pub const fn is_unsent(&self) -> bool {
        matches!(self.state, JobState::Waiting | JobState::Queued)
    }

    /// The serial of the board that its piece comes from.
    pub const fn board(&self) -> Option<u64> {
        match self.origin.source {
            Source::Board { serial, .. } => Some(serial),
            Source::Sheet { .. } => None,
        }
    }

    /// The checksum of its board's scan.
    pub const fn fingerprint(&self) -> Option<u64> {
        match self.origin.source {
            Source::Board { fingerprint, .. } => Some(fingerprint),
            Source::Sheet { .. } => None,
        }
    }

    /// The number of the one order that it is for. A board's parts go to whichever needs them.
    pub const fn order(&self) -> Option<u32> {
        match self.origin.source {
            Source::Board { .. } => None,
            Source::Sheet { order } => Some(order),
        }
    }
}

/// `job 31 (board oak-0412, piece 2)`
impl fmt::Display for Ticket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.board().is_some() { "board" } else { "sheet" };
        match self.job.piece.number {
            0 => write!(f, "job {} ({noun} {})", self.number, self.origin.name),
            piece => write!(f, "job {} ({noun} {}, piece {piece})", self.number, self.origin.name),
        }
    }
}

/// A job and what its outputs count toward, before it has a number.
pub struct NewJob {
    pub saw: Saw,
    pub job: Arc<Job>,
    pub credits: Vec<Option<CutPart>>,
}

impl NewJob {
    /// The job that takes `piece` off the line uncut.
    pub fn reject(saw: Saw, piece: Piece) -> Self {
        let (line_up, setpoints, outputs) = ([Length::ZERO; 2], Vec::new(), Vec::new());
        let job = Job { kind: JobKind::Reject, piece, line_up, setpoints, outputs };
        Self { saw, job: Arc::new(job), credits: Vec::new() }
    }
}

/// The wood that a job's piece is, or was cut from.
#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    /// The board's id, or the name of the sheet to load.
    pub name: String,
    pub source: Source,
}

/// How wood came to have jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// It was scanned. `fingerprint` is a checksum of the scan, to know it if it is sent again.
    Board { serial: u64, fingerprint: u64 },
    /// It was laid out beforehand for the order with this number.
    Sheet { order: u32 },
}
