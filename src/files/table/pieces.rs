//! An order with no count has a row for each piece. This makes sure that it truly has no count.

use super::column::ColumnKind;
use super::columns::{DEMAND, ID, NAME};
use super::contents::Table;
use super::grid::Record;
use super::header::ColumnPosition;
use super::heading::Heading;
use super::summary::MEASURES;
use crate::files::error::InputError;
use crate::model::words::quoted;

/// Headings of whole numbers that never count parts.
const NO_COUNTS: &str = "line row index layer level cabinet group assembly job page edge edging \
                         banding angle foot feet square";
/// Of the measures of a summary, those that do.
const COUNTS: &str = "parts pieces boards sheets teile platten pièces panneaux";

impl Table {
    /// Refuses a column that may be the demand under a heading that is not known as one.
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
        Err(InputError::new(problem, remedy).at_line(header.line))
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
