//! The two ways that a cut can run.

use serde::{Deserialize, Serialize};

/// Which way a cut runs, relative to the sheet's grain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// Along the sheet's length
    Rip,
    /// Across it
    Crosscut,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Rip, Self::Crosscut];

    pub const fn other(self) -> Self {
        match self {
            Self::Rip => Self::Crosscut,
            Self::Crosscut => Self::Rip,
        }
    }

    /// The coordinate that such a cut divides: 0 for x and 1 for y.
    pub(super) const fn axis(self) -> usize {
        match self {
            Self::Rip => 1,
            Self::Crosscut => 0,
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Rip => "rip",
            Self::Crosscut => "crosscut",
        }
    }
}
