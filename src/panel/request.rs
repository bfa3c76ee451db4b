//! What the planner is asked for: the sheets, the order and the saw's limits.

use serde::{Deserialize, Serialize};

use crate::model::{Direction, Length, Rect, Unit};

/// A narrower offcut is seldom worth its place in the rack.
const LEAST_OFFCUT: Length = Length::millimetres(100.0);

/// A size of sheet. Its grain runs along its length, which is x.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub id: String,
    pub length: Length,
    pub width: Length,
    /// Given for every sheet or for none. With none, a sheet costs its area in square metres.
    pub cost: Option<f64>,
    pub stock: Option<u32>,
    #[serde(default)]
    pub material: Material,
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
    #[serde(default)]
    pub material: Material,
}

/// The saw's limits, which every pattern must keep, and how long to search.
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
    /// An offcut with no side under this can be used again.
    pub least_offcut: Length,
}

impl Options {
    pub const fn with_kerf(kerf: Length) -> Self {
        let resolution = Length::nanometres(1);
        Self {
            kerf,
            trim: Length::ZERO,
            stages: None,
            first_cut: None,
            resolution,
            effort: 1,
            least_offcut: LEAST_OFFCUT,
        }
    }

    /// The width of every cut in a pattern: the kerf, rounded up to the resolution.
    pub const fn planned_kerf(&self) -> Length {
        self.kerf.ceil_to(self.resolution)
    }
}

/// Which planner fills the order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Guillotine patterns of any number of sizes, combined by column generation
    #[default]
    Patterns,
    /// Kondratiev's two-size cards, largest size first
    Cards,
}

/// Everything that decides a plan. The same request always gives the same plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    pub sheets: Vec<Sheet>,
    pub order: Vec<Size>,
    pub options: Options,
    pub method: Method,
}

impl Sheet {
    /// The id, with the material if that is known: `P1 (Birch ply, 18 mm)`.
    pub fn label(&self, unit: Unit) -> String {
        self.material.with_unit(unit).map_or(self.id.clone(), |it| format!("{} ({it})", self.id))
    }

    pub fn rect(&self) -> Rect {
        Rect::sized(self.length, self.width)
    }
}

/// It lets 3/4 in be 19 mm and 23/32 in be 18 mm, and still parts 18 mm from 18.5.
const THICKNESS_TOLERANCE: Length = Length::millimetres(0.3);

/// A kind of board in one thickness. What a list leaves out restricts nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub name: Option<String>,
    pub thickness: Option<Length>,
}

impl Material {
    pub const ANY: Self = Self { name: None, thickness: None };

    /// Whether nothing that both state differs.
    pub fn suits(&self, other: &Self) -> bool {
        (self.name.is_none() || other.name.is_none() || self.has_name_of(other))
            && (self.thickness.and(other.thickness).is_none() || self.has_thickness_of(other))
    }

    /// Case and spaces do not matter.
    pub fn has_name_of(&self, other: &Self) -> bool {
        fn letters(material: &Material) -> impl Iterator<Item = char> {
            let chars = material.name.iter().flat_map(|name| name.chars());
            chars.filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase)
        }
        letters(self).eq(letters(other))
    }

    pub fn has_thickness_of(&self, other: &Self) -> bool {
        match (self.thickness, other.thickness) {
            (Some(one), Some(other)) => (one - other).abs() <= THICKNESS_TOLERANCE,
            (one, other) => one == other,
        }
    }

    /// This, with what it leaves out taken from `other`.
    pub fn or(&self, other: &Self) -> Self {
        let name = self.name.as_ref().or(other.name.as_ref()).cloned();
        Self { name, thickness: self.thickness.or(other.thickness) }
    }

    /// `Birch ply, 18 mm`, or `None` if nothing is known.
    pub fn with_unit(&self, unit: Unit) -> Option<String> {
        let facts = [self.name.clone(), self.thickness.map(|it| it.with_unit(unit))];
        facts.into_iter().flatten().reduce(|name, thickness| format!("{name}, {thickness}"))
    }
}
