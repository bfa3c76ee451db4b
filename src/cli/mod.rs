//! The command line: the list of commands, and the exit code that each outcome deserves.

mod compare;
mod edge;
mod history;
mod inputs;
mod operate;
mod output;
mod panel;
mod plan_text;
mod rehearsal;
mod sensors;
mod sequence;
mod service;
mod simulate;
mod solve;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::inputs::ConfigArg;
use self::operate::DaemonArgs;
use self::output::Output;
use crate::files::InputError;

/// Supervises a lumber rough mill's line: board scans in, saw setpoints out, orders filled
#[derive(Parser)]
#[command(name = "roughmill", version)]
struct Cli {
    /// Print JSON for programs instead of text for people
    #[arg(long, global = true, display_order = 1000)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

/// Every command, in the order in which `--help` lists them. A variant's comment is its help text.
#[derive(clap::Subcommand)]
enum Command {
    /// Fill an order with the real daemon, and simulated scanners and saws
    Demo(rehearsal::demo::Args),
    /// Synthetic lumber, simulated devices for `run`, and the fault simulation
    #[command(subcommand)]
    Sim(rehearsal::sim::Command),
    /// Write a commented starting config and a sample order
    Init(service::install::Init),
    /// Supervise the line: the daemon
    Run(service::Run),
    /// Check a config and the order files that it names
    Check(ConfigArg),
    /// Read a saw's status registers, or with --conformance test its whole handshake
    TestSaw(service::test_saw::TestSaw),
    /// Print what a scanner sends, decoded, and cut nothing
    Watch(service::watch::Watch),
    /// Copy the ledger to a new file, whether or not the daemon is running
    Backup(service::Backup),
    /// Put a backup in the ledger's place, keeping the ledger that is there
    Restore(service::Backup),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Write the man pages
    #[command(hide = true)]
    ManPages(service::install::Folder),
    #[command(flatten)]
    Sensors(sensors::Command),
    /// Show the links, the orders and any alarms
    Status(DaemonArgs),
    /// List the jobs that are open, with their outputs
    Jobs(DaemonArgs),
    /// Add, list, change, hold, release or cancel orders
    Order(operate::order::Args),
    /// Show what is in each sort bin, or say that bins are emptied
    Bins(operate::bins::Args),
    #[command(flatten)]
    Steer(operate::steer::Command),
    /// Show what was scanned, planned, sent and confirmed for one board
    Board(history::board::Args),
    /// List who changed orders, tallies and settings, and when
    Changes(history::records::Changes),
    /// Print stored boards as a board file, to replay in `simulate`
    Export(history::records::Export),
    /// Add up production by shift, day, order, grade or lot
    Report(history::report::Args),
    /// Print the ticket of a finished bin
    Ticket(history::records::Ticket),
    #[command(flatten)]
    Solve(solve::Command),
    /// Cut a file of boards in order until the order is filled, and count the boards
    Simulate(simulate::Args),
    /// Compare solvers, controllers or lumber grades over shuffles of some boards
    Compare(compare::Args),
    /// Find the widest pair of parallel cuts inside each board's wane
    Edge(edge::Args),
    /// Accept or refuse a cutting diagram, and put its cuts in order
    Sequence(sequence::Args),
    /// Plan how to saw an order of parts from sheets
    Panel(panel::Args),
}

impl Command {
    fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Demo(args) => args.run(output)?,
            Self::Sim(command) => command.run(output)?,
            Self::Init(args) => args.run(output)?,
            Self::Run(args) => return args.run(output),
            Self::Check(config) => service::check(&config, output)?,
            Self::TestSaw(args) => args.run(output)?,
            Self::Watch(args) => args.run(output)?,
            Self::Backup(args) => args.backup(output)?,
            Self::Restore(args) => args.restore(output)?,
            Self::Completions { shell } => {
                service::install::completions(shell, Cli::command(), output)?
            }
            Self::ManPages(folder) => folder.man_pages(Cli::command())?,
            Self::Sensors(command) => command.run(output)?,
            Self::Status(daemon) => operate::status(&daemon.client()?, output)?,
            Self::Jobs(daemon) => operate::jobs(&daemon.client()?, output)?,
            Self::Order(args) => args.run(output)?,
            Self::Bins(args) => args.run(output)?,
            Self::Steer(command) => command.run(output)?,
            Self::Board(args) => args.run(output)?,
            Self::Changes(args) => args.run(output)?,
            Self::Export(args) => args.run(output)?,
            Self::Report(args) => args.run(output)?,
            Self::Ticket(args) => args.run(output)?,
            Self::Solve(command) => return command.run(output),
            Self::Simulate(args) => args.run(output)?,
            Self::Compare(args) => args.run(output)?,
            Self::Edge(args) => args.run(output)?,
            Self::Sequence(args) => return args.run(output),
            Self::Panel(args) => args.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Runs the `roughmill` command with this process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    cli.command.run(&mut Output { json: cli.json }).unwrap_or_else(|error| {
        // A reader such as `head` that has seen enough is no failure.
        if error.downcast_ref().map(std::io::Error::kind) == Some(ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        eprintln!("error: {error:#}");
        exit_code(&error)
    })
}

/// The exit code for bad usage or input. systemd does not restart on it.
const BAD_INPUT: u8 = 2;

fn exit_code(error: &anyhow::Error) -> ExitCode {
    match error.downcast_ref() {
        Some(InputError { is_transient: false, .. }) => ExitCode::from(BAD_INPUT),
        _ => ExitCode::FAILURE,
    }
}
