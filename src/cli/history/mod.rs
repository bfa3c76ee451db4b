//! The commands that read the ledger. They never write to it, and need no daemon.

mod board;
mod changes;
mod export;
mod jobs;
mod report;
mod when;

use std::path::Path;
use std::process::ExitCode;

use rusqlite::Connection;

use super::Output;
use super::inputs::ConfigArg;
use super::save::save;
use crate::ledger;
use crate::report::clock::Clock;
use crate::settings::Settings;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show what was scanned, planned, sent and confirmed for one board
    Board(board::Args),
    /// List who changed orders, tallies and settings, and when
    Changes(changes::Args),
    /// Print stored boards as a board file, to replay in `simulate`
    Export(export::Args),
    /// Add up production by shift, day, order, grade or lot
    Report(report::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Board(args) => args.run(output)?,
            Self::Changes(args) => args.run(output)?,
            Self::Export(args) => args.run(output)?,
            Self::Report(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(clap::Args)]
struct LedgerArgs {
    /// Read the ledger of `run --shadow`
    #[arg(long)]
    shadow: bool,
    #[command(flatten)]
    config: ConfigArg,
}

/// A line's ledger, open for reading.
struct History<'a> {
    config: &'a Path,
    settings: Settings,
    clock: Clock,
    ledger: Connection,
}

impl LedgerArgs {
    fn open(&self) -> anyhow::Result<History<'_>> {
        let mut settings = self.config.settings()?;
        if self.shadow {
            settings.service.ledger.use_shadow();
        }
        let ledger = ledger::read_only(&settings.service.ledger.path)?;
        let clock = Clock::new(&settings.service.calendar);
        Ok(History { config: &self.config.config, settings, clock, ledger })
    }
}

impl History<'_> {
    /// Writes a file, but never over the ledger, the config or one that was `just_written`.
    fn save(
        &self,
        path: &Path,
        contents: impl AsRef<[u8]>,
        just_written: Option<&Path>,
    ) -> anyhow::Result<()> {
        let ledger = &ledger::behind_links(&self.settings.service.ledger.path)?;
        let [log, index] = ["-wal", "-shm"].map(|suffix| ledger::beside(ledger, suffix));
        let kept = [self.config, ledger, &log, &index].into_iter().chain(just_written);
        save(path, contents, &Vec::from_iter(kept))
    }
}
