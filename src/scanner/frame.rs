//! What one sound frame says.

use super::defects::Readings;
use crate::model::{Board, Feed, Length, Rect, Scan, Unit};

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
