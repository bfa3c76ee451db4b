//! What one scanner says about one board.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Board;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Feed {
    /// Defects
    Ultrasonic,
    /// The outline
    Laser,
    /// Whole boards, as JSON Lines
    Boards,
}

impl Feed {
    /// Its name in the config and on the command line.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Ultrasonic => "ultrasonic",
            Self::Laser => "laser",
            Self::Boards => "boards",
        }
    }
}

impl fmt::Display for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boards => f.write_str("board feed"),
            feed => write!(f, "{} scanner", feed.key()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scan {
    pub feed: Feed,
    pub id: String,
    /// This feed's share of the board, or a clause that says why the board is not known.
    pub board: Result<Board, String>,
}
