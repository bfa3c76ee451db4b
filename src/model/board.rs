//! A scanned board.

use serde::{Deserialize, Serialize};

use super::{Length, Rect, Unit};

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
    /// The laser's stations in rising x, or none for a square-edged board. The lines run straight
    /// between stations, and level from the end stations to the board's ends.
    pub outline: Vec<Station>,
}

#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Defect {
    pub rect: Rect,
    /// Free text. A defect of no kind is forbidden in every part.
    pub kind: Option<String>,
    pub face: Face,
}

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
pub struct Station {
    pub x: Length,
    pub edge_low: Length,
    pub wane_low: Length,
    pub wane_high: Length,
    pub edge_high: Length,
}

impl Board {
    pub fn rect(&self) -> Rect {
        Rect::sized(self.length, self.width)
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
