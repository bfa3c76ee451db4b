//! One saw's work on one piece of wood, and what a saw says back.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use arrayvec::ArrayString;
use serde::{Deserialize, Serialize};

use super::{Length, Rect, crc32};

/// The kind of work that a saw does. Its PLC states this in its registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Rip,
    Crosscut,
    Edger,
    Panel,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Rip, Self::Crosscut, Self::Edger, Self::Panel];

    /// Its name in the config and the ledger.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Rip => "rip",
            Self::Crosscut => "crosscut",
            Self::Edger => "edger",
            Self::Panel => "panel",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Saw::OfRole(*self).fmt(f)
    }
}

/// One saw, by the name of its table under `[saws]`. The ledger and the commands use that name too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Saw {
    /// It is named after its role, as in `[saws.rip]`.
    OfRole(Role),
    Named(ArrayString<SAW_NAME_BYTES>),
}

/// The longest name of a saw. It is short so that a name can be copied like a number.
const SAW_NAME_BYTES: usize = 24;

/// Text that cannot name a saw.
#[derive(Debug, PartialEq, thiserror::Error)]
#[error("a saw's name is 1 to {SAW_NAME_BYTES} letters, digits, dashes and underscores")]
pub struct BadSawName;

impl Saw {
    pub fn key(&self) -> &str {
        match self {
            Self::OfRole(role) => role.key(),
            Self::Named(name) => name,
        }
    }
}

#[cfg(test)]
impl Saw {
    pub const RIP: Self = Self::OfRole(Role::Rip);
    pub const CROSSCUT: Self = Self::OfRole(Role::Crosscut);
    pub const PANEL: Self = Self::OfRole(Role::Panel);
}

impl FromStr for Saw {
    type Err = BadSawName;

    fn from_str(name: &str) -> Result<Self, BadSawName> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        match Role::ALL.into_iter().find(|role| role.key() == name) {
            Some(role) => Ok(Self::OfRole(role)),
            None if name.is_empty() || !name.chars().all(is_plain) => Err(BadSawName),
            None => ArrayString::from(name).map(Self::Named).map_err(|_| BadSawName),
        }
    }
}

impl TryFrom<String> for Saw {
    type Error = BadSawName;

    fn try_from(name: String) -> Result<Self, BadSawName> {
        name.parse()
    }
}

impl From<Saw> for String {
    fn from(saw: Saw) -> Self {
        saw.key().to_owned()
    }
}

impl fmt::Display for Saw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OfRole(Role::Edger) => f.write_str("edger"),
            saw => write!(f, "{} saw", saw.key()),
        }
    }
}

/// What one saw is to do with one piece: its setpoints, and the outputs that they make.
#[derive(Clone, Debug, PartialEq)]
pub struct Job {
    pub kind: JobKind,
    pub piece: Piece,
    /// For a skewing infeed: the scan's y, at the leading and the trailing end, of the line that
    /// is to become y = 0. Both are zero to take the piece as it lies.
    pub line_up: [Length; 2],
    /// What they mean depends on `kind`. `None` is a lifted blade.
    pub setpoints: Vec<Option<Length>>,
    pub outputs: Vec<Output>,
}

/// What a job does, which decides what its setpoints mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JobKind {
    /// Take the piece off the line uncut.
    Reject,
    /// Send the piece on uncut.
    Pass,
    /// One setpoint for each blade, on the saw's own scale.
    Rip,
    /// No setpoints: the saw cuts at both ends of each output.
    Crosscut,
    /// Five setpoints: x0, x1, the near cut's y at each of them, and the width.
    Edge,
    /// Four setpoints for each cut in order: the kerf's x0, y0, x1 and y1.
    Panel,
}

/// The piece that a job is for. The PLC runs the job on no other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub tag: u32,
    /// 0 for the board as scanned. What is cut from it is numbered from 1.
    pub number: u16,
    pub length: Length,
    pub width: Length,
    /// For a whole board that came with no id: the encoder's count when its leading end passed
    /// position 0. The PLC knows the board by this.
    pub belt_position: Option<u32>,
}

impl Piece {
    /// A board or a sheet that no saw has touched.
    pub const fn whole(tag: u32, length: Length, width: Length) -> Self {
        Self { tag, number: 0, length, width, belt_position: None }
    }

    /// The number by which PLCs track a board: its id if that is a number, else the id's CRC-32.
    pub fn tag_of(board_id: &str) -> u32 {
        let number = board_id.parse().ok().filter(|_| !board_id.starts_with('+'));
        number.unwrap_or_else(|| crc32(board_id.as_bytes()))
    }
}

/// Something that a job makes, in the coordinates of the piece that it is cut from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output {
    pub rect: Rect,
    pub recut: Option<Recut>,
    pub route: Route,
}

/// The third stage, with the position of the low side of its kerf.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recut {
    KeepLow(Length),
    KeepHigh(Length),
}

/// Where an output goes when it leaves the saw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// On to a saw of this role, under this piece number.
    Saw { role: Role, piece: u16 },
    /// A finished part. Grade 0 is clear; the machine's part grades count from 1.
    Bin { bin: u16, grade: u16 },
}

/// Names one offer of a job to one saw, and is never used for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct JobId {
    /// Drawn at random for a new or restored ledger. Never 0.
    pub epoch: u32,
    /// Rises by one with each offer to the saw.
    pub number: u32,
}

/// A job on its way to a saw. It is good for one life of the PLC, which `boot` names.
#[derive(Clone, Debug, PartialEq)]
pub struct Offer {
    pub id: JobId,
    pub boot: u16,
    pub job: Arc<Job>,
}

/// What the line wants a saw to hear. It is a state, not a message, so repeating it is harmless.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SawCommand {
    pub offer: Option<Offer>,
    /// The report that is safely stored, and that the PLC may now forget.
    pub ack: Option<JobId>,
    pub hold: bool,
    /// Without our heartbeat the PLC stops the conveyors. It hears no hold or ack meanwhile.
    pub no_heartbeat: bool,
}

/// What a saw's status registers say.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SawStatus {
    pub boot: u16,
    pub state: SawState,
    /// The answer to the latest offer.
    pub echo: Option<(JobId, Verdict)>,
    /// The oldest report that has not been acknowledged.
    pub report: Option<Report>,
    /// Whether it speaks register map 2, and so can know a board by its place on the belt.
    pub knows_positions: bool,
}

/// Whether a PLC can take a job just now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SawState {
    #[default]
    Ready,
    /// It has no room for another job, or has yet to see our heartbeat.
    Busy,
    /// With the PLC's own fault code.
    Faulted(u16),
}

/// A PLC's answer to an offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Accepted,
    BadChecksum,
    OutOfRange,
    WrongBoot,
}

/// A PLC's word on how a job that it accepted has ended.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub id: JobId,
    pub outcome: Outcome,
    /// The outputs that were made, by their place in the job, rising.
    pub made: Vec<usize>,
}

/// How a job ended. The first six are a PLC's word, the rest the line's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Cut,
    Rejected,
    Missing,
    WrongSize,
    Superseded,
    Aborted,
    Refused,
    /// The piece that it was for was never made, or its order was cancelled.
    Withdrawn,
    /// An operator said what came of it.
    Settled,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saw_has_a_short_plain_name() {
        assert_eq!("rip".parse(), Ok(Saw::RIP));
        assert_eq!("chop-2".parse::<Saw>().unwrap().to_string(), "chop-2 saw");
        for name in ["", "chop 2", "säge", &"x".repeat(25)] {
            assert_eq!(name.parse::<Saw>(), Err(BadSawName));
        }
    }

    #[test]
    fn a_tag_is_the_id_as_a_number_or_else_its_crc() {
        assert_eq!(Piece::tag_of("0412"), 412);
        assert_eq!(Piece::tag_of("oak-0412"), 0xC789_DDDC);
    }
}
