//! `roughmill report`

mod layout;

use std::io::ErrorKind;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

use jiff::Timestamp;
use serde_json::{Value, json};

use self::layout::{COLUMNS, Column, Layout};
use super::{History, LedgerArgs, TimeArgs, WHEN_HELP};
use crate::cli::output::Output;
use crate::files::text::{csv_cell, csv_writer};
use crate::model::words::printable;
use crate::model::{Decimal, LumberKind};
use crate::report::{By, Figures, Question, Report, Row};
use crate::status::StageStatus;

/// The arguments of `roughmill report`.
#[derive(clap::Args)]
#[command(after_help = WHEN_HELP)]
pub struct Args {
    /// What each row stands for
    #[arg(long, value_enum, default_value_t = By::Day)]
    by: By,
    #[command(flatten)]
    time: TimeArgs,
    /// Also write the rows as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Also write the report as a page to print
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let (line, now) = (self.ledger.open()?, Timestamp::now());
        let time = self.time.resolve(&line.clock, now)?;
        // Someone who may not open the socket cannot tell, and takes the ledger's word.
        let daemon_is_running = UnixStream::connect(&line.settings.service.socket)
            .map_or_else(|error| error.kind() == ErrorKind::PermissionDenied, |_| true);
        let from = (time.start > Timestamp::MIN).then_some(time.start);
        let to = if time.start < now { time.end.min(now) } else { time.end };
        let to = (to < Timestamp::MAX).then_some(to);
        let question = Question { by: self.by, time, now, daemon_is_running };
        let report =
            Report::new(&line.ledger, &line.clock, &line.settings.machine.lumber, &question)?;

        let ends = [("from", from), ("to", to)].into_iter();
        let ends =
            ends.filter_map(|(word, at)| Some(format!("{word} {}", line.clock.local_time(at?))));
        let stretch = ends.collect::<Vec<_>>().join(" ");
        let stretch =
            if from.is_some() { stretch } else { format!("from the oldest record {stretch}") };
        let layout = Layout::new(&report, stretch, &line.settings);
        if let Some(path) = &self.csv {
            line.save(path, csv(&report, &line)?, None)?;
        }
        if let Some(path) = &self.html {
            line.save(path, layout.html(), self.csv.as_deref())?;
        }
        let mut record = record(&report, &line);
        [record["from"], record["to"]] =
            [from, to].map(|at| json!(at.map(|at| line.clock.stamped(at))));
        Ok(output.print(&record, || layout.text())?)
    }
}

fn columns(report: &Report) -> impl Iterator<Item = &'static Column> {
    COLUMNS.iter().filter(|column| column.suits(report))
}

/// The start and the end of a shift or a day.
fn ends(row: &Row, line: &History<'_>) -> Option<[String; 2]> {
    row.time.as_ref().map(|time| [time.start, time.end].map(|at| line.clock.stamped(at)))
}

/// There is no total row, so that a spreadsheet can sum and sort the rows as they are.
fn csv(report: &Report, line: &History<'_>) -> anyhow::Result<Vec<u8>> {
    let unit = line.settings.unit;
    let mut writer = csv_writer();
    let times = ["start", "end"].into_iter().filter(|_| report.by.is_time());
    let names = [report.by.name()].into_iter().chain(times).map(str::to_owned);
    writer.write_record(names.chain(columns(report).map(|column| column.key(unit))))?;
    for row in &report.rows {
        let name = csv_cell(&printable(&row.label().unwrap_or_default())).into_owned();
        let numbers = columns(report).map(|column| (column.cell)(&row.figures).number(unit));
        let numbers = numbers.map(|number| number.map(|it| it.to_string()).unwrap_or_default());
        let times = ends(row, line).into_iter().flatten();
        writer.write_record([name].into_iter().chain(times).chain(numbers))?;
    }
    Ok(writer.into_inner()?)
}

fn record(report: &Report, line: &History<'_>) -> Value {
    let unit = line.settings.unit;
    let cells = |columns: &mut dyn Iterator<Item = &Column>, figures: &Figures| -> Value {
        let number = |column: &Column| (column.cell)(figures).number(unit).map(Decimal);
        columns.map(|column| (column.key(unit), json!(number(column)))).collect()
    };
    let row = |row: &Row| {
        let mut record = cells(&mut columns(report), &row.figures);
        record["name"] = json!(row.name);
        if let Some(number) = row.number {
            record["number"] = json!(number);
        }
        if let Some(ends) = ends(row, line) {
            [record["start"], record["end"]] = ends.map(Value::from);
        }
        record
    };
    let holds = report.holds.iter().map(
        |(why, time)| json!({ "reason": why, "seconds": Decimal::rounded(time.as_secs_f64()) }),
    );
    let rejects =
        report.rejects.iter().map(|(why, boards)| json!({ "reason": why, "boards": boards }));
    let mut record = json!({
        "by": report.by.name(),
        "rows": report.rows.iter().map(row).collect::<Value>(),
        "total": cells(&mut COLUMNS.iter().filter(|it| it.is_in_total(report)), &report.total),
        "holds": holds.collect::<Value>(),
        "rejects": rejects.collect::<Value>(),
    });
    if !report.flows.is_empty() {
        record["stages"] = json!(StageStatus::list(&report.flows));
    }
    if !report.unsuited.is_empty() {
        let kind = |(LumberKind { species, thickness }, boards): &(LumberKind, i64)| {
            let thickness = thickness.map(|thickness| Decimal::length(thickness, unit));
            json!({ "species": species, "thickness": thickness, "boards": boards })
        };
        record["unsuited"] = report.unsuited.iter().map(kind).collect();
    }
    record
}
