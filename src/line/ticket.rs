//! A job's life, from the plan to the tally.
//!
//! ```text
//! Waiting ─► Queued ─► Offered ─► Accepted ─► Closed
//!                         └───────────┴─► Unknown ─► Closed, by an operator or a late report
//! ```

use std::sync::Arc;
use std::time::Duration;

use super::{Line, Note, Record, Setup};
use crate::control::SizeKey;
use crate::model::job::{Job, JobId, Outcome, Route, Saw};

#[derive(Clone, Debug, PartialEq)]
pub struct Ticket {
    /// What operators call the job. It is never used again.
    pub number: u64,
    /// The serial of the board, or 0 for a sheet, and its id.
    pub board: u64,
    pub name: String,
    /// A checksum of the scan, to know it if it is sent again.
    pub fingerprint: u64,
    /// The machine that it was planned for, or `None` if a version 1 ledger stored it.
    pub setup: Option<Setup>,
    pub saw: Saw,
    pub job: Arc<Job>,
    /// For each output of the job, the size that it counts toward.
    pub credits: Vec<Option<SizeKey>>,
    /// The order that a sheet was laid out for.
    pub order: Option<u32>,
    pub state: State,
    /// Offers that reached the PLC damaged.
    pub garbled: u8,
    /// When it entered its state, or when the line started.
    pub since: Duration,
}

#[derive(Clone, Debug, PartialEq)]
pub enum State {
    /// Its piece has yet to be cut by the saw before.
    Waiting,
    Queued,
    Offered {
        id: JobId,
        boot: u16,
    },
    Accepted {
        id: JobId,
    },
    /// The saw may or may not have run it. It is never offered again.
    Unknown {
        id: Option<JobId>,
    },
    Closed {
        outcome: Outcome,
        made: Vec<usize>,
    },
}

impl State {
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Waiting => "waiting",
            Self::Queued => "queued",
            Self::Offered { .. } => "offered",
            Self::Accepted { .. } => "accepted",
            Self::Unknown { .. } => "unknown",
            Self::Closed { .. } => "closed",
        }
    }

    /// The id under which a PLC may report the job.
    pub const fn id(&self) -> Option<JobId> {
        match *self {
            Self::Offered { id, .. } | Self::Accepted { id } => Some(id),
            Self::Unknown { id } => id,
            Self::Waiting | Self::Queued | Self::Closed { .. } => None,
        }
    }
}

impl Ticket {
    /// The ordered parts that this job itself finishes.
    pub fn sizes(&self) -> impl Iterator<Item = SizeKey> {
        self.credits.iter().flatten().copied()
    }

    pub const fn is_unknown(&self) -> bool {
        matches!(self.state, State::Unknown { .. })
    }

    /// Whether the PLC may have it and has yet to report on it.
    pub const fn is_at_saw(&self) -> bool {
        matches!(self.state, State::Offered { .. } | State::Accepted { .. })
    }

    /// `job 31 (board oak-0412, piece 2)`
    pub fn spoken(&self) -> String {
        let noun = if self.saw == Saw::Panel { "sheet" } else { "board" };
        match self.job.piece.number {
            0 => format!("job {} ({noun} {})", self.number, self.name),
            piece => format!("job {} ({noun} {}, piece {piece})", self.number, self.name),
        }
    }
}

/// A job and what its outputs count toward, before it has a number.
pub struct Draft {
    pub saw: Saw,
    pub job: Arc<Job>,
    pub credits: Vec<Option<SizeKey>>,
}

/// What all the jobs of one board or sheet share.
pub struct Origin {
    pub board: u64,
    pub name: String,
    pub fingerprint: u64,
    pub order: Option<u32>,
}

impl Line {
    /// Opens the jobs of one piece. The first is queued, and the rest wait for their pieces.
    pub(super) fn open(&mut self, origin: &Origin, drafts: Vec<Draft>) {
        for (place, Draft { saw, job, credits }) in drafts.into_iter().enumerate() {
            self.memory.last_job += 1;
            self.throttle.add_job(saw, self.now);
            let ticket = Ticket {
                number: self.memory.last_job,
                board: origin.board,
                name: origin.name.clone(),
                fingerprint: origin.fingerprint,
                setup: Some(self.setup),
                saw,
                job,
                credits,
                order: origin.order,
                state: if place == 0 { State::Queued } else { State::Waiting },
                garbled: 0,
                since: self.now,
            };
            ticket.sizes().for_each(|key| self.book.launch(key));
            self.records.push(Record::Job(ticket.clone()));
            self.tickets.insert(ticket.number, ticket);
        }
    }

    pub(super) fn advance(&mut self, number: u64, state: State) {
        if let Some(ticket) = self.tickets.get_mut(&number) {
            (ticket.state, ticket.since) = (state, self.now);
            self.records.push(Record::Job(ticket.clone()));
        }
    }

    /// Ends a job. What it made is counted or passed on, and the rest is owed again.
    pub(super) fn close(&mut self, number: u64, outcome: Outcome, made: &[usize]) {
        self.advance(number, State::Closed { outcome, made: made.to_vec() });
        let Some(ticket) = self.tickets.remove(&number) else { return };
        for (place, key) in ticket.credits.iter().enumerate() {
            let Some(key) = *key else { continue };
            self.book.land(key);
            if made.contains(&place) {
                self.credit(key, number);
            }
        }
        self.pass_on(&ticket, made);
        self.book.deal_bins(self.rules.bins);
    }

    /// Gives up on learning a job's outcome. Its own parts stay in flight, so that they are not
    /// cut again before someone has looked in the bins. Pieces that it may have passed on get no
    /// job, so the next saw rejects them and their parts are owed again at once.
    pub(super) fn doubt(&mut self, number: u64) {
        let Some(ticket) = self.tickets.get(&number).cloned() else { return };
        self.advance(number, State::Unknown { id: ticket.state.id() });
        self.pass_on(&ticket, &[]);
    }

    fn pass_on(&mut self, parent: &Ticket, made: &[usize]) {
        for (place, output) in parent.job.outputs.iter().enumerate() {
            let Route::Saw { piece, .. } = output.route else { continue };
            let is_child = |ticket: &&Ticket| {
                (ticket.board, ticket.job.piece.number) == (parent.board, piece)
                    && ticket.state == State::Waiting
            };
            match self.tickets.values().find(is_child).map(|child| child.number) {
                Some(child) if made.contains(&place) => self.advance(child, State::Queued),
                Some(child) => self.close(child, Outcome::Withdrawn, &[]),
                None => {}
            }
        }
    }

    fn credit(&mut self, key: SizeKey, job: u64) {
        let Some((credit, filled)) = self.book.credit(key) else { return };
        self.records.push(Record::Credit(credit, Some(job)));
        if let Some(name) = filled {
            self.notes.push(Note::Info(format!("order {name} is filled")));
        }
    }
}
