//! From one frame, in any format, to what it says, with readers for the fields that formats share.

use super::defects::Readings;
use super::rm1;
use crate::files::{self, InputError};
use crate::model::words::{is_name, quoted};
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

/// No sensor resolves less, and a board's count of cells stays far from overflow.
const SMALLEST_CELL: Length = Length::millimetres(0.01);

/// The error for a field that is wrong.
pub fn bad(field: &str, problem: impl Into<String>) -> InputError {
    InputError::new(problem, "See docs/scanners.md.").in_field(field)
}

/// `in` or `mm`.
pub fn parse_unit(text: &str) -> Result<Unit, InputError> {
    match text {
        "in" => Ok(Unit::In),
        "mm" => Ok(Unit::Mm),
        _ => Err(bad("unit", format!("{} is neither in nor mm", quoted(text)))),
    }
}

/// A length.
pub fn measure(field: &str, text: &str, unit: Unit) -> Result<Length, InputError> {
    let length = text.parse().ok().and_then(|number| unit.length(number));
    length.ok_or_else(|| bad(field, format!("{} is not a length", quoted(text))))
}

/// One side of a cell.
pub fn cell_side(field: &str, text: &str, unit: Unit) -> Result<Length, InputError> {
    let side = measure(field, text, unit)?;
    match (SMALLEST_CELL..=limits::BOARD_LENGTH).contains(&side) {
        true => Ok(side),
        false => Err(bad(field, format!("{} is out of range", quoted(text)))),
    }
}

/// A reading and how often it repeats: `7`, or `7x40` for forty. `?` is no reading, and gives NaN.
pub fn parse_run(token: &str) -> Option<(f64, u32)> {
    let reading = |text: &str| match text {
        "?" => Some(f64::NAN),
        _ => text.parse().ok().filter(|number: &f64| number.is_finite()),
    };
    // Most tokens are one reading, and a laser sends a million a second.
    reading(token).map(|value| (value, 1)).or_else(|| {
        let (value, count) = token.split_once('x')?;
        Some((reading(value)?, count.parse().ok()?))
    })
}

/// Runs parted by spaces, written out. There may be at most `most` values.
pub fn parse_values(field: &str, text: &str, most: usize) -> Result<Vec<f32>, InputError> {
    /// Sums and squares of larger readings would overflow.
    const LARGEST: f64 = 1e15;
    let mut values = Vec::new();
    for token in text.split_ascii_whitespace() {
        let run = parse_run(token).filter(|(value, _)| value.is_nan() || value.abs() <= LARGEST);
        let (value, count) =
            run.ok_or_else(|| bad(field, format!("{} is not a number", quoted(token))))?;
        if count as usize > most - values.len() {
            return Err(bad(field, format!("it has more than {most} values")));
        }
        values.extend(std::iter::repeat_n(value as f32, count as usize));
    }
    Ok(values)
}
