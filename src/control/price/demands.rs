//! The right-hand side of the master problem: what is owed, adjusted for chance and for a small
//! sample.
//!
//! A size with `d` parts owed asks for `d + SAFETY_DEVIATIONS u² √d − LAG_PARTS`. Its utilisation
//! `u`, at most 1, is `d` over the most parts of it that the boards still to come could yield.
//! Three proximal terms then hold its price near its own recent prices, near its prior price, and
//! near the price that similar sizes suggest.
//!
//! The constants were tuned together, on other shuffles than those in the docs.

use super::generation::owed_value;
use crate::control::master::{Columns, Demand};
use crate::control::need::{Need, prior_price};
use crate::model::{Rect, Unit};

/// A size that needs every chance aims this many standard deviations ahead, so that it finishes
/// early and no boards are spent waiting for it alone.
const SAFETY_DEVIATIONS: f64 = 0.5;
/// An easy size aims this far behind, in parts, so that it is still there to fill the last boards.
const LAG_PARTS: f64 = 0.3;

/// The weight of a price's own centre, for each part owed. Boards answer a change of price more
/// than their few known patterns show, so prices would overshoot without it.
const CENTRE_WEIGHT: f64 = 1.2;
/// The [`prior_price`] weighs as much as this many sample boards.
const PRIOR_BOARDS: f64 = 4.0;
/// The weight of similar sizes' prices, in parts. It steadies a size with too few parts to go by.
const NEIGHBOUR_WEIGHT: f64 = 1.5;
/// Sizes are similar within about this much in the logarithms of length and width.
const NEIGHBOURHOOD: f64 = 0.25;
/// With more sizes, only evenly spaced ones are consulted, so that the cost stays linear.
const MOST_NEIGHBOURS: usize = 128;
/// The prior price counts as a neighbour this close, so that every size has one.
const PRIOR_CLOSENESS: f64 = 1e-3;
/// The sample is credited with this many more parts of each size, so that no rate is zero.
const UNSEEN_PARTS: f64 = 0.5;

pub fn demands(needs: &[Need], prices: &[f64], centres: &[f64], columns: &Columns) -> Vec<Demand> {
    let sampled = columns.boards() as f64;
    let boards_left = owed_value(needs, prices.iter().copied());
    let scale = boards_left / owed_value(needs, needs.iter().map(|need| prior_price(&need.size)));
    let own = |(need, &centre): (&Need, &f64)| Neighbour {
        log_sides: [Rect::length, Rect::width]
            .map(|side| side(need.size.usual_part()))
            .map(|side| side.to_f64(Unit::In).ln()),
        prior: scale * prior_price(&need.size),
        centre,
    };
    let sizes: Vec<Neighbour> = needs.iter().zip(centres).map(own).collect();
    let demand = |(size, highest_rate): (usize, f64)| {
        let (owed, own) = (needs[size].parts_owed(), &sizes[size]);
        let most_parts = (highest_rate + UNSEEN_PARTS / sampled) * boards_left.max(1.0);
        let utilisation = (owed / most_parts).min(1.0);
        let parts = owed + SAFETY_DEVIATIONS * utilisation.powi(2) * owed.sqrt() - LAG_PARTS;
        let (closeness, suggested) = neighbours(&sizes, size);
        let terms = [
            (CENTRE_WEIGHT * owed, own.centre),
            (PRIOR_BOARDS * owed / sampled, own.prior),
            (NEIGHBOUR_WEIGHT * closeness, suggested),
        ];
        Demand::with_terms(parts, terms)
    };
    columns.highest_rates().into_iter().enumerate().map(demand).collect()
}

/// One size, as its neighbours see it.
struct Neighbour {
    /// The logarithms of its length and width.
    log_sides: [f64; 2],
    prior: f64,
    centre: f64,
}

/// How close the other sizes are to this one, from 0 to 1, and the price that they suggest for it.
fn neighbours(sizes: &[Neighbour], size: usize) -> (f64, f64) {
    let own = &sizes[size];
    let others = sizes.iter().enumerate().step_by(sizes.len().div_ceil(MOST_NEIGHBOURS));
    let (mut weights, mut ratios) = (PRIOR_CLOSENESS, PRIOR_CLOSENESS);
    for (_, other) in others.filter(|&(at, _)| at != size) {
        let [along, across] =
            [0, 1].map(|side| (other.log_sides[side] - own.log_sides[side]) / NEIGHBOURHOOD);
        let weight = (-(along * along + across * across) / 2.0).exp();
        weights += weight;
        ratios += weight * other.centre / other.prior;
    }
    (weights.min(1.0), own.prior * ratios / weights)
}
