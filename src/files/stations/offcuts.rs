//! A plan's offcuts as CSV that reads back as a sheet list.

use crate::files::spreadsheet::{csv_cell, csv_writer};
use crate::model::{Length, Unit};
use crate::panel::Sheet;

/// The headings state the unit, so the list reads the same under any `--unit`.
pub fn csv(offcuts: &[Sheet], unit: Unit) -> csv::Result<Vec<u8>> {
    let mut writer = csv_writer();
    let header =
        format!("id,length ({unit}),width ({unit}),stock,cost,material,thickness ({unit})");
    writer.write_record(header.split(','))?;
    let decimal = |length: Length| length.decimal(unit).to_string();
    for Sheet { id, length, width, cost, stock, material } in offcuts {
        let (name, thickness) =
            (material.name.as_deref().map(csv_cell), material.thickness.map(decimal));
        writer.serialize((id, decimal(*length), decimal(*width), stock, cost, name, thickness))?;
    }
    writer.into_inner().map_err(|error| error.into_error().into())
}
