//! Lengths as people type them in the config and in flags.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer};

use super::written::{DecimalMark, Fraction, LengthError, UnitScale, WrittenLength};
use crate::model::words::quoted;
use crate::model::{Length, Unit};

/// A written length: `18.5`, `18 1/2`, `63.5 mm`. A bare number takes the unit in force,
/// but a thickness in quarters, as `5/4`, is always in inches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    number: f64,
    unit: Option<Unit>,
}

/// Why a flag or a config value is not a [`Measure`]. It prints as a clause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MeasureError {
    #[error(transparent)]
    Unreadable(#[from] LengthError),
    /// Its comma could be a decimal mark or a thousands separator.
    #[error("{} could be {decimal} or {grouped}: write the one you mean", quoted(.text))]
    Ambiguous { text: String, decimal: f64, grouped: f64 },
    #[error("{0} is not a usable length")]
    OutOfRange(f64),
}

impl Measure {
    fn new(number: f64, unit: Option<Unit>) -> Result<Self, MeasureError> {
        match unit.unwrap_or(Unit::In).length(number) {
            Some(_) => Ok(Self { number, unit }),
            None => Err(MeasureError::OutOfRange(number)),
        }
    }

    pub fn resolve(self, bare: Unit) -> Length {
        self.unit.unwrap_or(bare).length(self.number).expect("checked in the longer unit")
    }
}

impl FromStr for Measure {
    type Err = MeasureError;

    fn from_str(text: &str) -> Result<Self, MeasureError> {
        let WrittenLength { number, scale, fraction } = WrittenLength::parse(text)?;
        let quarters = fraction == Some(Fraction::Quarters);
        let scale = scale.or(quarters.then_some(UnitScale::of(Unit::In)));
        if number.ambiguous_mark == Some(DecimalMark::Comma) {
            let (text, decimal, grouped) = (text.to_owned(), number.value, number.grouped());
            return Err(MeasureError::Ambiguous { text, decimal, grouped });
        }
        let times = scale.map_or(1.0, |scale| scale.times);
        Self::new(number.value * times, scale.map(|scale| scale.unit))
    }
}

impl<'de> Deserialize<'de> for Measure {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NumberOrText;

        impl Visitor<'_> for NumberOrText {
            type Value = Measure;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a length such as 0.125, \"8 13/16\" or \"3.2 mm\"")
            }

            fn visit_f64<E: de::Error>(self, number: f64) -> Result<Measure, E> {
                Measure::new(number, None).map_err(E::custom)
            }

            fn visit_i64<E: de::Error>(self, number: i64) -> Result<Measure, E> {
                self.visit_f64(number as f64)
            }

            fn visit_u64<E: de::Error>(self, number: u64) -> Result<Measure, E> {
                self.visit_f64(number as f64)
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<Measure, E> {
                text.parse().map_err(E::custom)
            }
        }

        deserializer.deserialize_any(NumberOrText)
    }
}
