//! Decides whether `1,200` is twelve hundred, from what the rest of the file shows.

use super::columns::{Column, ColumnKind, LENGTH, THICKNESS};
use super::grid::Record;
use super::header::ColumnPosition;
use crate::files::written::{DecimalMark, Numeral, UnitScale};
use crate::model::{Unit, limits};

/// The decimal marks that each column of numbers is seen to use, by the column's key.
#[derive(Default)]
pub struct DecimalMarks {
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

impl DecimalMarks {
    pub fn from_cells(
        positions: &[ColumnPosition],
        records: &[Record],
        delimiter: Option<u8>,
    ) -> Self {
        let numeric = positions.iter().filter(|position| position.column.kind != ColumnKind::Text);
        let columns = numeric.map(|position| {
            let mut evidence = Evidence::default();
            for numeral in records.iter().filter_map(|r| r.filled(position.index)?.numeral()) {
                evidence.point |= numeral.proves == Some(DecimalMark::Point);
                evidence.comma |= numeral.proves == Some(DecimalMark::Comma);
                evidence.unpadded |= numeral.proves.is_none() && numeral.ambiguous_mark.is_none();
            }
            (position.column.key, evidence)
        });
        Self { columns: columns.collect(), delimiter }
    }

    fn of(&self, column: &Column) -> impl Iterator<Item = Evidence> {
        self.columns.iter().filter(|(key, _)| *key == column.key).map(|&(_, evidence)| evidence)
    }

    /// The decimal mark that the column proves, or else the file, if all its numbers agree.
    fn proven(&self, column: &Column) -> Option<DecimalMark> {
        fn agreed(all: impl Iterator<Item = Evidence>) -> Option<DecimalMark> {
            match all.fold((false, false), |(p, c), one| (p || one.point, c || one.comma)) {
                (true, false) => Some(DecimalMark::Point),
                (false, true) => Some(DecimalMark::Comma),
                _ => None,
            }
        }
        agreed(self.of(column)).or_else(|| agreed(self.columns.iter().map(|&(_, one)| one)))
    }

    /// Commas between cells leave the point as the decimal mark, unless some number says otherwise.
    fn usual(&self, column: &Column) -> Option<DecimalMark> {
        let plain = self.delimiter == Some(b',') && self.columns.iter().all(|(_, one)| !one.comma);
        self.proven(column).or(plain.then_some(DecimalMark::Point))
    }

    /// A count or a sum of money. `None` if it is truly ambiguous.
    pub fn amount(&self, column: &Column, numeral: Numeral) -> Option<f64> {
        if numeral.ambiguous_mark.is_none() {
            return Some(numeral.value);
        }
        let by_mark = self.usual(column).map(|mark| numeral.under(mark));
        // Nobody orders 1.2 parts, or writes one part as 1.000 beside a plain 50.
        let grouped = column.kind == ColumnKind::Count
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
        scale: UnitScale,
        stated: bool,
    ) -> Option<f64> {
        let Some(own) = numeral.ambiguous_mark else { return Some(numeral.value) };
        let plain_point = self.usual(column).filter(|_| own == DecimalMark::Point);
        let in_millimetres = scale == UnitScale::of(Unit::Mm);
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
