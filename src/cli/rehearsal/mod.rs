//! The commands that run without a mill.

mod conditions;
mod demo;
mod demo_line;
mod lumber;
mod sensors;
mod sim;

use std::process::ExitCode;

use super::output::Output;

/// A command that needs no mill.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Fill an order with the real daemon, and simulated scanners and saws
    Demo(demo::Args),
    /// Synthetic lumber, simulated devices for `run`, and the fault simulation
    #[command(subcommand)]
    Sim(sim::Command),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(args) => args.run(output)?,
            Self::Sim(command) => command.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
