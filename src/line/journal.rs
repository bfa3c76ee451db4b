//! What the line needs worked out, stored and told, until its driver takes that.

use std::collections::VecDeque;
use std::sync::Arc;

use super::alarm::Activity;
use super::board_record::BoardRecord;
use super::book::{BinChange, BinTicket, Credit, Order, Progress};
use super::health::{Count, Flows};
use super::jobs::Ticket;
use super::request::Request;

/// One fact for the ledger.
#[derive(Clone, Debug)]
pub enum Record {
    Board(Arc<BoardRecord>),
    /// A job as it now stands.
    Job(Ticket),
    /// An order as it now stands, with its tally.
    Order(Order),
    /// The order has left the book, and stays only as history.
    Archived(u32),
    /// A change in a tally: from the job with this number, or else from an operator.
    Credit(Credit, Option<u64>),
    Change {
        who: String,
        what: String,
    },
    BinTicket(BinTicket),
    /// What the line does from now on.
    Activity(Activity),
    /// What the stages have passed and lost since the last such record.
    Flows(Flows),
}

/// One thing for the log or the live page.
#[derive(Clone, Debug)]
pub enum Note {
    Board(Arc<BoardRecord>, Progress),
    /// A saw has confirmed a part of this many square inches, from the board with this serial.
    Confirmed {
        board: u64,
        area: f64,
    },
    Info(String),
    Bin(BinChange),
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

/// The requests, records and notes that the driver has yet to take.
#[derive(Default)]
pub struct Journal {
    requests: VecDeque<Request>,
    records: Vec<Record>,
    notes: Vec<Note>,
    counts: Vec<Count>,
    /// Whether the line's saved state has changed without a record.
    unsaved: bool,
}

impl Journal {
    pub fn request(&mut self, request: Request) {
        self.requests.push_back(request);
    }

    pub fn take_request(&mut self) -> Option<Request> {
        self.requests.pop_front()
    }

    pub fn record(&mut self, record: Record) {
        self.records.push(record);
    }

    pub const fn mark_unsaved(&mut self) {
        self.unsaved = true;
    }

    pub fn note(&mut self, note: Note) {
        self.notes.push(note);
    }

    /// Tells the sorter of a change in its bins, and stores any ticket that goes with that.
    pub fn change_bin(&mut self, change: BinChange) {
        if let BinChange::Finished(ticket) | BinChange::Voided(ticket) = &change {
            self.record(Record::BinTicket(ticket.clone()));
        }
        self.mark_unsaved();
        self.note(Note::Bin(change));
    }

    pub fn count(&mut self, count: Count) {
        self.counts.push(count);
    }

    pub fn take_counts(&mut self) -> Vec<Count> {
        std::mem::take(&mut self.counts)
    }

    pub fn warn(&mut self, topic: impl Into<String>, text: String) {
        self.note(Note::warning(topic, text));
    }

    /// A warning that `roughmill changes` lists too, since a tally may be wrong.
    pub fn warn_and_record(&mut self, who: String, topic: impl Into<String>, what: String) {
        self.record(Record::Change { who, what: what.clone() });
        self.warn(topic, what);
    }

    /// `None` if there is nothing to store.
    pub fn take_records(&mut self) -> Option<Vec<Record>> {
        let unsaved = std::mem::take(&mut self.unsaved);
        (unsaved || !self.records.is_empty()).then(|| std::mem::take(&mut self.records))
    }

    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }
}
