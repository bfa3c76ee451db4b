//! What a command puts out: text for people or JSON for programs, and the files that it was asked for.

use std::fmt::Display;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use comfy_table::{CellAlignment, Table, presets};
use serde::Serialize;

use crate::files::InputError;
use crate::model::words::printable;

/// Standard output, as text for people or as JSON for programs.
pub struct Output {
    pub json: bool,
}

impl Output {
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

/// Refuses to write over one of the command's `inputs`.
pub fn save(path: &Path, contents: impl AsRef<[u8]>, inputs: &[&Path]) -> anyhow::Result<()> {
    let identity = |path: &Path| {
        path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
    };
    if identity(path).is_some_and(|own| inputs.iter().any(|input| identity(input) == Some(own))) {
        let problem = "this command uses that file already";
        return Err(InputError::new(problem, "Write to another file.").in_file(path).into());
    }
    Ok(std::fs::write(path, contents).map_err(|error| unwritable(&error, path))?)
}

pub fn unwritable(error: &io::Error, path: &Path) -> InputError {
    InputError::from_io(error, "cannot be written", "Check the path and its permissions.", path)
}
