//! The supervisor as a state machine: events and time in, actions out. No I/O.
//!
//! A board passes through [`intake`] (pairing), [`planning`] (solvers and the checker), [`jobs`]
//! (setpoints) and [`dispatch`] (the handshake), and its parts end up in the [`book`].
//!
//! Whoever drives a [`Line`] keeps one rule: store what [`Line::take_batch`] returns before any
//! saw hears the [`Line::orders`] that follow from it. An [`Outbox`] sees to that. Time is
//! monotonic and starts anywhere.

mod alarms;
mod asking;
pub mod book;
mod commands;
mod dispatch;
pub mod ideal;
mod intake;
mod jobs;
mod outbox;
mod panels;
#[cfg(test)]
mod panic_tests;
mod planning;
mod record;
mod reject;
#[cfg(test)]
mod restart_tests;
mod rules;
mod setup;
pub mod study;
#[cfg(test)]
pub mod tests;
mod throttle;
mod ticket;
mod work;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

pub use self::alarms::{Alarm, Hold};
use self::book::Book;
pub use self::commands::Command;
use self::dispatch::Desk;
use self::intake::Intake;
pub use self::jobs::MOST_BINS;
pub use self::outbox::Outbox;
pub use self::panels::SheetRun;
use self::planning::Planner;
pub use self::record::{
    Batch, BoardRecord, Choice, Memory, Note, Planned, Record, SawMemory, Settled, Stored, Tried,
};
pub use self::reject::{Reject, RejectKind};
pub use self::rules::{Edger, Lot, Pairing, Rules};
pub use self::setup::Setup;
use self::throttle::Throttle;
pub use self::throttle::{LinkLoad, TYPICAL_STRIPS};
pub use self::ticket::{State, Ticket};
pub use self::work::{Attempt, Request};
use crate::control::{Controller, Start, Strategy};
use crate::model::job::Saw;
use crate::model::{Board, Scan};

/// How many of the latest boards a controller is shown when it starts.
pub const EARLIER_BOARDS: usize = 200;
/// A controller that has stopped is started again after this long, so that a fault that recurs is
/// a steady alarm and not a flood of restarts.
const CONTROLLER_REST: Duration = Duration::from_secs(60);

pub struct Line {
    rules: Arc<Rules>,
    setup: Setup,
    now: Duration,
    memory: Memory,
    book: Book,
    controller: Box<dyn Controller>,
    /// When the controller was found to have stopped.
    controller_stopped: Option<Duration>,
    earlier_boards: VecDeque<Arc<Board>>,
    intake: Intake,
    planner: Planner,
    /// Every job that is not closed, by number, which is also the order to offer them in.
    tickets: BTreeMap<u64, Ticket>,
    desks: BTreeMap<Saw, Desk>,
    throttle: Throttle,
    /// Reasons to hold the infeed that only the driver can know.
    blocks: BTreeSet<Hold>,
    /// The hold that was last recorded, or `None` before the first record.
    recorded_hold: Option<Option<Hold>>,
    records: Vec<Record>,
    notes: Vec<Note>,
    /// Whether `memory` has changed without a record.
    unsaved: bool,
}

impl Line {
    /// Carries on from what was stored. `fresh_epoch` is a random number, used if the ledger is
    /// new or turns out to be an old copy.
    pub fn new(rules: Arc<Rules>, stored: Stored, fresh_epoch: u32) -> Self {
        let Stored { mut memory, orders, tickets, controller, earlier_boards } = stored;
        let mut book = Book::new(orders, std::mem::take(&mut memory.book));
        for key in tickets.iter().flat_map(Ticket::sizes) {
            book.launch(key);
        }
        memory.drop_outdated_choices(&rules);
        memory.spare_epoch = fresh_epoch.max(1);
        let strategy = memory.strategy(rules.controller.strategy);
        let start = Start {
            machine: &rules.machine,
            solver: rules.solvers[0],
            saved: if memory.saved_by == strategy { controller } else { serde_json::Value::Null },
            earlier_boards: &earlier_boards,
            live: rules.live,
        };
        let mut line = Self {
            controller: rules.controller.start(strategy, start),
            controller_stopped: None,
            desks: rules.saws.iter().map(|&saw| (saw, Desk::default())).collect(),
            tickets: tickets.into_iter().map(|ticket| (ticket.number, ticket)).collect(),
            earlier_boards: earlier_boards.into(),
            setup: Setup::of(&rules),
            rules,
            now: Duration::ZERO,
            memory,
            book,
            intake: Intake::default(),
            planner: Planner::default(),
            throttle: Throttle::default(),
            blocks: BTreeSet::new(),
            recorded_hold: None,
            records: Vec::new(),
            notes: Vec::new(),
            unsaved: false,
        };
        if line.memory.epoch == 0 {
            line.renew_epoch();
        }
        line.abandon_absent_saws();
        line.book.deal_bins(line.rules.bins);
        line
    }

    /// Moves the clock on and lets nothing expire, so that events that were kept waiting come first.
    pub const fn set_clock(&mut self, now: Duration) {
        self.now = now;
    }

    /// Moves the clock on. Call it at [`Line::next_deadline`] at the latest.
    pub fn tick(&mut self, now: Duration) {
        self.set_clock(now);
        for arrival in self.intake.expire(now, &self.rules.pairing) {
            self.arrive(arrival);
        }
        self.plan_if_due();
        self.note_full_link();
        if self.controller.has_stopped()
            && now >= *self.controller_stopped.get_or_insert(now) + CONTROLLER_REST
        {
            self.restart_controller(self.strategy());
        }
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.intake
            .next_deadline(&self.rules.pairing)
            .into_iter()
            .chain(self.planner.deadline())
            .chain(self.throttle.deadline(self.now))
            .min()
    }

    pub fn scan(&mut self, scan: Scan) {
        match self.intake.take(scan, self.now, &self.rules) {
            Ok(Some(arrival)) => self.arrive(arrival),
            Ok(None) => {}
            Err(note) => self.notes.push(note),
        }
    }

    /// Takes new rules from the next board on. The saws and the machine stay as they were.
    pub fn reconfigure(&mut self, rules: Arc<Rules>) {
        let before = (self.strategy(), self.rules.controller.clone());
        self.memory.drop_outdated_choices(&rules);
        (self.rules, self.unsaved) = (rules, true);
        if before != (self.strategy(), self.rules.controller.clone()) {
            self.restart_controller(before.0);
        }
        self.book.deal_bins(self.rules.bins);
    }

    /// Everything that must be stored since the last call, or `None` if nothing has changed.
    pub fn take_batch(&mut self) -> Option<Batch> {
        self.record_hold();
        if self.records.is_empty() && !std::mem::take(&mut self.unsaved) {
            return None;
        }
        let records = std::mem::take(&mut self.records);
        let steers = |record: &Record| matches!(record, Record::Board(_) | Record::Change { .. });
        let controller = records.iter().any(steers).then(|| self.controller.save());
        if controller.is_some() {
            self.memory.saved_by = self.strategy();
        }
        let memory = Memory { book: self.book.memory().clone(), ..self.memory.clone() };
        Some(Batch { records, memory, controller })
    }

    /// What there is to tell people, since the last call.
    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }

    pub const fn book(&self) -> &Book {
        &self.book
    }

    pub const fn memory(&self) -> &Memory {
        &self.memory
    }

    pub fn tickets(&self) -> impl Iterator<Item = &Ticket> {
        self.tickets.values()
    }

    pub fn strategy(&self) -> Strategy {
        self.memory.strategy(self.rules.controller.strategy)
    }

    /// Boards between the scanners and their last saw.
    pub fn boards_in_flight(&self) -> usize {
        let moving = self.tickets().filter(|t| t.saw != Saw::Panel && !t.is_unknown());
        moving.map(|ticket| ticket.board).collect::<BTreeSet<_>>().len() + self.planner.boards()
    }

    fn restart_controller(&mut self, previous: Strategy) {
        let strategy = self.strategy();
        let start = Start {
            machine: &self.rules.machine,
            solver: self.rules.solvers[0],
            saved: if strategy == previous { self.controller.save() } else { Default::default() },
            earlier_boards: self.earlier_boards.make_contiguous(),
            live: self.rules.live,
        };
        self.controller = self.rules.controller.start(strategy, start);
        self.controller_stopped = None;
    }

    fn warn(&mut self, topic: impl Into<String>, text: String) {
        self.notes.push(Note::warning(topic, text));
    }
}
