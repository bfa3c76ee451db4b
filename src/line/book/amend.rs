//! What operators can do to the book.

use super::{Book, Change, Credit, Item, Order, OrderKind, Standing};
use crate::control::SizeKey;
use crate::model::words::is_name;
use crate::model::{Amount, LumberClasses, Make, OrderLine, Size, is_same_name, limits};

/// Closed orders stay in the book this long, counted in orders, so that tallies can be corrected.
const CLOSED_ORDERS_KEPT: usize = 20;

/// Why the book refused a change. It reads as a sentence for the operator.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BookError {
    #[error("An order's name has 1 to {} characters.", limits::NAME_CHARS)]
    BadName,
    #[error("Order {0} is already in the book. Use `roughmill order change`, or another name.")]
    NameInUse(String),
    #[error("The book is at its limit of {} orders.", limits::ORDERS)]
    TooManyOrders,
    #[error("An order has 1 to {} sizes, and the book ten times that.", limits::SIZES)]
    SizeCount,
    #[error("There is no order {0}. `roughmill order list` shows them.")]
    NoSuchOrder(String),
    #[error("Order {0} is cancelled or already laid out. Add a new one.")]
    Unchangeable(String),
    #[error("Order {name} is already {state}.")]
    Closed { name: String, state: &'static str },
    #[error("Order {order} has no size {size}. `roughmill order list {order}` shows its sizes.")]
    NoSuchSize { order: String, size: String },
    #[error("The tally of {size} is {made}. Check the count.")]
    TallyOutOfRange { size: String, made: String },
    #[error(
        "The new sizes leave out {size}, of which order {order} has {made} made or on their way. Its \
         measures, species and grade must stay the same for those to count. If they are no longer \
         wanted, run `roughmill order change` with --drop-tallies."
    )]
    WouldDropTally { order: String, size: String, made: String },
    #[error("There is no bin {0}. They are numbered from 1 to {1}.")]
    NoSuchBin(u16, u16),
}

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
                let is_coming = self.in_flight(old.key) > 0 || self.with_solvers.contains(&old.key);
                match items.iter_mut().find(|item| item.key == old.key) {
                    Some(item) => item.made = old.made,
                    None if old.made == 0 && !is_coming => {}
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
    pub fn size_named(&self, name: &str, id: &str) -> Result<&Item, BookError> {
        let order = self.named(name).ok_or_else(|| BookError::NoSuchOrder(name.into()))?;
        let item = order.items.iter().find(|item| item.line.size.id == id);
        item.ok_or_else(|| BookError::NoSuchSize { order: name.into(), size: id.into() })
    }

    /// Changes one size's tally. What is taken off it is owed again.
    pub fn correct(&mut self, name: &str, id: &str, change: Change) -> Result<Credit, BookError> {
        let Item { key, line, made } = self.size_named(name, id)?.clone();
        let most = 2 * Amount::from(limits::DEMAND) * line.size.one_unit();
        let corrected = made.checked_add_signed(change.amount).filter(|&it| it <= most.max(made));
        let corrected = corrected.ok_or_else(|| BookError::TallyOutOfRange {
            size: id.into(),
            made: brief(&line.size, made),
        })?;
        let order = self.named_mut(name)?;
        order.items.iter_mut().filter(|item| item.key == key).for_each(|it| it.made = corrected);
        let credit = Credit { order: order.number, size: key, change };
        self.bin(key).into_iter().for_each(|bin| self.state.sorter.add(bin, credit.order, change));
        Ok(credit)
    }

    /// Takes the orders that closed longest ago out of the book, and returns their numbers.
    pub fn archive(&mut self) -> Vec<u32> {
        let mut closed: Vec<&Order> =
            self.orders.iter().filter(|order| order.is_closed()).collect();
        let known = |number| self.state.closed.iter().position(|&closed| closed == number);
        closed.sort_by_key(|order| (known(order.number).unwrap_or(usize::MAX), order.number));
        self.state.closed = closed.iter().map(|order| order.number).collect();
        closed.truncate(closed.len().saturating_sub(CLOSED_ORDERS_KEPT));
        // Parts in flight need some order to be credited to, but a newer one will do.
        let covered = |order: &&Order| {
            let newer = || self.orders.iter().filter(|other| other.number > order.number);
            let shared = |key| newer().flat_map(|other| &other.items).any(|item| item.key == key);
            order.items.iter().all(|item| self.in_flight(item.key) == 0 || shared(item.key))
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

    /// Gives each line the key of the same part in another order, so that they share a bin and a
    /// value. Two lines of one order never share, since they are tallied apart.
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
        let known = own.iter().chain(self.orders.iter().filter(sharing).flat_map(|o| &o.items));
        let mut items: Vec<Item> = Vec::with_capacity(lines.len());
        for line in lines {
            let unused = |known: &&Item| items.iter().all(|item| item.key != known.key);
            let twins = known
                .clone()
                .filter(|known| same_part(&known.line.size, &line.size, &self.rules.classes));
            let twin = twins.filter(unused).min_by_key(|known| {
                !own.iter().any(|item| item.key == known.key && item.line.size.id == line.size.id)
            });
            let key = twin.map(|known| known.key).unwrap_or_else(|| {
                self.state.last_size += 1;
                SizeKey(self.state.last_size)
            });
            items.push(Item { key, line, made: 0 });
        }
        Ok(items)
    }
}

fn brief(size: &Size, amount: Amount) -> String {
    size.make.counted_in().brief(size.units(amount))
}

fn same_part(a: &Size, b: &Size, classes: &LumberClasses) -> bool {
    // Feet and metres are only two ways to state one total.
    let made_as = |size: &Size| match size.make {
        Make::Lineal { max_length, .. } => (size.length, size.width, false, Some(max_length)),
        make => (size.length, size.width, make == Make::Glued, None),
    };
    let same = |a: &Option<String>, b: &Option<String>| match (a, b) {
        (Some(a), Some(b)) => is_same_name(a, b),
        _ => a == b,
    };
    made_as(a) == made_as(b) && same(&a.grade, &b.grade) && {
        let [a, b] = [a, b].map(|size| classes.wanted_by(size));
        a.thickness == b.thickness && same(&a.species, &b.species)
    }
}
