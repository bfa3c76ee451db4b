//! The order book: what is owed, what is in flight, and which sizes have a sort bin.
//!
//! | Part | What it knows |
//! |---|---|
//! | [`Orders`] | The orders, their tallies, and the parts in flight |
//! | [`Bins`] | What is in each bin, and which sizes are being cut |
//! | [`Lumber`] | Which lumber is being fed, and how often it holds each size |
//! | [`Forecast`] | How much a board gives, and so how many more are needed |
//!
//! Anyone may read the parts. Only [`Book`] changes them, so that it can keep them in step.

mod bins;
#[cfg(test)]
mod count_tests;
mod error;
mod forecast;
mod index;
mod lumber;
mod matching;
mod order;
mod orders;
mod queue;
mod sorter;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use self::bins::Bins;
pub use self::error::BookError;
use self::error::brief;
use self::forecast::Forecast;
pub use self::forecast::{Pace, Paces, Progress, kinds_wanted_by};
use self::lumber::{Fed, Lumber};
pub use self::lumber::{Infeed, Supply, SurveyRecord};
pub use self::order::{Item, Order, OrderKind, Standing};
pub use self::orders::{Credit, Numbering, Orders};
use self::queue::{MOST_AT_ONCE, foremost};
pub use self::sorter::{Bin, BinChange, BinTicket, Change, Quantity, Share, Sorter};
use super::commands::Assurances;
use super::rules::{Lot, Rules};
use crate::control::{CutPart, Need, SizeKey};
use crate::model::{Amount, Board, LumberClasses, OrderLine, Size, Unit, limits};

/// A message names this many kinds of lumber at most.
const KINDS_NAMED: usize = 6;

/// The four parts of the order book.
///
/// Invariant, **reconciled between events**: a change only marks the book, and the line calls
/// [`Book::reconcile`] once the event is over. Which sizes have bins is known only after that.
#[derive(Clone)]
pub struct Book {
    orders: Orders,
    bins: Bins,
    lumber: Lumber,
    forecast: Forecast,
    /// What can be done with the boards that have yet to come. `None` until the book is reconciled.
    readiness: Option<Readiness>,
}

/// What the book must keep through a restart, besides its orders.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BookState {
    pub numbering: Numbering,
    pub sorter: Sorter,
    pub infeed: Infeed,
    pub surveys: BTreeMap<SizeKey, SurveyRecord>,
    pub paces: Paces,
}

/// What can be done with some lumber just now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Readiness {
    Ready,
    /// Under half of its sizes have their bins yet, so a plan would waste much of the wood.
    FewBins,
    NoBin,
    NothingOwed,
    /// There are open orders, and none is for this species and thickness.
    Unsuited,
}

/// Lumber that suits no open order, and what the orders want, both in words.
#[derive(Clone, Debug, PartialEq)]
pub struct Mismatch {
    pub lumber: String,
    pub wanted: String,
}

/// Changes.
impl Book {
    /// It has no parts in flight. Add those before it is first reconciled.
    pub fn new(orders: Vec<Order>, state: BookState, rules: &Rules, lot: &Lot) -> Self {
        let classes = &rules.machine.lumber;
        let mut book = Self {
            orders: Orders::new(orders, state.numbering, classes),
            bins: Bins::new(state.sorter),
            lumber: Lumber::new(state.infeed, state.surveys, classes),
            forecast: Forecast::new(state.paces),
            readiness: None,
        };
        book.reconfigure(rules, lot);
        book
    }

    /// Brings the bins up to date with the orders, the parts in flight and the lumber being fed, if
    /// any of those has changed. Returns what the sorter must be told.
    pub fn reconcile(&mut self) -> Vec<BinChange> {
        if self.readiness.is_none() {
            self.bins.assign(&self.orders, &self.lumber);
            self.forecast.refresh(&self.orders, &self.lumber);
            self.readiness = Some(self.find_readiness_for_infeed());
        }
        self.bins.take_changes()
    }

    pub fn reconfigure(&mut self, rules: &Rules, lot: &Lot) {
        let Self { orders, bins, lumber, .. } = self.changing();
        bins.reconfigure(rules);
        let classes = orders.classes();
        lumber.set_lot(classes.kind(lot.species.as_deref(), lot.thickness), classes);
    }

    pub fn add(
        &mut self,
        name: &str,
        kind: OrderKind,
        priority: i32,
        lines: Vec<OrderLine>,
    ) -> Result<&Order, BookError> {
        let number = self.orders.add(name, kind, priority, lines)?;
        Ok(self.changed_order(number))
    }

    /// See [`Orders::change`].
    pub fn change(
        &mut self,
        name: &str,
        priority: Option<i32>,
        lines: Option<Vec<OrderLine>>,
        drop_tallies: bool,
    ) -> Result<&Order, BookError> {
        let has_parts = |orders: &Orders, key| self.bins.has_parts(orders, key);
        let number = self.orders.change(name, priority, lines, drop_tallies, has_parts)?;
        Ok(self.changed_order(number))
    }

    pub fn set_standing(&mut self, name: &str, standing: Standing) -> Result<&Order, BookError> {
        let number = self.orders.set_standing(name, standing)?;
        Ok(self.changed_order(number))
    }

    /// Takes the orders that closed longest ago out of the book, and returns their numbers. No bin
    /// changes for that.
    pub fn archive(&mut self) -> Vec<u32> {
        let numbers = self.orders.archive(|orders, key| self.bins.has_parts(orders, key));
        numbers.iter().for_each(|&number| self.bins.forget_order(number));
        numbers
    }

    /// Counts a planned part toward demand.
    pub fn add_in_flight(&mut self, part: CutPart) {
        self.changing_size(part.key).add_in_flight(part);
    }

    /// Takes a part out of flight. Unless it is then credited, it is owed again.
    pub fn remove_in_flight(&mut self, part: CutPart) {
        self.changing_size(part.key).remove_in_flight(part);
    }

    /// Counts a confirmed part into a tally and into its bin. Also returns whether it fills its order.
    pub fn credit(&mut self, part: CutPart) -> Option<(Credit, bool)> {
        let credit = self.orders.credit_for(part)?;
        self.bins.add(credit);
        Some((credit, self.changing_size(part.key).apply(credit)))
    }

    /// Changes one size's tally. What is taken off it is owed again.
    ///
    /// A tally says what an order has been given, and a bin's count says what lies in the bin. Parts
    /// that are rejected may have left the sorter long ago, so the bin changes only if told to.
    pub fn correct(
        &mut self,
        name: &str,
        id: &str,
        change: Change,
        Assurances { in_bin, force }: Assurances,
    ) -> Result<Credit, BookError> {
        let (order, item @ Item { key, line, made }) = self.orders.size_named(name, id)?;
        let (size, in_units) = (id.to_owned(), |amount| brief(&line.size, amount));
        let most = 2 * Amount::from(limits::DEMAND) * line.size.one_unit();
        let corrected = made.checked_add_signed(change.amount).filter(|&it| it <= most.max(*made));
        let Some(corrected) = corrected else {
            return Err(BookError::TallyOutOfRange { size, made: in_units(*made) });
        };
        if corrected > item.likely_at_most(order.kind).max(*made) && !force {
            let [corrected, demand] = [corrected, line.demand].map(in_units);
            return Err(BookError::FarPastDemand { size, corrected, demand });
        }
        let credit = Credit { order: order.number, size: *key, change };
        if in_bin {
            let Some(bin) = self.bins.of(*key) else { return Err(BookError::NoBin(size)) };
            let parts = self.bins.sorter().bins[&bin].count_for(credit.order);
            if i64::from(parts) + change.parts < 0 {
                return Err(BookError::FewerInBin { bin, parts });
            }
            self.bins.add(credit);
        }
        self.changing_size(credit.size).apply(credit);
        Ok(credit)
    }

    /// Voids a ticket, and takes its parts off the tallies unless those are right as they are.
    pub fn void(
        &mut self,
        ticket: BinTicket,
        keep_tallies: bool,
    ) -> Result<Vec<Credit>, BookError> {
        self.bins.require_voidable(&ticket)?;
        let take_back = |Share { label, row, quantity: Quantity { parts, amount } }: &Share| {
            let has_them = |&(order, size): &_| {
                self.orders.item(order, size).is_some_and(|item| item.made >= *amount)
            };
            let lacking = || BookError::NotInTally { ticket: ticket.number, order: label.clone() };
            let (order, size) = row.filter(has_them).ok_or_else(lacking)?;
            let change = Change { parts: -i64::from(*parts), amount: -amount.cast_signed() };
            Ok(Credit { order, size, change })
        };
        let shares = ticket.shares.iter().filter(|_| !keep_tallies);
        let credits: Vec<Credit> = shares.map(take_back).collect::<Result<_, BookError>>()?;
        credits.iter().for_each(|&credit| _ = self.changing_size(credit.size).apply(credit));
        self.bins.void(ticket);
        Ok(credits)
    }

    /// A person has taken these bins' parts away.
    pub fn empty_bins(&mut self, bins: &[u16]) -> Result<(), BookError> {
        self.bins.empty(bins, &self.orders)?;
        self.changing();
        Ok(())
    }

    /// Keeps the bins of these sizes as they are while a board is planned for them.
    pub fn reserve_bins(&mut self, keys: BTreeSet<SizeKey>) {
        self.bins.set_with_solvers(keys);
    }

    /// The board that the bins were reserved for needs them no longer.
    pub fn release_bins(&mut self) {
        self.changing().bins.set_with_solvers(BTreeSet::new());
    }

    /// Takes in the board that is next to be planned.
    pub fn note_infeed(&mut self, board: &Board) {
        let Self { orders, lumber, .. } = self.changing();
        lumber.note_board(orders.classes().kind_of(board), orders.classes());
    }

    /// The lumber that comes next may not be like the last, so only the lot says what it is.
    pub fn forget_infeed(&mut self) {
        let Self { orders, lumber, .. } = self.changing();
        lumber.forget_boards(orders.classes());
    }

    /// Takes in a board, the sizes that were `cut` from it, and whether it `held` those in doubt.
    pub fn note_survey(&mut self, board: &Board, cut: &[CutPart], held: &BTreeMap<SizeKey, bool>) {
        let suited = self.surveyed_in(board);
        let Self { orders, lumber, .. } = self.changing();
        let matters = |key| orders.need(key).is_some_and(|need| is_unfinished(&need, orders));
        lumber.note_survey(&suited, cut, held, matters);
    }

    /// See [`Forecast::note_board`].
    pub fn note_pace(&mut self, planned: (&Board, &[CutPart]), steered: (&[Need], Option<f64>)) {
        self.forecast.note_board(planned, steered, &self.orders, &self.lumber);
    }

    const fn changing(&mut self) -> &mut Self {
        self.readiness = None;
        self
    }

    fn changing_size(&mut self, key: SizeKey) -> &mut Orders {
        self.forecast.forget(key);
        &mut self.changing().orders
    }

    fn changed_order(&mut self, number: u32) -> &Order {
        self.changing().orders.numbered(number).expect("it was just put there")
    }
}

/// Questions that take more than one part to answer.
impl Book {
    pub const fn orders(&self) -> &Orders {
        &self.orders
    }

    pub const fn bins(&self) -> &Bins {
        &self.bins
    }

    pub const fn lumber(&self) -> &Lumber {
        &self.lumber
    }

    pub fn classes(&self) -> &LumberClasses {
        self.orders.classes()
    }

    pub fn state(&self) -> BookState {
        BookState {
            numbering: self.orders.numbering().clone(),
            sorter: self.bins.sorter().clone(),
            infeed: self.lumber.infeed().clone(),
            surveys: self.lumber.records().clone(),
            paces: self.forecast.paces().clone(),
        }
    }

    /// See [`Forecast::overall`].
    pub fn progress(&self) -> Progress {
        self.forecast.overall(&self.orders, &self.lumber)
    }

    /// See [`Forecast::by_order`].
    pub fn boards_left(&self) -> BTreeMap<u32, u32> {
        self.forecast.by_order(&self.orders, &self.lumber)
    }

    /// Whether the lumber being fed suits this size.
    pub fn is_fed(&self, size: &Size) -> bool {
        self.lumber.suits(size, self.classes())
    }

    /// The lumber sizes that a board may be asked for: those with a bin, and those already filled.
    pub fn needs(&self) -> Vec<Need> {
        let (mut needs, mut filled, mut unseen) = (Vec::new(), 0, self.bins.chosen().len());
        for (place, need) in self.orders.needs(|size| self.is_fed(size)).enumerate() {
            // In a very large book, the rest are waiting their turn.
            if place >= MOST_AT_ONCE && unseen == 0 {
                break;
            }
            unseen -= usize::from(self.bins.chosen().contains(&need.key));
            filled += usize::from(need.owed() == 0);
            if self.bins.is_active(need.key) || (need.owed() == 0 && filled <= MOST_AT_ONCE) {
                needs.push(need);
            }
        }
        needs
    }

    /// The sizes that the controller steers, out of these [`Book::needs`].
    ///
    /// For each kind of lumber being fed, they are those of the most urgent orders that can get
    /// something from it. A size that the lumber does not yield is left out, since the controller
    /// would hold all the others back to wait for it.
    pub fn steered(&self, needs: &[Need]) -> Vec<Need> {
        let is_cuttable = |key| self.bins.is_active(key) && self.lumber.supply(key).has_a_rate();
        let (mut steered, mut seen) = (Vec::new(), BTreeSet::new());
        for fed in self.lumber.fed() {
            let suited = needs.iter().filter(|need| fed.suits(&need.size, self.classes()));
            let keys = suited.map(|need| need.key);
            let cuttable = keys.clone().filter(|&key| is_cuttable(key));
            let Some(most_urgent) = cuttable.filter_map(|key| self.orders.priority(key)).max()
            else {
                continue;
            };
            let urgent = keys.filter_map(|key| self.orders.need_from(most_urgent, key));
            steered.extend(
                urgent.filter(|it| (it.owed() == 0 || is_cuttable(it.key)) && seen.insert(it.key)),
            );
        }
        if self.lumber.fed().len() > 1 {
            // The latest board's kind is listed first, so the kinds change places from board to
            // board. A controller would take that for a new list of sizes.
            steered.sort_by_key(|need| need.key);
        }
        steered
    }

    /// The stock sizes that have a bin, unless a lumber order is owed them.
    pub fn stock(&self) -> Vec<Need> {
        let is_cut = |key| self.bins.is_active(key) && self.orders.priority(key).is_none();
        self.orders.stock().filter(|need| is_cut(need.key)).collect()
    }

    /// The sizes that are owed, and that the lumber being fed suits but does not seem to yield.
    pub fn missing(&self) -> Vec<Need> {
        let keys = self.lumber.records().keys().copied();
        let missing = keys.filter(|&key| self.lumber.supply(key) == Supply::Missing);
        let needs = missing.filter_map(|key| self.orders.need(key));
        needs.filter(|need| need.owed() > 0 && self.is_fed(&need.size)).collect()
    }

    /// See [`Lumber::in_doubt`].
    pub fn in_doubt(&self, board: &Board, cut: &[CutPart]) -> Vec<Need> {
        self.lumber.in_doubt(self.surveyed_in(board), cut)
    }

    pub fn readiness_for(&self, board: &Board) -> Readiness {
        self.readiness(|size| self.classes().suits(size, board))
    }

    /// For the boards that have yet to come. Those are let in while there is any doubt that they
    /// are unsuited.
    pub fn readiness_for_infeed(&self) -> Readiness {
        self.readiness.expect("the book is reconciled between events")
    }

    /// For this board, or else for the lumber being fed.
    pub fn mismatch(&self, board: Option<&Board>, unit: Unit) -> Mismatch {
        let (classes, latest) = (self.classes(), &self.lumber.fed()[0]);
        let kind = board.map_or_else(|| latest.kind().clone(), |it| classes.kind_of(it));
        let mut wanted = kinds_wanted_by(self.orders.short_examples(), classes);
        let more = wanted.split_off(wanted.len().min(KINDS_NAMED)).len();
        let mut wanted = Vec::from_iter(wanted.iter().map(|kind| classes.describe(kind, unit)));
        wanted.extend((more > 0).then(|| format!("{more} more")));
        let lumber = match (board, latest) {
            (None, Fed::Announced(_)) => classes.describe(&kind, unit),
            _ => classes.describe_measured(&kind, unit),
        };
        Mismatch { lumber, wanted: wanted.join(" or ") }
    }

    /// The sizes whose supply this board tells of.
    fn surveyed_in(&self, board: &Board) -> Vec<Need> {
        let suits = |size: &Size| self.classes().suits(size, board);
        let mut needs = foremost(&self.orders, &self.lumber, suits);
        needs.retain(|need| is_unfinished(need, &self.orders));
        needs
    }

    fn find_readiness_for_infeed(&self) -> Readiness {
        let (classes, infeed, latest) =
            (self.classes(), self.lumber.infeed(), &self.lumber.fed()[0]);
        let for_latest = self.readiness(|size| latest.suits(size, classes));
        if matches!(for_latest, Readiness::Ready | Readiness::FewBins | Readiness::NoBin) {
            return for_latest;
        }
        let suits = |fed: Fed| self.orders.short_examples().any(|size| fed.suits(size, classes));
        // The infeed is held for unsuited lumber only if the lot says so, or a run of boards shows it.
        let is_announced = || {
            classes.overlap(latest.kind(), &infeed.lot)
                && !suits(Fed::Announced(infeed.lot.clone()))
        };
        let is_shown = || infeed.shows_a_pack(|kind| suits(Fed::Scanned(kind.clone())));
        match self.readiness(|size| self.is_fed(size)) {
            Readiness::Unsuited if !self.orders.has_work() => Readiness::NothingOwed,
            Readiness::Unsuited if !is_announced() && !is_shown() => Readiness::Ready,
            for_any => for_any,
        }
    }

    fn readiness(&self, suits: impl Fn(&Size) -> bool) -> Readiness {
        let short = || self.orders.short_examples();
        if short().next().is_some() && !short().any(&suits) {
            return Readiness::Unsuited;
        }
        let is_suited = |&&key: &&SizeKey| self.orders.size(key).is_some_and(|size| suits(size));
        let chosen = Vec::from_iter(self.bins.chosen().iter().filter(is_suited));
        match chosen.iter().filter(|&&&key| self.bins.is_active(key)).count() {
            _ if chosen.is_empty() => Readiness::NothingOwed,
            0 => Readiness::NoBin,
            ready if 2 * ready < chosen.len() => Readiness::FewBins,
            _ => Readiness::Ready,
        }
    }
}

/// Whether more of a size is owed, or may yet be because a part in flight fails.
fn is_unfinished(need: &Need, orders: &Orders) -> bool {
    need.owed() > 0 || orders.in_flight(need.key) > 0
}
