//! A report's columns, which the table, the CSV, the JSON and the HTML page all share.

use jiff::SignedDuration;

use crate::model::Unit;
use crate::report::{Figures, Report};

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
