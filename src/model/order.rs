//! What is ordered, and what a solver is asked for.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Length, Rect, Unit};

/// A part as it is ordered: its measures, and the lumber and grade that it must come from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub id: String,
    pub length: Length,
    pub width: Length,
    pub thickness: Option<Length>,
    pub species: Option<String>,
    /// The name of a part grade. Without one, the part is clear on both faces.
    pub grade: Option<String>,
}

impl Size {
    pub fn area(&self, unit: Unit) -> f64 {
        Rect::sized(self.length, self.width).area(unit)
    }

    pub fn with_unit(&self, unit: Unit) -> String {
        Rect::sized(self.length, self.width).with_unit(unit)
    }
}

/// One row of an order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OrderLine {
    pub size: Arc<Size>,
    pub demand: u32,
    pub value: f64,
}

/// A size that may be cut from the board in hand, and what one of it is worth just now.
#[derive(Clone, Debug, PartialEq)]
pub struct Want {
    pub size: Arc<Size>,
    /// Never negative. A size worth nothing is not cut.
    pub value: f64,
    /// The most that may be cut from this board.
    pub limit: Option<u32>,
}

impl Want {
    /// Every size of an order at its own value, ignoring demand.
    pub fn unlimited(order: &[OrderLine]) -> Vec<Self> {
        let want =
            |line: &OrderLine| Self { size: line.size.clone(), value: line.value, limit: None };
        order.iter().map(want).collect()
    }
}

#[cfg(test)]
impl OrderLine {
    /// A size in inches, valued at its area.
    pub fn inches(length: f64, width: f64, demand: u32) -> Self {
        let size = Size {
            id: format!("{length}x{width}"),
            length: Length::inches(length),
            width: Length::inches(width),
            ..Size::default()
        };
        Self { size: Arc::new(size), demand, value: length * width }
    }
}
