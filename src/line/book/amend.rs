//! What operators can do to the orders in the book.

use std::collections::BTreeSet;

use super::error::brief;
use super::matching::{earlier_rows, same_part};
use super::{Book, BookError, Item, Order, OrderKind, Standing};
use crate::control::SizeKey;
use crate::model::words::is_name;
use crate::model::{OrderLine, limits};

/// Closed orders stay in the book this long, counted in orders, so that tallies can be corrected.
const CLOSED_ORDERS_KEPT: usize = 20;

impl Book {
    pub fn add(
        &mut self,
        name: &str,
        kind: OrderKind,
        priority: i32,
        lines: Vec<OrderLine>,
    ) -> Result<&Order, BookError> {
        if !is_name(name) {
            return Err(BookError::BadName);
        }
        if self.live().any(|order| order.name == name) {
            return Err(BookError::NameInUse(name.into()));
        }
        if self.live().count() >= limits::ORDERS {
            return Err(BookError::TooManyOrders);
        }
        let items = self.itemise(kind, lines, &[])?;
        self.state.last_order += 1;
        let (number, name) = (self.state.last_order, name.to_owned());
        self.orders.push(Order { number, name, kind, priority, standing: Standing::Open, items });
        Ok(self.resorted(number))
    }

    /// Replaces an order's priority, its sizes, or both. What is already made stays counted. A
    /// size that has a tally may be left out only with `drop_tallies`, and remains with no demand.
    pub fn change(
        &mut self,
        name: &str,
        priority: Option<i32>,
        lines: Option<Vec<OrderLine>>,
        drop_tallies: bool,
    ) -> Result<&Order, BookError> {
        let mut order = self.named_mut(name)?.clone();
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
                    None if old.made == 0 && !self.has_parts(old.key) => {}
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
        order.priority = priority.unwrap_or(order.priority);
        let number = order.number;
        *self.named_mut(name)? = order;
        Ok(self.resorted(number))
    }

    pub fn set_standing(&mut self, name: &str, standing: Standing) -> Result<&Order, BookError> {
        let order = self.named_mut(name)?;
        if order.is_closed() {
            return Err(BookError::Closed { name: name.into(), state: order.state_name() });
        }
        order.standing = standing;
        Ok(order)
    }

    /// One size of an order, by its id.
    pub fn size_named(&self, name: &str, id: &str) -> Result<(&Order, &Item), BookError> {
        let order = self.named(name).ok_or_else(|| BookError::NoSuchOrder(name.into()))?;
        let item = order.items.iter().find(|item| item.line.size.id == id);
        let item =
            item.ok_or_else(|| BookError::NoSuchSize { order: name.into(), size: id.into() });
        Ok((order, item?))
    }

    /// Takes the orders that closed longest ago out of the book, and returns their numbers.
    pub fn archive(&mut self) -> Vec<u32> {
        let mut closed: Vec<&Order> =
            self.orders.iter().filter(|order| order.is_closed()).collect();
        let known = |number| self.state.closed.iter().position(|&closed| closed == number);
        closed.sort_by_key(|order| (known(order.number).unwrap_or(usize::MAX), order.number));
        self.state.closed = closed.iter().map(|order| order.number).collect();
        closed.truncate(closed.len().saturating_sub(CLOSED_ORDERS_KEPT));
        // Parts in flight or in a bin need some order to belong to, but a newer one will do.
        let covered = |order: &&Order| {
            let newer = || self.orders.iter().filter(|other| other.number > order.number);
            let shared = |key| newer().flat_map(|other| &other.items).any(|item| item.key == key);
            order.items.iter().all(|item| !self.has_parts(item.key) || shared(item.key))
        };
        let numbers: Vec<u32> =
            closed.into_iter().filter(covered).map(|order| order.number).collect();
        self.orders.retain(|order| !numbers.contains(&order.number));
        numbers.iter().for_each(|&number| self.state.sorter.forget_order(number));
        numbers
    }

    fn live(&self) -> impl Iterator<Item = &Order> {
        self.orders.iter().filter(|order| !order.is_closed())
    }

    fn named_mut(&mut self, name: &str) -> Result<&mut Order, BookError> {
        let number = self.named(name).map(|order| order.number);
        (self.orders.iter_mut().find(|order| Some(order.number) == number))
            .ok_or_else(|| BookError::NoSuchOrder(name.into()))
    }

    fn resorted(&mut self, number: u32) -> &Order {
        self.sort();
        self.orders.iter().find(|order| order.number == number).expect("it was just put there")
    }

    /// Gives each line the key of the row among the order's `own` that it carries on, or else that of
    /// the same part in another order, so that they share a bin and a value. Two lines of one order
    /// never share, since they are tallied apart.
    fn itemise(
        &mut self,
        kind: OrderKind,
        lines: Vec<OrderLine>,
        own: &[Item],
    ) -> Result<Vec<Item>, BookError> {
        let others = self.live().map(|order| order.items.len()).sum::<usize>();
        if lines.is_empty() || lines.len() > limits::SIZES || others > limits::SIZES * 10 {
            return Err(BookError::SizeCount);
        }
        let sharing = |order: &&Order| kind != OrderKind::Panel && order.kind != OrderKind::Panel;
        let earlier = earlier_rows(own, &lines, &self.rules.classes);
        let mut used = BTreeSet::from_iter(own.iter().map(|item| item.key));
        let mut items = Vec::with_capacity(lines.len());
        for (line, earlier) in lines.into_iter().zip(earlier) {
            let mut known = self.orders.iter().filter(sharing).flat_map(|order| &order.items);
            let is_twin = |known: &&Item| {
                same_part(&known.line.size, &line.size, &self.rules.classes)
                    && !used.contains(&known.key)
            };
            let twin = earlier.or_else(|| known.find(is_twin));
            let key = twin.map(|known| known.key).unwrap_or_else(|| {
                self.state.last_size += 1;
                SizeKey(self.state.last_size)
            });
            used.insert(key);
            items.push(Item { key, line, made: 0 });
        }
        Ok(items)
    }
}
