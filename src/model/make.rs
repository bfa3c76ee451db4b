//! How a size is made, and so how its parts are tallied.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::words::{count, figure};
use super::{Length, Rect};

/// How much of a size there is, in that size's own [`TallyBasis`]. It is a count of solid parts, or
/// nanometres of a panel's width or of a moulding's length, so sums of it are exact.
pub type Amount = u64;

/// How a size is made from the parts that the saws cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Make {
    /// One piece.
    #[default]
    Solid,
    /// A panel, glued up from staves of its length and of any width that the machine allows.
    Glued,
    /// Bought by total length, in parts from the size's own length up to `max_length`.
    Lineal { max_length: Length, per: LinealUnit },
}

/// What a lineal size's demand and value are stated in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinealUnit {
    Foot,
    Metre,
}

/// The unit of a size's demand, in which people see its tally too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CountedIn {
    #[default]
    Parts,
    Panels,
    Feet,
    Metres,
}

/// What one part adds to the tally of its size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TallyBasis {
    Count,
    /// A stave's width, less what it loses in jointing.
    Width {
        joint: Length,
    },
    Length,
}

impl Make {
    /// What its demand and its tally are counted in.
    pub const fn counted_in(self) -> CountedIn {
        match self {
            Self::Solid => CountedIn::Parts,
            Self::Glued => CountedIn::Panels,
            Self::Lineal { per: LinealUnit::Foot, .. } => CountedIn::Feet,
            Self::Lineal { per: LinealUnit::Metre, .. } => CountedIn::Metres,
        }
    }
}

impl CountedIn {
    /// `14 parts`, `5.2 panels` or `412 ft`.
    pub fn words(self, units: f64) -> String {
        match self {
            Self::Parts => count(figure(units), "part"),
            Self::Panels => count(figure(units), "panel"),
            Self::Feet => format!("{} ft", figure(units)),
            Self::Metres => format!("{} m", figure(units)),
        }
    }

    /// The same for a table, where a bare number is of parts.
    pub fn brief(self, units: f64) -> String {
        if self == Self::Parts { figure(units) } else { self.words(units) }
    }

    /// `242 parts, 164 panels and 900 ft`
    pub fn total(each: impl IntoIterator<Item = (Self, f64)>) -> String {
        let mut sums = BTreeMap::new();
        each.into_iter().for_each(|(unit, units)| *sums.entry(unit).or_default() += units);
        let mut words = Vec::from_iter(sums.into_iter().map(|(unit, sum)| unit.words(sum)));
        let last = words.pop().unwrap_or_else(|| Self::Parts.words(0.0));
        if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
    }

    /// What one part of such a size is called as it leaves the saws.
    pub const fn part_name(self) -> &'static str {
        match self {
            Self::Parts => "part",
            Self::Panels => "stave",
            Self::Feet | Self::Metres => "piece",
        }
    }
}

impl LinealUnit {
    pub const fn length(self) -> Length {
        match self {
            Self::Foot => Length::inches(12.0),
            Self::Metre => Length::millimetres(1000.0),
        }
    }
}

impl TallyBasis {
    pub fn of(self, part: Rect) -> Amount {
        match self {
            Self::Count => 1,
            Self::Width { joint } => amount_in(part.width() - joint),
            Self::Length => amount_in(part.length()),
        }
    }
}

/// A width or a length as an amount. One below zero is none.
pub fn amount_in(length: Length) -> Amount {
    length.as_nanometres().max(0).cast_unsigned()
}
