//! Finds an order book's rows by size and by lumber, so that no board pays for the whole book.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::order::{Order, OrderKind};
use crate::control::SizeKey;
use crate::model::{LumberClasses, LumberKind, Size};

/// Where a row is: its order's place in the book, and its own place in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub order: usize,
    pub item: usize,
}

/// The sizes of the running lumber orders that ask for one species and one thickness. A board
/// suits all of them or none.
pub struct Group {
    /// Any one of them, to test a board against.
    pub example: Arc<Size>,
    pub kind: LumberKind,
    /// Each size with its first row, in the order that they are served.
    pub sizes: Vec<(Row, SizeKey)>,
}

/// What follows from a list of orders for as long as none of them is changed, fills or reopens.
#[derive(Default)]
pub struct Index {
    /// Each size's rows in any order, in the order that they are served.
    rows: BTreeMap<SizeKey, Vec<Row>>,
    group_of: BTreeMap<SizeKey, usize>,
    pub groups: Vec<Group>,
    /// The sizes of the running lumber orders, and those on the stock list, in the order that they
    /// are served.
    pub lumber: Vec<SizeKey>,
    pub stock: Vec<SizeKey>,
    /// One size for each species and thickness that an order asks for, unless that order is closed.
    pub examples: Vec<Arc<Size>>,
    /// [`Order::is_closed`] for each order. It is kept here since it reads all the order's rows.
    pub is_closed: Vec<bool>,
}

impl Index {
    pub fn new(orders: &[Order], classes: &LumberClasses) -> Self {
        let mut index = Self::default();
        let (mut groups, mut examples) = (BTreeMap::new(), BTreeMap::new());
        for (place, order) in orders.iter().enumerate() {
            let (is_closed, is_running) = (order.is_closed(), order.is_running());
            index.is_closed.push(is_closed);
            for (at, item) in order.items.iter().enumerate() {
                let (row, size) = (Row { order: place, item: at }, &item.line.size);
                let lumber = (size.species.as_deref(), size.thickness);
                index.rows.entry(item.key).or_default().push(row);
                if !is_closed {
                    examples.entry(lumber).or_insert(size);
                }
                match order.kind {
                    OrderKind::Lumber if is_running && !index.group_of.contains_key(&item.key) => {
                        let group = *groups.entry(lumber).or_insert_with(|| {
                            let (example, kind) = (size.clone(), classes.wanted_by(size));
                            index.groups.push(Group { example, kind, sizes: Vec::new() });
                            index.groups.len() - 1
                        });
                        index.groups[group].sizes.push((row, item.key));
                        index.group_of.insert(item.key, group);
                        index.lumber.push(item.key);
                    }
                    // A size that has left the stock list stays in its order only for its tally.
                    OrderKind::Stock if is_running && item.line.demand > 0 => {
                        index.stock.extend(Some(item.key).filter(|it| !index.stock.contains(it)));
                    }
                    _ => {}
                }
            }
        }
        index.examples = examples.into_values().cloned().collect();
        index
    }

    pub fn rows(&self, key: SizeKey) -> &[Row] {
        self.rows.get(&key).map_or(&[], Vec::as_slice)
    }

    /// The place in `groups` of a size that a running lumber order has.
    pub fn group_of(&self, key: SizeKey) -> Option<usize> {
        self.group_of.get(&key).copied()
    }
}
