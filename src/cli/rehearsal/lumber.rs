//! The flags that choose the boards of a rehearsal.

use std::collections::HashSet;
use std::path::PathBuf;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::conditions::Conditions;
use crate::files::{self, InputError};
use crate::model::Board;
use crate::model::job::Piece;
use crate::sim::lumber::{Grade, Lumber, warp};

/// The flags that shape synthetic lumber.
#[derive(clap::Args)]
pub struct LumberArgs {
    /// The grade of the synthetic lumber
    #[arg(long, default_value = "shop")]
    grade: Grade,
    /// The same seed gives the same synthetic lumber
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Give each board a crook of up to 3/4 in to either side, and a taper
    #[arg(long)]
    pub crooked: bool,
}

impl LumberArgs {
    pub fn stack(&self, waney: bool) -> Lumber {
        Lumber::new(self.seed, self.grade, waney)
    }

    pub fn warped(&self, boards: Boards, crooked: bool) -> Boards {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        match crooked {
            true => Box::new(boards.map(move |board| warp(board, &mut random))),
            false => boards,
        }
    }
}

/// The flags that choose between a board file and synthetic lumber.
#[derive(clap::Args)]
pub struct InfeedArgs {
    /// The boards to feed, as JSON Lines. With -, each is fed as it comes on standard input [default: synthetic lumber]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["grade", "seed"])]
    pub boards: Option<PathBuf>,
    #[command(flatten)]
    pub lumber: LumberArgs,
}

/// A stack of boards, which may never end.
pub type Boards = Box<dyn Iterator<Item = Board> + Send>;

impl InfeedArgs {
    pub fn boards(&self, waney: bool, conditions: Conditions) -> Result<Boards, InputError> {
        Ok(self.lumber.warped(self.as_given(waney)?, self.lumber.crooked || conditions.realistic))
    }

    pub fn as_given(&self, waney: bool) -> Result<Boards, InputError> {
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
        let boards: Boards = match path == "-" {
            true => Box::new(std::iter::from_fn(next_on_standard_input)),
            false => Box::new(files::boards::read(path)?.into_iter()),
        };
        Ok(Box::new(boards.enumerate().map(distinct)))
    }
}

/// The line is running by now, so a bad line is told of and passed over.
fn next_on_standard_input() -> Option<Board> {
    let mut lines =
        std::io::stdin().lines().map_while(Result::ok).filter(|it| !it.trim().is_empty());
    lines.find_map(|line| {
        files::boards::parse(&line).inspect_err(|error| eprintln!("error: {error}")).ok()
    })
}
