//! Which sizes are cut now, when the lumber being fed suits more of them than there are bins.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::lumber::{Fed, Lumber, Supply};
use super::orders::Orders;
use crate::control::{Need, SizeKey, prior_price};
use crate::model::{Size, limits};

/// The most sizes that are cut at one time, however many bins there are. It bounds what the solvers
/// and the controller are asked for, and still lets any one order be cut all at once.
pub const MOST_AT_ONCE: usize = limits::SIZES;

/// The sizes at the front of the book that `suits` accepts, up to [`MOST_AT_ONCE`] that could be cut.
/// Those behind them wait their turn, so a board's work does not grow with the rest of the book.
pub fn foremost(orders: &Orders, lumber: &Lumber, suits: impl Fn(&Size) -> bool) -> Vec<Need> {
    let mut cuttable = 0;
    let is_within = |need: &Need| {
        cuttable += usize::from(need.owed() > 0 && lumber.supply(need.key) != Supply::Missing);
        cuttable <= MOST_AT_ONCE
    };
    orders.needs(suits).take_while(is_within).collect()
}

/// The sizes that want one of `room` bins, the most deserving first. The kinds of lumber being fed
/// take turns, so that each gets its share.
pub fn queue(
    orders: &Orders,
    lumber: &Lumber,
    room: usize,
    has_bin: impl Fn(SizeKey) -> bool,
) -> Vec<SizeKey> {
    let suited = |fed: &Fed| foremost(orders, lumber, |size| fed.suits(size, orders.classes()));
    let by_kind = Vec::from_iter(lumber.fed().iter().map(suited));
    let owed = by_kind.iter().flatten().filter(|need| need.owed() > 0).map(|need| need.key);
    let is_short_of_bins = BTreeSet::from_iter(owed).len() > room;
    let mut turns = Vec::new();
    for (kind, (fed, suited)) in lumber.fed().iter().zip(by_kind).enumerate() {
        let suits = |need: &Need| fed.suits(&need.size, orders.classes());
        let mut queue = match is_short_of_bins {
            true => by_claim(&suited, fed, orders, lumber, &has_bin),
            false => suited.iter().filter(|it| it.owed() > 0).map(|it| it.key).collect(),
        };
        // Stock is cut only from lumber that can give nothing to an order.
        if queue.iter().all(|&key| lumber.supply(key) == Supply::Missing) {
            let stock = orders.stock().filter(suits).map(|need| need.key);
            let mut stock = Vec::from_iter(stock.filter(|key| !queue.contains(key)));
            stock.sort_by_key(|&key| !has_bin(key));
            queue.append(&mut stock);
        }
        for (turn, key) in queue.into_iter().take(room).enumerate() {
            // The first size of the latest board's kind comes first of all, so that this board can
            // be cut. Within any other turn, the sizes that have their bins keep them.
            turns.push(((turn, turn + kind > 0, !has_bin(key)), key));
        }
    }
    turns.sort_by_key(|&(rank, _)| rank);
    let mut seen = BTreeSet::new();
    turns.into_iter().map(|(_, key)| key).filter(|&key| seen.insert(key)).take(room).collect()
}

/// The sizes that are owed, the one with the best claim to a bin first. A size gives up its bin
/// only to a more urgent one, or because the lumber does not yield it.
fn by_claim(
    suited: &[Need],
    fed: &Fed,
    orders: &Orders,
    lumber: &Lumber,
    has_bin: impl Fn(SizeKey) -> bool,
) -> Vec<SizeKey> {
    // Until something is known of the lumber, no bin is changed over for it.
    let is_unknown = fed.is_unknown();
    let claim = |(&Need { key, .. }, turn)| {
        let (priority, lacks_bin) = (orders.priority(key)?, !has_bin(key));
        let is_missing = lumber.supply(key) == Supply::Missing;
        Some((lacks_bin && is_unknown, is_missing, Reverse(priority), lacks_bin, turn, key))
    };
    let mut claims = Vec::from_iter(suited.iter().zip(mixed_turns(suited)).filter_map(claim));
    claims.sort_unstable();
    claims.into_iter().map(|(.., key)| key).collect()
}

/// A number for each size, such that sizes with neighbouring numbers are a mix of large and small.
///
/// Short parts come from the wood that long ones leave, so the bins should always hold some of
/// each. The sizes are ranked from the hardest to cut to the easiest, and rank r gets the fractional
/// part of r times the golden ratio. The ranks whose fractions fall in any one interval are spread
/// almost evenly over all the ranks (the three-distance theorem).
fn mixed_turns(sizes: &[Need]) -> Vec<u32> {
    /// The golden ratio's fractional part, in units of 2⁻³².
    const GOLDEN: u32 = 0x9E37_79B9;
    let mut ranked = Vec::from_iter(sizes.iter().map(|need| prior_price(&need.size)).enumerate());
    ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let mut turns = vec![0; sizes.len()];
    for ((place, _), rank) in ranked.into_iter().zip(0u32..) {
        turns[place] = rank.wrapping_mul(GOLDEN);
    }
    turns
}
