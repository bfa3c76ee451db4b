//! A report's columns, which every format shares, and its layout for a terminal or for paper.

use jiff::SignedDuration;
use maud::{PreEscaped, html};

use crate::cli::output::table;
use crate::files::html_page;
use crate::model::Unit;
use crate::model::words::{count, printable};
use crate::report::{ASSUMED_THICKNESS, By, Figures, Report, Row};
use crate::settings::Settings;
use crate::status::StageStatus;

const CUBIC_INCHES_A_BOARD_FOOT: f64 = 144.0;
const CUBIC_METRES_A_CUBIC_INCH: f64 = 0.0254 * 0.0254 * 0.0254;

/// One figure, typed so that each output format can write it in its own way.
#[derive(Clone, Copy)]
pub enum Cell {
    Count(i64),
    /// In cubic inches.
    Volume(f64),
    Share(Option<f64>),
    Time(SignedDuration),
}

/// Which of a report's tables shows a column.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Production,
    Wood,
    /// For programs alone.
    Extra,
}

/// A heading, and how to get its cell from a row's figures.
pub struct Column {
    name: &'static str,
    pub group: Group,
    pub cell: fn(&Figures) -> Cell,
}

const fn column(name: &'static str, group: Group, cell: fn(&Figures) -> Cell) -> Column {
    Column { name, group, cell }
}

pub const COLUMNS: &[Column] = {
    use Cell::{Count, Share, Time, Volume};
    use Group::{Extra, Production, Wood};
    &[
        column("boards", Production, |it| Count(it.boards)),
        column("used", Extra, |it| Count(it.used)),
        column("rejects", Production, |it| Count(it.rejects)),
        column("lumber", Production, |it| Volume(it.lumber_volume)),
        column("parts", Production, |it| Count(it.parts)),
        column("parts", Production, |it| Volume(it.parts_volume)),
        column("yield", Production, |it| Share(it.share(it.parts_area))),
        column("corrected", Production, |it| Count(it.corrected)),
        column("sheets", Production, |it| Count(it.sheets)),
        column("panel parts", Production, |it| Count(it.panel_parts)),
        column("downtime", Production, |it| Time(it.downtime)),
        column("idle", Production, |it| Time(it.idle)),
        column("salvage", Wood, |it| Share(it.share(it.salvage))),
        column("defects", Wood, |it| Share(it.share(it.waste.defects))),
        column("kerf", Wood, |it| Share(it.share(it.waste.kerf))),
        column("edging", Wood, |it| Share(it.share(it.waste.edging))),
        column("offcuts", Wood, |it| Share(it.share(it.waste.offcuts))),
        column("uncut", Wood, |it| Share(it.share(it.rejected_area))),
        column("unconfirmed", Wood, |it| Share(it.share(it.unconfirmed))),
        column("unsuited", Production, |it| Count(it.unsuited)),
        column("waiting", Production, |it| Time(it.waiting)),
    ]
};

impl Column {
    fn kind(&self) -> Cell {
        (self.cell)(&Figures::default())
    }

    /// Time belongs to shifts and days, and to no order, grade or lot.
    pub fn suits(&self, report: &Report) -> bool {
        self.is_in_total(report) && (report.by.is_time() || !matches!(self.kind(), Cell::Time(_)))
    }

    /// A mill that feeds only what its orders want has no column for the rest, and likewise one
    /// that never waits for boards.
    pub fn is_in_total(&self, report: &Report) -> bool {
        match self.name {
            "unsuited" => report.total.unsuited > 0,
            "waiting" => !report.total.waiting.is_zero(),
            _ => true,
        }
    }

    /// People are spared the columns of what their mill does not do.
    pub fn is_worth_showing(&self, report: &Report) -> bool {
        match self.name {
            "sheets" | "panel parts" => report.total.sheets > 0,
            "salvage" => report.total.salvage > 0.0,
            _ => self.suits(report),
        }
    }

    pub fn title(&self, unit: Unit) -> String {
        match (self.kind(), unit) {
            (Cell::Volume(_), Unit::In) => format!("{} bf", self.name),
            (Cell::Volume(_), Unit::Mm) => format!("{} m³", self.name),
            _ => self.name.into(),
        }
    }

    /// Its name for programs.
    pub fn key(&self, unit: Unit) -> String {
        match self.kind() {
            Cell::Time(_) => format!("{}_seconds", self.name),
            _ => self.title(unit).replace(' ', "_").replace('³', "3"),
        }
    }
}

impl Cell {
    pub fn number(self, unit: Unit) -> Option<f64> {
        let number = match (self, unit) {
            (Self::Count(count), _) => count as f64,
            (Self::Volume(volume), Unit::In) => volume / CUBIC_INCHES_A_BOARD_FOOT,
            (Self::Volume(volume), Unit::Mm) => volume * CUBIC_METRES_A_CUBIC_INCH,
            (Self::Share(share), _) => share?,
            (Self::Time(time), _) => time.as_secs_f64(),
        };
        Some((number * 1e6).round() / 1e6)
    }

    pub fn describe(self, unit: Unit) -> String {
        let Some(number) = self.number(unit) else { return "-".into() };
        match (self, unit) {
            (Self::Count(count), _) => count.to_string(),
            (Self::Volume(_), Unit::In) => format!("{number:.1}"),
            (Self::Volume(_), Unit::Mm) => format!("{number:.3}"),
            (Self::Share(_), _) => format!("{:.1}%", 100.0 * number),
            (Self::Time(time), _) => {
                format!("{}:{:02}:{:02}", time.as_hours(), time.as_mins() % 60, time.as_secs() % 60)
            }
        }
    }
}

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
        let holds = report.holds.iter().filter(|(_, time)| time.as_secs() > 0);
        let holds = holds.map(|(why, time)| vec![why.clone(), Cell::Time(*time).describe(unit)]);
        let rejects =
            report.rejects.iter().map(|(why, boards)| vec![why.clone(), boards.to_string()]);
        let stages = StageStatus::list(&report.flows);
        let stages = stages.iter().flat_map(StageStatus::rows);
        let left_out = "Boards that suited no order, and are left out of the lumber";
        let mut tables = vec![
            Table::of_rows("Production", report, Group::Production, unit),
            Table::of_rows("Where the rest of the lumber went", report, Group::Wood, unit),
            Table::plain("Infeed held", &["reason", "time"], holds.collect()),
            Table::plain("Rejects", &["reason", "boards"], rejects.collect()),
            Table::plain(
                "What entered and left each stage",
                &StageStatus::HEADER,
                stages.collect(),
            ),
            Table::plain(left_out, &["lumber", "boards"], unsuited.collect()),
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
        Vec::from_iter([heading].into_iter().chain(tables).chain(self.notes.clone())).join("\n\n")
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
    fn plain(title: &'static str, header: &[&str], rows: Vec<Vec<String>>) -> Self {
        let header = header.iter().map(|&name| name.to_owned()).collect();
        Self { title, header, rows, totalled: false }
    }

    /// The report's rows and their total, under one group's columns.
    fn of_rows(title: &'static str, report: &Report, group: Group, unit: Unit) -> Self {
        let is_shown = |column: &&Column| column.group == group && column.is_worth_showing(report);
        let columns = Vec::from_iter(COLUMNS.iter().filter(is_shown));
        let line = |name: &str, figures: &Figures| {
            let cells = columns.iter().map(|column| (column.cell)(figures).describe(unit));
            [name.to_owned()].into_iter().chain(cells).collect()
        };
        let row = |row: &Row| line(row.label().as_deref().unwrap_or("(none)"), &row.figures);
        let titles = columns.iter().map(|column| column.title(unit));
        Self {
            title,
            header: [report.by.name().to_owned()].into_iter().chain(titles).collect(),
            rows: report.rows.iter().map(row).chain([line("total", &report.total)]).collect(),
            totalled: true,
        }
    }
}
