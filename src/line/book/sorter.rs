//! The sorter's bins as physical things: what is in each, and who must empty it.
//!
//! ```text
//! (empty) ─► Filling ─► Finished ─► (empty), or straight to Filling if nobody need confirm
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::control::SizeKey;
use crate::model::{Amount, Size};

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
    /// It takes one size, and holds this much for each order's number.
    Filling { size: SizeKey, parts: BTreeMap<u32, Quantity> },
    /// Nothing more is on its way to it, and its parts are to be taken away with this ticket.
    Finished { ticket: u64 },
}

/// Some parts of one size, and the amount that they come to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Quantity {
    pub parts: u32,
    pub amount: Amount,
}

/// So many parts more or fewer, and the amount that they come to. A correction in panels or feet
/// names no parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub parts: i64,
    pub amount: i64,
}

/// What goes with a bin's parts when they leave the sorter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BinTicket {
    /// It is never used again.
    pub number: u64,
    pub bin: u16,
    pub size: Arc<Size>,
    pub shares: Vec<Share>,
    /// An operator has said that it is wrong.
    pub is_void: bool,
}

/// One order's parts on a ticket.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Share {
    /// What the order was called when the ticket was issued.
    pub label: String,
    /// The order's number and the size's key, which the oldest tickets lack.
    pub row: Option<(u32, SizeKey)>,
    pub quantity: Quantity,
}

/// Something that the person at the sorter must know.
#[derive(Clone, Debug, PartialEq)]
pub enum BinChange {
    Given { bin: u16, size: Arc<Size> },
    Finished(BinTicket),
    Voided(BinTicket),
}

impl Bin {
    pub const fn size(&self) -> Option<SizeKey> {
        match *self {
            Self::Filling { size, .. } => Some(size),
            Self::Finished { .. } => None,
        }
    }

    /// What is in a bin that is filling.
    pub fn contents(&self) -> Quantity {
        match self {
            Self::Filling { parts, .. } => {
                parts.values().copied().fold(Quantity::default(), Quantity::and)
            }
            Self::Finished { .. } => Quantity::default(),
        }
    }

    pub fn count(&self) -> u32 {
        self.contents().parts
    }

    /// The parts of the order with this number.
    pub fn count_for(&self, order: u32) -> u32 {
        match self {
            Self::Filling { parts, .. } => parts.get(&order).map_or(0, |share| share.parts),
            Self::Finished { .. } => 0,
        }
    }
}

impl Quantity {
    const fn and(self, other: Self) -> Self {
        Self {
            parts: self.parts.saturating_add(other.parts),
            amount: self.amount.saturating_add(other.amount),
        }
    }
}

impl BinTicket {
    pub fn contents(&self) -> Quantity {
        self.shares.iter().map(|share| share.quantity).fold(Quantity::default(), Quantity::and)
    }
}

impl Sorter {
    /// The bin of each size that has one.
    pub fn by_size(&self) -> BTreeMap<SizeKey, u16> {
        self.bins.iter().filter_map(|(&number, bin)| Some((bin.size()?, number))).collect()
    }

    /// Counts parts of one order into a bin, or out of it.
    pub fn add(&mut self, bin: u16, order: u32, change: Change) {
        let Some(Bin::Filling { parts: held, .. }) = self.bins.get_mut(&bin) else { return };
        let Quantity { parts, amount } = held.remove(&order).unwrap_or_default();
        let parts = i64::from(parts).saturating_add(change.parts).clamp(0, u32::MAX.into()) as u32;
        let amount = amount.saturating_add_signed(change.amount);
        held.extend((parts > 0).then_some((order, Quantity { parts, amount })));
    }

    /// Keeps the counts from growing with every order that has shared a bin.
    pub fn forget_order(&mut self, order: u32) {
        for bin in self.bins.values_mut() {
            if let Bin::Filling { parts, .. } = bin
                && let Some(count) = parts.remove(&order)
            {
                let earlier = parts.entry(EARLIER_ORDERS).or_default();
                *earlier = earlier.and(count);
            }
        }
    }
}
