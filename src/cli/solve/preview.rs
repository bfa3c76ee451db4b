//! `roughmill preview`

use std::path::PathBuf;

use serde_json::json;

use crate::cli::inputs::MachineArgs;
use crate::cli::output::{Output, table};
use crate::files::order::{self, ParsedOrder};
use crate::files::text;
use crate::model::words::{count, quoted};
use crate::model::{Decimal, OrderLine, Unit};

/// The arguments of `roughmill preview`.
#[derive(clap::Args)]
pub struct Args {
    /// The cutting order
    file: PathBuf,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let unit = self.machine.unit.unwrap_or(settings.unit);
        let reading = order::parse_in_full(&text::read_bytes(&self.file)?, unit, &settings.machine);
        let reading = reading.map_err(|error| error.in_file(&self.file))?;
        let number = |length| Decimal::length(length, unit);
        let size = |OrderLine { size, demand, value }: &OrderLine| {
            json!({
                "id": size.id, "length": number(size.length), "width": number(size.width),
                "demand": demand, "value": Decimal::rounded(*value),
                "thickness": size.thickness.map(number), "species": size.species, "grade": size.grade,
            })
        };
        let record = json!({
            "unit": unit, "sizes": Vec::from_iter(reading.lines.iter().map(size)),
            "ignored_columns": reading.ignored_columns, "ignored_lines": reading.ignored_lines,
        });
        Ok(output.print(&record, || describe(&reading, unit))?)
    }
}

fn describe(
    ParsedOrder { lines, ignored_columns, ignored_lines }: &ParsedOrder,
    unit: Unit,
) -> String {
    let row = |OrderLine { size, demand, value }: &OrderLine| {
        let thickness = size.thickness.map(|thickness| thickness.with_unit(unit));
        let only = [thickness, size.species.clone(), size.grade.clone()].into_iter().flatten();
        let numbers = [demand.to_string(), Decimal::rounded(*value).0.to_string()];
        [&[size.id.clone(), size.with_unit(unit), Vec::from_iter(only).join(", ")][..], &numbers]
            .concat()
    };
    let parts: u64 = lines.iter().map(|line| u64::from(line.demand)).sum();
    let mut text = table(&["id", "size", "wood", "demand", "value"], 3, lines.iter().map(row));
    text += &format!("\n\n{} in {}.", count(parts, "part"), count(lines.len(), "size"));
    let columns = Vec::from_iter(ignored_columns.iter().map(|heading| quoted(heading)));
    let lines = Vec::from_iter(ignored_lines.iter().map(usize::to_string));
    for (what, list) in [("Columns that are ignored", columns), ("Lines that hold no size", lines)]
    {
        if !list.is_empty() {
            text += &format!("\n{what}: {}.", list.join(", "));
        }
    }
    text
}
