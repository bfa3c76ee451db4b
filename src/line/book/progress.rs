//! How far the orders have come, and how many boards they still need.
//!
//! A forecast counts only boards that suit the order. Each kind of lumber has its own pace, which
//! is how much a board of it has lately given. Its boards go first to the more urgent orders, and
//! the controller then brings the sizes of equal priority to an end together. So an order is filled
//! when those sizes have come as far as its own slowest one must.

use std::collections::BTreeMap;

use super::{Book, Item, Order, OrderKind, Pace, Supply};
use crate::control::{CutPart, Need, SizeKey, prior_price};
use crate::model::{Amount, Board, LumberKind, Size, Unit};

/// The pace is the mean over about this many of the latest boards.
const BOARDS_AVERAGED: u32 = 30;
/// When an order ends, the next takes other sizes from the same lumber. The pace so far is then only
/// a guess, which counts for this many boards.
const BOARDS_CARRIED_OVER: u32 = 3;

/// Either the wood as a whole runs short, or its long clear stretches do. So parts are weighed
/// both ways, and the longer forecast stands.
const WEIGHTS: [fn(&Size) -> f64; 2] = [|size| size.usual_part().area(Unit::In), prior_price];

/// How far one order, or all of them, has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// The share of the ordered area that is made or in flight, from 0 to 1.
    pub done: f64,
    /// It leaves out sizes that the lumber does not yield, and is `None` if only those are owed.
    pub boards_left: Option<u32>,
}

impl Pace {
    fn note(&mut self, given: [f64; 2], forecast: Option<[f64; 2]>) {
        self.boards = (self.boards + 1).min(BOARDS_AVERAGED);
        for (lately, given) in self.lately.iter_mut().zip(given) {
            *lately += (given - *lately) / f64::from(self.boards);
        }
        self.forecast = forecast;
    }

    fn per_board(&self) -> Option<[f64; 2]> {
        Some(self.forecast.unwrap_or(self.lately)).filter(|paces| paces.iter().all(|it| *it > 0.0))
    }
}

impl Book {
    /// Takes in the ordered parts that a board was planned to give, and the boards that the
    /// controller expects the `steered` sizes to take.
    pub fn note_board(
        &mut self,
        board: &Board,
        cut: &[CutPart],
        steered: &[Need],
        boards_left: Option<f64>,
    ) {
        let counted =
            |part: &CutPart| self.size(part.key).map(|size| (&**size, size.parts(part.amount)));
        let given = weights(cut.iter().filter_map(counted));
        let open = self.orders.iter().filter(|order| !order.is_closed());
        let sizes = Vec::from_iter(open.flat_map(|order| &order.items).map(|it| &*it.line.size));
        let classes = &self.rules.classes;
        let kinds = self.kinds_wanted_by(sizes.iter().copied());
        let suited = self.kinds_wanted_by(sizes.into_iter().filter(|it| classes.suits(it, board)));
        // A controller that has lately seen other lumber counts those boards too.
        let is_of_this_lumber = kinds.len() == 1 || self.state.infeed.is_steady(classes);
        let owed = || weights(steered.iter().map(|need| (&*need.size, need.parts_owed())));
        let boards_left = boards_left.filter(|boards| is_of_this_lumber && boards.is_normal());
        let forecast = boards_left.map(|boards| owed().map(|owed| owed / boards));

        let ends_an_order = self.running(OrderKind::Lumber).any(|order| {
            order.items.iter().any(|item| cut.iter().any(|part| part.key == item.key))
                && order.items.iter().all(|item| item.short() <= self.in_flight(item.key))
        });

        let paces = &mut self.state.paces;
        paces.retain(|(known, _)| kinds.iter().any(|kind| classes.are_alike(kind, known)));
        for kind in suited {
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
        self.state.pace.note(given, forecast);
    }

    /// Over all the running lumber orders.
    pub fn progress(&self) -> Progress {
        let (mut ordered, mut owed) = (0.0, 0.0);
        let needs = self.pooled(OrderKind::Lumber, i32::MIN);
        for need in &needs {
            ordered += need.size.area_of(need.demand);
            owed += need.size.area_of(need.owed());
        }
        let own = needs.iter().map(|need| (need.key, need.owed())).collect();
        Progress {
            done: if ordered > 0.0 { 1.0 - owed / ordered } else { 1.0 },
            boards_left: self.boards_left(&own, &needs, &BTreeMap::new()),
        }
    }

    /// One order's confirmed parts, and its own forecast.
    pub fn progress_of(&self, order: &Order) -> Progress {
        let area = |amount: Amount, item: &Item| item.line.size.area_of(amount);
        let ordered: f64 = order.items.iter().map(|item| area(item.line.demand, item)).sum();
        let short: f64 = order.items.iter().map(|item| area(item.short(), item)).sum();
        let forecast = order.kind == OrderKind::Lumber && order.is_running();
        Progress {
            done: if ordered > 0.0 { 1.0 - short / ordered } else { 1.0 },
            boards_left: forecast.then(|| self.boards_left_for(order)).flatten(),
        }
    }

    fn boards_left_for(&self, order: &Order) -> Option<u32> {
        // A shared size goes to the orders ahead of this one first.
        let short = order.items.iter().filter(|item| item.short() > 0);
        let mut own = BTreeMap::from_iter(short.map(|item| (item.key, item.short())));
        let ahead =
            self.running(OrderKind::Lumber).take_while(|other| other.number != order.number);
        for item in ahead.flat_map(|other| &other.items) {
            own.entry(item.key).and_modify(|parts| *parts = parts.saturating_add(item.short()));
        }
        own.iter_mut().for_each(|(&key, parts)| *parts = parts.saturating_sub(self.in_flight(key)));
        let urgent =
            order.priority.checked_add(1).map(|above| self.pooled(OrderKind::Lumber, above));
        let urgent = urgent.iter().flatten().map(|need| (need.key, need.owed())).collect();
        self.boards_left(&own, &self.pooled(OrderKind::Lumber, order.priority), &urgent)
    }

    /// Until `own` parts of each size are planned. They are among the `needs`, whose `urgent` parts
    /// come first.
    fn boards_left(
        &self,
        own: &BTreeMap<SizeKey, Amount>,
        needs: &[Need],
        urgent: &BTreeMap<SizeKey, Amount>,
    ) -> Option<u32> {
        let classes = &self.rules.classes;
        let of = |parts: &BTreeMap<SizeKey, Amount>, need: &Need| {
            need.size.parts(parts.get(&need.key).copied().unwrap_or(0))
        };
        let cuttable = |need: &&Need| need.owed() > 0 && self.supply(need.key) != Supply::Missing;
        let needs = Vec::from_iter(needs.iter().filter(cuttable));
        let own_sizes = needs.iter().filter(|need| of(own, need) > 0.0).map(|need| &*need.size);
        let mut by_lumber: Vec<(LumberKind, f64)> = Vec::new();
        for kind in self.kinds_wanted_by(own_sizes) {
            let rivals =
                needs.iter().filter(|it| classes.overlap(&classes.wanted_by(&it.size), &kind));
            let rest = |need: &Need| need.size.parts(need.owed()) - of(urgent, need);
            let share = |need: &&Need| (of(own, need) - of(urgent, need)) / rest(need).max(1.0);
            let share = rivals.clone().map(share).fold(0.0, f64::max).min(1.0);
            let parts = rivals.clone().map(|it| (&*it.size, of(urgent, it) + share * rest(it)));
            let flows = weights(parts)
                .into_iter()
                .zip(self.pace_of(&kind)?)
                .map(|(owed, pace)| owed / pace);
            let rare = rivals.filter(|need| self.supply(need.key) == Supply::Rare);
            let waits = rare.map(|need| of(own, need) * self.gap(need.key));
            let boards = flows.chain(waits).fold(0.0, f64::max);
            match by_lumber.iter_mut().find(|(known, _)| classes.overlap(known, &kind)) {
                Some((_, same_boards)) => *same_boards = boards.max(*same_boards),
                None => by_lumber.push((kind, boards)),
            }
        }
        self.state.pace.per_board()?;
        (!by_lumber.is_empty() || own.values().all(|&parts| parts == 0))
            .then(|| by_lumber.iter().map(|(_, boards)| boards).sum::<f64>().ceil() as u32)
    }

    /// Lumber that has yet to run is taken to be like the rest.
    fn pace_of(&self, kind: &LumberKind) -> Option<[f64; 2]> {
        let own =
            self.state.paces.iter().find(|(known, _)| self.rules.classes.are_alike(known, kind));
        own.and_then(|(_, pace)| pace.per_board()).or_else(|| self.state.pace.per_board())
    }
}

fn weights<'a>(parts: impl Iterator<Item = (&'a Size, f64)> + Clone) -> [f64; 2] {
    WEIGHTS.map(|weight| parts.clone().map(|(size, count)| count * weight(size)).sum())
}
