//! The commands that work on recordings of the scanners' feeds.

mod assemble;
mod recordings;

use std::process::ExitCode;

use super::output::Output;

/// One of these commands, with its arguments.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Make boards of recorded laser and ultrasonic frames
    Assemble(assemble::Args),
}

impl Command {
    /// Runs it to its end.
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Assemble(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
