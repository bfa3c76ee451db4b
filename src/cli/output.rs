//! Standard output, for people or for programs.

use std::fmt::Display;
use std::io::{self, Write};

use comfy_table::{CellAlignment, Table, presets};
use serde::Serialize;

use crate::model::words::printable;

/// Standard output, as text for people or as JSON for programs.
pub struct Output {
    pub json: bool,
}

impl Output {
    pub const fn new(json: bool) -> Self {
        Self { json }
    }

    /// Prints one result: `record` as a line of JSON under `--json`, and otherwise its `text`.
    pub fn print<T: Display>(
        &mut self,
        record: &impl Serialize,
        text: impl FnOnce() -> T,
    ) -> io::Result<()> {
        match self.json {
            true => self.line(serde_json::to_string(record)?),
            false => self.line(text()),
        }
    }

    pub fn line(&mut self, text: impl Display) -> io::Result<()> {
        writeln!(io::stdout().lock(), "{text}")
    }
}

/// Lines up rows under a header. Columns after the first `text_columns` are right-aligned.
pub fn table(
    header: &[&str],
    text_columns: usize,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING).set_header(header);
    for row in rows {
        table.add_row(row.iter().map(|cell| printable(cell)));
    }
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if index >= text_columns {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}
