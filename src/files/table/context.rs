//! Refuses a number that could be read as it stands, where the cells around it say otherwise.

use super::column::Column;
use super::columns::{ENABLED, LENGTH, WIDTH};
use super::contents::Table;
use super::grid::Cell;
use super::header::ColumnPosition;
use super::row::Row;
use crate::files::error::InputError;
use crate::files::written::{UnitScale, WrittenLength, yes_or_no};
use crate::model::words::quoted;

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
