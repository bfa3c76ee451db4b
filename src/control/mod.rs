//! Controllers: tallies in, values out. No I/O.

mod baseline;
mod floor;
pub mod fuzzy;
mod market;
mod pattern;
mod price;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::floor::floor;
use crate::model::{Board, Machine, Size, Unit, Want};
use crate::solve::Solver;

/// Names a size for as long as any order asks for it, across restarts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SizeKey(pub u32);

/// One active size, added up over the open orders that ask for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Need {
    pub key: SizeKey,
    pub size: Arc<Size>,
    /// The order's own value for it.
    pub value: f64,
    pub demand: u32,
    /// Made or in flight.
    pub cut: u32,
}

impl Need {
    pub const fn owed(&self) -> u32 {
        self.demand.saturating_sub(self.cut)
    }

    /// This size at `value` up to what is owed, and not at all once it is filled.
    pub fn want(&self, value: f64) -> Want {
        let value = if self.owed() > 0 { value } else { 0.0 };
        Want { size: self.size.clone(), value, limit: Some(self.owed()) }
    }
}

/// A first guess at what a size costs in lumber, in no unit: clear wood is scarcer the longer and
/// the wider it must be.
pub fn guess(size: &Size) -> f64 {
    size.length.to_f64(Unit::In).powf(2.3) * size.width.to_f64(Unit::In).powf(1.4)
}

pub trait Controller: Send {
    /// What to ask of the next board: one want for each need, in the same order.
    fn wants(&mut self, needs: &[Need]) -> Vec<Want>;

    /// Called once for each board planned, with the parts `cut` already counted in `needs`.
    fn step(&mut self, _needs: &[Need], _board: &Arc<Board>, _cut: &[SizeKey]) {}

    /// Whether it knows what the lumber can yield, and so values rare sizes rightly by itself.
    fn foresees(&self) -> bool {
        false
    }

    /// How many more boards it expects these needs to take, if it knows.
    fn boards_left(&self, _needs: &[Need]) -> Option<f64> {
        None
    }

    /// Whether a thread that it depends on has ended. It then goes on with its last values.
    fn has_stopped(&self) -> bool {
        false
    }

    /// What [`Tuning::start`] needs to carry on after a restart. It is stored with every board.
    fn save(&self) -> serde_json::Value {
        serde_json::Value::Null
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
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

/// What a controller starts from.
pub struct Start<'a> {
    pub machine: &'a Arc<Machine>,
    /// The solver that the line trusts most.
    pub solver: Solver,
    /// What a controller of the same strategy saved, or null.
    pub saved: serde_json::Value,
    /// The latest boards planned before this start, oldest first.
    pub earlier_boards: &'a [Arc<Board>],
    /// On a real line, slow work belongs on another thread. In a study it runs in step, so that
    /// the same input gives the same result.
    pub live: bool,
}

impl Tuning {
    /// The first key whose value is unusable, with what it must be.
    pub fn flaw(&self) -> Option<(String, &'static str)> {
        self.fuzzy.flaw().map(|(key, rule)| (format!("fuzzy.{key}"), rule))
    }

    pub fn start(&self, strategy: Strategy, start: Start<'_>) -> Box<dyn Controller> {
        match strategy {
            Strategy::Inventory => Box::new(baseline::Inventory),
            Strategy::Drop => Box::new(baseline::DropFilled),
            Strategy::Cde => Box::new(baseline::Cde),
            Strategy::Fuzzy => Box::new(fuzzy::Fuzzy::new(self.fuzzy.clone(), start.saved)),
            Strategy::Price => Box::new(price::Price::new(start)),
        }
    }
}

#[cfg(test)]
impl Need {
    pub fn example(key: u32, value: f64, demand: u32, cut: u32) -> Self {
        let size = crate::model::OrderLine::inches(20.0, 2.0, demand).size;
        Self { key: SizeKey(key), size, value, demand, cut }
    }
}
