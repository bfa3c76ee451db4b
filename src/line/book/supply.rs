//! How often the lumber holds each size, whether or not the size is then cut.
//!
//! Tallies cannot tell a size that the lumber lacks from one that was passed over, so the line
//! looks at the wood itself. It looks only for the sizes that are in doubt.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::sightings::{Sightings, Supply};
use super::{Book, OrderKind};
use crate::control::{CutPart, Need, SizeKey};
use crate::model::{Board, Size};

impl Book {
    pub fn supply(&self, key: SizeKey) -> Supply {
        self.sightings(key).supply()
    }

    /// How many boards in a row have not held this size.
    pub fn boards_without(&self, key: SizeKey) -> u32 {
        self.sightings(key).misses
    }

    /// About how many boards it takes to find one that holds this size.
    pub(super) fn gap(&self, key: SizeKey) -> f64 {
        let Sightings { misses, gap, .. } = self.sightings(key);
        f64::from(gap.unwrap_or(0.0)).max(f64::from(misses))
    }

    /// The sizes that are owed, and that wait for another species or thickness than is being fed.
    pub fn waiting_for_lumber(&self) -> Vec<Need> {
        let mut needs = self.owed();
        needs.retain(|need| !self.is_fed(&need.size));
        needs
    }

    /// The sizes that the lumber being fed suits, but does not seem to yield.
    pub fn missing(&self) -> Vec<Need> {
        let mut needs = self.owed();
        needs.retain(|need| self.supply(need.key) == Supply::Missing && self.is_fed(&need.size));
        needs
    }

    /// The sizes that it is worth searching `board` for, besides those that were `cut` from it. The
    /// one that has gone longest without a search comes first.
    pub fn in_doubt(
        &self,
        board: &Board,
        cut: &[CutPart],
    ) -> impl Iterator<Item = (SizeKey, Arc<Size>)> {
        let mut needs = self.tracked();
        needs.retain(|Need { key, size, .. }| {
            self.sightings(*key).is_in_doubt()
                && self.rules.classes.suits(size, board)
                && cut.iter().all(|it| it.key != *key)
        });
        needs.sort_by_key(|need| std::cmp::Reverse(self.sightings(need.key).unsearched));
        needs.into_iter().map(|need| (need.key, need.size))
    }

    /// Takes in a board, the sizes that were `cut` from it, and whether it `held` those in doubt.
    pub fn note_supply(&mut self, board: &Board, cut: &[CutPart], held: &BTreeMap<SizeKey, bool>) {
        let updated = self.tracked().into_iter().map(|Need { key, size, .. }| {
            let mut seen = self.sightings(key);
            let was_cut = cut.iter().any(|part| part.key == key).then_some(true);
            match was_cut.or(held.get(&key).copied()) {
                // A board of other lumber says nothing of this size.
                _ if !self.rules.classes.suits(&size, board) => {}
                Some(true) => seen.found(),
                Some(false) => (seen.unsearched, seen.misses) = (0, seen.misses.saturating_add(1)),
                None => seen.unsearched = seen.unsearched.saturating_add(1),
            }
            (key, seen)
        });
        self.state.sightings = updated.collect();
    }

    /// The lumber sizes whose supply still matters.
    fn tracked(&self) -> Vec<Need> {
        let mut needs = self.pooled(OrderKind::Lumber, i32::MIN);
        needs.retain(|need| need.owed() > 0 || self.in_flight(need.key) > 0);
        needs
    }

    fn sightings(&self, key: SizeKey) -> Sightings {
        self.state.sightings.get(&key).copied().unwrap_or_default()
    }
}
