//! Numbers, lengths and words as people write them, before a file's context settles what is in doubt,
//! and lengths as they are typed in the config and in flags.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer};

use crate::model::words::quoted;
use crate::model::{Length, Unit};

/// A decimal mark. Whichever a file does not use may separate its thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// A number as it was written, with what its punctuation shows about the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Numeral {
    /// With a mark in doubt taken as a decimal mark.
    pub value: f64,
    /// The decimal mark that this number proves, as `18,5` and `1.200.000` prove the comma.
    pub proves: Option<DecimalMark>,
    /// The mark of `1,200` or `1.925`, which could as well separate thousands.
    pub ambiguous_mark: Option<DecimalMark>,
}

impl Numeral {
    pub const fn exact(value: f64) -> Self {
        Self { value, proves: None, ambiguous_mark: None }
    }

    /// The value with a mark in doubt taken as a thousands separator.
    pub fn grouped(self) -> f64 {
        (self.value * 1000.0).round()
    }

    /// The value in a file whose decimal mark is `mark`.
    pub fn under(self, mark: DecimalMark) -> f64 {
        if self.ambiguous_mark.is_some_and(|own| own != mark) { self.grouped() } else { self.value }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (sign, text) = split_sign(text.trim());
        let numeral = match text.split_once(['e', 'E']) {
            Some((digits, power)) => {
                let digits = Self::unsigned(digits)?;
                let power: i16 = power.parse().ok()?;
                let value = format!("{}e{power}", digits.value).parse().ok()?;
                Self { value, proves: digits.proves, ambiguous_mark: None }
            }
            None => Self::unsigned(text)?,
        };
        // Adding zero turns -0 into 0.
        numeral.value.is_finite().then_some(Self { value: sign * numeral.value + 0.0, ..numeral })
    }

    fn unsigned(text: &str) -> Option<Self> {
        let Some(at) = text.rfind(['.', ',']) else {
            return Some(Self::exact(ungrouped(text)?.parse().ok()?));
        };
        let (whole, places) = (&text[..at], &text[at + 1..]);
        let (sign, mark, other) = match &text[at..=at] {
            "." => ('.', DecimalMark::Point, DecimalMark::Comma),
            _ => (',', DecimalMark::Comma, DecimalMark::Point),
        };
        if whole.contains(sign) {
            let value = ungrouped(text)?.parse().ok()?;
            return Some(Self { proves: Some(other), ..Self::exact(value) });
        }
        let value = format!("{}.{places}", ungrouped(whole)?).parse().ok()?;
        Some(match is_first_group(whole) && places.len() == 3 {
            true => Self { value, proves: None, ambiguous_mark: Some(mark) },
            false => Self { value, proves: Some(mark), ambiguous_mark: None },
        })
    }
}

fn split_sign(text: &str) -> (f64, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_first_group(text: &str) -> bool {
    is_digits(text) && (1..=3).contains(&text.len()) && !text.starts_with('0')
}

/// The digits of a whole number, if one kind of separator parts them in threes or none does.
fn ungrouped(text: &str) -> Option<String> {
    let Some(separator) = text.chars().find(|c| !c.is_ascii_digit()) else {
        return Some(text.to_owned());
    };
    let mut groups = text.split(separator);
    let regular = (separator.is_whitespace() || ".,'\u{2019}".contains(separator))
        && groups.next().is_some_and(is_first_group)
        && groups.all(|group| group.len() == 3 && is_digits(group));
    regular.then(|| text.replace(separator, ""))
}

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

/// How months begin in English, German, French, Spanish, Italian, Dutch and Portuguese.
const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec jän mär mrz mai okt dez \
                      fév avr juin juil aoû déc ene abr ago dic gen mag giu lug set ott mrt mei fev out";

/// Spreadsheets turn 1/2 into the 2nd of January, so a date where a size should be gets its own advice.
/// Whether this reads `2-Jan`, `Jan-02`, `01/02`, `1/2/2024`, `02.01.2024` or `2024-01-02 00:00:00`.
pub fn is_date(text: &str) -> bool {
    let text = text.to_lowercase();
    let is_number = |word: &str| !word.is_empty() && is_digits(word);
    let counts_sets = text.ends_with(" set") || text.ends_with(" sets");
    let is_month =
        |word: &str| !counts_sets && MONTHS.split(' ').any(|month| word.starts_with(month));
    let words = || text.split(|c: char| !c.is_alphanumeric());
    let day = text.split([' ', 't']).next().unwrap_or_default();
    let three_numbers =
        |separator| day.split(separator).count() == 3 && day.split(separator).all(is_number);
    let is_padded = |word: &str| word.len() == 2 && is_digits(word);
    (words().any(is_month) && words().any(is_number))
        || text.split_once('/').is_some_and(|(one, other)| {
            is_padded(one) && is_padded(other) && (one.starts_with('0') || other.starts_with('0'))
        })
        || ['/', '-', '.'].map(three_numbers) != [false; 3]
}

const YES: &str = "yes y true 1 x ja oui si sí wahr vrai verdadero vero verdadeiro waar sim tak \
                   prawda ano pravda да истина on enabled active ✓";
const NO: &str = "no n false 0 none nein non falsch faux falso onwaar nee não nie fałsz ne \
                  nepravda нет ложь off disabled inactive";

/// Yes and no, as people tick a cell and as spreadsheets translate true and false.
pub fn yes_or_no(word: &str) -> Option<bool> {
    let [yes, no] = [YES, NO].map(|words| is_among(&word.to_lowercase(), words));
    (yes || no).then_some(yes)
}

/// Whether the word is one of these, which spaces separate.
pub fn is_among(word: &str, words: &str) -> bool {
    words.contains(word) && words.split_ascii_whitespace().any(|other| other == word)
}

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
