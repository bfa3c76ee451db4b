//! Numbers as programs read them.

use serde::{Deserialize, Serialize, Serializer};

use super::{Length, Unit};

/// A number in JSON, written as `20` rather than `20.0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Deserialize)]
pub struct Decimal(pub f64);

impl Decimal {
    pub fn length(length: Length, unit: Unit) -> Self {
        Self(length.decimal(unit))
    }

    /// A sum or a ratio, without floating point's noise in its last digits.
    pub fn rounded(number: f64) -> Self {
        Self(format!("{number:.11e}").parse().unwrap_or(number))
    }
}

impl Serialize for Decimal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.fract() == 0.0 && self.0.abs() < 1e15 {
            true => serializer.serialize_i64(self.0 as i64),
            false => serializer.serialize_f64(self.0),
        }
    }
}
