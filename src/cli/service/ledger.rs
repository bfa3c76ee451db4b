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
        let aside = ledger::restore(&self.file, &self.config.settings()?.service.ledger.path)?;
        let aside = aside.map(|path| path.display().to_string());
        let kept = aside.as_ref().map(|path| format!(" The one that it replaces is now {path}."));
        Ok(output.print(&json!({ "restored": true, "replaced": aside }), || {
            format!(
                "The ledger is restored.{}\nIt lacks what happened since the backup, so the daemon \
                 will start paused. Check the orders and tallies, then `roughmill resume`.",
                kept.unwrap_or_default()
            )
        })?)
    }
}
