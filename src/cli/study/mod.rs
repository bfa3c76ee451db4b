//! The commands that fill an order on paper.

mod compare;
mod simulate;
pub mod summary;

use std::process::ExitCode;

use super::Output;

/// A command that fills an order on ideal saws.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Cut a file of boards in order until the order is filled, and count the boards
    Simulate(simulate::Args),
    /// Compare solvers, controllers or lumber grades over shuffles of some boards
    Compare(compare::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Simulate(args) => args.run(output)?,
            Self::Compare(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
