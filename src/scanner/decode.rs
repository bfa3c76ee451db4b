//! From one frame, in any format, to what it says.

use super::defects::Readings;
use super::rm1;
use crate::files;
use crate::files::InputError;
use crate::model::words::is_name;
use crate::model::{BadScan, Board, Feed, Format, Length, Rect, Scan, ScanFlaw, Unit, limits};
use crate::settings::links::Scanner;

/// A decoded frame.
#[derive(Clone, Debug)]
pub enum Frame {
    /// A scan that needs no more work.
    Scan(Scan),
    /// A board with no defects yet, and the rectangles that its marked cells make.
    Marks { board: Board, marks: Vec<Rect>, cell: Rect },
    /// A board with no defects yet, and readings whose threshold has yet to be found.
    Readings(Board, Readings),
    /// A part of a board, or of the bare belt.
    Raw(RawFrame),
}

/// One trigger of a raw sensor: a laser's profile or an ultrasonic array's sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct RawFrame {
    pub feed: Feed,
    /// The belt's encoder.
    pub count: u32,
    pub unit: Unit,
    /// The y of the first value's centre.
    pub first: Length,
    /// The distance from one value to the next, which is above zero.
    pub step: Length,
    /// Heights in `unit`, or readings. There is at least one, and NaN is no reading.
    pub values: Vec<f32>,
}

/// A frame that names its board gives a scan, even if only to reject it. `Err` is a frame that
/// cannot be trusted to name one, or a raw frame that is wrong.
pub fn decode(scanner: &Scanner, frame: &[u8]) -> Result<Frame, FrameError> {
    match Format::of(frame, scanner.feed.role().formats).ok_or(FrameError::Stray)? {
        Format::Rm1 => rm1::decode(scanner, frame),
        Format::BoardLine => board_line(scanner.feed, frame),
    }
}

/// The scan that has the board `id` rejected for this flaw.
pub fn rejected(feed: Feed, id: String, flaw: ScanFlaw) -> Result<Frame, FrameError> {
    if !is_name(&id) {
        return Err(FrameError::Id);
    }
    Ok(Frame::Scan(Scan::named(feed, id, Err(BadScan { feed, flaw }))))
}

fn board_line(feed: Feed, frame: &[u8]) -> Result<Frame, FrameError> {
    let text = std::str::from_utf8(frame).map_err(|_| FrameError::NotUtf8)?;
    let text = text.trim_start_matches('\u{feff}');
    match files::boards::parse(text) {
        Ok(board) => Ok(Frame::Scan(Scan::finished(feed, board))),
        Err(error) => {
            let loose = serde_json::from_str::<serde_json::Value>(text).unwrap_or_default();
            let id =
                loose["id"].as_str().ok_or_else(|| FrameError::NoBoard(error.problem.clone()))?;
            rejected(feed, id.to_owned(), error.into())
        }
    }
}

/// What a feed can send that names no board, and so can only be thrown away. Each reads as the end
/// of the sentence "The scanner sent ...".
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FrameError {
    #[error("bytes that belong to no frame")]
    Stray,
    #[error("a frame past the limit of {} bytes", limits::BOARD_LINE_BYTES)]
    TooLong,
    #[error("a frame that was cut off")]
    CutOff,
    #[error("a frame with a wrong checksum")]
    Checksum,
    #[error("a frame that is not UTF-8")]
    NotUtf8,
    #[error("a frame that does not start with $RM1, a type and an id")]
    Header,
    #[error("a board whose id does not have 1 to {} characters", limits::NAME_CHARS)]
    Id,
    /// A line of JSON, with this problem.
    #[error("a line that is no board ({0})")]
    NoBoard(String),
    /// A raw frame of this type, which belongs on the other feed.
    #[error("a {0} frame, so the two feeds may be swapped")]
    Swapped(&'static str),
    #[error("a raw frame whose {field} is wrong: {problem}")]
    Field { field: String, problem: String },
    /// A raw frame, which cannot be used without this key.
    #[error("a raw frame, but the config has no {0}")]
    Unconfigured(&'static str),
}

impl FrameError {
    /// The kind of fault without its particulars, so that lost frames are counted like with like.
    pub const fn reason(&self) -> &'static str {
        match self {
            Self::Stray | Self::CutOff | Self::Checksum | Self::NotUtf8 | Self::TooLong => {
                "damaged"
            }
            Self::Header | Self::Id | Self::NoBoard(_) | Self::Field { .. } => "malformed",
            Self::Swapped(_) => "meant for the other feed",
            Self::Unconfigured(_) => "raw, and the config has no raw sensors",
        }
    }

    /// What to check, as a sentence.
    pub const fn remedy(&self) -> &'static str {
        match self {
            Self::Stray | Self::CutOff | Self::Checksum | Self::NotUtf8 | Self::TooLong => {
                "Check its cable, and the baud rate and parity of a serial port; a board with no \
                 scan is not cut."
            }
            _ => "Check its settings against docs/scanners.md; a board with no scan is not cut.",
        }
    }
}

impl From<InputError> for FrameError {
    fn from(InputError { field, problem, .. }: InputError) -> Self {
        Self::Field { field: field.unwrap_or_default(), problem }
    }
}

impl From<InputError> for ScanFlaw {
    fn from(error: InputError) -> Self {
        Self::BadField(error.to_string())
    }
}
