//! The commands that read an order, and plan single boards for it.

mod plans;
mod preview;
mod ripyld;

use std::process::ExitCode;

use super::Output;

/// The commands that plan single boards. Clap flattens them into the main list.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Show how an order or a sheet list is read, and what in it is ignored
    Preview(preview::Args),
    /// Plan each board alone at the order's values, ignoring demand
    Solve(plans::Args),
    /// Report each board's best and worst rip combination, as the RIPYLD paper does
    Ripyld(ripyld::Args),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Preview(args) => args.run(output)?,
            Self::Solve(args) => args.run(output)?,
            Self::Ripyld(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
