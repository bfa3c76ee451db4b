//! From one frame, in any format, to what it says.

use super::defects::Readings;
use super::error::FrameError;
use super::rm1;
use crate::files;
use crate::model::words::is_name;
use crate::model::{BadScan, Board, Feed, Format, Length, Rect, Scan, ScanFlaw, Unit};
use crate::settings::links::Scanner;

/// A decoded frame.
#[derive(Clone, Debug)]
pub enum Frame {
    /// A scan that needs no more work.
    Scan(Scan),
    /// A board with no defects yet, and the rectangles that its marked cells make.
    Marks {
        board: Board,
        marks: Vec<Rect>,
        cell: Rect,
    },
    /// A board with no defects yet, and readings whose threshold has yet to be found.
    Readings(Board, Readings),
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
