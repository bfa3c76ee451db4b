//! The order book: what is owed, what is in flight, and which sizes have a sort bin.

mod amend;
mod order;
mod outlook;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::order::{Item, Order, OrderKind, Standing};
pub use self::outlook::Progress;
use crate::control::{Need, SizeKey};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Book {
    /// In the order that they are served: by priority, then by age.
    orders: Vec<Order>,
    /// Parts planned but not confirmed. It is rebuilt from the open jobs after a restart.
    in_flight: BTreeMap<SizeKey, u32>,
    memory: Memory,
}

/// What the book stores besides its orders.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Memory {
    last_order: u32,
    last_size: u32,
    bins: BTreeMap<SizeKey, u16>,
    pace: outlook::Pace,
}

/// A change in one item's tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Credit {
    pub order: u32,
    pub size: SizeKey,
    pub count: i64,
}

impl Book {
    pub fn new(orders: Vec<Order>, memory: Memory) -> Self {
        let mut book = Self { orders, in_flight: BTreeMap::new(), memory };
        book.sort();
        book
    }

    pub fn orders(&self) -> &[Order] {
        &self.orders
    }

    pub const fn memory(&self) -> &Memory {
        &self.memory
    }

    pub fn in_flight(&self, key: SizeKey) -> u32 {
        self.in_flight.get(&key).copied().unwrap_or(0)
    }

    pub fn bin(&self, key: SizeKey) -> Option<u16> {
        self.memory.bins.get(&key).copied()
    }

    /// Counts a planned part toward demand.
    pub fn launch(&mut self, key: SizeKey) {
        *self.in_flight.entry(key).or_default() += 1;
    }

    /// Takes a part out of flight. Unless it is then credited, it is owed again.
    pub fn land(&mut self, key: SizeKey) {
        match self.in_flight(key) {
            0 | 1 => self.in_flight.remove(&key),
            count => self.in_flight.insert(key, count - 1),
        };
    }

    /// Gives a confirmed part to the first order that is short of it, running orders before held
    /// ones. A part that nobody is short of is surplus, and is still counted.
    ///
    /// Also returns the order's name if this part fills it.
    pub fn credit(&mut self, key: SizeKey) -> Option<(Credit, Option<String>)> {
        let holders = self.orders.iter_mut().filter_map(|order| {
            let item = order.items.iter_mut().find(|item| item.key == key)?;
            let short = item.short() > 0;
            let rank = match (order.kind, order.standing) {
                (OrderKind::Stock, Standing::Open) => 2,
                (_, Standing::Open) if short => 0,
                (_, Standing::Held) if short => 1,
                (_, Standing::Cancelled) if short => 3,
                _ => 4,
            };
            Some((rank, order.number, item))
        });
        let (_, order, item) = holders.min_by_key(|(rank, ..)| *rank)?;
        let last = item.short() == 1;
        item.made = item.made.saturating_add(1);
        let filled = self.orders.iter().find(|own| last && own.number == order && own.is_filled());
        Some((Credit { order, size: key, count: 1 }, filled.map(|order| order.name.clone())))
    }

    /// Every size of the running orders of one kind, the first to be served first.
    fn pooled(&self, kind: OrderKind) -> Vec<Need> {
        let mut needs: Vec<Need> = Vec::new();
        let mut places = BTreeMap::new();
        let running = self.orders.iter().filter(|order| order.kind == kind && order.is_running());
        for Item { key, line, made } in running.flat_map(|order| &order.items) {
            let place = *places.entry(*key).or_insert_with(|| {
                let (size, cut) = (line.size.clone(), self.in_flight(*key));
                needs.push(Need { key: *key, size, value: line.value, demand: 0, cut });
                needs.len() - 1
            });
            needs[place].demand += line.demand;
            needs[place].cut += line.demand.min(*made);
        }
        needs
    }

    /// The lumber sizes that the controller steers: those with a bin, and those already filled.
    pub fn needs(&self) -> Vec<Need> {
        let mut needs = self.pooled(OrderKind::Lumber);
        needs.retain(|need| need.owed() == 0 || self.bin(need.key).is_some());
        needs
    }

    /// The stock sizes that have a bin.
    pub fn stock(&self) -> Vec<Need> {
        let mut needs = self.pooled(OrderKind::Stock);
        needs.retain(|need| self.bin(need.key).is_some());
        needs
    }

    /// Frees the bins of sizes that are finished with, and gives free bins to waiting sizes.
    ///
    /// A size keeps its bin until its last part has landed, so two sizes never mix in one.
    pub fn deal_bins(&mut self, bins: u16) {
        let mut waiting = self.pooled(OrderKind::Lumber);
        waiting.retain(|need| need.owed() > 0);
        if waiting.is_empty() {
            waiting = self.pooled(OrderKind::Stock);
        }
        let mut old = std::mem::take(&mut self.memory.bins);
        let keys = || waiting.iter().map(|need| need.key);
        let kept = self.in_flight.keys().copied().chain(keys());
        self.memory.bins = kept.filter_map(|key| old.remove_entry(&key)).collect();
        let mut taken: Vec<u16> = self.memory.bins.values().copied().collect();
        taken.sort_unstable();
        let mut free = (1..=bins).filter(|bin| taken.binary_search(bin).is_err());
        for key in keys() {
            if self.bin(key).is_none()
                && let Some(bin) = free.next()
            {
                self.memory.bins.insert(key, bin);
            }
        }
    }

    fn sort(&mut self) {
        self.orders.sort_by_key(|order| (Reverse(order.priority), order.number));
    }
}
