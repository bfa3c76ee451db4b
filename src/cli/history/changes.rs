//! `roughmill changes`

use jiff::Timestamp;
use serde_json::json;

use super::ledger::LedgerArgs;
use super::when::{self, TimeArgs};
use crate::cli::output::Output;
use crate::ledger::history;
use crate::model::words::printable;

/// The arguments of `roughmill changes`.
#[derive(clap::Args)]
#[command(after_help = when::HELP)]
pub struct Args {
    #[command(flatten)]
    time: TimeArgs,
    #[command(flatten)]
    ledger: LedgerArgs,
}

impl Args {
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
