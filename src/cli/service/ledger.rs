//! `roughmill backup` and `roughmill restore`

use std::path::PathBuf;

use serde_json::json;

use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::ledger;

/// The arguments of `roughmill backup` and `roughmill restore`.
#[derive(clap::Args)]
pub struct Args {
    /// The backup
    file: PathBuf,
    #[command(flatten)]
    config: ConfigArg,
}

impl Args {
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
