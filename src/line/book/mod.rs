//! The order book: what is owed, what is in flight, and which sizes have a sort bin.

mod amend;
mod bins;
mod corrections;
#[cfg(test)]
mod count_tests;
mod error;
mod infeed;
mod matching;
mod order;
mod progress;
mod queue;
mod readiness;
mod sightings;
mod sorter;
mod state;
mod supply;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub use self::corrections::Assurances;
pub use self::error::BookError;
use self::infeed::Fed;
pub use self::infeed::Infeed;
pub use self::order::{Item, Order, OrderKind, Standing};
pub use self::progress::Progress;
pub use self::readiness::{Mismatch, Readiness};
pub use self::sightings::{Sightings, Supply};
pub use self::sorter::{Bin, BinChange, BinTicket, Change, Quantity, Share, Sorter};
pub use self::state::{BookState, Pace};
use super::rules::{Lot, Rules};
use crate::control::{CutPart, Need, SizeKey};
use crate::model::words::numbered;
use crate::model::{Amount, LumberClasses};

/// The orders that are open or lately closed, with the parts in flight toward them.
pub struct Book {
    rules: BookRules,
    /// In the order that they are served: by priority, then by age.
    orders: Vec<Order>,
    /// What is planned but not confirmed. It is rebuilt from the open jobs after a restart.
    in_flight: BTreeMap<SizeKey, Amount>,
    /// The sizes that the board in hand is being planned for.
    with_solvers: BTreeSet<SizeKey>,
    state: BookState,
    /// The kinds of lumber being fed, the latest board's first. It is never empty.
    fed: Vec<Fed>,
    /// The sizes to cut from that lumber. Each has a bin, or gets one as soon as that is free.
    chosen: BTreeSet<SizeKey>,
    /// The sorter's bins that are filling, by size.
    bin_of: BTreeMap<SizeKey, u16>,
    bin_changes: Vec<BinChange>,
    /// The tickets voided since the start, which the ledger may not yet show as void.
    voided: BTreeSet<u64>,
}

/// What the book needs of the config.
struct BookRules {
    bins: u16,
    confirm_empty_bins: bool,
    classes: LumberClasses,
}

impl BookRules {
    fn new(rules: &Rules) -> Self {
        let classes = rules.machine.lumber.clone();
        Self { bins: rules.bins, confirm_empty_bins: rules.confirm_empty_bins, classes }
    }
}

/// A change in one item's tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Credit {
    pub order: u32,
    pub size: SizeKey,
    pub change: Change,
}

impl Book {
    /// It has no parts in flight. Add those before the first [`Book::assign_bins`].
    pub fn new(orders: Vec<Order>, state: BookState, rules: &Rules, lot: &Lot) -> Self {
        let mut book = Self {
            orders,
            in_flight: BTreeMap::new(),
            with_solvers: BTreeSet::new(),
            fed: state.infeed.kinds(&rules.machine.lumber),
            chosen: BTreeSet::new(),
            bin_of: state.sorter.by_size(),
            bin_changes: Vec::new(),
            voided: BTreeSet::new(),
            rules: BookRules::new(rules),
            state,
        };
        book.reconfigure(rules, lot);
        book.sort();
        book
    }

    pub fn reconfigure(&mut self, rules: &Rules, lot: &Lot) {
        self.rules = BookRules::new(rules);
        self.state.infeed.set_lot(self.rules.classes.kind(lot.species.as_deref(), lot.thickness));
    }

    pub const fn classes(&self) -> &LumberClasses {
        &self.rules.classes
    }

    pub fn orders(&self) -> &[Order] {
        &self.orders
    }

    /// The newest order of this name, or else the one that this is the [`Book::label`] of.
    pub fn named(&self, name: &str) -> Option<&Order> {
        let namesakes = self.orders.iter().filter(|order| order.name == name);
        let numbered = || self.orders.iter().find(|it| numbered(&it.name, it.number) == name);
        namesakes.max_by_key(|order| order.number).or_else(numbered)
    }

    /// What people call an order: its name, with its number if another in the book has that name.
    pub fn label(&self, order: &Order) -> String {
        let is_namesake = |other: &Order| other.name == order.name && other.number != order.number;
        match self.orders.iter().any(is_namesake) {
            true => numbered(&order.name, order.number),
            false => order.name.clone(),
        }
    }

    pub const fn state(&self) -> &BookState {
        &self.state
    }

    pub fn in_flight(&self, key: SizeKey) -> Amount {
        self.in_flight.get(&key).copied().unwrap_or(0)
    }

    pub fn all_in_flight(&self) -> Amount {
        self.in_flight.values().sum()
    }

    pub fn is_held(&self, number: u32) -> bool {
        self.orders.iter().any(|order| order.number == number && order.standing == Standing::Held)
    }

    /// Counts a planned part toward demand.
    pub fn add_in_flight(&mut self, CutPart { key, amount }: CutPart) {
        *self.in_flight.entry(key).or_default() += amount;
    }

    /// Takes a part out of flight. Unless it is then credited, it is owed again.
    pub fn remove_in_flight(&mut self, CutPart { key, amount }: CutPart) {
        debug_assert!(self.in_flight(key) >= amount, "each part leaves flight once");
        match self.in_flight(key).saturating_sub(amount) {
            0 => self.in_flight.remove(&key),
            left => self.in_flight.insert(key, left),
        };
    }

    /// Gives a confirmed part to the first order that is short of it, running orders before held
    /// ones. A part that nobody is short of is surplus, and is still counted.
    ///
    /// Also returns the order's label if this part fills it.
    pub fn credit(&mut self, CutPart { key, amount }: CutPart) -> Option<(Credit, Option<String>)> {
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
        let last = (1..=amount).contains(&item.short());
        item.made = item.made.saturating_add(amount);
        let change = Change { parts: 1, amount: amount.cast_signed() };
        self.bin(key).into_iter().for_each(|bin| self.state.sorter.add(bin, order, change));
        let filled = self.orders.iter().find(|own| last && own.number == order && own.is_filled());
        Some((Credit { order, size: key, change }, filled.map(|order| self.label(order))))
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

    /// What the controller steers: for each kind of lumber being fed, the [`Book::needs`] of the
    /// most urgent orders that can get something from it. A size that it does not yield would only
    /// hold the rest back.
    pub fn steered(&self) -> Vec<Need> {
        let is_cuttable = |key| self.is_active(key) && self.supply(key).has_a_rate();
        let (priorities, owed) = (self.priorities(), self.owed());
        let (mut steered, mut seen) = (Vec::new(), BTreeSet::new());
        for fed in &self.fed {
            let suits = |need: &Need| fed.suits(&need.size, &self.rules.classes);
            let cuttable = owed.iter().filter(|need| suits(need) && is_cuttable(need.key));
            let Some(most_urgent) = cuttable.map(|need| priorities[&need.key]).max() else {
                continue;
            };
            let mut needs = self.needs_from(most_urgent);
            needs.retain(|it| {
                suits(it) && (it.owed() == 0 || is_cuttable(it.key)) && seen.insert(it.key)
            });
            steered.append(&mut needs);
        }
        if self.fed.len() > 1 {
            // The kinds change places with every board, and the sizes must not.
            steered.sort_by_key(|need| need.key);
        }
        steered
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
