//! Controllers: each turns the tallies of the open orders into the values that a solver maximises.
//! There is no I/O here.
//!
//! A controller implements [`Controller`], has a variant of [`Strategy`] for its name, and is built
//! in [`Tuning::start`]. [`baseline`] holds the three simplest.

mod baseline;
mod floor;
mod fuzzy;
mod master;
mod need;
mod pattern;
mod price;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::floor::floor;
pub use self::need::{CutPart, Need, SizeKey, prior_price};
pub use self::price::Repricing;
use crate::model::{Board, Machine, Want};
use crate::solve::Solver;

/// A rule that sets each size's value board by board, so that the open orders take few boards.
pub trait Controller: Send {
    /// What to ask of the next board: one want for each need, in the same sequence.
    ///
    /// [`Need::want`] builds one. Values are weighed against each other and against the cost of a
    /// recut. A size that is owed but valued at zero is not withheld: the line falls back on the
    /// order's own value, behind the other sizes unless it is rare.
    fn wants(&mut self, needs: &[Need]) -> Vec<Want>;

    /// Called once for each board planned, with the parts `cut` already counted in `needs`.
    fn step(&mut self, _needs: &[Need], _board: &Arc<Board>, _cut: &[CutPart]) {}

    /// Whether it knows what the lumber can yield, and so values rare sizes rightly by itself.
    fn prices_rare_sizes(&self) -> bool {
        false
    }

    /// How many more boards it expects these needs to take, if it knows.
    fn boards_left(&self, _needs: &[Need]) -> Option<f64> {
        None
    }

    /// Hands over its slow work, if any is due, since a controller runs no solver itself. Until that
    /// comes back through [`Controller::repriced`], it hands over no more and keeps its last values.
    fn take_repricing(&mut self) -> Option<Repricing> {
        None
    }

    fn repriced(&mut self, _done: Repricing) {}

    /// The state that comes back as [`Start::saved`] after a restart. It is stored with every
    /// board.
    fn save(&self) -> serde_json::Value {
        serde_json::Value::Null
    }
}

/// What a controller starts from.
pub struct Start<'a> {
    pub machine: &'a Arc<Machine>,
    /// The solver that the line trusts most.
    pub solver: Solver,
    /// What a controller of the same strategy saved, or null.
    pub saved: serde_json::Value,
    /// The latest boards planned before this start, oldest first.
    pub earlier_boards: &'a [Arc<Board>],
}

/// The name of a controller, as the config and the command line give it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    /// The order's values throughout, cutting past demand
    Inventory,
    /// The order's values, dropping each size as it fills
    Drop,
    /// Complex dynamic exponential values, dropping each size as it fills
    Cde,
    /// The thesis's fuzzy controller, which steers all sizes to fill together
    #[default]
    Fuzzy,
    /// The prices at which boards like the latest would fill the order soonest
    Price,
}

impl Strategy {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Inventory => "inventory",
            Self::Drop => "drop",
            Self::Cde => "cde",
            Self::Fuzzy => "fuzzy",
            Self::Price => "price",
        }
    }
}

/// The `[controller]` table.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Tuning {
    pub strategy: Strategy,
    pub fuzzy: fuzzy::Tuning,
}

impl Tuning {
    pub fn start(&self, strategy: Strategy, start: Start<'_>) -> Box<dyn Controller> {
        match strategy {
            Strategy::Inventory => Box::new(baseline::Inventory),
            Strategy::Drop => Box::new(baseline::DropFilled),
            Strategy::Cde => Box::new(baseline::Cde),
            Strategy::Fuzzy => {
                let lumber = start.machine.lumber.clone();
                Box::new(fuzzy::Fuzzy::new(self.fuzzy.clone(), lumber, start.saved))
            }
            Strategy::Price => Box::new(price::PriceController::new(start)),
        }
    }
}
