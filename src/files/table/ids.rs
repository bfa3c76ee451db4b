//! Gives every row an id of its own.

use std::collections::{HashMap, HashSet};

use super::columns::{ID, NAME};
use super::contents::Table;
use super::row::Row;
use crate::files::error::InputError;
use crate::model::limits;
use crate::model::words::quoted;

/// A long description is cut short, with room left for a number.
const NAME_CHARS: usize = limits::NAME_CHARS - 10;

impl Table {
    /// Each row with its id: the file's, else its name, else `prefix` and the row's number.
    ///
    /// An id may not repeat. Nor may a whole row, which has likely been pasted twice. A name
    /// may, and is then numbered: `Rail (2)`.
    pub fn identified(&self, prefix: &str) -> Result<Vec<(String, Row<'_>)>, InputError> {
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
        let mut seen: HashMap<String, Vec<Row<'_>>> = HashMap::new();
        let mut rows = Vec::new();
        for (index, row) in self.rows().enumerate() {
            let Some((column, text)) = label(&row) else {
                rows.push((unused(&format!("{prefix}{}", index + 1)), row));
                continue;
            };
            let earlier = seen.entry(text.clone()).or_default();
            let is_copy = |other: &Row<'_>| other.record.texts().eq(row.record.texts());
            if let Some(original) = earlier.iter().find(|r| column.key == ID.key || is_copy(r)) {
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
            earlier.push(row);
            rows.push((id, row));
        }
        Ok(rows)
    }
}
