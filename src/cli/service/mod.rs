//! The commands that maintenance uses: to run the daemon, commission it and look after its ledger.

mod check;
mod commission;
mod install;
mod ledger;
mod run;

use std::process::ExitCode;

use super::Output;
use super::inputs::ConfigArg;

/// A command for maintenance.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a commented starting config and a sample order
    Init(install::Init),
    /// Supervise the line: the daemon
    Run(run::Args),
    /// Check a config and the order files that it names
    Check(ConfigArg),
    /// Read a saw's status registers, or with --conformance test its whole handshake
    TestSaw(commission::TestSaw),
    /// Print what a scanner sends, decoded, and cut nothing
    Watch(commission::Watch),
    /// Copy the ledger to a new file, whether or not the daemon is running
    Backup(ledger::Args),
    /// Put a backup in the ledger's place, keeping the ledger that is there
    Restore(ledger::Args),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the man pages
    #[command(hide = true)]
    ManPages(install::Folder),
}

impl Command {
    /// `cli` describes the whole command line, for the completions and the man pages.
    pub fn run(self, cli: fn() -> clap::Command, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Init(args) => args.run(output)?,
            Self::Completions { shell } => install::completions(shell, cli(), output)?,
            Self::ManPages(folder) => folder.man_pages(cli())?,
            Self::Run(args) => return args.run(output),
            Self::Check(config) => check::run(&config, output)?,
            Self::TestSaw(args) => args.run(output)?,
            Self::Watch(args) => args.run(output)?,
            Self::Backup(args) => args.backup(output)?,
            Self::Restore(args) => args.restore(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
