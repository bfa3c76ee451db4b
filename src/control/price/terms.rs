//! What the market is asked for: what is owed, bent to allow for chance and for a small sample.
//!
//! The constants were tuned together, on other shuffles than those in the docs.

use super::worth;
use crate::control::market::{Demand, Market};
use crate::control::{Need, guess};
use crate::model::Unit;

/// A size that needs every chance aims this many standard deviations ahead, so that it finishes
/// early and no boards are spent waiting for it alone.
const SAFETY: f64 = 0.5;
/// An easy size aims this far behind, in parts, so that it is still there to fill the last boards.
const DAWDLE: f64 = 0.3;

/// The pull of a price's anchor, for each part owed. Boards answer a change of price more than
/// their few known patterns show, so prices would overshoot without it.
const ANCHOR_PULL: f64 = 1.2;
/// The first [`guess`] pulls as hard as this many sample boards.
const GUESS_BOARDS: f64 = 4.0;
/// The pull of similar sizes' prices, in parts. It steadies a size with too few parts to go by.
const NEIGHBOUR_PULL: f64 = 1.5;
/// Sizes are similar within about this much in the logarithms of length and width.
const NEIGHBOURHOOD: f64 = 0.25;
const MOST_NEIGHBOURS: usize = 128;

pub fn demands(needs: &[Need], prices: &[f64], anchors: &[f64], market: &Market) -> Vec<Demand> {
    let sampled = market.boards() as f64;
    let boards_left = worth(needs, prices.iter().copied());
    let scale = boards_left / worth(needs, needs.iter().map(|need| guess(&need.size)));
    let place = |(need, &anchor): (&Need, &f64)| Place {
        shape: [need.size.length, need.size.width].map(|side| side.to_f64(Unit::In).ln()),
        guess: scale * guess(&need.size),
        anchor,
    };
    let places: Vec<Place> = needs.iter().zip(anchors).map(place).collect();
    let demand = |(size, top_rate): (usize, f64)| {
        let (owed, place) = (f64::from(needs[size].owed()), &places[size]);
        let chances = (top_rate + 0.5 / sampled) * boards_left.max(1.0);
        let strain = (owed / chances).min(1.0);
        let parts = owed + SAFETY * strain.powi(2) * owed.sqrt() - DAWDLE;
        let (closeness, suggested) = neighbours(&places, size);
        Demand::pulled(
            parts,
            [
                (ANCHOR_PULL * owed, place.anchor),
                (GUESS_BOARDS * owed / sampled, place.guess),
                (NEIGHBOUR_PULL * closeness, suggested),
            ],
        )
    };
    market.top_rates().into_iter().enumerate().map(demand).collect()
}

struct Place {
    shape: [f64; 2],
    guess: f64,
    anchor: f64,
}

/// How close the other sizes are to this one, from 0 to 1, and the price that they suggest for it.
fn neighbours(places: &[Place], size: usize) -> (f64, f64) {
    let own = &places[size];
    let others = places.iter().enumerate().step_by(places.len().div_ceil(MOST_NEIGHBOURS));
    // The guess itself is a faint neighbour, so that there always is one.
    let (mut weights, mut ratios) = (1e-3, 1e-3);
    for (_, other) in others.filter(|&(at, _)| at != size) {
        let [along, across] =
            [0, 1].map(|side| (other.shape[side] - own.shape[side]) / NEIGHBOURHOOD);
        let weight = (-(along * along + across * across) / 2.0).exp();
        weights += weight;
        ratios += weight * other.anchor / other.guess;
    }
    (weights.min(1.0), own.guess * ratios / weights)
}
