//! The saws' jobs: how they come from plans and sheets, their checker, and the table of those that
//! are open.

mod check;
pub mod from_plan;
mod setup;
pub mod sheets;
mod ticket;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

pub use self::check::JobFault;
pub use self::setup::Setup;
pub use self::sheets::SheetRun;
use self::ticket::NewJob;
pub use self::ticket::{JobState, Origin, Source, Ticket};
use crate::control::CutPart;
use crate::line::rules::Rules;
use crate::model::Machine;
use crate::model::job::{JobKind, Outcome, Piece, Route, Saw};

/// A change in the table that the rest of the line must follow.
pub enum JobEvent {
    /// This saw has a new job.
    Opened(Saw),
    /// A job as it now stands.
    Changed(Ticket),
    /// A part is now in flight.
    PartPlanned(CutPart),
    /// A part of this board is no longer in flight. Unless the job with this number made it, it is
    /// owed again.
    PartEnded { part: CutPart, board: Option<u64>, made_by: Option<u64> },
}

/// A board that may have a piece on the line with no job: its tag, and its scan's fingerprint.
pub type Stray = (u32, u64);

/// Every job that is not closed.
pub struct JobTable {
    /// By number. They are offered to the saws in that order.
    tickets: BTreeMap<u64, Ticket>,
    last_number: u64,
    machine: Arc<Machine>,
    setup: Setup,
    now: Duration,
    events: Vec<JobEvent>,
    /// The boards that may have a piece on the line with no job, each with when that came about. Its
    /// job has become unknown, or has ended without meeting it.
    strays: BTreeMap<Stray, Duration>,
    /// How long wood can stay on the line.
    overdue: Duration,
}

impl JobTable {
    pub fn new(tickets: Vec<Ticket>, last_number: u64, strays: Vec<Stray>, rules: &Rules) -> Self {
        Self {
            events: tickets.iter().flat_map(Ticket::parts).map(JobEvent::PartPlanned).collect(),
            strays: strays.into_iter().map(|stray| (stray, Duration::ZERO)).collect(),
            overdue: rules.overdue,
            tickets: tickets.into_iter().map(|ticket| (ticket.number, ticket)).collect(),
            last_number,
            machine: rules.machine.clone(),
            setup: Setup::of(rules),
            now: Duration::ZERO,
        }
    }

    pub fn set_clock(&mut self, now: Duration) {
        self.now = now;
        self.strays.retain(|_, since| now < *since + self.overdue);
    }

    /// What has changed since the last call, oldest first.
    pub fn take_events(&mut self) -> Vec<JobEvent> {
        std::mem::take(&mut self.events)
    }

    pub const fn last_number(&self) -> u64 {
        self.last_number
    }

    pub fn strays(&self) -> Vec<Stray> {
        self.strays.keys().copied().collect()
    }

    pub fn get(&self, number: u64) -> Option<&Ticket> {
        self.tickets.get(&number)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Ticket> + Clone {
        self.tickets.values()
    }

    pub fn at(&self, saw: Saw) -> impl Iterator<Item = &Ticket> {
        self.iter().filter(move |ticket| ticket.saw == saw)
    }

    /// The jobs of the lumber that is still on the line.
    pub fn in_flight(&self) -> impl Iterator<Item = &Ticket> + Clone {
        self.iter().filter(|ticket| ticket.board().is_some() && !ticket.is_unknown())
    }

    /// Whether the jobs of a new board with this tag and this scan could meet another board's wood.
    ///
    /// A PLC tells two whole boards apart by their sizes, so a board that is only waiting to be
    /// rejected does not count. Strips and sections of different boards are often of one size.
    pub fn is_tag_in_use(&self, tag: u32, fingerprint: u64) -> bool {
        self.in_flight().any(|ticket| ticket.job.piece.tag == tag && ticket.may_be_sawn())
            || self
                .strays
                .keys()
                .any(|&(its_tag, its_scan)| its_tag == tag && its_scan != fingerprint)
    }

    pub fn boards_in_flight(&self) -> usize {
        self.in_flight().map(Ticket::board).collect::<BTreeSet<_>>().len()
    }

    /// Whether the job has been in its state for this long.
    pub fn has_waited(&self, ticket: &Ticket, time: Duration) -> bool {
        self.now.saturating_sub(ticket.since) >= time
    }

    /// Whether the job was planned before the config's machine changed. That never holds for a sheet,
    /// which is laid out with a kerf of its own, nor for a reject job, which cuts nothing.
    pub fn is_for_another_machine(&self, Ticket { job, setup, .. }: &Ticket) -> bool {
        match (job.kind, setup) {
            (JobKind::Panel | JobKind::Reject, _) => false,
            (_, Some(setup)) => *setup != self.setup,
            (_, None) => !setup::gives_its_outputs(job, &self.machine),
        }
    }

    /// Opens the jobs of one board or sheet. The first is queued, and the rest wait for their
    /// pieces.
    pub fn open(&mut self, origin: &Origin, jobs: Vec<NewJob>) {
        for (place, NewJob { saw, job, credits }) in jobs.into_iter().enumerate() {
            assert_eq!(credits.len(), job.outputs.len());
            self.last_number += 1;
            let ticket = Ticket {
                number: self.last_number,
                origin: origin.clone(),
                setup: Some(self.setup),
                saw,
                job,
                credits,
                state: if place == 0 { JobState::Queued } else { JobState::Waiting },
                garbled: 0,
                since: self.now,
            };
            self.events.extend(ticket.parts().map(JobEvent::PartPlanned));
            self.events.extend([JobEvent::Opened(saw), JobEvent::Changed(ticket.clone())]);
            self.tickets.insert(ticket.number, ticket);
        }
    }

    /// Opens the job that takes a whole board off the line at `saw`.
    ///
    /// An earlier board may have the same tag, and its job must not be run on this board. If no saw
    /// has heard of that job, it is withdrawn here. If the PLC has it, the reject job supersedes it.
    pub fn reject_board(&mut self, origin: &Origin, saw: Saw, piece: Piece) {
        self.withdraw(|ticket| {
            let own = ticket.job.piece;
            ticket.board().is_some()
                && ticket.state == JobState::Queued
                && (own.tag, own.number) == (piece.tag, 0)
        });
        self.open(origin, vec![NewJob::reject(saw, piece)]);
    }

    /// Opens the job that takes this job's piece off the line.
    pub fn reject_piece_of(&mut self, ticket: &Ticket) {
        self.open(&ticket.origin, vec![NewJob::reject(ticket.saw, ticket.job.piece)]);
    }

    pub fn advance(&mut self, number: u64, state: JobState) {
        if let Some(ticket) = self.tickets.get_mut(&number) {
            assert!(
                !ticket.is_unknown() || matches!(state, JobState::Closed { .. }),
                "an unknown job may have been run, so it can only be closed"
            );
            (ticket.state, ticket.since) = (state, self.now);
            self.events.push(JobEvent::Changed(ticket.clone()));
        }
    }

    /// Queues a job again whose offer reached the PLC damaged.
    pub fn requeue_garbled(&mut self, number: u64) {
        self.tickets.entry(number).and_modify(|ticket| ticket.garbled += 1);
        self.advance(number, JobState::Queued);
    }

    /// Ends a job. The outputs that it `made` are counted or passed on, and the rest are owed
    /// again.
    pub fn close(&mut self, number: u64, outcome: Outcome, made: &[usize]) {
        self.advance(number, JobState::Closed { outcome, made: made.to_vec() });
        let Some(ticket) = self.tickets.remove(&number) else { return };
        assert!(made.iter().all(|&place| place < ticket.job.outputs.len()));
        for (place, part) in ticket.credits.iter().enumerate() {
            let (board, made_by) = (ticket.board(), made.contains(&place).then_some(number));
            self.events.extend(part.map(|part| JobEvent::PartEnded { part, board, made_by }));
        }
        self.pass_on(&ticket, made);
        // Any other refused job is followed by a reject job for its piece.
        let is_last_refusal = outcome == Outcome::Refused && ticket.job.kind == JobKind::Reject;
        if ticket.job.piece.number > 0 && (is_last_refusal || outcome == Outcome::WrongSize) {
            self.note_stray(&ticket);
        }
    }

    /// Closes the chosen jobs that no saw has heard of.
    pub fn withdraw(&mut self, chosen: impl Fn(&Ticket) -> bool) {
        for number in self.numbers(|ticket| ticket.is_unsent() && chosen(ticket)) {
            self.close(number, Outcome::Withdrawn, &[]);
        }
    }

    /// Gives up on learning the chosen jobs' outcomes, and returns how many there were.
    ///
    /// Their own parts stay in flight, so that none is cut again before someone has looked in the
    /// bins. Pieces that they may have passed on get no job, so the next saw rejects those, and
    /// their parts are owed again at once.
    pub fn mark_unknown(&mut self, chosen: impl Fn(&Ticket) -> bool) -> usize {
        let tickets: Vec<Ticket> = self.iter().filter(|ticket| chosen(ticket)).cloned().collect();
        for ticket in &tickets {
            self.advance(ticket.number, JobState::Unknown { id: ticket.state.id() });
            self.pass_on(ticket, &[]);
            self.note_stray(ticket);
        }
        tickets.len()
    }

    fn note_stray(&mut self, ticket: &Ticket) {
        let fingerprint = ticket.fingerprint().filter(|_| ticket.may_be_sawn());
        self.strays.extend(fingerprint.map(|it| ((ticket.job.piece.tag, it), self.now)));
    }

    /// Queues the job of each piece that `parent` made, and withdraws those of the rest.
    fn pass_on(&mut self, parent: &Ticket, made: &[usize]) {
        for (place, output) in parent.job.outputs.iter().enumerate() {
            let Route::Saw { piece, .. } = output.route else { continue };
            let is_child = |ticket: &&Ticket| {
                (ticket.board(), ticket.job.piece.number) == (parent.board(), piece)
                    && ticket.state == JobState::Waiting
            };
            match self.tickets.values().find(is_child).map(|child| child.number) {
                Some(child) if made.contains(&place) => self.advance(child, JobState::Queued),
                Some(child) => self.close(child, Outcome::Withdrawn, &[]),
                None => {}
            }
        }
    }

    fn numbers(&self, chosen: impl Fn(&Ticket) -> bool) -> Vec<u64> {
        self.iter().filter(|ticket| chosen(ticket)).map(|ticket| ticket.number).collect()
    }
}
