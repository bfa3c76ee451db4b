//! The controller in force: choosing it, starting it, and showing it each board.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::book::Book;
use super::operator::Choice;
use super::rules::Rules;
use super::valuation::{Wanted, value_sizes};
use crate::control::{Controller, CutPart, Start, Strategy};
use crate::model::Board;

/// How many of the latest boards a controller is shown when it starts.
pub const EARLIER_BOARDS: usize = 200;
/// A controller that has stopped is started again after this long, so that a fault that recurs is
/// a steady alarm and not a flood of restarts.
pub const CONTROLLER_REST: Duration = Duration::from_secs(60);

/// Which controller runs, as far as that must last through a restart.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SteeringState {
    pub chosen: Option<Choice<Strategy>>,
    /// The strategy that the stored controller state belongs to.
    pub saved_by: Strategy,
}

impl SteeringState {
    fn strategy(&self, rules: &Rules) -> Strategy {
        self.chosen.as_ref().map_or(rules.controller.strategy, |choice| choice.chosen)
    }
}

/// The running controller, and what it takes to start another.
pub struct Steering {
    state: SteeringState,
    strategy: Strategy,
    controller: Box<dyn Controller>,
    /// When the controller was found to have stopped.
    stopped_at: Option<Duration>,
    earlier_boards: VecDeque<Arc<Board>>,
}

impl Steering {
    pub fn new(
        rules: &Rules,
        mut state: SteeringState,
        saved: serde_json::Value,
        earlier_boards: Vec<Arc<Board>>,
    ) -> Self {
        Choice::drop_if_outdated(&mut state.chosen, &rules.controller.strategy);
        let strategy = state.strategy(rules);
        let saved = if state.saved_by == strategy { saved } else { serde_json::Value::Null };
        let controller = start(rules, strategy, saved, &earlier_boards);
        Self {
            state,
            strategy,
            controller,
            stopped_at: None,
            earlier_boards: earlier_boards.into(),
        }
    }

    pub const fn state(&self) -> &SteeringState {
        &self.state
    }

    pub const fn strategy(&self) -> Strategy {
        self.strategy
    }

    pub fn has_stopped(&self) -> bool {
        self.controller.has_stopped()
    }

    /// The controller's own state, to be stored in one batch with [`Steering::state`].
    pub fn save(&mut self) -> serde_json::Value {
        self.state.saved_by = self.strategy;
        self.controller.save()
    }

    pub fn choose(&mut self, chosen: Strategy, rules: &Rules) {
        self.state.chosen = Some(Choice { configured: rules.controller.strategy, chosen });
        self.restart(rules);
    }

    pub fn reconfigure(&mut self, old: &Rules, new: &Rules) {
        Choice::drop_if_outdated(&mut self.state.chosen, &new.controller.strategy);
        if old.controller != new.controller {
            self.restart(new);
        }
    }

    pub fn restart_if_stopped(&mut self, rules: &Rules, now: Duration) {
        if self.has_stopped() && now >= *self.stopped_at.get_or_insert(now) + CONTROLLER_REST {
            self.restart(rules);
        }
    }

    pub fn value_sizes(&mut self, book: &Book) -> Wanted {
        value_sizes(book, &mut *self.controller)
    }

    /// Takes in a board that was used, and the parts that were `cut` from it. The book must
    /// already count those as in flight.
    pub fn learn(&mut self, board: &Arc<Board>, cut: &[CutPart], book: &mut Book) {
        let steered = book.steered();
        self.controller.step(&steered, board, cut);
        if steered.iter().any(|need| need.owed() > 0) {
            book.note_board(board, cut, &steered, self.controller.boards_left(&steered));
        }
        if self.earlier_boards.len() >= EARLIER_BOARDS {
            self.earlier_boards.pop_front();
        }
        self.earlier_boards.push_back(board.clone());
    }

    /// A controller of the same strategy carries on from the old one's state.
    fn restart(&mut self, rules: &Rules) {
        let strategy = self.state.strategy(rules);
        let saved =
            if strategy == self.strategy { self.controller.save() } else { Default::default() };
        self.controller = start(rules, strategy, saved, self.earlier_boards.make_contiguous());
        (self.strategy, self.stopped_at) = (strategy, None);
    }
}

fn start(
    rules: &Rules,
    strategy: Strategy,
    saved: serde_json::Value,
    earlier_boards: &[Arc<Board>],
) -> Box<dyn Controller> {
    let (machine, solver, live) = (&rules.machine, rules.solvers[0], rules.live);
    rules.controller.start(strategy, Start { machine, solver, saved, earlier_boards, live })
}
