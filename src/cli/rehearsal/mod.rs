//! The commands that run without a mill.

mod conditions;
mod demo;
mod demo_line;
mod sensors;
mod sim;

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::ExitCode;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use self::conditions::Conditions;
use super::Output;
use crate::files::{self, InputError};
use crate::model::Board;
use crate::model::job::Piece;
use crate::sim::lumber::{Grade, Lumber, warp};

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
    /// Give each board a crook of up to 3/4 in to either side, and a taper
    #[arg(long)]
    crooked: bool,
}

impl LumberArgs {
    fn stack(&self, waney: bool) -> Lumber {
        Lumber::new(self.seed, self.grade, waney)
    }

    fn warped(&self, boards: Boards, crooked: bool) -> Boards {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        match crooked {
            true => Box::new(boards.map(move |board| warp(board, &mut random))),
            false => boards,
        }
    }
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
    fn boards(&self, waney: bool, conditions: Conditions) -> Result<Boards, InputError> {
        Ok(self.lumber.warped(self.as_given(waney)?, self.lumber.crooked || conditions.realistic))
    }

    fn as_given(&self, waney: bool) -> Result<Boards, InputError> {
        let Some(path) = &self.boards else {
            return Ok(Box::new(self.lumber.stack(waney)));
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
