//! `roughmill export` and `roughmill changes`, which list what the ledger has from a stretch of time.

use jiff::Timestamp;
use serde_json::json;

use super::{LedgerArgs, TimeArgs, WHEN_HELP};
use crate::cli::output::Output;
use crate::files::InputError;
use crate::ledger::history::{self, Stretch};
use crate::model::words::{count, printable};

/// The arguments of `roughmill export`.
#[derive(clap::Args)]
#[command(after_help = WHEN_HELP)]
pub struct Export {
    #[command(flatten)]
    time: TimeArgs,
    /// Start at the board with this serial, which `board` shows
    #[arg(long, value_name = "N")]
    from_serial: Option<u32>,
    /// End with the board that has this serial
    #[arg(long, value_name = "N")]
    to_serial: Option<u32>,
    /// Only this supplier lot
    #[arg(long, value_name = "NAME")]
    lot: Option<String>,
    /// Only this lumber grade
    #[arg(long, value_name = "NAME")]
    grade: Option<String>,
    /// Only the last N of the chosen boards
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    last: Option<u32>,
    /// Also boards that were turned away through no fault of theirs, and may have been fed again
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Export {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let line = self.ledger.open()?;
        let stretch = Stretch {
            time: self.time.resolve(&line.clock, Timestamp::now())?,
            serials: self.from_serial.map_or(0, i64::from)
                ..=self.to_serial.map_or(i64::MAX, i64::from),
            lot: self.lot.as_deref(),
            grade: self.grade.as_deref(),
            unused: self.all,
            last: self.last,
        };
        let mut boards = 0;
        let dropped = history::scans(&line.ledger, &stretch, |scan| {
            boards += 1;
            Ok(output.line(scan)?)
        })?;
        if dropped > 0 {
            eprintln!("Left out: {} older than ledger.keep_scans.", count(dropped, "board"));
        }
        if boards == 0 {
            let remedy =
                "`roughmill report` shows when boards were cut, and of which lots and grades.";
            return Err(InputError::new("no stored board matches", remedy).into());
        }
        eprintln!("Exported {}.", count(boards, "board"));
        Ok(())
    }
}

/// The arguments of `roughmill changes`.
#[derive(clap::Args)]
#[command(after_help = WHEN_HELP)]
pub struct Changes {
    #[command(flatten)]
    time: TimeArgs,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Changes {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let line = self.ledger.open()?;
        let time = self.time.resolve(&line.clock, Timestamp::now())?;
        let changes = history::changes(&line.ledger, &time)?;
        if changes.is_empty() {
            eprintln!("Nothing was changed in that time.");
        }
        for (at, who, what) in changes {
            let record = json!({ "at": line.clock.stamped(at), "who": who, "what": what });
            output.print(&record, || {
                format!(
                    "{}  {} (by {})",
                    line.clock.local_time(at),
                    printable(&what),
                    printable(&who)
                )
            })?;
        }
        Ok(())
    }
}
