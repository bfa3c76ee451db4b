//! Which sizes a heuristic tries first.

use std::collections::BTreeSet;

use super::cutting_bill::Bill;
use super::item::Item;
use crate::model::{Length, Rect, Unit};

/// A size that would cover this many defects on average counts
/// for half. Defects come in clusters, so a size that covers a few on average can still be cut.
const DEFECTS_THAT_HALVE: f64 = 8.0;

impl Bill {
    /// Up to `most` different sides, starting with that of the size that scores most for its wood,
    /// kerfs included.
    pub fn densest(&self, most: usize, side: fn(&Item) -> Length) -> Vec<Length> {
        let mut items: Vec<&Item> = self.items.iter().collect();
        let [along, across, least] = self.pitch;
        let density = |it: &Item| {
            // A size that would cover many defects, wherever it lay, is seldom cut.
            let covered = self.crowding * Rect::sized(it.length, it.width).area(Unit::In)
                / DEFECTS_THAT_HALVE;
            it.density(it.length + along, least.max(it.width + across)) / (1.0 + covered * covered)
        };
        items.sort_by(|a, b| b.is_main.cmp(&a.is_main).then(density(b).total_cmp(&density(a))));
        let mut seen = BTreeSet::new();
        items.into_iter().map(side).filter(|&side| seen.insert(side)).take(most).collect()
    }
}
