//! The commands that run without a mill, and the flags that choose their boards and make their
//! simulated wires, PLCs and conveyors as imperfect as real ones.

pub mod demo;
pub mod sim;

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use clap::value_parser;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use crate::files::{self, InputError};
use crate::model::Board;
use crate::model::job::Piece;
use crate::sim::lumber::{Grade, Lumber, warp};
use crate::sim::mill::Timing;
use crate::sim::modbus::Wire;
use crate::sim::plc::Limits;
use crate::sim::rig::Pace;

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

/// What `--realistic` stands for: a fast RS-485 bus, and a small PLC that is sometimes busy.
const REALISTIC: Conditions = Conditions {
    realistic: true,
    request_ms: Some(2),
    baud: Some(115_200),
    scan_ms: Some(10),
    write_limit: Some(100),
    write_exception: 3,
    busy_percent: Some(2),
    travel_ms: Some(500),
};

/// How the simulated devices fall short of ideal ones.
#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Real conditions")]
pub struct Conditions {
    /// All of these at once: 2 ms a request at 115200 baud, a 10 ms scan, 100 registers a write,
    /// 2% busy, 500 ms of travel and --crooked. A flag that is given overrides its part
    #[arg(long)]
    pub realistic: bool,
    /// Milliseconds that each Modbus request takes. Saws on one link take turns
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=60_000))]
    request_ms: Option<u64>,
    /// Carry each saw link's bytes at this rate, as a serial bus does
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(300..))]
    baud: Option<u32>,
    /// Milliseconds from one scan of a PLC's program to the next
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=1_000))]
    scan_ms: Option<u64>,
    /// The most registers that a PLC takes in one write
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(6..=123))]
    write_limit: Option<u16>,
    /// The exception with which it answers a longer write: 2 or 3
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u8).range(2..=3))]
    write_exception: u8,
    /// The percentage of requests that a PLC answers with exception 6, busy
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(..=100))]
    busy_percent: Option<u8>,
    /// Milliseconds that wood takes from one machine to the next [default: by --pace-ms]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=60_000))]
    travel_ms: Option<u64>,
}

impl Conditions {
    /// The pace of a line under these conditions, which may replace the travel in `timing`.
    pub fn pace(self, between_boards: Duration, room: usize, timing: Timing) -> Pace {
        let usual = if self.realistic { REALISTIC } else { self };
        let time = |given: Option<u64>, usual| given.or(usual).map(Duration::from_millis);
        let travel = time(self.travel_ms, usual.travel_ms).unwrap_or(timing.travel);
        Pace {
            between_boards,
            room,
            timing: Timing { travel, ..timing },
            wire: Wire {
                request: time(self.request_ms, usual.request_ms).unwrap_or_default(),
                baud: self.baud.or(usual.baud),
            },
            limits: Limits {
                scan: time(self.scan_ms, usual.scan_ms).unwrap_or_default(),
                write: self.write_limit.or(usual.write_limit),
                blames_address: self.write_exception == 2,
            },
            busy: f64::from(self.busy_percent.or(usual.busy_percent).unwrap_or(0)) / 100.0,
        }
    }
}
