//! Refuses a number that could be read as it stands, where the cells around it say otherwise.

use super::columns::{ENABLED, LENGTH, WIDTH};
use super::grid::Cell;
use super::header::{Column, Place};
use super::{Row, Table};
use crate::files::InputError;
use crate::files::typed::{Scale, TypedLength, yes_or_no};
use crate::model::words::quoted;

impl Table {
    pub(super) fn check_strays(&self) -> Result<(), InputError> {
        for row in self.rows() {
            self.places.iter().try_for_each(|place| row.check_whole(place))?;
            if row.text(&ENABLED).and_then(yes_or_no) == Some(false) {
                let remedy = "Delete the row, or switch it on.";
                return Err(row.error(&ENABLED, "this size is switched off", remedy));
            }
        }
        [&LENGTH, &WIDTH].into_iter().try_for_each(|column| self.check_bare(column))
    }

    /// The 12 between `8'` and `16'` may have lost its mark, or may be inches.
    fn check_bare(&self, column: &Column) -> Result<(), InputError> {
        let typed = |row: Row<'_>| self.cell(row.record, column)?.length().ok();
        let own = |it: TypedLength| Some((it.scale?, it.number.value));
        let mut marked: Vec<(Scale, f64)> =
            self.rows().filter_map(|row| own(typed(row)?)).collect();
        marked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let [(scale, least), .., (_, most)] = marked[..] else { return Ok(()) };
        if marked.len() * 2 <= self.records.len() || marked.iter().any(|it| it.0 != scale) {
            return Ok(());
        }
        let is_stray = |row: &Row<'_>| {
            let (Some(cell), Some(typed)) = (self.cell(row.record, column), typed(*row)) else {
                return false;
            };
            (least..=most).contains(&typed.number.value)
                && row
                    .scale(column, cell, typed)
                    .is_ok_and(|(read, stated)| !stated && read != scale)
        };
        self.rows().find(is_stray).map_or(Ok(()), |row| {
            let problem = "this is ambiguous: it has no unit, and the numbers like it in its \
                column are not in the unit that it would take";
            Err(row.error(column, problem, "Give it its unit."))
        })
    }
}

impl Row<'_> {
    /// `18` and `1/2`, or 3 ft and 10 in, may stand in two columns.
    fn check_whole(&self, place: &Place) -> Result<(), InputError> {
        let next = self.record.filled(place.index + 1).filter(|_| place.may_continue);
        let (Some(cell), Some(next)) = (self.record.filled(place.index), next) else {
            return Ok(());
        };
        let in_feet = |cell: &Cell| {
            let scale = cell.length().ok().and_then(|it| self.scale(place.column, cell, it).ok());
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
        Err(self.error(place.column, problem, remedy))
    }
}
