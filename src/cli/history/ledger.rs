//! The ledger that a history command reads.

use std::path::Path;

use rusqlite::Connection;

use crate::cli::inputs::ConfigArg;
use crate::cli::save::save;
use crate::ledger;
use crate::report::clock::Clock;
use crate::settings::Settings;

/// The flags that choose a ledger.
#[derive(clap::Args)]
pub struct LedgerArgs {
    /// Read the ledger of `run --shadow`
    #[arg(long)]
    shadow: bool,
    #[command(flatten)]
    config: ConfigArg,
}

/// A line's ledger, open for reading.
pub struct History<'a> {
    pub config: &'a Path,
    pub settings: Settings,
    pub clock: Clock,
    pub ledger: Connection,
}

impl LedgerArgs {
    pub fn open(&self) -> anyhow::Result<History<'_>> {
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
    pub fn save(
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
