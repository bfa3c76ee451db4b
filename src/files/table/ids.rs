//! Gives every row an id of its own.

use std::collections::{HashMap, HashSet};

use super::columns::{DEMAND, ID, NAME};
use super::contents::Table;
use super::row::Row;
use crate::files::error::InputError;
use crate::model::limits;
use crate::model::words::quoted;

/// A long description is cut short, with room left for a number.
const NAME_CHARS: usize = limits::NAME_CHARS - 10;

/// A row with an id of its own.
pub struct IdentifiedRow<'a> {
    pub id: String,
    pub row: Row<'a>,
    /// How many rows of the file it stands for. It is over 1 where each piece has a row.
    pub rows: u32,
}

impl IdentifiedRow<'_> {
    /// A list with no column for it has a row for each piece.
    pub fn demand(&self) -> Result<u32, InputError> {
        let row = &self.row;
        match row.table.position(&DEMAND) {
            Some(_) => Ok(row.required(&DEMAND, row.count(&DEMAND)?)? * self.rows),
            None => Ok(self.rows),
        }
    }
}

impl Table {
    /// Each row with its id: the file's, else its name, else `prefix` and the row's number.
    ///
    /// Rows that each give one of the same piece become one. Otherwise an id may not repeat, and
    /// nor may a whole row that a person typed, which has likely been pasted twice. A name may,
    /// and is then numbered: `Rail (2)`.
    pub fn identified(&self, prefix: &str) -> Result<Vec<IdentifiedRow<'_>>, InputError> {
        let label = |row: &Row<'_>| {
            let name = || Some((&NAME, row.text(&NAME)?.chars().take(NAME_CHARS).collect()));
            row.text(&ID).map(|id| (&ID, id.to_owned())).or_else(name)
        };
        let mut taken: HashSet<String> = self.rows().filter_map(|r| Some(label(&r)?.1)).collect();
        let mut unused = |stem: &str| {
            let numbered = (2..).map(|copy| format!("{stem} ({copy})"));
            let mut ids = [stem.to_owned()].into_iter().chain(numbered);
            ids.find(|id| taken.insert(id.clone())).expect("the numbers outlast the rows")
        };
        let mut seen: HashMap<String, Vec<usize>> = HashMap::new();
        let mut rows: Vec<IdentifiedRow<'_>> = Vec::new();
        for (index, row) in self.rows().enumerate() {
            let Some((column, text)) = label(&row) else {
                rows.push(IdentifiedRow {
                    id: unused(&format!("{prefix}{}", index + 1)),
                    row,
                    rows: 1,
                });
                continue;
            };
            let earlier = seen.entry(text.clone()).or_default();
            let is_copy = |other: &Row<'_>| other.record.texts().eq(row.record.texts());
            let has_id = column.key == ID.key;
            let is_counted = self.numbers(row.record)[2].is_some();
            let is_same_piece = |other: &Row<'_>| {
                let mut read = self.positions.iter().map(|position| position.column);
                is_copy(other)
                    || (has_id || !is_counted) && read.all(|it| other.text(it) == row.text(it))
            };
            let is_one = self.numbers(row.record)[2].is_none_or(|cell| {
                cell.amount().is_some_and(|it| it.value == 1.0 && it.ambiguous_mark.is_none())
            });
            if let Some(&same) = earlier.iter().find(|&&at| is_one && is_same_piece(&rows[at].row))
            {
                rows[same].rows += 1;
                continue;
            }
            let is_typed = !self.naming.is_export;
            let mut others = earlier.iter().map(|&at| &rows[at].row);
            if let Some(original) = others.find(|other| has_id || is_typed && is_copy(other)) {
                let problem =
                    format!("{} is a duplicate of line {}", quoted(&text), original.line());
                let remedy = "Give each row its own id, or add the rows together.";
                return Err(row.error(column, problem, remedy));
            }
            let id = if earlier.is_empty() { text } else { unused(&text) };
            if id.chars().count() > limits::NAME_CHARS {
                let problem =
                    format!("this is past the limit of {} characters", limits::NAME_CHARS);
                return Err(row.error(column, problem, "Shorten it."));
            }
            earlier.push(rows.len());
            rows.push(IdentifiedRow { id, row, rows: 1 });
        }
        Ok(rows)
    }
}
