//! Whether the lumber being fed has anything to be cut for, and anywhere to put it.

use super::infeed::Fed;
use super::{Book, Item, OrderKind};
use crate::model::{Board, LumberKind, Size, Unit};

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

/// A message names this many kinds of lumber at most.
const KINDS_NAMED: usize = 6;

impl Book {
    /// Takes in the board that is next to be planned.
    pub fn note_infeed(&mut self, board: &Board) {
        self.state.infeed.note(self.rules.classes.kind_of(board));
        self.assign_bins();
    }

    /// The lumber that comes next may not be like the last, so only the lot says what it is.
    pub fn forget_infeed(&mut self) {
        self.state.infeed.boards.clear();
    }

    /// Whether any lumber at all would have something to be cut for.
    pub fn has_work(&self) -> bool {
        !self.owed().is_empty() || !self.pooled(OrderKind::Stock, i32::MIN).is_empty()
    }

    /// Whether the lumber being fed suits this size.
    pub fn is_fed(&self, size: &Size) -> bool {
        self.fed.iter().any(|fed| fed.suits(size, &self.rules.classes))
    }

    pub fn readiness_for(&self, board: &Board) -> Readiness {
        self.readiness(|size| self.rules.classes.suits(size, board))
    }

    /// For the boards that have yet to come. Those are let in while there is any doubt that they
    /// are unsuited.
    pub fn readiness_for_infeed(&self) -> Readiness {
        let (classes, lot) = (&self.rules.classes, &self.state.infeed.lot);
        let latest = self.readiness(|size| self.fed[0].suits(size, classes));
        if matches!(latest, Readiness::Ready | Readiness::FewBins | Readiness::NoBin) {
            return latest;
        }
        let any = self.readiness(|size| self.is_fed(size));
        let suits = |fed: Fed| self.open_sizes().any(|size| fed.suits(size, classes));
        let is_announced =
            || classes.overlap(self.fed[0].kind(), lot) && !suits(Fed::Announced(lot.clone()));
        let is_shown = || self.state.infeed.shows_a_pack(|kind| suits(Fed::Scanned(kind.clone())));
        match any {
            Readiness::Unsuited if !self.has_work() => Readiness::NothingOwed,
            Readiness::Unsuited if !is_announced() && !is_shown() => Readiness::Ready,
            _ => any,
        }
    }

    /// For this board, or else for the lumber being fed.
    pub fn mismatch(&self, board: Option<&Board>, unit: Unit) -> Mismatch {
        let classes = &self.rules.classes;
        let kind = board.map_or_else(|| self.fed[0].kind().clone(), |it| classes.kind_of(it));
        let mut wanted = self.kinds_wanted_by(self.open_sizes());
        let more = wanted.split_off(wanted.len().min(KINDS_NAMED)).len();
        let mut wanted = Vec::from_iter(wanted.iter().map(|kind| classes.describe(kind, unit)));
        wanted.extend((more > 0).then(|| format!("{more} more")));
        let lumber = match (board, &self.fed[0]) {
            (None, Fed::Announced(_)) => classes.describe(&kind, unit),
            _ => classes.describe_measured(&kind, unit),
        };
        Mismatch { lumber, wanted: wanted.join(" or ") }
    }

    /// Each kind once, in the sequence of the sizes.
    pub fn kinds_wanted_by<'a>(
        &self,
        sizes: impl IntoIterator<Item = &'a Size>,
    ) -> Vec<LumberKind> {
        let (classes, mut kinds) = (&self.rules.classes, Vec::new());
        for kind in sizes.into_iter().map(|size| classes.wanted_by(size)) {
            if !kinds.iter().any(|known| classes.are_alike(known, &kind)) {
                kinds.push(kind);
            }
        }
        kinds
    }

    fn readiness(&self, suits: impl Fn(&Size) -> bool) -> Readiness {
        let suited = self.open_items().filter(|item| suits(&item.line.size));
        let mut keys = Vec::from_iter(suited.map(|item| item.key));
        if keys.is_empty() && self.open_items().next().is_some() {
            return Readiness::Unsuited;
        }
        keys.retain(|key| self.chosen.contains(key));
        keys.sort_unstable();
        keys.dedup();
        match keys.iter().filter(|&&key| self.is_active(key)).count() {
            _ if keys.is_empty() => Readiness::NothingOwed,
            0 => Readiness::NoBin,
            ready if 2 * ready < keys.len() => Readiness::FewBins,
            _ => Readiness::Ready,
        }
    }

    /// What the running lumber orders are short of, and the stock list.
    fn open_items(&self) -> impl Iterator<Item = &Item> {
        let items = |kind| self.running(kind).flat_map(|order| &order.items);
        let stock = items(OrderKind::Stock).filter(|item| item.line.demand > 0);
        items(OrderKind::Lumber).filter(|item| item.short() > 0).chain(stock)
    }

    fn open_sizes(&self) -> impl Iterator<Item = &Size> {
        self.open_items().map(|item| &*item.line.size)
    }
}
