//! A scanned board.

use serde::{Deserialize, Serialize};

use super::{Length, Rect, Span, Unit};

/// One piece of lumber as the scanners saw it: its size, its defects and its outline.
#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Board {
    pub id: String,
    /// The unit that the board came in, and that its plan is printed in.
    pub unit: Unit,
    pub length: Length,
    pub width: Length,
    pub thickness: Option<Length>,
    pub species: Option<String>,
    /// The lumber grade, which only reports use. A size's `grade` is a part grade.
    pub grade: Option<String>,
    pub lot: Option<String>,
    pub defects: Vec<Defect>,
    /// What a scanner marked or could not read, and was taken for clear wood all the same. Plans
    /// ignore these. They are kept to show why a part came out with a flaw.
    pub dropped_marks: Vec<Rect>,
    /// The laser's stations in rising x, or none for a square-edged board. The lines run straight
    /// between stations, and level from the end stations to the board's ends.
    pub outline: Vec<OutlineStation>,
}

/// A flaw in the wood, such as a knot or a split, by the rectangle that bounds it.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Defect {
    pub rect: Rect,
    /// Free text. A defect of no kind is forbidden in every part.
    pub kind: Option<String>,
    pub face: Face,
}

/// The side of the board that a defect shows on, as the board lay under the scanner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Face {
    Top,
    Bottom,
    #[default]
    Both,
}

/// One laser reading across the board. Only wood between the two wane lines is usable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct OutlineStation {
    pub x: Length,
    pub edge_low: Length,
    pub wane_low: Length,
    pub wane_high: Length,
    pub edge_high: Length,
}

impl Board {
    /// An edge that strays no further than this from a straight line is straight. A laser's noise
    /// is a few thousandths of an inch, and a moulder takes off several times as much.
    pub const STRAIGHT_WITHIN: Length = Length::inches(0.01);

    /// What was scanned for defects. A crooked or tapered board may overhang its long sides.
    pub fn rect(&self) -> Rect {
        Rect::sized(self.length, self.width)
    }

    /// From the lowest y of the scan or its wood to the highest.
    pub fn extent(&self) -> Span {
        self.outline.iter().fold(self.rect().y(), |extent, at| {
            Span::new(extent.low.min(at.edge_low), extent.high.max(at.edge_high))
        })
    }
}

impl OutlineStation {
    /// A reading of wood with no wane.
    pub const fn square(x: Length, Span { low, high }: Span) -> Self {
        Self { x, edge_low: low, wane_low: low, wane_high: high, edge_high: high }
    }

    /// The same reading, this much further from the fence.
    pub fn raised(self, by: Length) -> Self {
        let [edge_low, wane_low, wane_high, edge_high] = self.lines().map(|y| y + by);
        Self { x: self.x, edge_low, wane_low, wane_high, edge_high }
    }

    /// Its four values of y, from the fence outward.
    pub const fn lines(self) -> [Length; 4] {
        [self.edge_low, self.wane_low, self.wane_high, self.edge_high]
    }
}

impl Defect {
    /// A defect of no known kind that goes right through.
    pub const fn plain(rect: Rect) -> Self {
        Self { rect, kind: None, face: Face::Both }
    }
}

#[cfg(test)]
impl Board {
    /// A board in inches, with plain defects given as `[x0, y0, x1, y1]`.
    pub fn inches(length: f64, width: f64, defects: &[[f64; 4]]) -> Self {
        let defect = |&[x0, y0, x1, y1]: &[f64; 4]| Defect::plain(Rect::inches(x0, y0, x1, y1));
        Self {
            id: "b1".into(),
            length: Length::inches(length),
            width: Length::inches(width),
            defects: defects.iter().map(defect).collect(),
            ..Self::default()
        }
    }
}

#[cfg(test)]
impl OutlineStation {
    /// A reading in inches, with its four [`OutlineStation::lines`].
    pub fn inches(x: f64, lines: [f64; 4]) -> Self {
        let [edge_low, wane_low, wane_high, edge_high] = lines.map(Length::inches);
        Self { x: Length::inches(x), edge_low, wane_low, wane_high, edge_high }
    }
}
