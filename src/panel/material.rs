//! What sheets and parts are made of, and which may be cut from which.

use serde::{Deserialize, Serialize};

use crate::model::{Length, Unit};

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
