//! Tells the rows of sizes from the totals, notes and page headers among them.

use super::columns::{DEMAND, ID, LENGTH, NAME, STOCK, WIDTH};
use super::grid::{Cell, Record};
use super::header::{self, Column, Holds};
use super::{Table, delimited};
use crate::files::InputError;
use crate::files::text::quoted;
use crate::files::typed::Numeral;
use crate::model::limits;

const TOTALS: &str =
    "total totals subtotal subtotals grandtotal sum summe gesamt zwischensumme totaal totale";

impl Table {
    /// Takes the records below the header. What might be a size is never passed over in silence.
    pub(super) fn fill(&mut self, header: &Record, below: Vec<Record>) -> Result<(), InputError> {
        for record in below {
            let line = record.line;
            if self.is_size(header, &record).map_err(|error| error.at_line(line))? {
                self.records.push(record);
            }
            if self.records.len() > limits::SIZES {
                let problem = format!("the list is past the limit of {} sizes", limits::SIZES);
                return Err(InputError::new(problem, "Split it in two.").at_line(line));
            }
        }
        if self.records.is_empty() {
            let error = InputError::new("there are no sizes below the header", "Give one a row.");
            return Err(error.at_line(header.line));
        }
        self.records.iter().try_for_each(|record| {
            self.check_shape(header, record).map_err(|error| error.at_line(record.line))
        })
    }

    fn is_size(&self, header: &Record, record: &Record) -> Result<bool, InputError> {
        let [length, width] = [&LENGTH, &WIDTH].map(|column| self.cell(record, column));
        let count = self.cell(record, &DEMAND).or(self.cell(record, &STOCK));
        let filled: Vec<&Cell> = [length, width, count].into_iter().flatten().collect();
        let has_number = filled.iter().any(|cell| cell.numeral().is_some());
        let first = record.texts().next().unwrap_or_default();
        if !has_number && header::is_one(record) {
            let problem = "a second header differs from the first";
            return match record.texts().eq(header.texts()) {
                true => Ok(false),
                false => Err(InputError::new(problem, "Keep one list in a file.")),
            };
        }
        let is_rule = record.texts().all(|text| text.chars().all(|c| "-=_:".contains(c)));
        if !has_number && (filled.len() <= 1 || is_rule || first.starts_with('#')) {
            let numbers = first.split(' ').filter_map(Numeral::parse).count();
            let unsplit = record.texts().count() == 1
                && !first.starts_with('#')
                && (numbers >= 3 && first.split(' ').count() <= numbers + 1
                    || delimited::holds_a_row(first));
            let problem = format!("{} is not split into cells as the header is", quoted(first));
            return match unsplit {
                true => Err(InputError::new(problem, "Use one separator throughout.")),
                false => Ok(false),
            };
        }
        let has_sides = [length, width].iter().all(|c| c.is_some_and(|c| c.numeral().is_some()));
        self.is_total(record, has_sides).map(|total| !total)
    }

    fn is_total(&self, record: &Record, has_sides: bool) -> Result<bool, InputError> {
        let is_label = |text: &str| {
            let word = text.to_lowercase().replace([' ', '-', ':', '.', '*', '(', ')'], "");
            TOTALS.split(' ').any(|label| label == word)
        };
        if !has_sides && record.texts().flat_map(|text| text.split(' ')).any(is_label) {
            return Ok(true);
        }
        let name = self.cell(record, &ID).or(self.cell(record, &NAME));
        let labelled = record.texts().next().is_some_and(is_label);
        if name.is_some() && !labelled {
            return Ok(false);
        }
        let sums = |column| self.sums(record, column);
        if labelled && !(sums(&DEMAND) || sums(&LENGTH)) {
            let problem = "this row is called a total, but does not add up the rows above";
            return Err(InputError::new(problem, "Delete it, or rename it if it is a part."));
        }
        let no_sides = [&LENGTH, &WIDTH].iter().all(|side| self.cell(record, side).is_none());
        let sums_all = self.records.len() > 1 && [&LENGTH, &WIDTH, &DEMAND].into_iter().all(sums);
        Ok(labelled || sums_all || (no_sides && (sums(&DEMAND) || sums(&STOCK))))
    }

    /// Whether the record's cell is the sum of its column so far.
    fn sums(&self, record: &Record, column: &Column) -> bool {
        use crate::files::typed::Mark::{Comma, Point};
        let numeral = |record| self.cell(record, column).and_then(Cell::numeral);
        let Some(total) = numeral(record) else { return false };
        let above: Vec<Numeral> = self.records.iter().filter_map(numeral).collect();
        [Point, Comma].into_iter().any(|mark| {
            let sum: f64 = above.iter().map(|numeral| numeral.under(mark)).sum();
            !above.is_empty() && (sum - total.under(mark)).abs() < 0.01
        })
    }

    /// Refuses a line of text whose cells may have slid out from under their headings.
    fn check_shape(&self, header: &Record, record: &Record) -> Result<(), InputError> {
        if self.delimiter.is_none() {
            return Ok(());
        }
        let is_remark = |record: &Record| record.cells[0].text.starts_with('#');
        if is_remark(record) && !self.records.iter().all(is_remark) {
            let problem = "a row that starts with # could be a size or a remark";
            return Err(InputError::new(problem, "Delete the row, or its #."));
        }
        let (count, wanted) = (record.cells.len(), header.cells.len());
        let others = || self.records.iter();
        let remedy = if count > wanted {
            let spills = (wanted..count).any(|index| record.filled(index).is_some());
            // `18,5,2,10,` fills a last column that the other rows leave empty.
            let slid = record.filled(wanted - 1).is_some_and(|cell| cell.numeral().is_some())
                && others().any(|r| r.cells.len() == wanted && r.filled(wanted - 1).is_none());
            (spills || slid)
                .then_some("Put quotes round a cell that holds the separator, as \"18,5\".")
        } else {
            let lost =
                self.places.iter().filter(|place| place.column.holds != Holds::Text).any(|place| {
                    place.index >= count && others().any(|r| r.filled(place.index).is_some())
                });
            lost.then_some("Fill in the missing cell, or keep the separator of an empty one.")
        };
        let problem = format!("this row has {count} cells, and the header has {wanted}");
        remedy.map_or(Ok(()), |remedy| Err(InputError::new(problem, remedy)))
    }
}
