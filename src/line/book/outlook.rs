//! How far the orders have come, and how many boards they still need.

use serde::{Deserialize, Serialize};

use super::{Book, Order, OrderKind};
use crate::model::Unit;

/// The pace is the mean over about this many of the latest boards.
const BOARDS_AVERAGED: u32 = 40;

/// Square inches of ordered parts that a board has lately given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pace {
    area: f64,
    boards: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// The share of the ordered area that is made or in flight, from 0 to 1.
    pub done: f64,
    pub boards_left: Option<u32>,
}

impl Book {
    /// Takes in the square inches of ordered parts that a board was planned to give.
    pub fn note_board(&mut self, area: f64) {
        let pace = &mut self.memory.pace;
        pace.boards = (pace.boards + 1).min(BOARDS_AVERAGED);
        pace.area += (area - pace.area) / f64::from(pace.boards);
    }

    /// Over all the running lumber orders.
    pub fn progress(&self) -> Progress {
        let (mut ordered, mut owed) = (0.0, 0.0);
        for need in self.pooled(OrderKind::Lumber) {
            ordered += f64::from(need.demand) * need.size.area(Unit::In);
            owed += f64::from(need.owed()) * need.size.area(Unit::In);
        }
        let pace = self.memory.pace.area;
        Progress {
            done: if ordered > 0.0 { 1.0 - owed / ordered } else { 1.0 },
            boards_left: (pace > 0.0).then(|| (owed / pace).ceil() as u32),
        }
    }

    /// One order's confirmed parts. Running orders are cut together, so they share a forecast.
    pub fn progress_of(&self, order: &Order) -> Progress {
        let area =
            |count: u32, item: &super::Item| f64::from(count) * item.line.size.area(Unit::In);
        let ordered: f64 = order.items.iter().map(|item| area(item.line.demand, item)).sum();
        let short: f64 = order.items.iter().map(|item| area(item.short(), item)).sum();
        let forecast = order.kind == OrderKind::Lumber && order.is_running();
        Progress {
            done: if ordered > 0.0 { 1.0 - short / ordered } else { 1.0 },
            boards_left: self.progress().boards_left.filter(|_| forecast),
        }
    }
}
