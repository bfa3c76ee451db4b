//! Which size goes to which of the sorter's bins.

use std::collections::{BTreeMap, BTreeSet};

use super::error::BookError;
use super::lumber::Lumber;
use super::order::{Item, Order, OrderKind, Standing};
use super::orders::{Credit, Orders};
use super::queue::{MOST_AT_ONCE, queue};
use super::sorter::{Bin, BinChange, BinTicket, EARLIER_ORDERS, Share, Sorter};
use crate::control::SizeKey;
use crate::line::jobs::from_plan::MOST_BINS;
use crate::line::rules::Rules;

/// The sorter's bins, and the sizes that are being cut for them.
///
/// Invariants:
/// - **One size, one bin.** `bin_of` is exactly the bins of `sorter` that are filling.
/// - **Sizes never mix.** A bin changes its size only while it is not *busy*: no part is in flight
///   to it, and no solver has been told of it.
/// - **No part leaves uncounted.** A bin that holds parts ends with a ticket.
/// - **Few changes.** A part-filled bin keeps its size until that is finished, or until a size that
///   can be cut now has nowhere else to go.
#[derive(Clone, Default)]
pub struct Bins {
    count: u16,
    confirm_empty: bool,
    sorter: Sorter,
    bin_of: BTreeMap<SizeKey, u16>,
    /// The sizes to cut from the lumber being fed. Each has a bin, or gets one as soon as that is free.
    chosen: BTreeSet<SizeKey>,
    /// The sizes that the board in hand is being planned for.
    with_solvers: BTreeSet<SizeKey>,
    changes: Vec<BinChange>,
    /// The tickets voided since the start, which the ledger may not yet show as void.
    voided: BTreeSet<u64>,
}

/// A bin that a size could be given, the least trouble first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Spare {
    Empty,
    /// It was set aside for a size that cannot be cut yet, and has no parts.
    SetAside,
    /// The older its ticket, the longer the sorter has had to empty it.
    Finished {
        ticket: u64,
    },
    /// It comes free once its last parts land, or once someone confirms it empty.
    Finishing,
    PartFilled,
    Busy,
}

impl Bins {
    pub const fn sorter(&self) -> &Sorter {
        &self.sorter
    }

    /// The number of the bin that is filling with this size.
    pub fn of(&self, key: SizeKey) -> Option<u16> {
        self.bin_of.get(&key).copied()
    }

    pub const fn chosen(&self) -> &BTreeSet<SizeKey> {
        &self.chosen
    }

    /// Whether more of this size may be planned.
    pub fn is_active(&self, key: SizeKey) -> bool {
        self.chosen.contains(&key) && self.of(key).is_some_and(|bin| bin <= self.count)
    }

    /// Whether any part of this size is on its way, or lies in a bin that is filling.
    pub fn has_parts(&self, orders: &Orders, key: SizeKey) -> bool {
        self.is_busy(orders, key)
            || self.of(key).is_some_and(|bin| self.sorter.bins[&bin].count() > 0)
    }

    pub(super) fn new(sorter: Sorter) -> Self {
        Self { bin_of: sorter.by_size(), sorter, ..Self::default() }
    }

    pub(super) const fn reconfigure(&mut self, rules: &Rules) {
        (self.count, self.confirm_empty) = (rules.bins, rules.confirm_empty_bins);
    }

    pub(super) fn set_with_solvers(&mut self, keys: BTreeSet<SizeKey>) {
        self.with_solvers = keys;
    }

    pub(super) fn take_changes(&mut self) -> Vec<BinChange> {
        std::mem::take(&mut self.changes)
    }

    /// Counts parts into their size's bin, or out of it.
    pub(super) fn add(&mut self, Credit { order, size, change }: Credit) {
        self.of(size).into_iter().for_each(|bin| self.sorter.add(bin, order, change));
    }

    pub(super) fn forget_order(&mut self, number: u32) {
        self.sorter.forget_order(number);
    }

    /// A person has taken these bins' parts away. One that is still filling carries on with its size.
    pub(super) fn empty(&mut self, bins: &[u16], orders: &Orders) -> Result<(), BookError> {
        let exists = |bin| (1..=self.count).contains(bin) || self.sorter.bins.contains_key(bin);
        if let Some(&bin) = bins.iter().find(|bin| !exists(bin)) {
            return Err(BookError::NoSuchBin(bin, self.count));
        }
        for &bin in bins {
            let size = self.sorter.bins.get(&bin).and_then(Bin::size);
            self.finish(bin, orders);
            self.sorter.bins.remove(&bin);
            size.into_iter().for_each(|key| self.place(bin, key));
        }
        Ok(())
    }

    pub(super) fn require_voidable(&self, ticket: &BinTicket) -> Result<(), BookError> {
        if !(1..=self.sorter.last_ticket).contains(&ticket.number) {
            return Err(BookError::NoSuchTicket(ticket.number));
        }
        match ticket.is_void || self.voided.contains(&ticket.number) {
            true => Err(BookError::AlreadyVoid(ticket.number)),
            false => Ok(()),
        }
    }

    /// A bin that waits to be emptied goes on waiting, since something may well lie in it.
    pub(super) fn void(&mut self, ticket: BinTicket) {
        self.voided.insert(ticket.number);
        self.changes.push(BinChange::Voided(BinTicket { is_void: true, ..ticket }));
    }

    /// Finishes the bins that nobody wants more from, chooses the sizes to cut, and gives them bins.
    pub(super) fn assign(&mut self, orders: &Orders, lumber: &Lumber) {
        let is_done = |&(&key, &bin): &(&SizeKey, &u16)| {
            !self.is_busy(orders, key)
                && (bin > self.count || wanting(orders, key).next().is_none())
        };
        for bin in Vec::from_iter(self.bin_of.iter().filter(is_done).map(|(_, &bin)| bin)) {
            self.finish(bin, orders);
        }
        let kept = self.kept_for_held_orders(orders);
        let room = (usize::from(self.count) - kept.len()).min(MOST_AT_ONCE);
        let mut waiting = queue(orders, lumber, room, |key| self.of(key).is_some());
        self.chosen = waiting.iter().copied().collect();
        waiting.retain(|&key| self.of(key).is_none());

        // Sizes that cannot be cut yet get the bins that are left over, if those are empty.
        let chosen = waiting.len();
        let most = usize::from(self.count).min(MOST_AT_ONCE);
        let others = orders.owed().map(|need| need.key);
        let others = others.filter(|key| !self.chosen.contains(key) && self.of(*key).is_none());
        waiting.extend(others.take(most.saturating_sub(self.bin_of.len() + chosen)));

        let spares = self.spare_bins(waiting.len(), &kept, orders);
        for (place, (key, (spare, bin))) in waiting.into_iter().zip(spares).enumerate() {
            match spare {
                Spare::Empty => self.give(bin, key, orders),
                _ if place >= chosen => break,
                Spare::SetAside | Spare::Finished { .. } => self.give(bin, key, orders),
                Spare::PartFilled => {
                    self.finish(bin, orders);
                    if !self.confirm_empty {
                        self.give(bin, key, orders);
                    }
                }
                Spare::Finishing | Spare::Busy => {}
            }
        }
        assert_eq!(self.bin_of, self.sorter.by_size(), "one size, one bin");
    }

    fn is_busy(&self, orders: &Orders, key: SizeKey) -> bool {
        orders.in_flight(key) > 0 || self.with_solvers.contains(&key)
    }

    /// The bins that hold parts of sizes that only held orders want. Those are not given up, unless
    /// they are all that there are.
    fn kept_for_held_orders(&self, orders: &Orders) -> BTreeSet<u16> {
        let is_held = |order: &Order| order.standing == Standing::Held;
        if !orders.iter().any(is_held) {
            return BTreeSet::new();
        }
        let is_kept = |&(&key, &bin): &(&SizeKey, &u16)| {
            bin <= self.count
                && self.has_parts(orders, key)
                && wanting(orders, key).next().is_some()
                && wanting(orders, key).all(is_held)
        };
        let kept = BTreeSet::from_iter(self.bin_of.iter().filter(is_kept).map(|(_, &bin)| bin));
        if kept.len() < self.count.into() { kept } else { BTreeSet::new() }
    }

    /// At least `count` bins if there are so many, the best first.
    fn spare_bins(&self, count: usize, kept: &BTreeSet<u16>, orders: &Orders) -> Vec<(Spare, u16)> {
        if count == 0 {
            return Vec::new();
        }
        let spare = |(&number, bin): (&u16, &Bin)| {
            let spare = match *bin {
                _ if number > self.count || kept.contains(&number) => return None,
                Bin::Finished { .. } if self.confirm_empty => Spare::Finishing,
                // With no limit on the bins, their numbers would otherwise rise for ever.
                Bin::Finished { .. } if self.count == MOST_BINS => Spare::Empty,
                Bin::Finished { ticket } => Spare::Finished { ticket },
                Bin::Filling { size, .. } if self.chosen.contains(&size) => return None,
                Bin::Filling { size, .. } => match (self.is_busy(orders, size), bin.count()) {
                    (false, 0) => Spare::SetAside,
                    (false, _) => Spare::PartFilled,
                    (true, _) if orders.priority(size).is_some() => Spare::Busy,
                    (true, _) => Spare::Finishing,
                },
            };
            Some((spare, number))
        };
        let bins = &self.sorter.bins;
        let empty = (1..=self.count).filter(|number| !bins.contains_key(number)).take(count);
        let mut spares = Vec::from_iter(empty.map(|number| (Spare::Empty, number)));
        spares.extend(bins.iter().filter_map(spare));
        spares.sort_unstable();
        spares
    }

    fn give(&mut self, bin: u16, key: SizeKey, orders: &Orders) {
        let is_free = |old: &Bin| {
            old.count() == 0 && old.size().is_none_or(|size| !self.is_busy(orders, size))
        };
        assert!(self.sorter.bins.get(&bin).is_none_or(is_free), "sizes never mix");
        self.place(bin, key);
        let size = orders.size(key).expect("only a size of some order waits for a bin").clone();
        self.changes.push(BinChange::Given { bin, size });
    }

    fn place(&mut self, bin: u16, size: SizeKey) {
        let old = self.sorter.bins.insert(bin, Bin::Filling { size, parts: BTreeMap::new() });
        old.and_then(|old| self.bin_of.remove(&old.size()?));
        self.bin_of.insert(size, bin);
    }

    /// Ends a bin's filling. If it holds any parts, they get a ticket.
    fn finish(&mut self, bin: u16, orders: &Orders) {
        let Some(Bin::Filling { size: key, parts }) = self.sorter.bins.get(&bin).cloned() else {
            return;
        };
        self.sorter.bins.remove(&bin);
        self.bin_of.remove(&key);
        let Some(size) = orders.size(key).filter(|_| !parts.is_empty()).cloned() else { return };
        let label = |number| match orders.numbered(number) {
            Some(order) => orders.label(order),
            None if number == EARLIER_ORDERS => "earlier orders".into(),
            None => format!("#{number}"),
        };
        let share =
            |(order, quantity)| Share { label: label(order), row: Some((order, key)), quantity };
        let shares = parts.into_iter().map(share).collect();
        self.sorter.last_ticket += 1;
        let number = self.sorter.last_ticket;
        self.sorter.bins.insert(bin, Bin::Finished { ticket: number });
        let ticket = BinTicket { number, bin, size, shares, is_void: false };
        self.changes.push(BinChange::Finished(ticket));
    }
}

/// The orders, held or running, that are short of this size or have it on the stock list.
fn wanting(orders: &Orders, key: SizeKey) -> impl Iterator<Item = &Order> {
    let wants = |&(order, item): &(&Order, &Item)| match order.kind {
        OrderKind::Lumber => item.short() > 0,
        OrderKind::Stock => item.line.demand > 0,
        OrderKind::Panel => false,
    };
    orders.open_rows(key).filter(wants).map(|(order, _)| order)
}
