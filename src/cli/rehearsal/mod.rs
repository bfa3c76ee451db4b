//! The commands that run without a mill.

mod conditions;
mod demo;
mod demo_line;
mod sim;

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

use super::Output;
use crate::files::{self, InputError};
use crate::model::Board;
use crate::model::job::Piece;
use crate::sim::lumber::{Grade, Lumber};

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

#[derive(clap::Args)]
struct LumberArgs {
    /// The grade of the synthetic lumber
    #[arg(long, default_value = "shop")]
    grade: Grade,
    /// The same seed gives the same synthetic lumber
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

#[derive(clap::Args)]
struct InfeedArgs {
    /// The boards to feed, as JSON Lines [default: synthetic lumber]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["grade", "seed"])]
    boards: Option<PathBuf>,
    #[command(flatten)]
    lumber: LumberArgs,
}

type Boards = Box<dyn Iterator<Item = Board> + Send>;

impl InfeedArgs {
    fn boards(&self, waney: bool) -> Result<Boards, InputError> {
        let Some(path) = &self.boards else {
            return Ok(Box::new(Lumber::new(self.lumber.seed, self.lumber.grade, waney)));
        };
        // A file may use an id twice, which a line takes for a scanner's fault.
        let mut tags = HashSet::new();
        let distinct = move |(place, mut board): (usize, Board)| {
            while !tags.insert(Piece::tag_of(&board.id)) {
                board.id = format!("{:.100}#{place}", board.id);
            }
            board
        };
        Ok(Box::new(files::boards::read(path)?.into_iter().enumerate().map(distinct)))
    }
}
