//! Holds and alarms. Both follow from the line's state, so they end when their cause does.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::job::Saw;

/// Why no more boards may enter the scanners. The most pressing reason comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    Stopping,
    Ledger,
    /// A stage has lost so much sawn wood that a person must look.
    Ruin,
    Paused,
    NoLink(Saw),
    Faulted(Saw),
    /// A PLC may still have jobs that were planned before the config changed.
    Recall,
    Scanner,
    NothingOwed,
    Unsuited,
    Bins,
    /// The everyday brake, which is not downtime: the line or a saw's link has all it can take.
    Full,
}

impl fmt::Display for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopping => f.write_str("roughmill is stopped"),
            Self::Ledger => f.write_str("the ledger cannot be written"),
            Self::Ruin => f.write_str("wood is being ruined"),
            Self::Recall => f.write_str("jobs for the old machine are being withdrawn"),
            Self::Paused => f.write_str("paused by an operator"),
            Self::NoLink(saw) => write!(f, "no link to the {saw}"),
            Self::Faulted(saw) => write!(f, "the {saw} is faulted"),
            Self::Scanner => f.write_str("no link to a scanner"),
            Self::NothingOwed => f.write_str("nothing is owed"),
            Self::Unsuited => f.write_str("the lumber suits no open order"),
            Self::Bins => f.write_str("waiting for the sorter's bins"),
            Self::Full => f.write_str("the line is full"),
        }
    }
}

/// What the line is doing, as far as its time is accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Boards come, or the line is full of them.
    Running,
    /// There is work and the infeed is free, but no board comes.
    Waiting,
    Held(Hold),
}

/// A condition that needs a person, for as long as it lasts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alarm {
    /// Stays the same while the cause does, though the words may change.
    pub key: String,
    pub problem: String,
    pub remedy: String,
}

impl Alarm {
    /// The key of the alarm for lumber that suits no open order.
    pub const UNSUITED: &str = "unsuited";

    pub fn new(key: impl Into<String>, problem: String, remedy: impl Into<String>) -> Self {
        Self { key: key.into(), problem, remedy: remedy.into() }
    }
}
