//! Refuses a list that could be read as it stands, where the cells around a number say otherwise.

use super::Table;
use super::columns::{Column, ColumnKind, DEMAND, ENABLED, ID, LENGTH, NAME, WIDTH};
use super::grid::{Cell, Record};
use super::header::{ColumnPosition, Heading};
use super::row::Row;
use super::totals::MEASURES;
use crate::files::error::InputError;
use crate::files::written::{UnitScale, WrittenLength, yes_or_no};
use crate::model::words::quoted;

const QUOTE_IT: &str = "Put quotes round a cell that holds the separator, as \"18,5\", and give \
    every row as many cells as the header.";
const FILL_IT: &str = "Fill in the missing cell, or keep the separator of an empty one.";

/// Headings of whole numbers that never count parts.
const NO_COUNTS: &str = "line row index layer level cabinet group assembly job page edge edging \
                         banding angle foot feet square";
/// Of the measures of a summary, those that do.
const COUNTS: &str = "parts pieces boards sheets teile platten pièces panneaux";

impl Table {
    pub(super) fn check_context(&self) -> Result<(), InputError> {
        for row in self.rows() {
            self.positions.iter().try_for_each(|position| row.check_whole(position))?;
            if let Some(word) = row.text(&ENABLED).filter(|word| yes_or_no(word).is_none()) {
                let problem = format!("{} does not say whether the row is to be cut", quoted(word));
                return Err(row.error(&ENABLED, problem, "Write true or false."));
            }
        }
        [&LENGTH, &WIDTH].into_iter().try_for_each(|column| self.check_bare(column))
    }

    /// The 12 between `8'` and `16'` may have lost its mark, or may be inches.
    fn check_bare(&self, column: &Column) -> Result<(), InputError> {
        let written = |row: Row<'_>| self.cell(row.record, column)?.length().ok();
        let own = |it: WrittenLength| Some((it.scale?, it.number.value));
        let mut marked: Vec<(UnitScale, f64)> =
            self.rows().filter_map(|row| own(written(row)?)).collect();
        marked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let [(scale, least), .., (_, most)] = marked[..] else { return Ok(()) };
        if marked.len() * 2 <= self.records.len() || marked.iter().any(|it| it.0 != scale) {
            return Ok(());
        }
        let may_lack_its_unit = |row: &Row<'_>| {
            let (Some(cell), Some(written)) = (self.cell(row.record, column), written(*row)) else {
                return false;
            };
            (least..=most).contains(&written.number.value)
                && row
                    .scale(column, cell, written)
                    .is_ok_and(|(read, stated)| !stated && read != scale)
        };
        self.rows().find(may_lack_its_unit).map_or(Ok(()), |row| {
            let problem = "this is ambiguous: it has no unit, and the numbers like it in its \
                column are not in the unit that it would take";
            Err(row.error(column, problem, "Give it its unit."))
        })
    }

    /// Refuses a line of text whose cells may have slid out from under their headings.
    pub(super) fn check_cell_count(
        &self,
        header: &Record,
        record: &Record,
    ) -> Result<(), InputError> {
        if self.delimiter.is_none() {
            return Ok(());
        }
        let is_remark = |record: &Record| record.cells[0].text.starts_with('#');
        if is_remark(record) && !self.records.iter().all(is_remark) {
            let problem = "a row that starts with # could be a size or a remark";
            return Err(record.error(problem, "Delete the row, or its #."));
        }
        let (count, wanted) = (record.cells.len(), header.cells.len());
        let spills = (wanted..count).any(|index| record.filled(index).is_some());
        let (other, theirs, remedy) = if spills {
            ("the header".to_owned(), wanted, QUOTE_IT)
        } else if let Some(shorter) = self.shifted_against(record, wanted) {
            (format!("line {}", shorter.line), shorter.cells.len(), QUOTE_IT)
        } else if count < wanted && self.lacks_a_number(count) {
            ("the header".to_owned(), wanted, FILL_IT)
        } else {
            return Ok(());
        };
        let [count, theirs] = [count, theirs].map(|cells| self.index_in_file(cells - 1) + 1);
        Err(record.error(format!("this row has {count} cells, and {other} has {theirs}"), remedy))
    }

    /// A shorter row that leaves empty the column in which this one ends with a number. So it is
    /// when the decimal comma of `18,5,2,10` has pushed the 10 one column on.
    fn shifted_against(&self, record: &Record, wanted: usize) -> Option<&Record> {
        let count = record.cells.len();
        let last = record.cells.iter().rposition(|cell| !cell.is_empty())?;
        let read =
            self.positions.iter().any(|p| p.index == last && p.column.kind != ColumnKind::Text);
        // A short row that lacks a number which is read gets a message of its own.
        let least = if read { wanted } else { 0 };
        record.cells[last].numeral().filter(|_| self.delimiter == Some(b','))?;
        let mut shorter = self.records.iter().filter(|it| (least..count).contains(&it.cells.len()));
        shorter.find(|other| other.filled(last).is_none())
    }

    /// Whether other rows have a number in a column that a row of `count` cells does not reach.
    fn lacks_a_number(&self, count: usize) -> bool {
        let is_filled = |index| self.records.iter().any(|record| record.filled(index).is_some());
        let mut numeric = self.positions.iter().filter(|it| it.column.kind != ColumnKind::Text);
        numeric.any(|position| position.index >= count && is_filled(position.index))
    }

    /// An order with no count has a row for each piece. This makes sure that it truly has none, and
    /// refuses a column that may be the demand under a heading that is not known as one.
    pub(super) fn check_uncounted(&self, header: &Record) -> Result<(), InputError> {
        if self.position(&DEMAND).is_some() {
            return Ok(());
        }
        let mut columns = self.naming.headings.iter().enumerate();
        let Some((index, _)) = columns.find(|&(index, it)| self.may_count(index, it)) else {
            return Ok(());
        };
        let called = match header.filled(index) {
            Some(cell) => quoted(&cell.text),
            None => format!("column {}", self.index_in_file(index) + 1),
        };
        let problem = format!("there is no `demand` column, and {called} may be meant as one");
        let remedy = "Name it `demand` if it counts the parts. If each row is one piece, delete \
            the column or skip it with --columns.";
        Err(header.error(problem, remedy))
    }

    fn may_count(&self, index: usize, heading: &Heading) -> bool {
        let is_read = |it: &&ColumnPosition| it.index == index;
        let read = self.positions.iter().find(is_read).map(|position| position.column);
        let is_label = heading.rank(&NAME).is_some();
        let is_measure = heading.has_word(MEASURES) && !heading.has_word(COUNTS);
        if heading.is_settled || read.is_some_and(|it| it.kind != ColumnKind::Text || !is_label) {
            return false;
        }
        // The second finds "Pcs (ft)", which is ranked as no count since it has a unit.
        if heading.mentions(&DEMAND) || Heading::new(&heading.name).rank(&DEMAND).is_some() {
            return true;
        }
        if heading.rank(&ID).is_some() || is_measure || heading.has_word(NO_COUNTS) {
            return false;
        }
        let cells = Vec::from_iter(self.records.iter().filter_map(|record| record.filled(index)));
        let whole = cells.iter().filter_map(|cell| cell.amount());
        let whole =
            whole.map(|it| if it.ambiguous_mark.is_some() { it.grouped() } else { it.value });
        let numbers = Vec::from_iter(whole.filter(|number| number.fract() == 0.0));
        let is_numbering = match is_label {
            true => numbers.is_sorted_by(|a, b| a < b),
            false => {
                numbers.len() > 2 && numbers[0] <= 1.0 && numbers.is_sorted_by(|a, b| a + 1.0 == *b)
            }
        };
        numbers.len() * 2 > cells.len() && numbers.iter().any(|&it| it > 1.0) && !is_numbering
    }
}

impl Row<'_> {
    /// `18` and `1/2`, or 3 ft and 10 in, may stand in two columns.
    fn check_whole(&self, position: &ColumnPosition) -> Result<(), InputError> {
        let next = self.record.filled(position.index + 1).filter(|_| position.may_continue);
        let (Some(cell), Some(next)) = (self.record.filled(position.index), next) else {
            return Ok(());
        };
        let in_feet = |cell: &Cell| {
            let scale =
                cell.length().ok().and_then(|it| self.scale(position.column, cell, it).ok());
            scale.is_some_and(|(scale, _)| !scale.is_fine())
        };
        let Ok(rest) = next.length().map(|rest| rest.number.value) else { return Ok(()) };
        if rest == 0.0 || rest >= 1.0 && !in_feet(cell) {
            return Ok(());
        }
        let problem =
            format!("the {} in the next column may be the rest of this", quoted(&next.text));
        let remedy =
            "Put the whole size in one cell, as 18 1/2 or 3' 10\", or give that column a name.";
        Err(self.error(position.column, problem, remedy))
    }
}
