//! Lengths as people type them, and as programs read them.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::text::quoted;
use super::typed::{Fraction, Mark, Scale, TypedLength};
use crate::model::{Length, Rect, Unit};

/// A typed length: `18.5`, `18 1/2`, `63.5 mm`. A bare number takes the unit in force,
/// but a thickness in quarters, as `5/4`, is always in inches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    number: f64,
    unit: Option<Unit>,
}

impl Measure {
    fn new(number: f64, unit: Option<Unit>) -> Result<Self, String> {
        match unit.unwrap_or(Unit::In).length(number) {
            Some(_) => Ok(Self { number, unit }),
            None => Err(format!("{number} is not a usable length")),
        }
    }

    pub fn resolve(self, bare: Unit) -> Length {
        self.unit.unwrap_or(bare).length(self.number).expect("checked in the longer unit")
    }
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let TypedLength { number, scale, fraction } = TypedLength::parse(text)?;
        let quarters = fraction == Some(Fraction::Quarters);
        let scale = scale.or(quarters.then_some(Scale::of(Unit::In)));
        if number.doubt == Some(Mark::Comma) {
            let (text, decimal, grouped) = (quoted(text), number.value, number.grouped());
            return Err(format!("{text} could be {decimal} or {grouped}: write the one you mean"));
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

/// A number in JSON, written as `20` rather than `20.0`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RectJson {
    pub x0: Decimal,
    pub y0: Decimal,
    pub x1: Decimal,
    pub y1: Decimal,
}

impl RectJson {
    pub fn new(rect: Rect, unit: Unit) -> Self {
        let [x0, y0, x1, y1] =
            [rect.x0, rect.y0, rect.x1, rect.y1].map(|v| Decimal::length(v, unit));
        Self { x0, y0, x1, y1 }
    }

    /// `None` if a corner is absurdly far away.
    pub fn resolve(self, unit: Unit) -> Option<Rect> {
        let [x0, y0, x1, y1] = [self.x0, self.y0, self.x1, self.y1].map(|v| unit.length(v.0));
        Some(Rect { x0: x0?, y0: y0?, x1: x1?, y1: y1? })
    }
}
