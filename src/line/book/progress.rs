//! How far the orders have come, and how many boards they still need.

use super::{Book, Item, Order, OrderKind, Pace, Supply};
use crate::control::{Need, prior_price};
use crate::model::{Size, Unit};

/// The pace is the mean over about this many of the latest boards.
const BOARDS_AVERAGED: u32 = 30;

/// Either the wood as a whole runs short, or its long clear stretches do. So parts are weighed
/// both ways, and the longer forecast stands.
const WEIGHTS: [fn(&Size) -> f64; 2] = [|size| size.area(Unit::In), prior_price];

/// How far one order, or all of them, has come.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// The share of the ordered area that is made or in flight, from 0 to 1.
    pub done: f64,
    /// It leaves out sizes that the lumber does not yield, and is `None` if only those are owed.
    pub boards_left: Option<u32>,
}

impl Book {
    /// Takes in the ordered parts that a board was planned to give, and the boards that the
    /// controller expects the `steered` sizes to take.
    pub fn note_board<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a Size> + Clone,
        steered: &[Need],
        boards_left: Option<f64>,
    ) {
        let pace = &mut self.state.pace;
        pace.boards = (pace.boards + 1).min(BOARDS_AVERAGED);
        for (lately, weight) in pace.lately.iter_mut().zip(WEIGHTS) {
            *lately += (parts.clone().map(weight).sum::<f64>() - *lately) / f64::from(pace.boards);
        }
        let boards_left = boards_left.filter(|boards| boards.is_normal());
        pace.forecast = boards_left.map(|boards| owed_weights(steered).map(|owed| owed / boards));
    }

    /// Over all the running lumber orders.
    pub fn progress(&self) -> Progress {
        let (mut ordered, mut owed) = (0.0, 0.0);
        for need in self.pooled(OrderKind::Lumber, i32::MIN) {
            ordered += f64::from(need.demand) * need.size.area(Unit::In);
            owed += f64::from(need.owed()) * need.size.area(Unit::In);
        }
        Progress {
            done: if ordered > 0.0 { 1.0 - owed / ordered } else { 1.0 },
            boards_left: self.boards_left(i32::MIN),
        }
    }

    /// One order's confirmed parts. Orders of one priority are cut together, after the more urgent
    /// ones, so they share a forecast.
    pub fn progress_of(&self, order: &Order) -> Progress {
        let area = |count: u32, item: &Item| f64::from(count) * item.line.size.area(Unit::In);
        let ordered: f64 = order.items.iter().map(|item| area(item.line.demand, item)).sum();
        let short: f64 = order.items.iter().map(|item| area(item.short(), item)).sum();
        let forecast = order.kind == OrderKind::Lumber && order.is_running();
        Progress {
            done: if ordered > 0.0 { 1.0 - short / ordered } else { 1.0 },
            boards_left: forecast.then(|| self.boards_left(order.priority)).flatten(),
        }
    }

    /// Until the orders of this priority and above are filled.
    fn boards_left(&self, priority: i32) -> Option<u32> {
        let Pace { lately, forecast, .. } = self.state.pace;
        let paces =
            Some(forecast.unwrap_or(lately)).filter(|paces| paces.iter().all(|it| *it > 0.0))?;
        let mut needs = self.pooled(OrderKind::Lumber, priority);
        needs.retain(|need| need.owed() > 0);
        let any_owed = !needs.is_empty();
        needs.retain(|need| self.supply(need.key) != Supply::Missing);
        let flows = owed_weights(&needs).into_iter().zip(paces).map(|(owed, pace)| owed / pace);
        let rare = needs.iter().filter(|need| self.supply(need.key) == Supply::Rare);
        let waits = rare.map(|need| f64::from(need.owed()) * self.gap(need.key));
        (!any_owed || !needs.is_empty())
            .then(|| flows.chain(waits).fold(0.0, f64::max).ceil() as u32)
    }
}

fn owed_weights(needs: &[Need]) -> [f64; 2] {
    WEIGHTS.map(|weight| needs.iter().map(|need| f64::from(need.owed()) * weight(&need.size)).sum())
}
