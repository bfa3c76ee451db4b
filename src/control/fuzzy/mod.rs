//! The FLCO thesis's controller (section 4.2).
//!
//! After each board it estimates how many boards each size would need at its rate so far. Sizes
//! that lag the mean gain value and those ahead lose it, so that all fill together and the
//! solver keeps a wide choice to the end.

mod inference;
mod stored;
#[cfg(test)]
mod tests;
mod tuning;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::stored::StateV1;
pub use self::tuning::Tuning;
use super::{Controller, Need, SizeKey};
use crate::model::{Board, Want};

/// The range that the order's values are scaled to, for which the output sets were tuned.
const START_VALUES: (f64, f64) = (100.0, 1100.0);
const LEAST_VALUE: f64 = 1.0;

pub struct Fuzzy {
    tuning: Tuning,
    state: State,
}

struct State {
    /// The thesis's G: the smoothed mean of the boards that the sizes are expected to need.
    goal: Option<f64>,
    tracks: BTreeMap<SizeKey, Track>,
}

/// One size since it became active, or since its demand last changed.
struct Track {
    value: f64,
    error: Option<f64>,
    boards: u32,
    demand: u32,
    cut_at_start: u32,
}

impl Track {
    const fn new(need: &Need, value: f64) -> Self {
        Self { value, error: None, boards: 0, demand: need.demand, cut_at_start: need.cut }
    }

    /// The thesis's e: demand over the rate of production.
    fn expected_boards(&self, need: &Need, least_cut: f64) -> f64 {
        let cut = f64::from(need.cut.saturating_sub(self.cut_at_start)).max(least_cut);
        f64::from(need.demand.saturating_sub(self.cut_at_start)) * f64::from(self.boards) / cut
    }
}

impl Fuzzy {
    pub fn new(tuning: Tuning, saved: serde_json::Value) -> Self {
        Self { tuning, state: serde_json::from_value::<StateV1>(saved).unwrap_or_default().into() }
    }

    /// Keeps one track for each need.
    fn follow(&mut self, needs: &[Need]) {
        let values = needs.iter().map(|need| need.value);
        let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
        let scaled = |value: f64| {
            let share = if most > least { (value - least) / (most - least) } else { 0.5 };
            START_VALUES.0 + share * (START_VALUES.1 - START_VALUES.0)
        };
        let mut old = std::mem::take(&mut self.state.tracks);
        if !needs.iter().any(|need| old.contains_key(&need.key)) {
            self.state.goal = None;
        }
        for need in needs {
            let track = match old.remove(&need.key) {
                Some(track) if track.demand == need.demand => track,
                Some(track) => Track::new(need, track.value),
                None => Track::new(need, scaled(need.value)),
            };
            self.state.tracks.insert(need.key, track);
        }
    }
}

impl Controller for Fuzzy {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        self.follow(needs);
        needs.iter().map(|need| need.want(self.state.tracks[&need.key].value)).collect()
    }

    fn step(&mut self, needs: &[Need], board: &Arc<Board>, _cut: &[SizeKey]) {
        self.follow(needs);
        let State { goal, tracks } = &mut self.state;
        let counted = |need: &&Need| {
            // A board of other stock says nothing about how fast this size can be cut.
            need.size.suits(board) && (need.owed() > 0 || self.tuning.count_filled)
        };
        let mut expected = Vec::with_capacity(needs.len());
        for need in needs.iter().filter(counted) {
            let track = tracks.get_mut(&need.key).expect("followed above");
            track.boards += 1;
            expected.push((need.key, track.expected_boards(need, self.tuning.least_cut)));
        }
        if expected.is_empty() {
            return;
        }
        let mean = expected.iter().map(|(_, boards)| boards).sum::<f64>() / expected.len() as f64;
        let goal = *goal.insert(goal.map_or(mean, |previous| (mean + previous) / 2.0));
        for (key, boards) in expected {
            let track = tracks.get_mut(&key).expect("followed above");
            let error = boards - goal;
            let change = error - track.error.replace(error).unwrap_or(error);
            track.value = (track.value + self.tuning.infer(error, change)).max(LEAST_VALUE);
        }
    }

    fn save(&self) -> serde_json::Value {
        serde_json::to_value(StateV1::from(&self.state)).unwrap_or_default()
    }
}
