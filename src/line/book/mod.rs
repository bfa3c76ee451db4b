//! The order book: what is owed, what is in flight, and which sizes have a sort bin.

mod amend;
mod bins;
mod order;
mod progress;
mod sightings;
mod state;
mod supply;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub use self::amend::BookError;
pub use self::order::{Item, Order, OrderKind, Standing};
pub use self::progress::Progress;
pub use self::sightings::{Sightings, Supply};
pub use self::state::{BookState, Pace};
use crate::control::{Need, SizeKey};

/// The orders that are open or lately closed, with the parts in flight toward them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Book {
    /// In the order that they are served: by priority, then by age.
    orders: Vec<Order>,
    /// Parts planned but not confirmed. It is rebuilt from the open jobs after a restart.
    in_flight: BTreeMap<SizeKey, u32>,
    /// Sizes that have a bin only until their parts in flight are made or lost.
    leaving: BTreeSet<SizeKey>,
    state: BookState,
}

/// A change in one item's tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Credit {
    pub order: u32,
    pub size: SizeKey,
    pub count: i64,
}

impl Book {
    pub fn new(orders: Vec<Order>, state: BookState) -> Self {
        let mut book = Self { orders, state, ..Self::default() };
        book.sort();
        book
    }

    pub fn orders(&self) -> &[Order] {
        &self.orders
    }

    /// The newest order of this name.
    pub fn named(&self, name: &str) -> Option<&Order> {
        self.orders.iter().filter(|order| order.name == name).max_by_key(|order| order.number)
    }

    pub const fn state(&self) -> &BookState {
        &self.state
    }

    pub fn in_flight(&self, key: SizeKey) -> u32 {
        self.in_flight.get(&key).copied().unwrap_or(0)
    }

    pub fn all_in_flight(&self) -> usize {
        self.in_flight.values().map(|&count| count as usize).sum()
    }

    /// Whether a board that came now would have anything to be cut for.
    pub fn has_work(&self) -> bool {
        self.needs().iter().any(|need| need.owed() > 0) || !self.stock().is_empty()
    }

    pub fn is_held(&self, number: u32) -> bool {
        self.orders.iter().any(|order| order.number == number && order.standing == Standing::Held)
    }

    /// Counts a planned part toward demand.
    pub fn add_in_flight(&mut self, key: SizeKey) {
        *self.in_flight.entry(key).or_default() += 1;
    }

    /// Takes a part out of flight. Unless it is then credited, it is owed again.
    pub fn remove_in_flight(&mut self, key: SizeKey) {
        debug_assert!(self.in_flight(key) > 0, "each part leaves flight once");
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

    /// Every size of the running orders of one kind, from this priority up, the most urgent first.
    fn pooled(&self, kind: OrderKind, priority: i32) -> Vec<Need> {
        let mut needs: Vec<Need> = Vec::new();
        let mut places = BTreeMap::new();
        let running = self.running(kind).filter(|order| order.priority >= priority);
        // A size that has left the stock list stays only for its tally.
        let listed = |item: &&Item| kind != OrderKind::Stock || item.line.demand > 0;
        for Item { key, line, made } in running.flat_map(|order| &order.items).filter(listed) {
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

    /// The lumber sizes that more parts must be planned for.
    fn owed(&self) -> Vec<Need> {
        let mut needs = self.pooled(OrderKind::Lumber, i32::MIN);
        needs.retain(|need| need.owed() > 0);
        needs
    }

    /// For each size that is owed, the priority of the order that its next part would go to.
    pub fn priorities(&self) -> BTreeMap<SizeKey, i32> {
        let (mut priorities, mut coming) = (BTreeMap::new(), self.in_flight.clone());
        for order in self.running(OrderKind::Lumber) {
            for item in &order.items {
                let coming = coming.entry(item.key).or_default();
                if item.short() > *coming {
                    priorities.entry(item.key).or_insert(order.priority);
                }
                *coming = coming.saturating_sub(item.short());
            }
        }
        priorities
    }

    /// The lumber sizes that a board may be asked for: those with a bin, and those already filled.
    pub fn needs(&self) -> Vec<Need> {
        self.needs_from(i32::MIN)
    }

    /// What the controller steers: the [`Book::needs`] of the most urgent orders that can get
    /// something from this lumber. A size that it does not yield would only hold the rest back.
    pub fn steered(&self) -> Vec<Need> {
        let is_cuttable = |key| self.is_active(key) && self.supply(key).has_a_rate();
        let priorities = self.priorities().into_iter().filter(|&(key, _)| is_cuttable(key));
        let most_urgent = priorities.map(|(_, priority)| priority).max();
        let mut needs = most_urgent.map(|priority| self.needs_from(priority)).unwrap_or_default();
        needs.retain(|need| need.owed() == 0 || is_cuttable(need.key));
        needs
    }

    /// The stock sizes that have a bin, unless a lumber order is owed them.
    pub fn stock(&self) -> Vec<Need> {
        let (mut needs, owed) = (self.pooled(OrderKind::Stock, i32::MIN), self.priorities());
        needs.retain(|need| self.is_active(need.key) && !owed.contains_key(&need.key));
        needs
    }

    fn needs_from(&self, priority: i32) -> Vec<Need> {
        let mut needs = self.pooled(OrderKind::Lumber, priority);
        needs.retain(|need| need.owed() == 0 || self.is_active(need.key));
        needs
    }

    fn running(&self, kind: OrderKind) -> impl Iterator<Item = &Order> {
        self.orders.iter().filter(move |order| order.kind == kind && order.is_running())
    }

    fn sort(&mut self) {
        self.orders.sort_by_key(|order| (Reverse(order.priority), order.number));
    }
}
