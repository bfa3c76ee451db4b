//! `roughmill preview`

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::inputs::MachineArgs;
use crate::cli::output::{Output, table};
use crate::files::panel_lists::{self, PanelRow};
use crate::files::stations::patterns::SheetJson;
use crate::files::{InputError, List, ListFormat, ListKind, Reading, order, text};
use crate::model::words::{count, printable, quoted};
use crate::model::{Decimal, Length, Machine, Make, OrderLine, Rect, Unit, limits};
use crate::panel::Sheet;

/// No sheet is longer, so a list with a longer side is more likely in the wrong unit.
const LONGEST_SHEET: Length = Length::millimetres(6_200.0);

/// The arguments of `roughmill preview`.
#[derive(clap::Args)]
pub struct Args {
    /// The cutting order, panel order or sheet list
    file: PathBuf,
    /// What the list is of [default: sheets if it has a stock or a cost and no demand, panels if a
    /// part is wider than any board, and otherwise an order]
    #[arg(long = "as", value_name = "KIND")]
    kind: Option<ListKind>,
    #[command(flatten)]
    machine: MachineArgs,
}

/// A list of any kind, ready to print.
struct Preview {
    kind: ListKind,
    sizes: Vec<Value>,
    /// The sizes as a table, with their total.
    text: String,
    reading: Reading,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.machine.settings()?;
        let format = self.machine.columns.format(&settings.lists, self.machine.unit)?;
        let preview = self.read(&text::read_bytes(&self.file)?, &format, &settings.machine);
        let preview = preview.map_err(|error| error.in_file(&self.file))?;
        let Preview { kind, sizes, reading, .. } = &preview;
        let skipped = reading.skipped.iter();
        let skipped = skipped.map(|(line, why)| json!({ "line": line, "reason": why.to_string() }));
        let columns =
            reading.columns.iter().map(|(key, heading)| (key.to_string(), json!(heading)));
        let record = json!({
            "kind": kind, "layout": reading.layout, "unit": format.unit, "sizes": sizes,
            "columns": serde_json::Map::from_iter(columns),
            "ignored_columns": reading.ignored_columns,
            "ignored_lines": Vec::from_iter(reading.skipped.iter().map(|(line, _)| line)),
            "skipped": Vec::from_iter(skipped), "assumptions": reading.assumptions,
        });
        Ok(output.print(&record, || preview.describe())?)
    }

    fn read(
        &self,
        bytes: &[u8],
        format: &ListFormat,
        machine: &Machine,
    ) -> Result<Preview, InputError> {
        let unit = format.unit;
        let order = || order::parse_in_full(bytes, format, machine);
        let panels = || panel_lists::parse_order(bytes, format);
        let sheets = || panel_lists::parse_sheets(bytes, format);
        let is_of_sheets = || panel_lists::is_of_sheets(bytes, format).then_some(ListKind::Sheets);
        match self.kind.or_else(is_of_sheets) {
            Some(ListKind::Order) => return Ok(Preview::of_order(order()?, unit)),
            Some(ListKind::Panels) => return Ok(Preview::of_panels(panels()?, unit)),
            Some(ListKind::Sheets) => return Ok(Preview::of_sheets(sheets()?, unit)),
            None => {}
        }
        let is_too_wide = |list: &List<PanelRow>| {
            let is_of_a_sheet = |row: &PanelRow| row.length.max(row.width) <= LONGEST_SHEET;
            list.rows.iter().any(|row| row.width > limits::BOARD_WIDTH)
                && list.rows.iter().all(is_of_a_sheet)
        };
        order().map(|order| Preview::of_order(order, unit)).or_else(|error| {
            let panels = panels().ok().filter(is_too_wide).ok_or(error)?;
            Ok(Preview::of_panels(panels, unit))
        })
    }
}

impl Preview {
    fn of_order(List { rows, reading }: List<OrderLine>, unit: Unit) -> Self {
        let number = |length| Decimal::length(length, unit);
        let size = |OrderLine { size, demand, value }: &OrderLine| {
            json!({
                "id": size.id, "length": number(size.length), "width": number(size.width),
                "demand": size.decimal(*demand), "value": Decimal::rounded(*value),
                "counted_in": size.make.counted_in(), "make": if size.make == Make::Glued { "glued" } else { "solid" },
                "max_length": if let Make::Lineal { max_length, .. } = size.make { Some(number(max_length)) } else { None },
                "thickness": size.thickness.map(number), "species": size.species, "grade": size.grade,
            })
        };
        let row = |OrderLine { size, demand, value }: &OrderLine| {
            let thickness = size.thickness.map(|thickness| thickness.with_unit(unit));
            let only = [thickness, size.species.clone(), size.grade.clone()].into_iter().flatten();
            let wood = Vec::from_iter(only).join(", ");
            let demand = size.make.counted_in().brief(size.units(*demand));
            let value = Decimal::rounded(*value).0.to_string();
            vec![size.id.clone(), size.with_unit(unit), wood, demand, value]
        };
        let text = table(&["id", "size", "wood", "demand", "value"], 3, rows.iter().map(row));
        let text = format!("{text}\n\n{}.", OrderLine::total(rows.iter()));
        Self { kind: ListKind::Order, sizes: rows.iter().map(size).collect(), text, reading }
    }

    fn of_panels(List { rows, reading }: List<PanelRow>, unit: Unit) -> Self {
        let number = |length| Decimal::length(length, unit);
        let size = |PanelRow { id, length, width, demand, rotate, material }: &PanelRow| {
            json!({
                "id": id, "length": number(*length), "width": number(*width), "demand": demand,
                "rotate": rotate, "material": material.name, "thickness": material.thickness.map(number),
            })
        };
        let row = |PanelRow { id, length, width, demand, rotate, material }: &PanelRow| {
            let turns = rotate.map_or("with --rotate", |may| if may { "yes" } else { "no" });
            let (size, material) = (Rect::sized(*length, *width), material.with_unit(unit));
            let material = material.unwrap_or_default();
            vec![id.clone(), size.with_unit(unit), material, turns.into(), demand.to_string()]
        };
        let text =
            table(&["id", "size", "material", "may turn", "demand"], 4, rows.iter().map(row));
        let parts = count(rows.iter().map(|row| u64::from(row.demand)).sum::<u64>(), "part");
        let text = format!("{text}\n\n{parts} in {}.", count(rows.len(), "size"));
        Self { kind: ListKind::Panels, sizes: rows.iter().map(size).collect(), text, reading }
    }

    fn of_sheets(List { rows, reading }: List<Sheet>, unit: Unit) -> Self {
        let row = |sheet: &Sheet| {
            let material = sheet.material.with_unit(unit).unwrap_or_default();
            let stock = sheet.stock.map_or("no limit".into(), |stock| stock.to_string());
            let cost = sheet.cost.map(|cost| format!("{cost:.2}")).unwrap_or_default();
            vec![sheet.id.clone(), sheet.rect().with_unit(unit), material, stock, cost]
        };
        let text = table(&["id", "size", "material", "stock", "cost"], 3, rows.iter().map(row));
        let text = format!("{text}\n\n{} of sheet.", count(rows.len(), "size"));
        let sizes = rows.iter().map(|sheet| json!(SheetJson::new(sheet, unit))).collect();
        Self { kind: ListKind::Sheets, sizes, text, reading }
    }

    fn describe(&self) -> String {
        let Reading { layout, columns, ignored_columns, skipped, assumptions, .. } = &self.reading;
        let kind = match self.kind {
            ListKind::Order => "an order for the line",
            ListKind::Panels => "a panel order",
            ListKind::Sheets => "a sheet list",
        };
        let mut lines = vec![
            self.text.clone(),
            format!("Read as {kind}; --as reads it as another kind of list."),
            format!("Layout: {}.", printable(layout)),
        ];
        let read = columns.iter().map(|(key, heading)| format!("{key} from {}", quoted(heading)));
        lines.push(format!("Columns that are read: {}.", Vec::from_iter(read).join(", ")));
        if !ignored_columns.is_empty() {
            let ignored = Vec::from_iter(ignored_columns.iter().map(|heading| quoted(heading)));
            lines.push(format!("Columns that are ignored: {}.", ignored.join(", ")));
        }
        if self.kind != ListKind::Sheets && !self.reading.reads("demand") {
            lines.push("No column counts the parts, so each row is one piece.".into());
        }
        lines.extend(skipped.iter().map(|(line, why)| format!("Line {line} is skipped: {why}.")));
        lines.extend(assumptions.iter().map(|assumption| format!("Check this: {assumption}")));
        lines.join("\n")
    }
}
