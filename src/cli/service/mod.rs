//! The commands that maintenance uses: to run the daemon, commission it and look after its ledger.

pub mod check;
pub mod install;
pub mod test_saw;
pub mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::json;

use super::exit_code;
use super::inputs::ConfigArg;
use super::output::Output;
use crate::daemon::{Daemon, Options, logging};
use crate::ledger;
use crate::settings::Settings;
use crate::settings::service::{Log, LogFormat};

/// The arguments of `roughmill run`.
#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    config: ConfigArg,
    /// Plan every board on a ledger of its own, and write to no saw
    #[arg(long)]
    shadow: bool,
}

impl Run {
    pub fn run(self, output: &Output) -> anyhow::Result<ExitCode> {
        let settings = Settings::load_line(&self.config.config)?;
        let log = settings.service.log;
        let format = if output.json { LogFormat::Json } else { log.format };
        let _flushed = logging::start(Log { format, ..log });
        let options = Options { settings, config: Some(self.config.config), shadow: self.shadow };
        let Err(error) = Daemon::start(options).and_then(Daemon::run) else {
            return Ok(ExitCode::SUCCESS);
        };
        tracing::error!("{error:#}");
        Ok(exit_code(&error))
    }
}

/// The arguments of `roughmill backup` and `roughmill restore`.
#[derive(clap::Args)]
pub struct Backup {
    /// The backup
    file: PathBuf,
    #[command(flatten)]
    config: ConfigArg,
}

impl Backup {
    pub fn backup(self, output: &mut Output) -> anyhow::Result<()> {
        ledger::backup(&self.config.settings()?.service.ledger.path, &self.file)?;
        let file = self.file.display().to_string();
        Ok(output
            .print(&json!({ "backup": file }), || format!("The ledger is copied to {file}."))?)
    }

    pub fn restore(self, output: &mut Output) -> anyhow::Result<()> {
        let restored = ledger::restore(&self.file, &self.config.settings()?.service.ledger.path)?;
        let aside = restored.replaced.map(|path| path.display().to_string());
        let kept = aside.as_ref().map(|path| format!(" The one that it replaces is now {path}."));
        let (next, skipped) = (restored.numbering.next_ticket, restored.numbering.is_estimated);
        let numbers = match skipped {
            false => format!("The next ticket is number {next}."),
            true => format!(
                "No sound ledger says which tickets were issued since the backup, so their numbers \
                 skip to {next}. Check that no ticket on the floor has so high a number."
            ),
        };
        let summary = json!({
            "restored": true, "replaced": aside, "next_ticket": next, "numbers_skipped": skipped,
        });
        Ok(output.print(&summary, || {
            format!(
                "The ledger is restored.{}\n{numbers}\nThe ledger lacks what happened since the backup, so the \
                 daemon will start paused. Check the orders, tallies and bins, then `roughmill resume`.",
                kept.unwrap_or_default()
            )
        })?)
    }
}
