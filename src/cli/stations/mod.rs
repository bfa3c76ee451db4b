//! The commands of the edger and the panel saw.

mod edge;
mod flags;
pub mod panel;
mod sequence;

use std::process::ExitCode;

use super::output::Output;

/// The subcommands that plan for the edger or the panel saw, with no line running.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the widest pair of parallel cuts inside each board's wane
    Edge(edge::Args),
    /// Accept or refuse a cutting diagram, and put its cuts in order
    Sequence(sequence::Args),
    /// Plan how to saw an order of parts from sheets
    Panel(panel::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Edge(args) => args.run(output),
            Self::Sequence(args) => args.run(output),
            Self::Panel(args) => args.run(output),
        }
    }
}
