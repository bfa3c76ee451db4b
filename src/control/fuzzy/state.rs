//! What the fuzzy controller remembers from one board to the next.

use std::collections::BTreeMap;

use crate::control::need::{Need, SizeKey};
use crate::model::Amount;

/// Everything that must survive a restart for the controller to carry on as it was.
pub struct State {
    /// The thesis's G: the smoothed mean of the boards that the sizes are expected to need.
    pub goal: Option<f64>,
    pub sizes: BTreeMap<SizeKey, SizeState>,
}

/// One size's value, and its progress since it became active or its demand last changed.
pub struct SizeState {
    pub value: f64,
    pub error: Option<f64>,
    pub boards: u32,
    pub demand: Amount,
    pub cut_at_start: Amount,
}

impl SizeState {
    pub const fn new(need: &Need, value: f64) -> Self {
        Self { value, error: None, boards: 0, demand: need.demand, cut_at_start: need.cut }
    }

    /// The thesis's e: demand over the rate of production.
    pub fn expected_boards(&self, need: &Need, least_cut: f64) -> f64 {
        let since = |amount: Amount| need.size.parts(amount.saturating_sub(self.cut_at_start));
        since(need.demand) * f64::from(self.boards) / since(need.cut).max(least_cut)
    }
}
