//! What the fuzzy controller keeps in the ledger. These types are a file format, so they change
//! only as `ledger::stored` describes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{SizeState, State};
use crate::control::need::SizeKey;

/// The controller's state, as version 1 of the ledger stores it.
#[derive(Default, Serialize, Deserialize)]
pub struct StateV1 {
    goal: Option<f64>,
    tracks: BTreeMap<u32, TrackV1>,
}

#[derive(Serialize, Deserialize)]
struct TrackV1 {
    value: f64,
    error: Option<f64>,
    boards: u32,
    demand: u64,
    cut_at_start: u64,
}

impl From<&State> for StateV1 {
    fn from(State { goal, sizes }: &State) -> Self {
        let track = |&SizeState { value, error, boards, demand, cut_at_start }: &SizeState| {
            TrackV1 { value, error, boards, demand, cut_at_start }
        };
        Self { goal: *goal, tracks: sizes.iter().map(|(key, it)| (key.0, track(it))).collect() }
    }
}

impl From<StateV1> for State {
    fn from(StateV1 { goal, tracks }: StateV1) -> Self {
        let track = |TrackV1 { value, error, boards, demand, cut_at_start }| SizeState {
            value,
            error,
            boards,
            demand,
            cut_at_start,
        };
        Self {
            goal,
            sizes: tracks.into_iter().map(|(key, it)| (SizeKey(key), track(it))).collect(),
        }
    }
}
