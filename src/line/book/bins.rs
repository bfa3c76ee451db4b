//! Gives the sizes their bins.
//!
//! Two sizes never mix in a bin, because a bin changes its size only while it is not *busy*: no part
//! is in flight to it, and no solver has been told of it. A part-filled bin keeps its size until that
//! is finished, or until a size that can be cut now has nowhere else to go.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::sorter::{Bin, BinChange, BinTicket, EARLIER_ORDERS, Share};
use super::{Book, BookError, Item, Order, OrderKind, Standing};
use crate::control::SizeKey;
use crate::line::jobs::from_plan::MOST_BINS;
use crate::model::Size;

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

impl Book {
    pub fn bin(&self, key: SizeKey) -> Option<u16> {
        self.bin_of.get(&key).copied()
    }

    /// The size as the first order that still wants it has it.
    pub fn size(&self, key: SizeKey) -> Option<&Arc<Size>> {
        let items =
            self.orders.iter().flat_map(|order| order.items.iter().map(move |it| (order, it)));
        let first = items.filter(|(_, item)| item.key == key).min_by_key(|it| it.0.is_closed());
        first.map(|(_, item)| &item.line.size)
    }

    /// Whether more of this size may be planned.
    pub fn is_active(&self, key: SizeKey) -> bool {
        self.chosen.contains(&key) && self.bin(key).is_some_and(|bin| bin <= self.rules.bins)
    }

    /// Keeps the bins of these sizes as they are while the solvers plan for them, until the next call.
    pub fn offer_to_solvers(&mut self, keys: impl IntoIterator<Item = SizeKey>) {
        self.with_solvers = keys.into_iter().collect();
    }

    /// What the sorter must be told, since the last call.
    pub fn take_bin_changes(&mut self) -> Vec<BinChange> {
        std::mem::take(&mut self.bin_changes)
    }

    /// Brings the bins up to date with the orders, the parts in flight and the lumber being fed.
    pub fn assign_bins(&mut self) {
        self.fed = self.state.infeed.kinds(&self.rules.classes);
        let wanted = self.wanted_sizes(|order| !order.is_closed());
        for (key, bin) in self.bin_of.clone() {
            if !self.is_busy(key) && (!wanted.contains(&key) || bin > self.rules.bins) {
                self.finish(bin);
            }
        }
        let kept = self.kept_for_held_orders(&wanted);
        let queue = self.queue(usize::from(self.rules.bins) - kept.len());
        self.chosen = queue.iter().copied().collect();

        let mut waiting = Vec::from_iter(queue.into_iter().filter(|&key| self.bin(key).is_none()));
        let chosen = waiting.len();
        // Sizes that wait for other lumber get the bins that are left over.
        let others = self.owed().into_iter().map(|need| need.key);
        waiting.extend(others.filter(|key| !self.chosen.contains(key) && self.bin(*key).is_none()));
        let spares = self.spare_bins(waiting.len(), &kept);
        for (place, (key, (spare, bin))) in waiting.into_iter().zip(spares).enumerate() {
            match spare {
                Spare::Empty => self.give(bin, key),
                _ if place >= chosen => break,
                Spare::SetAside | Spare::Finished { .. } => self.give(bin, key),
                Spare::PartFilled => {
                    self.finish(bin);
                    if !self.rules.confirm_empty_bins {
                        self.give(bin, key);
                    }
                }
                Spare::Finishing | Spare::Busy => {}
            }
        }
        debug_assert_eq!(self.bin_of, self.state.sorter.by_size());
    }

    /// A person has taken these bins' parts away. One that is still filling carries on with its size.
    pub fn empty_bins(&mut self, bins: &[u16]) -> Result<(), BookError> {
        let exists =
            |bin| (1..=self.rules.bins).contains(bin) || self.state.sorter.bins.contains_key(bin);
        if let Some(&bin) = bins.iter().find(|bin| !exists(bin)) {
            return Err(BookError::NoSuchBin(bin, self.rules.bins));
        }
        for &bin in bins {
            let size = self.state.sorter.bins.get(&bin).and_then(Bin::size);
            self.finish(bin);
            self.state.sorter.bins.remove(&bin);
            size.into_iter().for_each(|key| self.place(bin, key));
        }
        Ok(())
    }

    fn is_busy(&self, key: SizeKey) -> bool {
        self.in_flight(key) > 0 || self.with_solvers.contains(&key)
    }

    /// Whether any part of this size is on its way, or lies in a bin that is filling.
    pub(super) fn has_parts(&self, key: SizeKey) -> bool {
        self.is_busy(key)
            || self.bin(key).is_some_and(|bin| self.state.sorter.bins[&bin].count() > 0)
    }

    /// The sizes that these orders are short of, or that are on the stock list.
    fn wanted_sizes(&self, among: impl Fn(&Order) -> bool) -> BTreeSet<SizeKey> {
        let wanted = |order: &Order, item: &Item| match order.kind {
            OrderKind::Lumber => item.short() > 0,
            OrderKind::Stock => item.line.demand > 0,
            OrderKind::Panel => false,
        };
        let orders = self.orders.iter().filter(|order| among(order));
        let items = orders.flat_map(|order| order.items.iter().filter(|item| wanted(order, item)));
        items.map(|item| item.key).collect()
    }

    /// The bins that hold parts of sizes that only held orders want. Those are not given up, unless
    /// they are all that there are.
    fn kept_for_held_orders(&self, wanted: &BTreeSet<SizeKey>) -> BTreeSet<u16> {
        if self.orders.iter().all(|order| order.standing != Standing::Held) {
            return BTreeSet::new();
        }
        let running = self.wanted_sizes(Order::is_running);
        let is_kept = |key: &SizeKey, bin: &u16| {
            *bin <= self.rules.bins
                && self.has_parts(*key)
                && wanted.contains(key)
                && !running.contains(key)
        };
        let kept = self.bin_of.iter().filter(|(key, bin)| is_kept(key, bin)).map(|(_, &bin)| bin);
        Some(BTreeSet::from_iter(kept))
            .filter(|it| it.len() < self.rules.bins.into())
            .unwrap_or_default()
    }

    /// At least `count` bins if there are so many, the best first.
    fn spare_bins(&self, count: usize, kept: &BTreeSet<u16>) -> Vec<(Spare, u16)> {
        if count == 0 {
            return Vec::new();
        }
        let (bins, priorities) = (&self.state.sorter.bins, self.priorities());
        let spare = |(&number, bin): (&u16, &Bin)| {
            let spare = match *bin {
                _ if number > self.rules.bins || kept.contains(&number) => return None,
                Bin::Finished { .. } if self.rules.confirm_empty_bins => Spare::Finishing,
                // With no limit on the bins, their numbers would rise for ever.
                Bin::Finished { .. } if self.rules.bins == MOST_BINS => Spare::Empty,
                Bin::Finished { ticket } => Spare::Finished { ticket },
                Bin::Filling { size, .. } if self.chosen.contains(&size) => return None,
                Bin::Filling { size, .. } => match (self.is_busy(size), bin.count()) {
                    (false, 0) => Spare::SetAside,
                    (false, _) => Spare::PartFilled,
                    (true, _) if priorities.contains_key(&size) => Spare::Busy,
                    (true, _) => Spare::Finishing,
                },
            };
            Some((spare, number))
        };
        let empty = (1..=self.rules.bins).filter(|number| !bins.contains_key(number)).take(count);
        let mut spares = Vec::from_iter(empty.map(|number| (Spare::Empty, number)));
        spares.extend(bins.iter().filter_map(spare));
        spares.sort_unstable();
        spares
    }

    fn give(&mut self, bin: u16, key: SizeKey) {
        debug_assert!(self.state.sorter.bins.get(&bin).is_none_or(|old| {
            old.count() == 0 && old.size().is_none_or(|size| !self.is_busy(size))
        }));
        self.place(bin, key);
        let size = self.size(key).expect("only a size of some order waits for a bin").clone();
        self.bin_changes.push(BinChange::Given { bin, size });
    }

    fn place(&mut self, bin: u16, size: SizeKey) {
        let old = self.state.sorter.bins.insert(bin, Bin::Filling { size, parts: BTreeMap::new() });
        old.and_then(|old| self.bin_of.remove(&old.size()?));
        self.bin_of.insert(size, bin);
    }

    /// Ends a bin's filling. If it holds any parts, they get a ticket.
    fn finish(&mut self, bin: u16) {
        let Some(Bin::Filling { size: key, parts }) = self.state.sorter.bins.get(&bin).cloned()
        else {
            return;
        };
        self.state.sorter.bins.remove(&bin);
        self.bin_of.remove(&key);
        let Some(size) = self.size(key).filter(|_| !parts.is_empty()).cloned() else { return };
        let label = |number| match self.orders.iter().find(|order| order.number == number) {
            Some(order) => self.label(order),
            None if number == EARLIER_ORDERS => "earlier orders".into(),
            None => format!("#{number}"),
        };
        let share =
            |(order, quantity)| Share { label: label(order), row: Some((order, key)), quantity };
        let shares = parts.into_iter().map(share).collect();
        let sorter = &mut self.state.sorter;
        sorter.last_ticket += 1;
        sorter.bins.insert(bin, Bin::Finished { ticket: sorter.last_ticket });
        self.bin_changes.push(BinChange::Finished(BinTicket {
            number: sorter.last_ticket,
            bin,
            size,
            shares,
            is_void: false,
        }));
    }
}
