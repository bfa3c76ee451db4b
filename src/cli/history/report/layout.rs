//! A report as people read it, in a terminal or on paper.

use maud::{PreEscaped, html};

use super::columns::{COLUMNS, Cell, Column, Group};
use crate::cli::output::table;
use crate::files::html_page;
use crate::model::Unit;
use crate::model::words::count;
use crate::model::words::printable;
use crate::report::{ASSUMED_THICKNESS, By, Figures, Report};
use crate::settings::Settings;
use crate::status::StageStatus;

const STYLE: &str = "\
@page { margin: 14mm }
body { font: 10pt/1.4 system-ui, sans-serif; color: #111; max-width: 62em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 18pt; margin: 0 }
h1 + p { margin-top: 0; color: #444 }
h2 { font-size: 12pt; margin: 1.8em 0 0.3em; break-after: avoid }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
tr { break-inside: avoid }
th, td { border-bottom: 1px solid #ccc; padding: 3px 6px; text-align: right }
th { border-bottom-color: #111; vertical-align: bottom }
td + td { white-space: nowrap }
th:first-child, td:first-child { text-align: left; padding-left: 0; min-width: 10.5em; overflow-wrap: break-word }
.totalled tbody tr:last-child { font-weight: bold; border-top: 2px solid #111 }
.note { color: #444; margin-top: 1.5em }
@media print { body { margin: 0; padding: 0; font-size: 9pt } }";

/// A report as titled tables and notes, ready to print as text or as a page.
pub struct Layout {
    title: String,
    stretch: String,
    tables: Vec<Table>,
    notes: Vec<String>,
}

struct Table {
    title: &'static str,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    totalled: bool,
}

impl Layout {
    /// `stretch` says what time the report covers.
    pub fn new(report: &Report, stretch: String, settings: &Settings) -> Self {
        let unit = settings.unit;
        let unsuited = report.unsuited.iter().map(|(kind, boards)| {
            vec![settings.machine.lumber.describe_measured(kind, unit), boards.to_string()]
        });
        let of =
            |part| COLUMNS.iter().filter(move |it| it.group == part && it.is_worth_showing(report));
        let reasons = |title, name: &str, rows: Vec<(&String, Cell)>| Table {
            title,
            header: vec!["reason".into(), name.into()],
            rows: rows
                .into_iter()
                .map(|(why, cell)| vec![why.clone(), cell.describe(unit)])
                .collect(),
            totalled: false,
        };
        let holds = report.holds.iter().filter(|(_, time)| time.as_secs() > 0);
        let rejects = report.rejects.iter().map(|(why, boards)| (why, Cell::Count(*boards)));
        let mut tables = vec![
            Table::of_rows("Production", report, of(Group::Production).collect(), unit),
            Table::of_rows(
                "Where the rest of the lumber went",
                report,
                of(Group::Wood).collect(),
                unit,
            ),
            reasons(
                "Infeed held",
                "time",
                holds.map(|(why, time)| (why, Cell::Time(*time))).collect(),
            ),
            reasons("Rejects", "boards", rejects.collect()),
            Table {
                title: "What entered and left each stage",
                header: StageStatus::HEADER.map(String::from).into(),
                rows: StageStatus::list(&report.flows).iter().flat_map(StageStatus::rows).collect(),
                totalled: false,
            },
            Table {
                title: "Boards that suited no order, and are left out of the lumber",
                header: vec!["lumber".into(), "boards".into()],
                rows: unsuited.collect(),
                totalled: false,
            },
        ];
        tables.retain(|table| table.rows.len() > usize::from(table.totalled));
        let unknown = report.total.of_unknown_thickness;
        let notes = [
            report.rows.is_empty().then(|| "Nothing was cut in this time.".into()),
            (report.by == By::Order && report.rows.len() > 1).then(|| {
                "A board counts once for each order that it served. Its lumber is shared by the area of their parts.".into()
            }),
            (unknown > 0).then(|| {
                let (boards, assumed) = (count(unknown, "board"), ASSUMED_THICKNESS.with_unit(unit));
                format!("Volumes take {boards} of unknown thickness as {assumed}. Give the thickness in the scans or the lot.")
            }),
        ];
        let title = format!("Production by {}", report.by.name());
        Self { title, stretch, tables, notes: notes.into_iter().flatten().collect() }
    }

    pub fn text(&self) -> String {
        let tables = self.tables.iter().map(|it| {
            let header: Vec<&str> = it.header.iter().map(String::as_str).collect();
            format!("{}\n{}", it.title, table(&header, 1, it.rows.clone()))
        });
        let heading = format!("{}, {}", self.title, self.stretch);
        [heading]
            .into_iter()
            .chain(tables)
            .chain(self.notes.clone())
            .collect::<Vec<_>>()
            .join("\n\n")
    }

    pub fn html(&self) -> String {
        let body = html! {
            body {
                h1 { (self.title) }
                p { (self.stretch) }
                @for table in &self.tables {
                    h2 { (table.title) }
                    table .totalled[table.totalled] {
                        thead { tr { @for name in &table.header { th { (name) } } } }
                        tbody {
                            @for row in &table.rows { tr { @for cell in row { td { (printable(cell)) } } } }
                        }
                    }
                }
                @for note in &self.notes { p .note { (note) } }
            }
        };
        html_page(&self.title, html! { style { (PreEscaped(STYLE)) } }, body)
    }
}

impl Table {
    fn of_rows(title: &'static str, report: &Report, columns: Vec<&Column>, unit: Unit) -> Self {
        let line = |name: &str, figures: &Figures| {
            let cells = columns.iter().map(|column| (column.cell)(figures).describe(unit));
            [name.to_owned()].into_iter().chain(cells).collect()
        };
        let rows = report
            .rows
            .iter()
            .map(|row| line(row.label().as_deref().unwrap_or("(none)"), &row.figures));
        let titles = columns.iter().map(|column| column.title(unit));
        Self {
            title,
            header: [report.by.name().to_owned()].into_iter().chain(titles).collect(),
            rows: rows.chain([line("total", &report.total)]).collect(),
            totalled: true,
        }
    }
}
