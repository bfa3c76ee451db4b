//! The controller in force: choosing it, starting it, and showing it each board.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::book::Book;
use super::journal::Journal;
use super::operator::Choice;
use super::request::{Answer, Found, Request, SolverFailure, Work, WorkKind};
use super::rules::Rules;
use super::valuation::{Wanted, value_sizes};
use crate::control::{Controller, CutPart, Start, Strategy};
use crate::model::Board;

/// How many of the latest boards a controller is shown when it starts.
pub const EARLIER_BOARDS: usize = 200;
/// A controller that has stopped is started again after this long, so that a fault that recurs is
/// a steady alarm and not a flood of restarts.
pub const CONTROLLER_REST: Duration = Duration::from_secs(60);

/// A round of repricing takes milliseconds, so one that takes this long will never end.
const LONGEST_REPRICING: Duration = Duration::from_secs(30);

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
    slow_work: SlowWork,
    /// The serial of the last request for repricing.
    last_request: u64,
    /// Whether the controller has changed since it was last saved.
    is_unsaved: bool,
    earlier_boards: VecDeque<Arc<Board>>,
}

/// Where the controller's slow work stands.
#[derive(Clone, Copy, PartialEq)]
enum SlowWork {
    Idle,
    /// The driver has it, until this deadline.
    Repricing(Duration),
    /// It failed at this time, and took the controller's sample of boards with it.
    Stopped(Duration),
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
            slow_work: SlowWork::Idle,
            last_request: 0,
            is_unsaved: false,
            earlier_boards: earlier_boards.into(),
        }
    }

    pub const fn state(&self) -> &SteeringState {
        &self.state
    }

    pub const fn strategy(&self) -> Strategy {
        self.strategy
    }

    /// Whether the controller can no longer change its values.
    pub const fn has_stopped(&self) -> bool {
        matches!(self.slow_work, SlowWork::Stopped(_))
    }

    pub const fn is_repricing(&self) -> bool {
        matches!(self.slow_work, SlowWork::Repricing(_))
    }

    /// The controller's own state if that has changed, to be stored in one batch with [`Steering::state`].
    pub fn take_unsaved(&mut self) -> Option<serde_json::Value> {
        std::mem::take(&mut self.is_unsaved).then(|| {
            self.state.saved_by = self.strategy;
            self.controller.save()
        })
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

    /// Gives up on repricing that hangs, and restarts a controller that has had its rest.
    pub fn tick(&mut self, rules: &Rules, now: Duration, journal: &mut Journal) {
        match self.slow_work {
            SlowWork::Repricing(end) if now >= end => {
                self.stop(&SolverFailure::Overran, now, journal)
            }
            SlowWork::Stopped(at) if now >= at + CONTROLLER_REST => self.restart(rules),
            _ => {}
        }
    }

    /// Hands the controller's slow work to the driver, if any is due.
    pub fn request_repricing(&mut self, now: Duration, journal: &mut Journal) {
        if let Some(repricing) = self.controller.take_repricing() {
            let deadline = now + LONGEST_REPRICING;
            (self.last_request, self.slow_work) =
                (self.last_request + 1, SlowWork::Repricing(deadline));
            journal.request(Request {
                serial: self.last_request,
                deadline,
                work: Work::Reprice(repricing),
            });
        }
    }

    /// An answer is ignored if its controller has since been stopped or replaced.
    pub fn take_answer(&mut self, answer: Answer, now: Duration, journal: &mut Journal) {
        match answer.result {
            _ if answer.serial != self.last_request || !self.is_repricing() => {}
            Ok(Found::Prices(done)) => {
                self.controller.repriced(done);
                self.slow_work = SlowWork::Idle;
            }
            Ok(_) => unreachable!("repricing answers with prices"),
            Err(why) => self.stop(&why, now, journal),
        }
    }

    fn stop(&mut self, why: &SolverFailure, now: Duration, journal: &mut Journal) {
        self.slow_work = SlowWork::Stopped(now);
        journal.warn("repricing", format!("{} {why}.", WorkKind::Reprice));
    }

    pub fn value_sizes(&mut self, book: &Book) -> Wanted {
        value_sizes(book, &mut *self.controller)
    }

    /// Takes in a board that was used, and the parts that were `cut` from it. The book must
    /// already count those as in flight.
    pub fn learn(&mut self, board: &Arc<Board>, cut: &[CutPart], book: &mut Book) {
        let steered = book.steered(&book.needs());
        self.is_unsaved = true;
        self.controller.step(&steered, board, cut);
        if steered.iter().any(|need| need.owed() > 0) {
            book.note_pace((board, cut), (&steered, self.controller.boards_left(&steered)));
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
        (self.strategy, self.slow_work, self.is_unsaved) = (strategy, SlowWork::Idle, true);
    }
}

fn start(
    rules: &Rules,
    strategy: Strategy,
    saved: serde_json::Value,
    earlier_boards: &[Arc<Board>],
) -> Box<dyn Controller> {
    let (machine, solver) = (&rules.machine, rules.solvers[0]);
    rules.controller.start(strategy, Start { machine, solver, saved, earlier_boards })
}
