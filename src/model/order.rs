//! What is ordered, how it is made and tallied, and what a solver is asked for.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::words::{count, figure};
use super::{Decimal, Length, Rect, Unit};

/// A stave is about this wide. It only gives a scale to rules that think in parts.
const USUAL_STAVE: Length = Length::inches(2.5);

/// A part as it is ordered: its measures, and the lumber and grade that it must come from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub id: String,
    /// The least, for a lineal size.
    pub length: Length,
    /// That of the whole panel, for a glued size.
    pub width: Length,
    #[serde(default)]
    pub make: Make,
    pub thickness: Option<Length>,
    pub species: Option<String>,
    /// The name of a part grade. Without one, the part is clear on both faces.
    pub grade: Option<String>,
}

impl Size {
    /// The amount in one unit of demand: a part, a panel, a foot or a metre.
    pub fn one_unit(&self) -> Amount {
        match self.make {
            Make::Solid => 1,
            Make::Glued => amount_in(self.width),
            Make::Lineal { per, .. } => amount_in(per.length()),
        }
    }

    /// An amount in units of demand.
    pub fn units(&self, amount: Amount) -> f64 {
        amount as f64 / self.one_unit() as f64
    }

    /// The same for a program to read. It is rounded down to four places.
    pub fn decimal(&self, amount: Amount) -> Decimal {
        let parts = u128::from(amount) * 10_000 / u128::from(self.one_unit());
        Decimal(parts as f64 / 10_000.0)
    }

    /// How much of an amount would make further whole parts or panels.
    pub fn whole_parts(&self, amount: Amount) -> u64 {
        match self.make {
            Make::Solid | Make::Glued => amount / self.one_unit(),
            Make::Lineal { max_length, .. } => amount / amount_in(max_length),
        }
    }

    /// The area of one unit of demand.
    pub fn area(&self, unit: Unit) -> f64 {
        let length = match self.make {
            Make::Solid | Make::Glued => self.length,
            Make::Lineal { per, .. } => per.length(),
        };
        Rect::sized(length, self.width).area(unit)
    }

    /// The square inches of product in an amount.
    pub fn area_of(&self, amount: Amount) -> f64 {
        self.units(amount) * self.area(Unit::In)
    }

    /// A typical part: the size itself, a stave of middling width, or the shortest lineal piece.
    pub fn usual_part(&self) -> Rect {
        match self.make {
            Make::Glued => Rect::sized(self.length, self.width.min(USUAL_STAVE)),
            Make::Solid | Make::Lineal { .. } => Rect::sized(self.length, self.width),
        }
    }

    /// The amount in [`Size::usual_part`].
    pub fn usual_amount(&self) -> Amount {
        match self.make {
            Make::Solid => 1,
            Make::Glued => amount_in(self.usual_part().width()),
            Make::Lineal { .. } => amount_in(self.length),
        }
    }

    /// An amount in usual parts.
    pub fn parts(&self, amount: Amount) -> f64 {
        amount as f64 / self.usual_amount() as f64
    }

    /// `48 x 20 in`, `48 x 20 in glued`, or `60 to 144 x 2 1/4 in`.
    pub fn with_unit(&self, unit: Unit) -> String {
        let sides = |length| Rect::sized(length, self.width).with_unit(unit);
        match self.make {
            Make::Glued => format!("{} glued", sides(self.length)),
            Make::Lineal { max_length, .. } if max_length > self.length => {
                format!("{} to {}", self.length.without_unit(unit), sides(max_length))
            }
            Make::Solid | Make::Lineal { .. } => sides(self.length),
        }
    }
}

/// One row of an order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OrderLine {
    pub size: Arc<Size>,
    pub demand: Amount,
    /// For one unit of demand.
    pub value: f64,
}

impl OrderLine {
    /// `242 parts, 164 panels and 900 ft in 7 sizes`
    pub fn total<'a>(lines: impl ExactSizeIterator<Item = &'a Self>) -> String {
        let sizes = count(lines.len(), "size");
        let demands = lines.map(|it| (it.size.make.counted_in(), it.size.units(it.demand)));
        format!("{} in {sizes}", CountedIn::total(demands))
    }
}

/// A size that may be cut from the board in hand, and what one unit of it is worth just now.
#[derive(Clone, Debug, PartialEq)]
pub struct Want {
    pub size: Arc<Size>,
    /// Never negative. A size worth nothing is not cut.
    pub value: f64,
    /// What is still owed. The last stave or lineal part may run past it, for no more value.
    pub limit: Option<Amount>,
}

impl Want {
    /// A size whose usual part is worth `value`.
    pub fn by_the_part(size: &Arc<Size>, value: f64, limit: Amount) -> Self {
        let value = value / size.units(size.usual_amount());
        Self { size: size.clone(), value, limit: Some(limit) }
    }

    pub fn value_of(&self, amount: Amount) -> f64 {
        self.value * amount as f64 / self.size.one_unit() as f64
    }

    /// Whether a part of it would add any value.
    pub fn is_asked_for(&self) -> bool {
        self.value > 0.0 && self.limit != Some(0)
    }

    /// Every size of an order at its own value, ignoring demand.
    pub fn unlimited(order: &[OrderLine]) -> Vec<Self> {
        let want =
            |line: &OrderLine| Self { size: line.size.clone(), value: line.value, limit: None };
        order.iter().map(want).collect()
    }
}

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

#[cfg(test)]
impl OrderLine {
    /// A size in inches, valued at its area.
    pub fn inches(length: f64, width: f64, demand: Amount) -> Self {
        let size = Size {
            id: format!("{length}x{width}"),
            length: Length::inches(length),
            width: Length::inches(width),
            ..Size::default()
        };
        Self { size: Arc::new(size), demand, value: length * width }
    }
}
