//! The orders in the book, their tallies, and the parts that are in flight toward them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::sync::Arc;

use super::error::{BookError, brief};
use super::index::{Group, Index, Row};
use super::matching::{earlier_rows, same_part};
use super::order::{Item, Order, OrderKind, Standing};
use super::sorter::Change;
use crate::control::{CutPart, Need, SizeKey};
use crate::model::words::{is_name, numbered};
use crate::model::{Amount, LumberClasses, OrderLine, Size, limits};

/// Closed orders stay in the book this long, counted in orders, so that tallies can be corrected.
const CLOSED_ORDERS_KEPT: usize = 20;

/// The orders that are open or lately closed. It reads as a slice of them.
///
/// Invariants:
/// - **Served in order.** The orders are sorted by priority, and among equals the older is first.
/// - **One key for one part.** Rows of different orders share a [`SizeKey`] only if a part of one
///   would do for the other. Two rows of one order never share, since they are tallied apart.
/// - **Indexed.** `index` is rebuilt whenever an order is added, changed, filled or reopened.
#[derive(Clone)]
pub struct Orders {
    list: Vec<Order>,
    numbering: Numbering,
    /// What is planned but not confirmed. It is rebuilt from the open jobs after a restart.
    in_flight: BTreeMap<SizeKey, Amount>,
    classes: Arc<LumberClasses>,
    index: Arc<Index>,
}

/// The numbers that have been given out, which must last through a restart.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Numbering {
    pub last_order: u32,
    pub last_size: u32,
    /// The closed orders in the book, in the order that they were found closed.
    pub closed: Vec<u32>,
}

/// A change in one row's tally.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Credit {
    pub order: u32,
    pub size: SizeKey,
    pub change: Change,
}

impl Deref for Orders {
    type Target = [Order];

    fn deref(&self) -> &[Order] {
        &self.list
    }
}

/// Finding orders and rows.
impl Orders {
    pub fn classes(&self) -> &LumberClasses {
        &self.classes
    }

    pub const fn numbering(&self) -> &Numbering {
        &self.numbering
    }

    pub(super) const fn index(&self) -> &Arc<Index> {
        &self.index
    }

    pub fn numbered(&self, number: u32) -> Option<&Order> {
        self.iter().find(|order| order.number == number)
    }

    /// The newest order of this name, or else the one that this is the [`Orders::label`] of.
    pub fn named(&self, name: &str) -> Option<&Order> {
        let namesakes = self.iter().filter(|order| order.name == name);
        let labelled = || self.iter().find(|it| numbered(&it.name, it.number) == name);
        namesakes.max_by_key(|order| order.number).or_else(labelled)
    }

    /// What people call an order: its name, with its number if another in the book has that name.
    pub fn label(&self, order: &Order) -> String {
        let is_namesake = |other: &Order| other.name == order.name && other.number != order.number;
        match self.iter().any(is_namesake) {
            true => numbered(&order.name, order.number),
            false => order.name.clone(),
        }
    }

    /// One size of an order, by its id.
    pub fn size_named(&self, name: &str, id: &str) -> Result<(&Order, &Item), BookError> {
        let order = self.named(name).ok_or_else(|| BookError::NoSuchOrder(name.into()))?;
        let item = order.items.iter().find(|item| item.line.size.id == id);
        let item =
            item.ok_or_else(|| BookError::NoSuchSize { order: name.into(), size: id.into() });
        Ok((order, item?))
    }

    /// The row for this size in the order with this number.
    pub fn item(&self, order: u32, key: SizeKey) -> Option<&Item> {
        self.rows(key).find(|(its, _)| its.number == order).map(|(_, item)| item)
    }

    /// The rows for this size in the orders that are not closed, in the order that they are served.
    pub fn open_rows(&self, key: SizeKey) -> impl Iterator<Item = (&Order, &Item)> + Clone {
        let rows = self.index.rows(key).iter();
        rows.filter(|row| !self.index.is_closed[row.order]).map(|&row| self.row(row))
    }

    /// The size as the first order that still wants it has it.
    pub fn size(&self, key: SizeKey) -> Option<&Arc<Size>> {
        self.open_rows(key).chain(self.rows(key)).next().map(|(_, item)| &item.line.size)
    }

    fn rows(&self, key: SizeKey) -> impl Iterator<Item = (&Order, &Item)> + Clone {
        self.index.rows(key).iter().map(|&row| self.row(row))
    }

    fn row(&self, Row { order, item }: Row) -> (&Order, &Item) {
        (&self.list[order], &self.list[order].items[item])
    }

    fn running_rows(&self, key: SizeKey, kind: OrderKind) -> impl Iterator<Item = (&Order, &Item)> {
        self.open_rows(key).filter(move |(it, _)| it.kind == kind && it.standing == Standing::Open)
    }
}

/// What is owed.
impl Orders {
    pub fn in_flight(&self, key: SizeKey) -> Amount {
        self.in_flight.get(&key).copied().unwrap_or(0)
    }

    pub fn all_in_flight(&self) -> Amount {
        self.in_flight.values().sum()
    }

    /// One size, added up over the running lumber orders of this priority and above.
    pub fn need_from(&self, priority: i32, key: SizeKey) -> Option<Need> {
        let rows = self.running_rows(key, OrderKind::Lumber);
        self.add_up(rows.take_while(|(order, _)| order.priority >= priority).map(|(_, it)| it))
    }

    /// One size, added up over all the running lumber orders.
    pub fn need(&self, key: SizeKey) -> Option<Need> {
        self.need_from(i32::MIN, key)
    }

    /// The lumber sizes that `suits` accepts, the most urgent first. It must judge a size by its
    /// species and thickness alone. Sizes of other lumber cost nothing.
    pub fn needs(&self, suits: impl Fn(&Size) -> bool) -> impl Iterator<Item = Need> {
        let groups = self.index.groups.iter().filter(|group| suits(&group.example));
        let mut sizes = Vec::from_iter(groups.flat_map(|group| &group.sizes));
        sizes.sort();
        sizes.into_iter().filter_map(|&(_, key)| self.need(key))
    }

    /// The lumber sizes that more parts must be planned for, the most urgent first.
    pub fn owed(&self) -> impl Iterator<Item = Need> {
        self.index.lumber.iter().filter_map(|&key| self.need(key)).filter(|need| need.owed() > 0)
    }

    /// The sizes on the stock list.
    pub fn stock(&self) -> impl Iterator<Item = Need> {
        self.index.stock.iter().filter_map(|&key| {
            let items = self.running_rows(key, OrderKind::Stock).map(|(_, item)| item);
            self.add_up(items.filter(|item| item.line.demand > 0))
        })
    }

    /// The priority of the order that this size's next part would go to, if any more is owed.
    pub fn priority(&self, key: SizeKey) -> Option<i32> {
        let mut short: Amount = 0;
        let mut rows = self.running_rows(key, OrderKind::Lumber);
        let first_uncovered = rows.find(|(_, item)| {
            short += item.short();
            short > self.in_flight(key)
        });
        first_uncovered.map(|(order, _)| order.priority)
    }

    /// Whether any lumber at all would have something to be cut for.
    pub fn has_work(&self) -> bool {
        !self.index.stock.is_empty() || self.owed().next().is_some()
    }

    /// A size of each species and thickness that the running orders are short of, or that is on the
    /// stock list.
    pub fn short_examples(&self) -> impl Iterator<Item = &Size> {
        let is_short = |key| self.running_rows(key, OrderKind::Lumber).any(|it| it.1.short() > 0);
        let has_short = move |group: &&Group| group.sizes.iter().any(|&(_, key)| is_short(key));
        let lumber = self.index.groups.iter().filter(has_short).map(|group| &group.example);
        lumber.chain(self.index.stock.iter().filter_map(|&key| self.size(key))).map(Arc::as_ref)
    }

    /// Whether some running lumber order has this size, and has all its parts made or in flight.
    pub fn is_in_a_planned_order(&self, key: SizeKey) -> bool {
        let is_planned = |item: &Item| item.short() <= self.in_flight(item.key);
        self.running_rows(key, OrderKind::Lumber).any(|(it, _)| it.items.iter().all(is_planned))
    }

    fn add_up<'a>(&self, mut items: impl Iterator<Item = &'a Item>) -> Option<Need> {
        let first @ &Item { key, ref line, .. } = items.next()?;
        let (size, cut) = (line.size.clone(), self.in_flight(key));
        let mut need = Need { key, size, value: line.value, demand: 0, cut };
        for Item { line, made, .. } in [first].into_iter().chain(items) {
            need.demand = need.demand.saturating_add(line.demand);
            need.cut = need.cut.saturating_add(line.demand.min(*made));
        }
        Some(need)
    }
}

/// Changes. Only the book makes them, since the bins must follow.
impl Orders {
    pub(super) fn new(list: Vec<Order>, numbering: Numbering, classes: &LumberClasses) -> Self {
        let (in_flight, index) = Default::default();
        let mut orders =
            Self { list, numbering, in_flight, classes: classes.clone().into(), index };
        orders.reindex();
        orders
    }

    pub(super) fn add_in_flight(&mut self, CutPart { key, amount }: CutPart) {
        *self.in_flight.entry(key).or_default() += amount;
    }

    pub(super) fn remove_in_flight(&mut self, CutPart { key, amount }: CutPart) {
        match self.in_flight(key).checked_sub(amount).expect("each part leaves flight once") {
            0 => self.in_flight.remove(&key),
            left => self.in_flight.insert(key, left),
        };
    }

    /// Where a confirmed part is to count: with the first order that is short of it, running orders
    /// before held ones. A part that nobody is short of is surplus, and is still counted.
    pub(super) fn credit_for(&self, CutPart { key, amount }: CutPart) -> Option<Credit> {
        let (order, _) = self.rows(key).min_by_key(|(order, item)| {
            match (order.kind, order.standing, item.short() > 0) {
                (OrderKind::Stock, Standing::Open, _) => 2,
                (_, Standing::Open, true) => 0,
                (_, Standing::Held, true) => 1,
                (_, Standing::Cancelled, true) => 3,
                (_, _, false) => 4,
            }
        })?;
        let change = Change { parts: 1, amount: amount.cast_signed() };
        Some(Credit { order: order.number, size: key, change })
    }

    /// Changes a tally. Returns whether that fills its order.
    pub(super) fn apply(&mut self, Credit { order, size, change }: Credit) -> bool {
        let mut rows = self.index.rows(size).iter();
        let Some(&row) = rows.find(|row| self.list[row.order].number == order) else {
            return false;
        };
        let order = &mut self.list[row.order];
        let item = &mut order.items[row.item];
        let was_short = item.short() > 0;
        item.made = item.made.saturating_add_signed(change.amount);
        if was_short == (item.short() > 0) {
            return false;
        }
        let is_filled = order.is_filled();
        if order.is_closed() != self.index.is_closed[row.order] {
            self.reindex();
        }
        is_filled
    }

    /// Returns the new order's number.
    pub(super) fn add(
        &mut self,
        name: &str,
        kind: OrderKind,
        priority: i32,
        lines: Vec<OrderLine>,
    ) -> Result<u32, BookError> {
        if !is_name(name) {
            return Err(BookError::BadName);
        }
        if self.not_closed().any(|order| order.name == name) {
            return Err(BookError::NameInUse(name.into()));
        }
        if self.not_closed().count() >= limits::ORDERS {
            return Err(BookError::TooManyOrders);
        }
        let items = self.itemise(kind, lines, &[])?;
        self.numbering.last_order += 1;
        let (number, name) = (self.numbering.last_order, name.to_owned());
        Ok(self.put(Order { number, name, kind, priority, standing: Standing::Open, items }))
    }

    /// Replaces an order's priority, its sizes, or both, and returns its number. What is already
    /// made stays counted. A size that has a tally may be left out only with `drop_tallies`, and
    /// remains with no demand. So does one that `has_parts` in a bin or on their way to it.
    pub(super) fn change(
        &mut self,
        name: &str,
        priority: Option<i32>,
        lines: Option<Vec<OrderLine>>,
        drop_tallies: bool,
        has_parts: impl Fn(&Self, SizeKey) -> bool,
    ) -> Result<u32, BookError> {
        let mut order = self.copy_of(name)?;
        if order.standing == Standing::Cancelled
            || (order.kind == OrderKind::Panel && lines.is_some())
        {
            return Err(BookError::Unchangeable(name.into()));
        }
        if let Some(lines) = lines {
            let mut items = self.itemise(order.kind, lines, &order.items)?;
            for old in order.items {
                let made = old.made.saturating_add(self.in_flight(old.key).min(old.short()));
                match items.iter_mut().find(|item| item.key == old.key) {
                    Some(item) => item.made = old.made,
                    // A bin's ticket needs its size, even if the tally was corrected to nothing.
                    None if old.made == 0 && !has_parts(self, old.key) => {}
                    None if made > 0 && old.line.demand > 0 && !drop_tallies => {
                        let (order, size) = (name.into(), old.line.size.id.clone());
                        let made = brief(&old.line.size, made);
                        return Err(BookError::WouldDropTally { order, size, made });
                    }
                    None => items.push(Item { line: OrderLine { demand: 0, ..old.line }, ..old }),
                }
            }
            order.items = items;
        }
        Ok(self.put(Order { priority: priority.unwrap_or(order.priority), ..order }))
    }

    /// Holds, releases or cancels an order, and returns its number.
    pub(super) fn set_standing(&mut self, name: &str, to: Standing) -> Result<u32, BookError> {
        let order = self.copy_of(name)?;
        if order.is_closed() {
            return Err(BookError::Closed { name: name.into(), state: order.state_name() });
        }
        Ok(self.put(Order { standing: to, ..order }))
    }

    /// Takes the orders that closed longest ago out of the book, and returns their numbers. A size
    /// that `has_parts` needs some order for them to belong to, but a newer one will do.
    pub(super) fn archive(&mut self, has_parts: impl Fn(&Self, SizeKey) -> bool) -> Vec<u32> {
        let mut closed = Vec::from_iter(self.list.iter().filter(|order| order.is_closed()));
        let known = |number| self.numbering.closed.iter().position(|&closed| closed == number);
        closed.sort_by_key(|order| (known(order.number).unwrap_or(usize::MAX), order.number));
        self.numbering.closed = closed.iter().map(|order| order.number).collect();
        closed.truncate(closed.len().saturating_sub(CLOSED_ORDERS_KEPT));
        let can_leave = |order: &&Order| {
            let is_shared = |key| self.rows(key).any(|(other, _)| other.number > order.number);
            order.items.iter().all(|item| !has_parts(self, item.key) || is_shared(item.key))
        };
        let numbers = Vec::from_iter(closed.into_iter().filter(can_leave).map(|it| it.number));
        if !numbers.is_empty() {
            self.list.retain(|order| !numbers.contains(&order.number));
            self.reindex();
        }
        numbers
    }

    fn not_closed(&self) -> impl Iterator<Item = &Order> {
        self.iter().filter(|order| !order.is_closed())
    }

    fn copy_of(&self, name: &str) -> Result<Order, BookError> {
        self.named(name).cloned().ok_or_else(|| BookError::NoSuchOrder(name.into()))
    }

    /// Adds an order, in place of any with its number. Returns that number.
    fn put(&mut self, order: Order) -> u32 {
        let number = order.number;
        self.list.retain(|other| other.number != number);
        self.list.push(order);
        self.reindex();
        number
    }

    fn reindex(&mut self) {
        self.list.sort_by_key(|order| (Reverse(order.priority), order.number));
        self.index = Arc::new(Index::new(&self.list, &self.classes));
    }

    /// Gives each line the key of the row among the order's `own` that it carries on, or else that of
    /// the same part in another order, so that the two share a bin and a value.
    fn itemise(
        &mut self,
        kind: OrderKind,
        lines: Vec<OrderLine>,
        own: &[Item],
    ) -> Result<Vec<Item>, BookError> {
        let others = self.not_closed().map(|order| order.items.len()).sum::<usize>();
        if lines.is_empty() || lines.len() > limits::SIZES || others > limits::SIZES * 10 {
            return Err(BookError::SizeCount);
        }
        let sides = |line: &OrderLine| (line.size.length, line.size.width);
        let mut by_sides = BTreeMap::from_iter(lines.iter().map(|line| (sides(line), Vec::new())));
        let sharing = |order: &&Order| kind != OrderKind::Panel && order.kind != OrderKind::Panel;
        for item in self.list.iter().filter(sharing).flat_map(|order| &order.items) {
            by_sides.entry(sides(&item.line)).and_modify(|items| items.push(item));
        }
        let earlier = earlier_rows(own, &lines, &self.classes);
        let mut used = BTreeSet::from_iter(own.iter().map(|item| item.key));
        let mut items = Vec::with_capacity(lines.len());
        for (line, earlier) in lines.into_iter().zip(earlier) {
            let is_twin = |known: &&Item| {
                !used.contains(&known.key) && same_part(&known.line.size, &line.size, &self.classes)
            };
            let twin = earlier.or_else(|| by_sides[&sides(&line)].iter().copied().find(is_twin));
            let key = twin.map(|known| known.key).unwrap_or_else(|| {
                self.numbering.last_size += 1;
                SizeKey(self.numbering.last_size)
            });
            used.insert(key);
            items.push(Item { key, line, made: 0 });
        }
        Ok(items)
    }
}
