//! What the line hands over to be stored or told, and what it needs back after a restart.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::book::{self, Credit, Order, Progress};
use super::{Hold, Lot, Reject, Rules, Ticket};
use crate::control::Strategy;
use crate::model::job::{JobId, Saw};
use crate::model::waste::Kerfs;
use crate::model::{Board, Sawn, Want};
use crate::solve::Solver;
use crate::solve::check::Checked;

/// To be stored whole or not at all.
#[derive(Clone, Debug)]
pub struct Batch {
    pub records: Vec<Record>,
    pub memory: Memory,
    /// The controller's state, if it may have changed.
    pub controller: Option<serde_json::Value>,
}

#[derive(Clone, Debug)]
pub enum Record {
    Board(Arc<BoardRecord>),
    /// A job as it now stands.
    Job(Ticket),
    /// An order as it now stands, with its tally.
    Order(Order),
    /// The order has left the book, and stays only as history.
    Shelved(u32),
    /// A change in a tally: from the job with this number, or else from an operator.
    Credit(Credit, Option<u64>),
    Change {
        who: String,
        what: String,
    },
    /// Why the infeed is held from now on, if it is.
    Hold(Option<Hold>),
}

/// A board and what was decided about it.
#[derive(Debug)]
pub struct BoardRecord {
    /// Rises by one with each board. Scanners' ids may repeat; this never does.
    pub serial: u64,
    pub id: String,
    /// `None` if it was not fully scanned.
    pub scan: Option<Arc<Board>>,
    /// What the solvers were asked for. Empty if the board never reached them.
    pub wants: Arc<[Want]>,
    pub tried: Vec<Tried>,
    pub planned: Result<Planned, Reject>,
}

impl BoardRecord {
    /// Whether it counts as lumber used. A board rejected through no fault of its own does not,
    /// since it can be fed again.
    pub fn is_used(&self) -> bool {
        self.planned.as_ref().err().is_none_or(Reject::is_for_the_wood)
    }

    /// The share of the board as scanned that its plan makes into ordered parts.
    pub fn planned_yield(&self) -> f64 {
        let both = self.planned.as_ref().ok().zip(self.scan.as_ref());
        both.map_or(0.0, |(planned, scan)| planned.plan.yield_of(scan))
    }

    /// How long the solver that was chosen took, or without a plan the slowest.
    pub fn solve_micros(&self) -> u64 {
        let chosen = |tried: &&Tried| self.planned.iter().all(|it| it.solver == tried.solver);
        self.tried.iter().filter(chosen).map(|tried| tried.micros).max().unwrap_or(0)
    }

    /// What a drawing shows: the board that the plan is for, or else the scan.
    pub fn drawn(&self) -> Option<(&Board, Option<Sawn<'_>>)> {
        match &self.planned {
            Ok(Planned { board, plan, kerfs, .. }) => {
                Some((board, Some(Sawn { plan, wants: &self.wants, kerfs: *kerfs })))
            }
            Err(_) => Some((self.scan.as_deref()?, None)),
        }
    }
}

#[derive(Debug)]
pub struct Planned {
    pub solver: Solver,
    /// The board that the plan is for: as it leaves the edger, if there is one.
    pub board: Arc<Board>,
    pub plan: Checked,
    pub kerfs: Kerfs,
}

/// One solver's go at one board.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Tried {
    pub solver: Solver,
    pub micros: u64,
    pub value: Option<f64>,
    pub failure: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Note {
    Board(Arc<BoardRecord>, Progress),
    Info(String),
    /// Repeats of one `topic` may be summarised.
    Warning {
        topic: String,
        text: String,
    },
}

impl Note {
    pub fn warning(topic: impl Into<String>, text: String) -> Self {
        Self::Warning { topic: topic.into(), text }
    }
}

/// The line's counters and switches, stored with every batch.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Memory {
    /// 0 until the line has drawn one. A backup has 0 too, so that restoring it draws anew.
    pub epoch: u32,
    pub spare_epoch: u32,
    pub last_board: u64,
    pub last_job: u64,
    pub boards_used: u64,
    /// In square inches.
    pub area_used: f64,
    pub paused: bool,
    pub saws: BTreeMap<Saw, SawMemory>,
    pub chosen_strategy: Option<Choice<Strategy>>,
    pub chosen_lot: Option<Choice<Lot>>,
    /// The strategy that the stored controller state belongs to.
    pub saved_by: Strategy,
    /// Checksums of the latest order files taken from each source, so that none is taken twice.
    pub files_taken: BTreeMap<String, Vec<String>>,
    pub book: book::Memory,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SawMemory {
    pub last_offer: u32,
    /// The PLC's boot counter and echo, as last seen.
    pub boot: u16,
    pub echo: Option<JobId>,
    pub ack: Option<JobId>,
    /// The latest jobs that operators settled, in case the PLC reports on them after all.
    pub settled: Vec<Settled>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Settled {
    pub id: JobId,
    pub job: u64,
    pub made: Vec<usize>,
}

/// An operator's choice, which stands until someone changes the config that it overrode.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice<T> {
    pub configured: T,
    pub chosen: T,
}

impl<T: PartialEq> Choice<T> {
    fn or<'a>(choice: Option<&'a Self>, configured: &'a T) -> &'a T {
        choice.filter(|choice| choice.configured == *configured).map_or(configured, |c| &c.chosen)
    }
}

impl Memory {
    pub fn strategy(&self, configured: Strategy) -> Strategy {
        *Choice::or(self.chosen_strategy.as_ref(), &configured)
    }

    pub fn lot<'a>(&'a self, configured: &'a Lot) -> &'a Lot {
        Choice::or(self.chosen_lot.as_ref(), configured)
    }

    /// The keys of the latest files taken from `source`, newest first.
    pub fn files_taken(&self, source: &str) -> &[String] {
        self.files_taken.get(source).map_or(&[], Vec::as_slice)
    }

    /// Drops each choice whose config has changed, so that changing it back revives nothing.
    pub(super) fn drop_outdated_choices(&mut self, rules: &Rules) {
        self.chosen_strategy.take_if(|choice| choice.configured != rules.controller.strategy);
        self.chosen_lot.take_if(|choice| choice.configured != rules.lot);
    }
}

/// What a ledger holds for a line that is starting.
#[derive(Clone, Debug, Default)]
pub struct Stored {
    pub memory: Memory,
    pub orders: Vec<Order>,
    /// The jobs that are not closed.
    pub tickets: Vec<Ticket>,
    pub controller: serde_json::Value,
    /// The latest boards that were used, as the solvers saw them, oldest first.
    pub earlier_boards: Vec<Arc<Board>>,
}
