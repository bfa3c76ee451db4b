//! Spans, rectangles and the directions of cuts. x runs along the board from its leading end, and
//! y across it from the fence.

use serde::{Deserialize, Serialize};

use super::{Length, Unit};

/// An interval along one axis, from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub low: Length,
    pub high: Length,
}

impl Span {
    pub const fn new(low: Length, high: Length) -> Self {
        Self { low, high }
    }

    pub fn size(self) -> Length {
        self.high - self.low
    }

    /// The same span, this much higher.
    pub fn shifted(self, by: Length) -> Self {
        Self::new(self.low + by, self.high + by)
    }

    /// Spans that only touch do not overlap. One of no size, such as a hairline split, overlaps
    /// whatever has it strictly inside.
    pub fn overlaps(self, other: Self) -> bool {
        self.low < other.high && other.low < self.high
    }

    /// What the two have in common. If that is nothing, its `low` is above its `high`.
    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// What is left of it before and after `taken`, with a kerf on each side of that.
    pub fn beside(self, taken: Self, kerf: Length) -> impl Iterator<Item = Self> {
        let before = Self::new(self.low, self.high.min(taken.low - kerf));
        let after = Self::new(self.low.max(taken.high + kerf), self.high);
        [before, after].into_iter().filter(|span| span.low < span.high)
    }

    pub fn holds(self, position: Length) -> bool {
        self.low <= position && position <= self.high
    }

    pub fn contains(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }
}

/// A rectangle with its sides along the axes, from the corner (`x0`, `y0`) to (`x1`, `y1`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Rect {
    pub x0: Length,
    pub y0: Length,
    pub x1: Length,
    pub y1: Length,
}

impl Rect {
    pub const fn new(x: Span, y: Span) -> Self {
        Self { x0: x.low, y0: y.low, x1: x.high, y1: y.high }
    }

    /// A rectangle with one corner at the origin.
    pub const fn sized(length: Length, width: Length) -> Self {
        Self { x0: Length::ZERO, y0: Length::ZERO, x1: length, y1: width }
    }

    pub const fn x(self) -> Span {
        Span::new(self.x0, self.x1)
    }

    pub const fn y(self) -> Span {
        Span::new(self.y0, self.y1)
    }

    pub fn length(self) -> Length {
        self.x1 - self.x0
    }

    pub fn width(self) -> Length {
        self.y1 - self.y0
    }

    /// The area in square `unit`s.
    pub fn area(self, unit: Unit) -> f64 {
        self.length().to_f64(unit) * self.width().to_f64(unit)
    }

    /// The area in square nanometres, with no rounding.
    pub fn exact_area(self) -> i128 {
        self.length().wide() * self.width().wide()
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x().overlaps(other.x()) && self.y().overlaps(other.y())
    }

    pub fn contains(self, other: Self) -> bool {
        self.x().contains(other.x()) && self.y().contains(other.y())
    }

    pub fn grown(self, margin: Length) -> Self {
        let Self { x0, y0, x1, y1 } = self;
        Self { x0: x0 - margin, y0: y0 - margin, x1: x1 + margin, y1: y1 + margin }
    }

    /// The same rectangle, this much further from the fence.
    pub fn raised(self, by: Length) -> Self {
        Self { y0: self.y0 + by, y1: self.y1 + by, ..self }
    }

    /// The same rectangle with x and y swapped.
    pub const fn transposed(self) -> Self {
        Self::new(self.y(), self.x())
    }

    /// `18 1/2 x 2 1/2`
    pub fn sides(self, unit: Unit) -> String {
        format!("{} x {}", self.length().without_unit(unit), self.width().without_unit(unit))
    }

    /// `18 1/2 x 2 1/2 in`
    pub fn with_unit(self, unit: Unit) -> String {
        format!("{} {unit}", self.sides(unit))
    }
}

/// Which way a cut runs, relative to the grain of a board or a sheet.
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
    pub const fn axis(self) -> usize {
        match self {
            Self::Rip => 1,
            Self::Crosscut => 0,
        }
    }

    /// The extent of `rect` that such a cut divides.
    pub const fn span(self, rect: Rect) -> Span {
        match self {
            Self::Rip => rect.y(),
            Self::Crosscut => rect.x(),
        }
    }

    /// The same rectangle, with that extent replaced.
    pub const fn with_span(self, rect: Rect, span: Span) -> Rect {
        match self {
            Self::Rip => Rect::new(rect.x(), span),
            Self::Crosscut => Rect::new(span, rect.y()),
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Rip => "rip",
            Self::Crosscut => "crosscut",
        }
    }
}

#[cfg(test)]
impl Rect {
    pub fn inches(x0: f64, y0: f64, x1: f64, y1: f64) -> Self {
        let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(Length::inches);
        Self { x0, y0, x1, y1 }
    }
}

#[cfg(test)]
impl Span {
    pub const fn inches(low: f64, high: f64) -> Self {
        Self::new(Length::inches(low), Length::inches(high))
    }
}
