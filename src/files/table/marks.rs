//! Decides whether `1,200` is twelve hundred, from what the rest of the file shows.

use super::Table;
use super::columns::{LENGTH, THICKNESS};
use super::header::{Column, Holds};
use crate::files::typed::{Mark, Numeral, Scale};
use crate::model::{Unit, limits};

/// What each column of numbers shows, by its key.
#[derive(Default)]
pub struct Marks {
    columns: Vec<(&'static str, Evidence)>,
    delimiter: Option<u8>,
}

#[derive(Clone, Copy, Default)]
struct Evidence {
    point: bool,
    comma: bool,
    /// Some number has no decimals, so the column is not padded to three of them.
    unpadded: bool,
}

impl Marks {
    pub fn survey(table: &Table) -> Self {
        let numeric = table.places.iter().filter(|place| place.column.holds != Holds::Text);
        let columns = numeric.map(|place| {
            let mut evidence = Evidence::default();
            for numeral in table.records.iter().filter_map(|r| r.filled(place.index)?.numeral()) {
                evidence.point |= numeral.proves == Some(Mark::Point);
                evidence.comma |= numeral.proves == Some(Mark::Comma);
                evidence.unpadded |= numeral.proves.is_none() && numeral.doubt.is_none();
            }
            (place.column.key, evidence)
        });
        Self { columns: columns.collect(), delimiter: table.delimiter }
    }

    fn of(&self, column: &Column) -> impl Iterator<Item = Evidence> {
        self.columns.iter().filter(|(key, _)| *key == column.key).map(|&(_, evidence)| evidence)
    }

    /// The decimal mark that the column proves, or else the file, if either speaks with one voice.
    fn proven(&self, column: &Column) -> Option<Mark> {
        fn agreed(all: impl Iterator<Item = Evidence>) -> Option<Mark> {
            match all.fold((false, false), |(p, c), one| (p || one.point, c || one.comma)) {
                (true, false) => Some(Mark::Point),
                (false, true) => Some(Mark::Comma),
                _ => None,
            }
        }
        agreed(self.of(column)).or_else(|| agreed(self.columns.iter().map(|&(_, one)| one)))
    }

    /// Commas between cells leave the point as the decimal mark, unless some number says otherwise.
    fn usual(&self, column: &Column) -> Option<Mark> {
        let plain = self.delimiter == Some(b',') && self.columns.iter().all(|(_, one)| !one.comma);
        self.proven(column).or(plain.then_some(Mark::Point))
    }

    /// A count or a sum of money. `None` if it is truly ambiguous.
    pub fn amount(&self, column: &Column, numeral: Numeral) -> Option<f64> {
        if numeral.doubt.is_none() {
            return Some(numeral.value);
        }
        let by_mark = self.usual(column).map(|mark| numeral.under(mark));
        // Nobody orders 1.2 parts, or writes one part as 1.000 beside a plain 50.
        let grouped = column.holds == Holds::Count
            && (numeral.value.fract() != 0.0 || self.of(column).any(|one| one.unpadded));
        match by_mark {
            _ if !grouped => by_mark,
            Some(value) if value == numeral.value => None,
            _ => Some(numeral.grouped()),
        }
    }

    /// A length in `scale`, which the file may have `stated`. `None` if it is truly ambiguous.
    pub fn length(
        &self,
        column: &Column,
        numeral: Numeral,
        scale: Scale,
        stated: bool,
    ) -> Option<f64> {
        let Some(own) = numeral.doubt else { return Some(numeral.value) };
        let plain_point = self.usual(column).filter(|_| own == Mark::Point);
        let in_millimetres = scale == Scale::of(Unit::Mm);
        let too_small = numeral.value < limits::NARROWEST_PART.to_f64(Unit::Mm);
        if let Some(mark) = self.proven(column).or(plain_point) {
            // Whatever the other numbers show, nobody means a panel of 1.2 mm by 1.200.
            let absurd = mark == own && in_millimetres && too_small && column.key != THICKNESS.key;
            return (!absurd).then(|| numeral.under(mark));
        }
        // The two readings are a thousand times apart, and most often only one is a size of wood.
        if column.key == THICKNESS.key {
            Some(numeral.value)
        } else if in_millimetres {
            let too_large = numeral.grouped() > limits::BOARD_LENGTH.to_f64(Unit::Mm);
            too_small.then_some(numeral.grouped()).or(too_large.then_some(numeral.value))
        } else {
            // But 1,200 as the length of a part "in inches" may be a list in millimetres.
            let may_be_millimetres = !stated
                && column.key == LENGTH.key
                && numeral.grouped() <= limits::BOARD_LENGTH.to_f64(Unit::Mm);
            (!may_be_millimetres).then_some(numeral.value)
        }
    }
}
