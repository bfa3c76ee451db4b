//! How often the lumber holds each size, whether or not the size is then cut.
//!
//! Tallies cannot tell a size that the lumber lacks from one that was passed over, so the line
//! looks at the wood itself. It looks only for the sizes that are in doubt.

use super::{Book, OrderKind};
use crate::control::{Need, SizeKey};

/// A common size is looked for again after this many boards without a part.
const TRUSTED_BOARDS: u32 = 8;
/// A size is rare if fewer than one board in this many holds it.
const RARE_GAP: f32 = 12.0;
const UNSEEN_BOARDS: u32 = 6;
/// A size is missing after this many boards in a row without it, and four times its usual gap.
const MISSING_BOARDS: f32 = 25.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    Common,
    Rare,
    /// None of the first few boards held it, so it is either rare or missing.
    Unseen,
    /// The lumber that is running does not seem to yield it at all.
    Missing,
}

impl Supply {
    /// Whether there is a rate to steer by.
    pub const fn flows(self) -> bool {
        matches!(self, Self::Common | Self::Rare)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Watch {
    /// Boards since it was last cut or looked for.
    pub unwatched: u32,
    /// Boards in a row that were looked at and did not hold it.
    pub dry: u32,
    /// The boards that it usually takes to find one. `None` until one is found.
    pub gap: Option<f32>,
}

impl Watch {
    fn supply(self) -> Supply {
        let dry = self.dry as f32;
        match self.gap {
            gap if dry >= MISSING_BOARDS.max(4.0 * gap.unwrap_or(0.0)) => Supply::Missing,
            Some(gap) if gap.max(dry) >= RARE_GAP => Supply::Rare,
            None if self.dry >= UNSEEN_BOARDS => Supply::Unseen,
            _ => Supply::Common,
        }
    }

    fn is_in_doubt(self) -> bool {
        self.dry > 0
            || self.unwatched >= TRUSTED_BOARDS
            || self.gap.is_none_or(|gap| gap >= RARE_GAP / 3.0)
    }

    fn found(&mut self) {
        // A spell of other lumber says little about the lumber that holds it again.
        let spell = ((self.dry + 1) as f32).min(4.0 * self.gap.unwrap_or(0.0).max(MISSING_BOARDS));
        let gap = match self.gap {
            Some(gap) if self.is_in_doubt() => gap + (spell - gap) / 4.0,
            Some(gap) => gap,
            None => spell,
        };
        *self = Self { unwatched: 0, dry: 0, gap: Some(gap) };
    }
}

impl Book {
    pub fn supply(&self, key: SizeKey) -> Supply {
        self.watch(key).supply()
    }

    /// How many boards in a row have not held this size.
    pub fn dry_spell(&self, key: SizeKey) -> u32 {
        self.watch(key).dry
    }

    /// About how many boards it takes to find one that holds this size.
    pub(super) fn gap(&self, key: SizeKey) -> f64 {
        let Watch { dry, gap, .. } = self.watch(key);
        f64::from(gap.unwrap_or(0.0)).max(f64::from(dry))
    }

    /// The sizes that are owed and that the lumber does not seem to yield.
    pub fn missing(&self) -> Vec<Need> {
        let mut needs = self.owed();
        needs.retain(|need| self.supply(need.key) == Supply::Missing);
        needs
    }

    /// Takes in a board, and the sizes that were `cut` from it. `holds` is asked about the sizes
    /// in doubt, the longest unwatched first, and gives `None` once it has no more time.
    pub fn survey(&mut self, cut: &[SizeKey], mut holds: impl FnMut(&Need) -> Option<bool>) {
        let mut owed = self.pooled(OrderKind::Lumber, i32::MIN);
        owed.retain(|need| need.owed() > 0 || self.in_flight(need.key) > 0);
        owed.sort_by_key(|need| std::cmp::Reverse(self.watch(need.key).unwatched));
        let watched = owed.iter().map(|need| {
            let mut watch = self.watch(need.key);
            let look = || if watch.is_in_doubt() { holds(need) } else { None };
            match cut.contains(&need.key).then_some(true).or_else(look) {
                Some(true) => watch.found(),
                Some(false) => (watch.unwatched, watch.dry) = (0, watch.dry.saturating_add(1)),
                None => watch.unwatched = watch.unwatched.saturating_add(1),
            }
            (need.key, watch)
        });
        self.memory.watches = watched.collect();
    }

    fn watch(&self, key: SizeKey) -> Watch {
        self.memory.watches.get(&key).copied().unwrap_or_default()
    }
}
