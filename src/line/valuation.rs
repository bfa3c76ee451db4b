//! What each size is worth in the next board.
//!
//! The controller values the sizes of the most urgent orders. Every other size is in a tier above
//! or below those, and a higher tier gets the wood first.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::book::{Book, Supply};
use crate::control::{Controller, Need, SizeKey};
use crate::model::{Unit, Want};

/// Within one tier, the most that one size may be worth per square inch, as a multiple of another.
/// Each tier is scaled up to lead the one below. Without this limit the top values could become so
/// large that a solver's sums would lose the smallest ones.
const TIER_SPREAD: f64 = 50.0;

/// The wants for one board, and for each the size that it counts toward and its bin.
pub struct Wanted {
    pub wants: Arc<[Want]>,
    pub sizes: Vec<(SizeKey, u16)>,
}

/// A size's claim on the wood, the weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Tier {
    /// Stock, and every priority after the next.
    Last,
    /// The sizes of the most urgent orders among those that the controller does not steer yet.
    Next,
    Steered,
    /// Taken whenever a board holds it.
    Scarce,
}

impl Tier {
    /// How many times as much its wood is worth as any in the tiers below.
    const fn lead(self) -> f64 {
        match self {
            // Even a small scarce part must be worth more than all the parts that it displaces.
            Self::Scarce => 30.0,
            _ => 2.0,
        }
    }
}

pub fn value_sizes(book: &Book, controller: &mut dyn Controller) -> Wanted {
    let mut needs = book.needs();
    let steered = book.steered(&needs);
    if needs.iter().all(|need| need.owed() == 0) {
        needs.clear();
    }
    let keys = steered.iter().map(|need| need.key);
    let mut valued: BTreeMap<_, _> = keys.zip(controller.wants(&steered)).collect();
    valued.retain(|_, want| want.value > 0.0);

    let priority = |need: &Need| book.orders().priority(need.key);
    let is_waiting = |need: &&Need| {
        !valued.contains_key(&need.key) && book.lumber().supply(need.key) == Supply::Common
    };
    let next = needs.iter().filter(is_waiting).filter_map(priority).max();
    let ranked = |need: &Need| {
        let valued = valued.get(&need.key);
        let tier = match book.lumber().supply(need.key) {
            Supply::Rare if valued.is_some() && controller.prices_rare_sizes() => Tier::Steered,
            supply if supply != Supply::Common && need.owed() > 0 => Tier::Scarce,
            _ if valued.is_some() => Tier::Steered,
            _ if priority(need) == next => Tier::Next,
            _ => Tier::Last,
        };
        let mut want = valued.cloned().unwrap_or_else(|| need.as_ordered());
        // The controller knows only what the most urgent orders are owed. Others may want more.
        want.limit = want.limit.map(|_| need.owed());
        (tier, want)
    };
    let mut wants: Vec<(Tier, Want)> = needs.iter().map(ranked).collect();
    for need in book.stock() {
        let want = Want { size: need.size.clone(), value: need.value, limit: None };
        wants.push((Tier::Last, want));
        needs.push(need);
    }
    separate_tiers(&mut wants);
    // Only the inventory strategy cuts a size that has given up its bin. That goes to bin 0.
    let sizes = needs.iter().map(|need| (need.key, book.bins().of(need.key).unwrap_or(0)));
    Wanted { wants: wants.into_iter().map(|(_, want)| want).collect(), sizes: sizes.collect() }
}

/// Scales each tier's values up, until a square inch of any of its sizes is worth more than a square
/// inch of any size in the tiers below.
fn separate_tiers(wants: &mut [(Tier, Want)]) {
    // The wood that is used up for one unit of demand. If only a fraction of a stave or a lineal
    // piece is still owed, a whole one must be cut for it, so each unit takes more.
    let area = |want: &Want| {
        let share = want.limit.map_or(1.0, |owed| want.size.parts(owed).min(1.0));
        want.size.area(Unit::In) / share
    };
    let mut tiers: BTreeMap<Tier, Vec<&mut Want>> = BTreeMap::new();
    for (tier, want) in wants.iter_mut().filter(|(_, want)| want.value > 0.0) {
        tiers.entry(*tier).or_default().push(want);
    }
    let mut below = 0.0;
    for (tier, wants) in tiers {
        let densities = wants.iter().map(|want| want.value / area(want));
        let richest = densities.clone().fold(0.0, f64::max);
        if below == 0.0 {
            below = richest;
            continue;
        }
        let poorest = densities.fold(richest, f64::min).max(richest / TIER_SPREAD);
        let factor = tier.lead() * below / poorest;
        for want in wants {
            want.value = factor * want.value.max(poorest * area(want));
        }
        below = factor * richest;
    }
}
