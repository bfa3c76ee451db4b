//! The FLCO thesis's controller (section 4.2).
//!
//! After each board it estimates how many boards each size would need at its rate so far. Sizes
//! that lag the mean gain value and those ahead lose it, so that all fill together and the
//! solver keeps a wide choice to the end.

#[cfg(test)]
mod tests;
mod tuning;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use self::tuning::Tuning;
use super::Controller;
use super::need::{CutPart, Need, SizeKey};
use crate::model::{Amount, Board, LumberClasses, Want};

/// The range that the order's values are scaled to, for which the output sets were tuned.
const START_VALUES: (f64, f64) = (100.0, 1100.0);
/// A size that is far ahead keeps this value, so that it is still cut from wood that nothing else
/// can use.
const LEAST_VALUE: f64 = 1.0;

/// The controller that adjusts each size's value by fuzzy rules, so that all sizes fill together.
pub struct Fuzzy {
    tuning: Tuning,
    lumber: LumberClasses,
    state: State,
}

impl Fuzzy {
    pub fn new(tuning: Tuning, lumber: LumberClasses, saved: serde_json::Value) -> Self {
        Self { tuning, lumber, state: serde_json::from_value(saved).unwrap_or_default() }
    }

    /// Starts a state for each new need, and drops the states of sizes that have gone.
    fn match_sizes(&mut self, needs: &[Need]) {
        let values = needs.iter().map(Need::part_value);
        let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
        let scaled = |value: f64| {
            let share = if most > least { (value - least) / (most - least) } else { 0.5 };
            START_VALUES.0 + share * (START_VALUES.1 - START_VALUES.0)
        };
        let mut old = std::mem::take(&mut self.state.sizes);
        if !needs.iter().any(|need| old.contains_key(&need.key)) {
            self.state.goal = None;
        }
        for need in needs {
            let size = match old.remove(&need.key) {
                Some(size) if size.demand == need.demand => size,
                Some(size) => SizeState::new(need, size.value),
                None => SizeState::new(need, scaled(need.part_value())),
            };
            self.state.sizes.insert(need.key, size);
        }
    }
}

impl Controller for Fuzzy {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        self.match_sizes(needs);
        needs.iter().map(|need| need.want(self.state.sizes[&need.key].value)).collect()
    }

    fn step(&mut self, needs: &[Need], board: &Arc<Board>, _cut: &[CutPart]) {
        self.match_sizes(needs);
        let State { goal, sizes } = &mut self.state;
        let counted = |need: &&Need| {
            // A board of other lumber says nothing about how fast this size can be cut.
            self.lumber.suits(&need.size, board) && (need.owed() > 0 || self.tuning.count_filled)
        };
        let mut expected = Vec::with_capacity(needs.len());
        for need in needs.iter().filter(counted) {
            let size = sizes.get_mut(&need.key).expect("matched above");
            size.boards += 1;
            expected.push((need.key, size.expected_boards(need, self.tuning.least_cut)));
        }
        if expected.is_empty() {
            return;
        }
        let mean = expected.iter().map(|(_, boards)| boards).sum::<f64>() / expected.len() as f64;
        let goal = *goal.insert(goal.map_or(mean, |previous| (mean + previous) / 2.0));
        for (key, boards) in expected {
            let size = sizes.get_mut(&key).expect("matched above");
            let error = boards - goal;
            let change = error - size.error.replace(error).unwrap_or(error);
            size.value = (size.value + self.tuning.infer(error, change)).max(LEAST_VALUE);
        }
    }

    fn save(&self) -> serde_json::Value {
        serde_json::to_value(&self.state).unwrap_or_default()
    }
}

/// Everything that must survive a restart for the controller to carry on as it was. The ledger
/// stores it, so it is a file format, and changes only as `ledger::stored` describes.
#[derive(Default, Serialize, Deserialize)]
struct State {
    /// The thesis's G: the smoothed mean of the boards that the sizes are expected to need.
    goal: Option<f64>,
    #[serde(rename = "tracks")]
    sizes: BTreeMap<SizeKey, SizeState>,
}

/// One size's value, and its progress since it became active or its demand last changed.
#[derive(Serialize, Deserialize)]
struct SizeState {
    value: f64,
    error: Option<f64>,
    boards: u32,
    demand: Amount,
    cut_at_start: Amount,
}

impl SizeState {
    const fn new(need: &Need, value: f64) -> Self {
        Self { value, error: None, boards: 0, demand: need.demand, cut_at_start: need.cut }
    }

    /// The thesis's e: demand over the rate of production.
    fn expected_boards(&self, need: &Need, least_cut: f64) -> f64 {
        let since = |amount: Amount| need.size.parts(amount.saturating_sub(self.cut_at_start));
        since(need.demand) * f64::from(self.boards) / since(need.cut).max(least_cut)
    }
}
