//! Which sizes are cut now, when the lumber being fed suits more of them than there are bins.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::infeed::Fed;
use super::{Book, OrderKind, Supply};
use crate::control::{Need, SizeKey, prior_price};

impl Book {
    /// The sizes that want one of `room` bins, the most deserving first. The kinds of lumber being fed
    /// take turns, so that each gets its share.
    pub(super) fn queue(&self, room: usize) -> Vec<SizeKey> {
        let mut sizes = self.pooled(OrderKind::Lumber, i32::MIN);
        sizes.retain(|need| self.is_fed(&need.size));
        let is_short_of_bins = sizes.iter().filter(|need| need.owed() > 0).count() > room;
        let mut turns = Vec::new();
        for (kind, fed) in self.fed.iter().enumerate() {
            let queue = self.queue_for(fed, &sizes, is_short_of_bins).into_iter().enumerate();
            // The latest board must get a bin. Otherwise, no size gives way to its equal.
            turns.extend(
                queue.map(|(turn, key)| (turn, turn + kind > 0, self.bin(key).is_none(), key)),
            );
        }
        turns.sort_by_key(|&(turn, later, has_no_bin, _)| (turn, later, has_no_bin));
        let mut seen = BTreeSet::new();
        turns.into_iter().map(|(.., key)| key).filter(|&key| seen.insert(key)).take(room).collect()
    }

    /// A size makes way only for a more urgent one, or because the lumber does not yield it.
    fn queue_for(&self, fed: &Fed, sizes: &[Need], is_short_of_bins: bool) -> Vec<SizeKey> {
        let suits = |need: &Need| fed.suits(&need.size, &self.rules.classes);
        let suited = Vec::from_iter(sizes.iter().filter(|need| suits(need)));
        let mut queue = Vec::from_iter(suited.iter().filter(|it| it.owed() > 0).map(|it| it.key));
        if is_short_of_bins {
            let (priorities, turns) = (self.priorities(), turns(suited));
            queue.sort_by_cached_key(|&key| {
                let has_no_bin = self.bin(key).is_none();
                let is_missing = self.supply(key) == Supply::Missing;
                // No bin changes over for lumber that may not be what comes.
                let must_wait = has_no_bin && fed.is_unknown();
                (must_wait, is_missing, Reverse(priorities[&key]), has_no_bin, turns[&key])
            });
        }
        if queue.iter().all(|&key| self.supply(key) == Supply::Missing) {
            let mut stock = self.pooled(OrderKind::Stock, i32::MIN);
            stock.retain(|need| suits(need) && !queue.contains(&need.key));
            stock.sort_by_key(|need| self.bin(need.key).is_none());
            queue.extend(stock.iter().map(|need| need.key));
        }
        queue
    }
}

/// When each size's turn for a bin comes, among its equals.
///
/// Short parts come from the wood that long ones leave, so the sizes in the bins should always
/// be a mix. Stepping through them by the golden ratio makes every run of turns one.
fn turns(mut sizes: Vec<&Need>) -> BTreeMap<SizeKey, u32> {
    const GOLDEN: u32 = 0x9E37_79B9;
    sizes.sort_by(|a, b| prior_price(&b.size).total_cmp(&prior_price(&a.size)));
    sizes.iter().zip(0u32..).map(|(need, rank)| (need.key, rank.wrapping_mul(GOLDEN))).collect()
}
