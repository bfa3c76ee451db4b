//! The price controller, which values each size at what it costs in boards.
//!
//! # The problem
//!
//! The aim is to yield what is still owed, `d`, from the fewest boards, without knowing the boards
//! to come. The latest boards, the [`sample`], stand for them. If `V(p)` is the mean value of a
//! sample board's best plan at prices `p`, the fewest boards are, as a linear program's dual,
//!
//! ```text
//! maximise p·d   subject to   V(p) ≤ 1,   p ≥ 0
//! ```
//!
//! [`master`](super::master) gives the primal program and the solver. By complementary slackness,
//! the best mix uses only plans that are the most valuable for their board at the optimal `p`. So a
//! solver that is given `p` as its values serves the whole order while it sees only one board, and
//! `p·d` forecasts the boards that are left. Linear programming over a sample of boards is the idea
//! of Hamilton's thesis on the cutting-order problem (2000).
//!
//! # The method
//!
//! A board has too many plans to list, so they are found by column [`generation`], in which the
//! line's own solver is the pricing subproblem. Each board that is planned joins the sample, with
//! its plan as its first column. Three rounds follow, and each does this:
//!
//! 1. It solves the six sample boards that have waited longest, at slightly perturbed prices, and
//!    keeps the plans as columns.
//! 2. It forgets the older boards if a rank test shows that the lumber has changed.
//! 3. It takes up to three Newton steps on the master problem, for the adjusted demands.
//! 4. It scales the prices so that `V(p) = 1`, where `V` knows only the columns that are kept.
//!
//! The sample and `d` change with every board, so the rounds follow a moving optimum and never
//! finish. The prices and the forecast are estimates, and bound nothing. The proven bound is the
//! [`floor`](mod@super::floor).
//!
//! # Cost
//!
//! Each board planned costs 18 solves and at most 9 Newton steps, over at most 200 boards of 16
//! columns each, however long the run. New sizes cost up to two more solves of each sample board.

mod generation;
mod sample;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;

use self::generation::{ColumnGeneration, Prices, Update, owed_value, wants_at};
use super::need::{CutPart, Need, SizeKey};
use super::{Controller, Start};
use crate::model::{Amount, Board, Want};
use crate::solve::Limit;

/// The updates that may wait for a round to end. Older ones are dropped, which loses only sample
/// boards, since each update says all that is owed.
const MOST_UPDATES: usize = 64;

/// The controller that gives each size its dual price as its value.
pub struct PriceController {
    /// `None` while the line's driver has it, in a [`Repricing`].
    generation: Option<Box<ColumnGeneration>>,
    updates: VecDeque<Update>,
    /// What was owed at the last update.
    owed: Vec<(SizeKey, Amount)>,
    /// From the last round that has ended.
    prices: Prices,
}

/// One round of column generation, with all that it needs. It may be run on any thread.
pub struct Repricing {
    generation: Box<ColumnGeneration>,
    updates: VecDeque<Update>,
}

impl Repricing {
    pub fn run(mut self, limit: Limit) -> Self {
        self.updates.drain(..).for_each(|update| self.generation.apply(update));
        self.generation.run_round(limit);
        self
    }
}

impl PriceController {
    pub fn new(start: Start<'_>) -> Self {
        let prices: Prices = serde_json::from_value(start.saved.clone()).unwrap_or_default();
        let generation = Some(Box::new(ColumnGeneration::new(&start, prices.clone())));
        Self { generation, updates: VecDeque::new(), owed: Vec::new(), prices }
    }

    fn update(&mut self, needs: &[Need], board: Option<(Arc<Board>, Vec<CutPart>)>) {
        let owed: Vec<_> = needs.iter().map(|need| (need.key, need.owed())).collect();
        if board.is_some() || owed != self.owed {
            self.owed = owed;
            self.updates.drain(..self.updates.len().saturating_sub(MOST_UPDATES));
            self.updates.push_back(Update { needs: needs.to_vec(), board });
        }
    }
}

impl Controller for PriceController {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        self.update(needs, None);
        wants_at(needs, &self.prices.for_needs(needs))
    }

    fn step(&mut self, needs: &[Need], board: &Arc<Board>, cut: &[CutPart]) {
        self.update(needs, Some((board.clone(), cut.to_vec())));
    }

    fn prices_rare_sizes(&self) -> bool {
        true
    }

    fn boards_left(&self, needs: &[Need]) -> Option<f64> {
        let Prices { by_size, settled } = &self.prices;
        let is_priced = |need: &Need| need.owed() == 0 || by_size.contains_key(&need.key);
        (*settled && needs.iter().all(is_priced))
            .then(|| owed_value(needs, self.prices.for_needs(needs)))
    }

    fn take_repricing(&mut self) -> Option<Repricing> {
        let generation =
            self.generation.take_if(|it| it.has_round_due() || !self.updates.is_empty())?;
        Some(Repricing { generation, updates: std::mem::take(&mut self.updates) })
    }

    fn repriced(&mut self, Repricing { generation, .. }: Repricing) {
        self.prices = generation.latest_prices();
        self.generation = Some(generation);
    }

    fn save(&self) -> serde_json::Value {
        serde_json::to_value(&self.prices).unwrap_or_default()
    }
}
