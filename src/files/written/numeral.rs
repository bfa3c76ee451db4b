//! Numbers with a decimal point or comma, and with or without thousands separators.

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
            return Some(Self {
                proves: Some(other),
                ..Self::exact(ungrouped(text)?.parse().ok()?)
            });
        }
        let value = format!("{}.{places}", ungrouped(whole)?).parse().ok()?;
        Some(match is_first_group(whole) && places.len() == 3 {
            true => Self { value, proves: None, ambiguous_mark: Some(mark) },
            false => Self { value, proves: Some(mark), ambiguous_mark: None },
        })
    }
}

pub fn split_sign(text: &str) -> (f64, &str) {
    match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    }
}

pub fn is_digits(text: &str) -> bool {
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
