//! Which sizes have a sort bin.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{Book, OrderKind, Supply};
use crate::control::{Need, SizeKey, prior_price};

impl Book {
    pub fn bin(&self, key: SizeKey) -> Option<u16> {
        self.state.bins.get(&key).copied()
    }

    /// Whether more of this size may be planned.
    pub(super) fn is_active(&self, key: SizeKey) -> bool {
        self.bin(key).is_some() && !self.leaving.contains(&key)
    }

    /// Frees the bins of sizes that are finished with or must make way, and gives free bins to
    /// waiting sizes.
    ///
    /// A size keeps its bin until its last part is made or lost, so two sizes never mix in one.
    pub fn assign_bins(&mut self, bins: u16) {
        let mut chosen = self.queue(bins);
        chosen.truncate(bins.into());
        let staying: BTreeSet<SizeKey> = chosen.iter().copied().collect();
        let stays = |key: &SizeKey, bin: &u16| staying.contains(key) && *bin <= bins;
        self.state.bins.retain(|key, bin| stays(key, bin) || self.in_flight.contains_key(key));
        let leaving = self.state.bins.iter().filter(|(key, bin)| !stays(key, bin));
        self.leaving = leaving.map(|(&key, _)| key).collect();

        let taken: BTreeSet<u16> = self.state.bins.values().copied().collect();
        let free = (1..=bins).filter(|bin| !taken.contains(bin));
        chosen.retain(|&key| self.bin(key).is_none());
        self.state.bins.extend(chosen.into_iter().zip(free));
        debug_assert_eq!(
            self.state.bins.values().collect::<BTreeSet<_>>().len(),
            self.state.bins.len(),
            "no two sizes share a bin"
        );
    }

    /// The sizes that want a bin, the most deserving first. A size makes way only for a more
    /// urgent one, or because the lumber does not yield it.
    fn queue(&self, bins: u16) -> Vec<SizeKey> {
        let mut waiting = self.owed();
        if waiting.len() > bins.into() {
            let (priorities, turns) = (self.priorities(), self.turns());
            waiting.sort_by_cached_key(|&Need { key, .. }| {
                let missing = self.supply(key) == Supply::Missing;
                (missing, Reverse(priorities[&key]), self.bin(key).is_none(), turns[&key])
            });
        }
        let mut queue: Vec<SizeKey> = waiting.iter().map(|need| need.key).collect();
        if queue.iter().all(|&key| self.supply(key) == Supply::Missing) {
            let mut stock = self.pooled(OrderKind::Stock, i32::MIN);
            stock.retain(|need| !queue.contains(&need.key));
            queue.extend(stock.iter().map(|need| need.key));
        }
        queue
    }

    /// When each size's turn for a bin comes, among its equals.
    ///
    /// Short parts come from the wood that long ones leave, so the sizes in the bins should always
    /// be a mix. Stepping through them by the golden ratio makes every run of turns one.
    fn turns(&self) -> BTreeMap<SizeKey, u32> {
        const GOLDEN: u32 = 0x9E37_79B9;
        let mut sizes = self.pooled(OrderKind::Lumber, i32::MIN);
        sizes.sort_by(|a, b| prior_price(&b.size).total_cmp(&prior_price(&a.size)));
        sizes.iter().zip(0u32..).map(|(need, rank)| (need.key, rank.wrapping_mul(GOLDEN))).collect()
    }
}
