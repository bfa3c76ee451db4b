//! What the line asks of a controller, and what it gives one to start from.

use std::sync::Arc;

use super::need::{CutPart, Need};
use super::price::Repricing;
use crate::model::{Board, Machine, Want};
use crate::solve::Solver;

/// A rule that sets each size's value board by board, so that the open orders take few boards.
pub trait Controller: Send {
    /// What to ask of the next board: one want for each need, in the same sequence.
    ///
    /// [`Need::want`] builds one. Values are weighed against each other and against the cost of a
    /// recut. A size that is owed but valued at zero is not withheld: the line falls back on the
    /// order's own value, behind the other sizes unless it is rare.
    fn wants(&mut self, needs: &[Need]) -> Vec<Want>;

    /// Called once for each board planned, with the parts `cut` already counted in `needs`.
    fn step(&mut self, _needs: &[Need], _board: &Arc<Board>, _cut: &[CutPart]) {}

    /// Whether it knows what the lumber can yield, and so values rare sizes rightly by itself.
    fn prices_rare_sizes(&self) -> bool {
        false
    }

    /// How many more boards it expects these needs to take, if it knows.
    fn boards_left(&self, _needs: &[Need]) -> Option<f64> {
        None
    }

    /// Hands over its slow work, if any is due, since a controller runs no solver itself. Until that
    /// comes back through [`Controller::repriced`], it hands over no more and keeps its last values.
    fn take_repricing(&mut self) -> Option<Repricing> {
        None
    }

    fn repriced(&mut self, _done: Repricing) {}

    /// The state that comes back as [`Start::saved`] after a restart. It is stored with every
    /// board.
    fn save(&self) -> serde_json::Value {
        serde_json::Value::Null
    }
}

/// What a controller starts from.
pub struct Start<'a> {
    pub machine: &'a Arc<Machine>,
    /// The solver that the line trusts most.
    pub solver: Solver,
    /// What a controller of the same strategy saved, or null.
    pub saved: serde_json::Value,
    /// The latest boards planned before this start, oldest first.
    pub earlier_boards: &'a [Arc<Board>],
}
