//! The one-line commands that change how the line runs.

use super::DaemonArgs;
use crate::cli::output::Output;
use crate::control::Strategy;
use crate::daemon::protocol::Request;
use crate::files::{InputError, Measure};
use crate::line::Assurances;
use crate::line::{self, BadLot, Correction, Lot};
use crate::model::Decimal;

/// A command that changes how the line runs, or corrects what it has counted.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Hold the infeed. Boards in flight are still cut
    Pause(DaemonArgs),
    /// End a pause
    Resume(DaemonArgs),
    /// Change a tally. Parts taken off it are owed again
    Correct {
        order: String,
        size: String,
        /// Such as -3 for three parts rejected at the sorter. A glued size counts in panels, and a
        /// lineal size in feet or metres
        #[arg(allow_negative_numbers = true, value_parser = finite)]
        count: f64,
        /// Count staves of this width, or lineal pieces of this length
        #[arg(long, value_name = "LENGTH")]
        each: Option<Measure>,
        /// The parts were taken out of the size's bin or put into it, so change its count too
        #[arg(long)]
        in_bin: bool,
        /// Go ahead even if this takes the tally far past the demand
        #[arg(long)]
        force: bool,
        #[command(flatten)]
        daemon: DaemonArgs,
    },
    /// Say what came of a job whose outcome is unknown
    Settle {
        job: u64,
        /// The outputs that were made: all, none, or their numbers from `jobs`, such as 1,3
        #[arg(long, value_name = "OUTPUTS", value_parser = made)]
        made: Made,
        #[command(flatten)]
        daemon: DaemonArgs,
    },
    /// Change how sizes are valued, from the next board on
    Controller {
        strategy: Strategy,
        #[command(flatten)]
        daemon: DaemonArgs,
    },
    /// Name the lumber that is now being fed, for scans that do not say
    Lot {
        name: String,
        #[arg(long)]
        species: Option<String>,
        #[arg(long)]
        grade: Option<String>,
        #[arg(long, value_name = "LENGTH")]
        thickness: Option<Measure>,
        #[command(flatten)]
        daemon: DaemonArgs,
    },
    /// Log every scanner frame and Modbus request, or stop
    WireLog {
        #[arg(value_parser = ["on", "off"])]
        switch: String,
        #[command(flatten)]
        daemon: DaemonArgs,
    },
}

/// `None` is every output.
#[derive(Clone)]
pub struct Made(Option<Vec<usize>>);

/// The value of `--made` names no outputs.
#[derive(Debug, thiserror::Error)]
#[error("give all, none, or numbers such as 1,3")]
struct NotOutputs;

fn made(text: &str) -> Result<Made, NotOutputs> {
    let numbers = || text.split(',').map(|number| number.trim().parse()).collect::<Result<_, _>>();
    Ok(Made(match text {
        "all" => None,
        "none" => Some(Vec::new()),
        _ => Some(numbers().map_err(|_| NotOutputs)?),
    }))
}

/// The value of a count is no number.
#[derive(Debug, thiserror::Error)]
#[error("give a number, such as -3")]
struct NotACount;

fn finite(text: &str) -> Result<f64, NotACount> {
    text.parse().ok().filter(|count: &f64| count.is_finite()).ok_or(NotACount)
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let (daemon, command) = match self {
            Self::Pause(daemon) => (daemon, line::Command::Pause(true)),
            Self::Resume(daemon) => (daemon, line::Command::Pause(false)),
            Self::Correct { order, size, count, each, in_bin, force, daemon } => {
                let resolve =
                    |each: Measure| anyhow::Ok(each.resolve(daemon.client()?.status()?.unit));
                let by = Correction {
                    count: Decimal(count),
                    each: each.map(resolve).transpose()?,
                    assurances: Assurances { in_bin, force },
                };
                (daemon, line::Command::Correct { order, size, by })
            }
            Self::Settle { job, made, daemon } => {
                (daemon, line::Command::Settle { job, made: made.0 })
            }
            Self::Controller { strategy, daemon } => (daemon, line::Command::Controller(strategy)),
            Self::Lot { name, species, grade, thickness, daemon } => {
                let unit = daemon.client()?.status()?.unit;
                let thickness = thickness.map(|thickness| thickness.resolve(unit));
                let lot = Lot { name: Some(name), species, grade, thickness }.checked();
                let lot = lot.map_err(|BadLot { field, rule }| {
                    InputError::new(format!("a lot's {field} must be {rule}"), "Check it.")
                })?;
                (daemon, line::Command::Lot(lot))
            }
            Self::WireLog { switch, daemon } => {
                return daemon.change(&Request::WireLog(switch == "on"), output);
            }
        };
        daemon.change(&Request::Command(command), output)
    }
}
