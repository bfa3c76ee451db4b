//! The commands that work on recordings of the scanners' feeds.

mod assemble;
mod calibrate;
mod record;
mod recordings;
mod replay;

use std::process::ExitCode;

use super::output::Output;

/// One of these commands, with its arguments.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Write what the scanners send to files, and cut nothing
    Record(record::Args),
    /// Send recordings to a config's feeds, as their scanners would
    Replay(replay::Args),
    /// Find the encoder's scale and the sensors' offsets from a recording of a test board
    Calibrate(calibrate::Args),
    /// Make boards of recorded laser and ultrasonic frames
    Assemble(assemble::Args),
}

impl Command {
    /// Runs it to its end.
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Record(args) => args.run(output)?,
            Self::Replay(args) => args.run(output)?,
            Self::Calibrate(args) => args.run(output)?,
            Self::Assemble(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
