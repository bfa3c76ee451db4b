//! The commands that read the ledger. They never write to it, and need no daemon.

mod bin_ticket;
mod board;
mod changes;
mod export;
mod jobs;
mod ledger;
mod report;
mod when;

use std::process::ExitCode;

use super::output::Output;

/// A command that reads the ledger.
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
    /// Print the ticket of a finished bin
    Ticket(bin_ticket::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Ticket(args) => args.run(output)?,
            Self::Board(args) => args.run(output)?,
            Self::Changes(args) => args.run(output)?,
            Self::Export(args) => args.run(output)?,
            Self::Report(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
