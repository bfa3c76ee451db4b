//! The grammar of a length: `18.5`, `18 1/2`, `2-1/2`, `1½`, `3' 10 1/4"`, `63,5 mm`.

use super::date::is_date;
use super::numeral::{Numeral, is_digits, split_sign};
use crate::model::Unit;
use crate::model::words::quoted;

/// Bytes. Longer text is refused unread.
const LONGEST: usize = 100;

/// A unit that people write, as a multiple of one that the mill works in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UnitScale {
    pub unit: Unit,
    pub times: f64,
}

impl UnitScale {
    const FOOT: Self = Self { unit: Unit::In, times: 12.0 };

    pub const fn of(unit: Unit) -> Self {
        Self { unit, times: 1.0 }
    }

    /// Whether this is finer than a foot, and so a unit for widths as well as lengths.
    pub fn is_fine(self) -> bool {
        self.times < Self::FOOT.times
    }

    /// The unit with this name in lower case.
    pub fn named(name: &str) -> Option<Self> {
        let singular = name.strip_suffix('s').filter(|rest| rest.len() > 1).unwrap_or(name);
        Some(match singular {
            "in" | "inch" | "inche" | "\"" | "zoll" | "pouce" => Self::of(Unit::In),
            "ft" | "foot" | "feet" | "pied" | "'" => Self::FOOT,
            "mm" | "millimetre" | "millimeter" => Self::of(Unit::Mm),
            "cm" | "centimetre" | "centimeter" => Self { unit: Unit::Mm, times: 10.0 },
            "m" | "metre" | "meter" => Self { unit: Unit::Mm, times: 1000.0 },
            _ => return None,
        })
    }
}

/// Which kind of fraction a length was written with. Either one suggests inches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fraction {
    Proper,
    /// `4/4`, `5/4` and so on, as lumber's thickness is named.
    Quarters,
}

/// A length as it was written: a number, perhaps with a unit and perhaps as a fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WrittenLength {
    pub number: Numeral,
    pub scale: Option<UnitScale>,
    pub fraction: Option<Fraction>,
}

/// Why some text, which it holds, cannot be read as a length. It prints as a clause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LengthError {
    #[error("{} is not a length", quoted(.0))]
    NotALength(String),
    #[error("{} is a date, not a length", quoted(.0))]
    Date(String),
}

impl WrittenLength {
    pub const fn bare(number: Numeral) -> Self {
        Self { number, scale: None, fraction: None }
    }

    pub fn parse(text: &str) -> Result<Self, LengthError> {
        let not_one = || LengthError::NotALength(text.into());
        if text.len() > LONGEST {
            return Err(not_one());
        }
        let normalised = normalised(text);
        // SketchUp marks a length that it has rounded.
        let (sign, rest) = split_sign(normalised.trim_start_matches(['~', '≈', ' ']));
        let written = Self::in_one_unit(rest).or_else(|| Self::feet_and_inches(rest));
        let mut written = written.ok_or_else(|| match is_date(text) {
            true => LengthError::Date(text.into()),
            false => not_one(),
        })?;
        written.number.value *= sign;
        Ok(written)
    }

    fn in_one_unit(text: &str) -> Option<Self> {
        let (digits, name) = text.split_at(text.rfind(|c: char| c.is_ascii_digit())? + 1);
        let scale = match name.trim_matches([' ', '.']) {
            "" => None,
            name => Some(UnitScale::named(name)?),
        };
        if digits.starts_with(['-', '+']) {
            return None;
        }
        let written = match digits.split_once('/') {
            Some((left, under)) => Self::mixed_number(left.trim(), under.trim())?,
            None => Self::bare(Numeral::parse(digits)?),
        };
        Some(Self { scale, ..written })
    }

    /// Refuses `181/2`, which is far likelier to be 18 1/2 without its space than 90.5,
    /// and `03/04`, which is a date.
    fn mixed_number(left: &str, under: &str) -> Option<Self> {
        let (whole, over) = left.rsplit_once([' ', '-']).unwrap_or(("0", left));
        let whole = whole.strip_suffix('-').or(whole.strip_suffix(" -")).unwrap_or(whole).trim();
        let count = |digits: &str| digits.parse::<u32>().ok().filter(|_| is_digits(digits));
        if over.starts_with('0') || under.starts_with('0') {
            return None;
        }
        let (whole, over, under) = (count(whole)?, count(over)?, count(under)?);
        let fraction = match (whole, over, under) {
            _ if over < under => Fraction::Proper,
            (0, 4..=10 | 12 | 16, 4) => Fraction::Quarters,
            _ => return None,
        };
        let value = f64::from(whole) + f64::from(over) / f64::from(under);
        Some(Self { fraction: Some(fraction), ..Self::bare(Numeral::exact(value)) })
    }

    fn feet_and_inches(text: &str) -> Option<Self> {
        let (feet, rest) = ["'", "ft.", "ft", "feet", "foot"]
            .into_iter()
            .find_map(|name| text.split_once(name))?;
        let feet: u16 = feet.trim().parse().ok()?;
        let inches = Self::in_one_unit(rest.trim_start_matches([' ', '-']))?;
        let inch = UnitScale::of(Unit::In);
        let value = f64::from(feet) * UnitScale::FOOT.times + inches.number.value;
        (inches.scale.is_none_or(|scale| scale == inch)
            && inches.number.value < UnitScale::FOOT.times)
            .then_some(Self { scale: Some(inch), ..Self::bare(Numeral::exact(value)) })
    }
}

/// The text in lower case, with the typography of word processors spelt out in ASCII.
fn normalised(text: &str) -> String {
    const VULGAR: &str = "½⅓⅔¼¾⅛⅜⅝⅞";
    const SPELT: [&str; 9] = ["1/2", "1/3", "2/3", "1/4", "3/4", "1/8", "3/8", "5/8", "7/8"];
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
    const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉";
    let mut normalised = String::new();
    let mut last = ' ';
    for c in text.to_lowercase().chars() {
        let among = |set: &str| set.chars().position(|member| member == c);
        if let Some(index) = among(VULGAR) {
            normalised.extend([" ", SPELT[index], " "]);
        } else if let Some(digit) = among(RAISED).or(among(LOWERED)) {
            if RAISED.contains(c) && last.is_ascii_digit() {
                normalised.push_str("- ");
            }
            normalised.push_str(&digit.to_string());
        } else {
            normalised.push(match c {
                '⁄' | '∕' => '/',
                '″' | '“' | '”' => '"',
                '′' | '‘' | '’' | '´' => '\'',
                '‐' | '‑' | '–' | '−' => '-',
                _ => c,
            });
        }
        last = c;
    }
    normalised.replace("''", "\"").split_whitespace().collect::<Vec<_>>().join(" ")
}
