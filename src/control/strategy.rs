//! The controllers that a user can choose, and how the chosen one is built.

use serde::{Deserialize, Serialize};

use super::controller::{Controller, Start};
use super::{baseline, fuzzy, price};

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
    /// The first key whose value is unusable, with what it must be.
    pub fn flaw(&self) -> Option<(String, &'static str)> {
        self.fuzzy.flaw().map(|(key, rule)| (format!("fuzzy.{key}"), rule))
    }

    pub fn start(&self, strategy: Strategy, start: Start<'_>) -> Box<dyn Controller> {
        match strategy {
            Strategy::Inventory => Box::new(baseline::Inventory),
            Strategy::Drop => Box::new(baseline::DropFilled),
            Strategy::Cde => Box::new(baseline::Cde),
            Strategy::Fuzzy => Box::new(fuzzy::Fuzzy::new(
                self.fuzzy.clone(),
                start.machine.lumber.clone(),
                start.saved,
            )),
            Strategy::Price => Box::new(price::PriceController::new(start)),
        }
    }
}
