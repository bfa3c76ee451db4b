//! The sorter's bins as physical things: what is in each, and who must empty it.
//!
//! ```text
//! (empty) ─► Filling ─► Finished ─► (empty), or straight to Filling if nobody need confirm
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::control::SizeKey;
use crate::model::Size;

/// Stands in a bin's count for the orders that have left the book.
pub const EARLIER_ORDERS: u32 = 0;

/// Every bin that is not empty and free, by its number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sorter {
    pub bins: BTreeMap<u16, Bin>,
    pub last_ticket: u64,
}

/// A bin that is in use.
#[derive(Clone, Debug, PartialEq)]
pub enum Bin {
    /// It takes one size, and holds this many parts for each order's number.
    Filling { size: SizeKey, parts: BTreeMap<u32, u32> },
    /// Nothing more is on its way to it, and its parts are to be taken away with this ticket.
    Finished { ticket: u64 },
}

/// What goes with a bin's parts when they leave the sorter.
#[derive(Clone, Debug, PartialEq)]
pub struct BinTicket {
    /// It is never used again.
    pub number: u64,
    pub bin: u16,
    pub size: Arc<Size>,
    /// For each order, by its label.
    pub parts: Vec<(String, u32)>,
}

/// Something that the person at the sorter must know.
#[derive(Clone, Debug, PartialEq)]
pub enum BinChange {
    Given { bin: u16, size: Arc<Size> },
    Finished(BinTicket),
}

impl Bin {
    pub const fn size(&self) -> Option<SizeKey> {
        match *self {
            Self::Filling { size, .. } => Some(size),
            Self::Finished { .. } => None,
        }
    }

    /// The parts in a bin that is filling.
    pub fn count(&self) -> u32 {
        match self {
            Self::Filling { parts, .. } => {
                parts.values().fold(0, |sum, it| sum.saturating_add(*it))
            }
            Self::Finished { .. } => 0,
        }
    }
}

impl BinTicket {
    pub fn count(&self) -> u64 {
        self.parts.iter().map(|&(_, count)| u64::from(count)).sum()
    }
}

impl Sorter {
    /// The bin of each size that has one.
    pub fn by_size(&self) -> BTreeMap<SizeKey, u16> {
        self.bins.iter().filter_map(|(&number, bin)| Some((bin.size()?, number))).collect()
    }

    /// Counts parts of one order into a bin, or out of it.
    pub fn add(&mut self, bin: u16, order: u32, count: i64) {
        let Some(Bin::Filling { parts, .. }) = self.bins.get_mut(&bin) else { return };
        let held = i64::from(parts.remove(&order).unwrap_or(0)).saturating_add(count);
        parts.extend(u32::try_from(held).ok().filter(|&held| held > 0).map(|held| (order, held)));
    }

    /// Keeps the counts from growing with every order that has shared a bin.
    pub fn forget_order(&mut self, order: u32) {
        for bin in self.bins.values_mut() {
            if let Bin::Filling { parts, .. } = bin
                && let Some(count) = parts.remove(&order)
            {
                let earlier = parts.entry(EARLIER_ORDERS).or_default();
                *earlier = earlier.saturating_add(count);
            }
        }
    }
}
