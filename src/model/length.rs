//! Exact lengths, the two units that mills read them in, and numbers as programs read them.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Serialize, Serializer};

/// A length in whole nanometres, which hold 1/64 in, 0.001 in and 0.01 mm exactly.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Length(i64);

/// The unit that a file's or a person's numbers are in.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    #[default]
    In,
    Mm,
}

impl Unit {
    const fn nanometres(self) -> i64 {
        match self {
            Self::In => 25_400_000,
            Self::Mm => 1_000_000,
        }
    }

    /// The length of `number` of this unit, to the nearest nanometre.
    ///
    /// `None` for NaN and past a kilometre, so that sums of lengths never overflow.
    pub fn length(self, number: f64) -> Option<Length> {
        let nanometres = (number * self.nanometres() as f64).round();
        (nanometres.abs() <= 1e12).then_some(Length(nanometres as i64))
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::In => "in",
            Self::Mm => "mm",
        })
    }
}

impl Length {
    pub const ZERO: Self = Self(0);
    /// Further than any wood or blade reaches, and yet safe to add to.
    pub const FAR: Self = Self(1 << 50);

    pub const fn nanometres(count: i64) -> Self {
        Self(count)
    }

    /// For constants and generated lumber. Input goes through [`Unit::length`].
    pub const fn inches(number: f64) -> Self {
        Self((number * Unit::In.nanometres() as f64).round() as i64)
    }

    /// For constants and generated lumber. Input goes through [`Unit::length`].
    pub const fn millimetres(number: f64) -> Self {
        Self((number * Unit::Mm.nanometres() as f64).round() as i64)
    }

    pub const fn as_nanometres(self) -> i64 {
        self.0
    }

    /// In nanometres, with room to multiply by another length.
    pub const fn wide(self) -> i128 {
        self.0 as i128
    }

    /// For areas, values and drawings. Never use it to decide whether something fits.
    pub fn to_f64(self, unit: Unit) -> f64 {
        self.0 as f64 / unit.nanometres() as f64
    }

    pub const fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The greatest multiple of `step` that is not above this length.
    pub const fn floor_to(self, step: Self) -> Self {
        Self(self.0 - self.0.rem_euclid(step.0))
    }

    /// The least multiple of `step` that is not below this length.
    pub const fn ceil_to(self, step: Self) -> Self {
        Self(self.0 + (-self.0).rem_euclid(step.0))
    }

    pub const fn is_multiple_of(self, step: Self) -> bool {
        self.0 % step.0 == 0
    }

    /// The longest step of which both lengths are multiples.
    pub const fn common_step(self, other: Self) -> Self {
        let (mut a, mut b) = (self.0.abs(), other.0.abs());
        while b != 0 {
            (a, b) = (b, a % b);
        }
        Self(a)
    }

    /// The shortest decimal that reads back as this very length: `20`, never `19.9999997`.
    pub fn decimal(self, unit: Unit) -> f64 {
        let exact = self.to_f64(unit);
        (0..=8)
            .map(|places| 10f64.powi(places))
            .map(|scale| (exact * scale).round() / scale)
            .find(|&short| unit.length(short) == Some(self))
            .unwrap_or(exact)
    }

    /// The number as a mill reads it: `2 1/2` or `2.437` for inches, `63.5` for millimetres.
    pub fn without_unit(self, unit: Unit) -> String {
        let sixty_fourth = Unit::In.nanometres() / 64;
        if unit == Unit::Mm || self.0 % sixty_fourth != 0 {
            return ((self.to_f64(unit) * 1e4).round() / 1e4 + 0.0).to_string();
        }
        let sign = if self.0 < 0 { "-" } else { "" };
        let count = self.0.abs() / sixty_fourth;
        let (whole, rest) = (count / 64, count % 64);
        if rest == 0 {
            return format!("{sign}{whole}");
        }
        let twos = rest.trailing_zeros();
        let fraction = format!("{}/{}", rest >> twos, 64 >> twos);
        match whole {
            0 => format!("{sign}{fraction}"),
            _ => format!("{sign}{whole} {fraction}"),
        }
    }

    /// [`Length::without_unit`] with its unit: `2 1/2 in`.
    pub fn with_unit(self, unit: Unit) -> String {
        format!("{} {unit}", self.without_unit(unit))
    }
}

impl Add for Length {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Length {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl AddAssign for Length {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl SubAssign for Length {
    fn sub_assign(&mut self, other: Self) {
        self.0 -= other.0;
    }
}

impl Neg for Length {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Length {
    type Output = Self;
    fn mul(self, times: i64) -> Self {
        Self(self.0 * times)
    }
}

/// How many whole times the divisor fits, rounded down.
impl Div for Length {
    type Output = i64;
    fn div(self, step: Self) -> i64 {
        self.0.div_euclid(step.0)
    }
}

impl Sum for Length {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        lengths.fold(Self::ZERO, Add::add)
    }
}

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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn lengths_read_as_the_mill_says_them() {
        assert_eq!(Length::inches(2.5).with_unit(Unit::In), "2 1/2 in");
        assert_eq!(Length::inches(2.5).with_unit(Unit::Mm), "63.5 mm");
        assert_eq!(Length::inches(-0.125).without_unit(Unit::In), "-1/8");
        assert_eq!(Length::inches(8.8125).without_unit(Unit::In), "8 13/16");
        assert_eq!(Length::inches(2.437).without_unit(Unit::In), "2.437");
        assert_eq!(Length::inches(96.0).without_unit(Unit::In), "96");
    }

    #[test]
    fn rounding_to_a_step_works_on_both_sides_of_zero() {
        let nm = Length::nanometres;
        assert_eq!(nm(-15).floor_to(nm(10)), nm(-20));
        assert_eq!(nm(-15).ceil_to(nm(10)), nm(-10));
        assert_eq!(nm(15).ceil_to(nm(10)), nm(20));
        assert_eq!(nm(20).ceil_to(nm(10)), nm(20));
    }

    #[test]
    fn absurd_numbers_are_no_length() {
        for number in [f64::NAN, f64::INFINITY, -1e300] {
            assert_eq!(Unit::Mm.length(number), None);
        }
    }

    proptest! {
        #[test]
        fn decimals_come_back_as_they_were_typed(thousandths in 0..500_000i64) {
            let typed = thousandths as f64 / 1000.0;
            for unit in [Unit::In, Unit::Mm] {
                prop_assert_eq!(unit.length(typed).unwrap().decimal(unit), typed);
            }
        }

        #[test]
        fn any_length_survives_printing(count in -20_000_000_000..20_000_000_000i64) {
            for unit in [Unit::In, Unit::Mm] {
                prop_assert_eq!(unit.length(Length(count).decimal(unit)), Some(Length(count)));
            }
        }
    }
}
