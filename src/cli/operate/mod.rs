//! The commands that operators send to a running daemon.

mod bins;
mod daemon;
mod order;
pub mod panels;
mod status;
mod steer;

use std::process::ExitCode;

use self::daemon::DaemonArgs;
use super::output::Output;

/// A command for the running daemon.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the links, the orders and any alarms
    Status(DaemonArgs),
    /// List the jobs that are open, with their outputs
    Jobs(DaemonArgs),
    /// Add, list, change, hold, release or cancel orders
    Order(order::Args),
    /// Show what is in each sort bin, or say that bins are emptied
    Bins(bins::Args),
    #[command(flatten)]
    Steer(steer::Command),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Status(daemon) => status::status(&daemon.client()?, output)?,
            Self::Jobs(daemon) => status::jobs(&daemon.client()?, output)?,
            Self::Order(args) => args.run(output)?,
            Self::Bins(args) => args.run(output)?,
            Self::Steer(command) => command.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
