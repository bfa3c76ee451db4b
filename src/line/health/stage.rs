//! The stages between the scanners and the bins, and what is counted at each.

use std::collections::BTreeMap;
use std::fmt;

use crate::model::Feed;
use crate::model::job::Saw;

/// A step at which something can be lost. It reads as the things that are counted there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The frames that a feed sends. One passes if it can be read.
    Frames(Feed),
    /// The boards that the scanners see. One passes if it gets a plan.
    Boards,
    /// A saw's jobs, other than reject jobs. One passes if the saw runs it to its end.
    Jobs(Saw),
    /// The strips, sections or edged boards that a saw was to send on. One passes if it is made.
    Pieces(Saw),
    /// The ordered parts that a saw was to finish. One passes if the saw confirms it.
    Parts(Saw),
}

impl Stage {
    /// Its name for programs, such as `parts crosscut`. Ledgers hold these, so none may change.
    pub fn key(self) -> String {
        match self {
            Self::Frames(feed) => format!("frames {}", feed.key()),
            Self::Boards => "boards".into(),
            Self::Jobs(saw) => format!("jobs {}", saw.key()),
            Self::Pieces(saw) => format!("pieces {}", saw.key()),
            Self::Parts(saw) => format!("parts {}", saw.key()),
        }
    }

    pub fn from_key(key: &str) -> Option<Self> {
        match key.split_once(' ') {
            None => (key == "boards").then_some(Self::Boards),
            Some(("frames", feed)) => clap::ValueEnum::from_str(feed, false).ok().map(Self::Frames),
            Some(("jobs", saw)) => saw.parse().ok().map(Self::Jobs),
            Some(("pieces", saw)) => saw.parse().ok().map(Self::Pieces),
            Some(("parts", saw)) => saw.parse().ok().map(Self::Parts),
            Some(_) => None,
        }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Frames(feed) => write!(f, "frames from the {feed}"),
            Self::Boards => f.write_str("boards"),
            Self::Jobs(saw) => write!(f, "jobs for the {saw}"),
            Self::Pieces(saw) => write!(f, "pieces from the {saw}"),
            Self::Parts(saw) => write!(f, "parts from the {saw}"),
        }
    }
}

/// What a loss says about its stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harm {
    /// Nothing. It is a part of ordinary work, or it follows from a loss at another stage.
    None,
    /// The stage has failed, but the wood is whole and can be fed again.
    Uncut,
    /// The stage has failed, and wood was sawn in vain.
    Ruin,
}

/// Why one frame, board, job, piece or part did not pass its stage.
#[derive(Clone, Debug, PartialEq)]
pub struct Loss {
    /// A few words with no particulars, so that like is counted with like.
    pub reason: String,
    /// What to check, in whole sentences.
    pub remedy: String,
    pub harm: Harm,
}

impl Loss {
    pub fn new(harm: Harm, reason: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { reason: reason.into(), remedy: remedy.into(), harm }
    }

    /// A loss that is no fault of its stage, and so needs no remedy there.
    pub fn excused(reason: impl Into<String>) -> Self {
        Self::new(Harm::None, reason, "")
    }
}

/// Things that met a stage together, such as the parts of one strip. One mishap may take them all,
/// so together they weigh as one piece of evidence.
#[derive(Clone, Debug, PartialEq)]
pub struct Count {
    pub stage: Stage,
    pub passed: u64,
    pub losses: Vec<Loss>,
}

impl Count {
    /// One thing, which has passed unless there is a `loss`.
    pub fn one(stage: Stage, loss: Option<Loss>) -> Self {
        Self { stage, passed: loss.is_none().into(), losses: loss.into_iter().collect() }
    }
}

/// What one stage has passed on and lost over some time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flow {
    pub passed: u64,
    /// By reason.
    pub lost: BTreeMap<String, u64>,
}

/// The flow of each stage that has counted anything.
pub type Flows = BTreeMap<Stage, Flow>;

impl Flow {
    pub fn add(&mut self, Count { passed, losses, .. }: &Count) {
        self.passed += passed;
        losses.iter().for_each(|loss| *self.lost.entry(loss.reason.clone()).or_default() += 1);
    }

    pub fn entered(&self) -> u64 {
        self.passed + self.lost.values().sum::<u64>()
    }
}
