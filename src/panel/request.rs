//! What the panel saw is asked for, and what it is told to do.

use serde::{Deserialize, Serialize};

use super::sequence::Cut;
use crate::model::{Length, Rect, Unit};

/// A size of sheet. Its grain runs along its length, which is x.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub id: String,
    pub length: Length,
    pub width: Length,
    /// Given for every sheet or for none. With none, a sheet costs its area in square metres.
    pub cost: Option<f64>,
    pub stock: Option<u32>,
}

/// One row of a panel order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    pub id: String,
    pub length: Length,
    pub width: Length,
    pub demand: u32,
    /// Whether the part's length may lie across the grain.
    pub rotate: bool,
}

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
    pub(super) const fn axis(self) -> usize {
        match self {
            Self::Rip => 1,
            Self::Crosscut => 0,
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Rip => "rip",
            Self::Crosscut => "crosscut",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub kerf: Length,
    /// Wood along each of the four edges that no part may include, its kerf counted in.
    pub trim: Length,
    /// The most stages of cuts, 2 or more. One further stage may trim single parts to size.
    pub stages: Option<u8>,
    pub first_cut: Option<Direction>,
    /// Both sides of every cut are multiples of this. A part may grow by it, and never shrinks.
    pub resolution: Length,
    /// Multiplies the work spent on the search, which is counted in steps and not in time.
    pub effort: u16,
}

impl Options {
    pub const fn with_kerf(kerf: Length) -> Self {
        let resolution = Length::nanometres(1);
        Self { kerf, trim: Length::ZERO, stages: None, first_cut: None, resolution, effort: 1 }
    }

    /// The width of every cut in a pattern: the kerf, rounded up to the resolution.
    pub const fn planned_kerf(&self) -> Length {
        self.kerf.ceil_to(self.resolution)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Guillotine patterns of any number of sizes, combined by column generation
    #[default]
    Patterns,
    /// Kondratiev's two-size cards, largest size first
    Cards,
}

/// A whole panel job: everything that decides its plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub sheets: Vec<Sheet>,
    pub order: Vec<Size>,
    pub options: Options,
    pub method: Method,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub patterns: Vec<Pattern>,
    pub cost: f64,
    /// No plan under these options takes fewer sheets.
    pub least_sheets: u64,
    /// No plan under these options costs less.
    pub least_cost: f64,
}

/// How to saw `count` sheets alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub sheet: Sheet,
    pub count: u64,
    pub parts: Vec<Part>,
    /// In cutting order.
    pub cuts: Vec<Cut>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    /// The id of its size.
    pub size: String,
    pub rect: Rect,
    pub turned: bool,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{problem}. {remedy}")]
    Input { problem: String, remedy: &'static str },
    /// The stock is not proven too small, but no way to make do with it was found.
    #[error(
        "the stock ran out with {missing} parts left to cut. Add sheets, or cut down the order."
    )]
    StockRanOut { missing: u64 },
    #[error("a pattern failed its check and was withheld: {0}. This is a bug in roughmill.")]
    Unsound(&'static str),
}

impl Sheet {
    pub fn rect(&self) -> Rect {
        Rect::sized(self.length, self.width)
    }
}

impl Plan {
    pub fn sheets_used(&self) -> u64 {
        self.patterns.iter().map(|pattern| pattern.count).sum()
    }

    pub fn yield_of(&self) -> f64 {
        let area = |pattern: &Pattern| pattern.sheet.rect().area(Unit::Mm) * pattern.count as f64;
        let parts = self.patterns.iter().fold(0.0, |sum, each| sum + area(each) * each.yield_of());
        parts / self.patterns.iter().map(area).sum::<f64>().max(f64::MIN_POSITIVE)
    }

    pub fn is_proven_optimal(&self) -> bool {
        self.cost <= self.least_cost
    }
}

impl Pattern {
    pub fn yield_of(&self) -> f64 {
        let parts = self.parts.iter().fold(0.0, |sum, part| sum + part.rect.area(Unit::Mm));
        parts / self.sheet.rect().area(Unit::Mm)
    }

    /// The deepest stage of any cut, trimming included.
    pub fn stages(&self) -> usize {
        self.cuts.iter().map(|cut| cut.stage).max().unwrap_or(0)
    }
}
