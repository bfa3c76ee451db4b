//! How far the orders have come, and how many boards they still need.
//!
//! A forecast counts only boards that suit the order. Each kind of lumber has its own *pace*, which
//! is how much a board of it has lately given. Its boards go first to the more urgent orders. The
//! controller then steers all the sizes of one priority to fill together. So an order is filled when
//! every size of its priority has come as far as the order's own slowest size must:
//!
//! ```text
//! boards = (more urgent work + share × work of the same priority) / pace
//! ```
//!
//! `share` is the largest part that the order has in any one size's work.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::index::{Group, Index};
use super::lumber::{Lumber, Supply};
use super::order::{Order, OrderKind};
use super::orders::Orders;
use crate::control::{CutPart, Need, SizeKey, prior_price};
use crate::model::{Amount, Board, LumberClasses, LumberKind, Size, Unit};

/// The pace is the mean over about this many of the latest boards.
const BOARDS_AVERAGED: u32 = 30;
/// When an order ends, the next takes other sizes from the same lumber. The pace so far is then only
/// a guess, which counts for this many boards.
const BOARDS_CARRIED_OVER: u32 = 3;

/// An amount of parts, weighed by their area and by how hard they are to find. Either the wood as a
/// whole runs short or its long clear stretches do, so the longer of the two forecasts stands.
type Work = [f64; 2];

/// How far one order, or all of them, has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// The share of the ordered area that is done, from 0 to 1.
    pub done: f64,
    /// It leaves out sizes that the lumber does not yield, and is `None` if only those are owed.
    pub boards_left: Option<u32>,
}

/// How much of the orders a board fills.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pace {
    pub lately: Work,
    pub boards: u32,
    /// From a controller that looks ahead.
    pub forecast: Option<Work>,
}

/// The pace of all lumber, and of each kind that an open order wants.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Paces {
    pub overall: Pace,
    pub by_kind: Vec<(LumberKind, Pace)>,
}

/// The paces, and what is owed of each lumber that is not being fed.
///
/// Invariant, **no stale sum**: an entry of `resting` is dropped when a tally of its group changes,
/// when its lumber is fed, and when the index is rebuilt.
#[derive(Clone, Default)]
pub struct Forecast {
    paces: Paces,
    /// By the groups of `index`. Keeping these spares each board the sizes that it could not give.
    resting: Vec<Option<Backlog>>,
    index: Arc<Index>,
}

/// The work that stands between one group of sizes and the end of the order that is being forecast.
#[derive(Clone, Copy, Default)]
struct Backlog {
    urgent: Work,
    same_priority: Work,
    /// Whether the order is owed any size of the group that the lumber yields.
    is_needed: bool,
    share: f64,
    /// The boards that it will take to find the order's parts of its rarest size.
    longest_search: f64,
    /// In square inches.
    area_ordered: f64,
    area_owed: f64,
}

impl Forecast {
    pub const fn paces(&self) -> &Paces {
        &self.paces
    }

    /// Over all the running lumber orders. A part that is in flight counts as done.
    pub fn overall(&self, orders: &Orders, lumber: &Lumber) -> Progress {
        let is_current = Arc::ptr_eq(&self.index, orders.index());
        let backlog = |(at, group)| {
            let resting = self.resting.get(at).copied().flatten().filter(|_| is_current);
            resting.unwrap_or_else(|| Backlog::of_all_orders(group, orders, lumber))
        };
        let backlogs = Vec::from_iter(orders.index().groups.iter().enumerate().map(backlog));
        let ordered: f64 = backlogs.iter().map(|it| it.area_ordered).sum();
        let owed: f64 = backlogs.iter().map(|it| it.area_owed).sum();
        Progress {
            done: if ordered > 0.0 { 1.0 - owed / ordered } else { 1.0 },
            boards_left: self.boards_left(&backlogs, owed > 0.0, orders),
        }
    }

    /// The boards left for each running lumber order that has a forecast, by the order's number.
    pub fn by_order(&self, orders: &Orders, lumber: &Lumber) -> BTreeMap<u32, u32> {
        let is_forecast = |order: &&Order| order.kind == OrderKind::Lumber && order.is_running();
        let running = Vec::from_iter(orders.iter().filter(is_forecast));
        let group_of = |key| orders.index().group_of(key).expect("its order is running");
        // What the orders so far are short of each size, less its parts in flight.
        let mut short: HashMap<SizeKey, Amount> = HashMap::new();
        let owed = |short: &HashMap<_, Amount>, key| {
            short.get(&key).map_or(0, |short| short.saturating_sub(orders.in_flight(key)))
        };
        let mut backlogs = vec![Backlog::default(); orders.index().groups.len()];
        let mut forecasts = BTreeMap::new();
        for equals in running.chunk_by(|a, b| a.priority == b.priority) {
            let urgent = short.clone();
            for backlog in &mut backlogs {
                add(&mut backlog.urgent, std::mem::take(&mut backlog.same_priority));
            }
            // A shared size goes to the orders ahead first, so an order waits for their parts too.
            let mut awaited = vec![Vec::new(); equals.len()];
            for (order, awaited) in equals.iter().zip(&mut awaited) {
                for item in order.items.iter().filter(|item| item.short() > 0) {
                    let (key, size, ahead) = (item.key, &item.line.size, owed(&short, item.key));
                    short.insert(key, short.get(&key).unwrap_or(&0).saturating_add(item.short()));
                    awaited.push((key, size, owed(&short, key)));
                    if lumber.supply(key) != Supply::Missing {
                        let more = work(size, size.parts(owed(&short, key) - ahead));
                        add(&mut backlogs[group_of(key)].same_priority, more);
                    }
                }
            }
            for (order, awaited) in equals.iter().zip(awaited) {
                let mut backlogs = backlogs.clone();
                for &(key, size, own) in &awaited {
                    let parts =
                        [own, owed(&urgent, key), owed(&short, key)].map(|it| size.parts(it));
                    backlogs[group_of(key)].await_parts(key, parts, lumber);
                }
                let is_owed = awaited.iter().any(|&(.., own)| own > 0);
                let boards = self.boards_left(&backlogs, is_owed, orders);
                forecasts.extend(boards.map(|boards| (order.number, boards)));
            }
        }
        forecasts
    }

    pub(super) fn new(paces: Paces) -> Self {
        Self { paces, ..Self::default() }
    }

    /// What is made or in flight of this size has changed.
    pub(super) fn forget(&mut self, key: SizeKey) {
        self.index.group_of(key).into_iter().for_each(|group| self.resting[group] = None);
    }

    /// Adds up what is owed of each lumber that is not being fed, where that is not yet known.
    pub(super) fn refresh(&mut self, orders: &Orders, lumber: &Lumber) {
        if !Arc::ptr_eq(&self.index, orders.index()) {
            self.index = orders.index().clone();
            self.resting = vec![None; self.index.groups.len()];
        }
        for (group, resting) in self.index.groups.iter().zip(&mut self.resting) {
            *resting = (!lumber.suits(&group.example, orders.classes()))
                .then(|| resting.unwrap_or_else(|| Backlog::of_all_orders(group, orders, lumber)));
        }
    }

    /// Takes in the ordered parts that a board was planned to give, and the boards that the
    /// controller expects the `steered` sizes to take.
    pub(super) fn note_board(
        &mut self,
        (board, cut): (&Board, &[CutPart]),
        (steered, boards_left): (&[Need], Option<f64>),
        orders: &Orders,
        lumber: &Lumber,
    ) {
        let (classes, mut given, mut owed) = (orders.classes(), Work::default(), Work::default());
        for (size, part) in cut.iter().filter_map(|part| Some((orders.size(part.key)?, part))) {
            add(&mut given, work(size, size.parts(part.amount)));
        }
        steered.iter().for_each(|need| add(&mut owed, work(&need.size, need.parts_owed())));
        let examples = || orders.index().examples.iter().map(Arc::as_ref);
        let kinds = kinds_wanted_by(examples(), classes);
        // A controller that has lately seen other lumber counts those boards too.
        let is_of_this_lumber = kinds.len() == 1 || lumber.infeed().is_steady(classes);
        let boards_left = boards_left.filter(|boards| is_of_this_lumber && boards.is_normal());
        let forecast = boards_left.map(|boards| owed.map(|owed| owed / boards));
        let ends_an_order = cut.iter().any(|part| orders.is_in_a_planned_order(part.key));

        let paces = &mut self.paces.by_kind;
        paces.retain(|(known, _)| kinds.iter().any(|kind| classes.are_alike(kind, known)));
        for kind in kinds_wanted_by(examples().filter(|it| classes.suits(it, board)), classes) {
            if paces.iter().all(|(known, _)| !classes.are_alike(known, &kind)) {
                paces.push((kind.clone(), Pace::default()));
            }
            for (_, pace) in paces.iter_mut().filter(|(known, _)| classes.are_alike(known, &kind)) {
                pace.note(given, forecast);
                if ends_an_order {
                    pace.boards = pace.boards.min(BOARDS_CARRIED_OVER);
                }
            }
        }
        self.paces.overall.note(given, forecast);
    }

    /// Works through the `backlogs`, one for each group. Kinds of lumber that one board could be
    /// are cut side by side, and other kinds one after another.
    fn boards_left(&self, backlogs: &[Backlog], is_owed: bool, orders: &Orders) -> Option<u32> {
        let (classes, overall) = (orders.classes(), self.paces.overall.per_board()?);
        let groups = || orders.index().groups.iter().map(|group| &group.kind).zip(backlogs);
        let mut by_lumber: Vec<(&LumberKind, f64)> = Vec::new();
        for (kind, _) in groups().filter(|(_, backlog)| backlog.is_needed) {
            let mut all = Backlog::default();
            for (_, rival) in groups().filter(|(other, _)| classes.overlap(other, kind)) {
                add(&mut all.urgent, rival.urgent);
                add(&mut all.same_priority, rival.same_priority);
                all.share = all.share.max(rival.share);
                all.longest_search = all.longest_search.max(rival.longest_search);
            }
            // Lumber that has yet to run is taken to be like the rest.
            let own = self.paces.by_kind.iter().find(|(known, _)| classes.are_alike(known, kind));
            let pace = own.and_then(|(_, pace)| pace.per_board()).unwrap_or(overall);
            let boards =
                |by: usize| (all.urgent[by] + all.share * all.same_priority[by]) / pace[by];
            let boards = boards(0).max(boards(1)).max(all.longest_search);
            match by_lumber.iter_mut().find(|(known, _)| classes.overlap(known, kind)) {
                Some((_, same_boards)) => *same_boards = boards.max(*same_boards),
                None => by_lumber.push((kind, boards)),
            }
        }
        (!by_lumber.is_empty() || !is_owed)
            .then(|| by_lumber.iter().map(|(_, boards)| boards).sum::<f64>().ceil() as u32)
    }
}

impl Backlog {
    /// As if all the running orders were one.
    fn of_all_orders(group: &Group, orders: &Orders, lumber: &Lumber) -> Self {
        let mut backlog = Self::default();
        for need in group.sizes.iter().filter_map(|&(_, key)| orders.need(key)) {
            let parts = need.size.parts(need.owed());
            backlog.area_ordered += need.size.area_of(need.demand);
            backlog.area_owed += need.size.area_of(need.owed());
            if backlog.await_parts(need.key, [parts, 0.0, parts], lumber) {
                add(&mut backlog.same_priority, work(&need.size, parts));
            }
        }
        backlog
    }

    /// The order waits for `own` parts of one size, out of `all` that are owed down to its priority.
    /// The `urgent` ones come first. Returns whether the size counts toward the forecast.
    fn await_parts(&mut self, key: SizeKey, [own, urgent, all]: [f64; 3], lumber: &Lumber) -> bool {
        let supply = lumber.supply(key);
        if own == 0.0 || supply == Supply::Missing {
            return false;
        }
        self.is_needed = true;
        self.share = self.share.max((own - urgent) / (all - urgent).max(1.0)).min(1.0);
        if supply == Supply::Rare {
            self.longest_search =
                self.longest_search.max(own * lumber.record(key).boards_to_find());
        }
        true
    }
}

impl Pace {
    fn note(&mut self, given: Work, forecast: Option<Work>) {
        self.boards = (self.boards + 1).min(BOARDS_AVERAGED);
        for (lately, given) in self.lately.iter_mut().zip(given) {
            *lately += (given - *lately) / f64::from(self.boards);
        }
        self.forecast = forecast;
    }

    fn per_board(&self) -> Option<Work> {
        Some(self.forecast.unwrap_or(self.lately)).filter(|paces| paces.iter().all(|it| *it > 0.0))
    }
}

/// Each kind of lumber that these sizes ask for, once, in the sequence of the sizes.
pub fn kinds_wanted_by<'a>(
    sizes: impl IntoIterator<Item = &'a Size>,
    classes: &LumberClasses,
) -> Vec<LumberKind> {
    let (mut kinds, mut by_species) = (Vec::new(), HashMap::<_, Vec<usize>>::new());
    for kind in sizes.into_iter().map(|size| classes.wanted_by(size)) {
        let known = by_species.entry(kind.species.as_deref().map(str::to_lowercase)).or_default();
        if !known.iter().any(|&at| classes.are_alike(&kinds[at], &kind)) {
            known.push(kinds.len());
            kinds.push(kind);
        }
    }
    kinds
}

fn work(size: &Size, parts: f64) -> Work {
    [parts * size.usual_part().area(Unit::In), parts * prior_price(size)]
}

fn add(sum: &mut Work, more: Work) {
    *sum = [sum[0] + more[0], sum[1] + more[1]];
}
