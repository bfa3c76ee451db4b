//! The command line. Each folder holds a family of commands.

mod exit;
mod history;
mod inputs;
mod operate;
mod output;
mod plan_text;
mod rehearsal;
mod save;
mod sensors;
mod service;
mod solve;
mod stations;
mod study;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::exit::exit_code;
use self::output::Output;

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

#[derive(clap::Subcommand)]
enum Command {
    #[command(flatten)]
    Rehearsal(rehearsal::Command),
    #[command(flatten)]
    Service(service::Command),
    #[command(flatten)]
    Sensors(sensors::Command),
    #[command(flatten)]
    Operate(operate::Command),
    #[command(flatten)]
    History(history::Command),
    #[command(flatten)]
    Solve(solve::Command),
    #[command(flatten)]
    Study(study::Command),
    #[command(flatten)]
    Stations(stations::Command),
}

/// Runs the `roughmill` command with this process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let output = &mut Output::new(cli.json);
    let result = match cli.command {
        Command::Rehearsal(command) => command.run(output),
        Command::Service(command) => command.run(Cli::command, output),
        Command::Sensors(command) => command.run(output),
        Command::Operate(command) => command.run(output),
        Command::History(command) => command.run(output),
        Command::Solve(command) => command.run(output),
        Command::Study(command) => command.run(output),
        Command::Stations(command) => command.run(output),
    };
    result.unwrap_or_else(|error| {
        // A reader such as `head` that has seen enough is no failure.
        if error
            .downcast_ref()
            .is_some_and(|io: &std::io::Error| io.kind() == ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        eprintln!("error: {error:#}");
        exit_code(&error)
    })
}
