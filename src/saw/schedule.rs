//! Whose request goes next on a bus that saws share. No I/O, so the seeded simulation runs the
//! very code that the daemon does.
//!
//! The most [`Urgency`] goes first, and among equals the saw that has waited longest. Two rules
//! keep anything from starving: a round of heartbeats is always followed by other work if there is
//! any, and a saw that does not answer rests for longer than its tries take.

use std::collections::BTreeMap;
use std::time::Duration;

use super::gate::Gate;
use super::session::{Pending, Step, Urgency};
use super::speed::{Capacity, EASY_GAP};
use super::{Exchange, Problem, SawEvent, Session};
use crate::line::LinkLoad;
use crate::model::job::{Saw, SawCommand};
use crate::settings::links::SawLink;

/// A lost panel saw rests this many times as long as its last try took, so the lumber saws keep
/// 12/13 of the bus. A lost lumber saw stops the line, so it rests only as long as its try took.
const RESTS_OFF_THE_CONVEYOR: u32 = 12;
/// An event from a saw often brings a job, once it is stored. A slow bus waits for that a quarter of a
/// request's time, up to this, before it starts a request that the job would have to wait for.
const LONGEST_LINGER: Duration = Duration::from_millis(30);
/// A wait shorter than this is finer than the timer, and a job shorter than this limits no line.
const SHORTEST_LINGER: Duration = Duration::from_millis(2);
const NEGLIGIBLE_JOB: Duration = Duration::from_millis(20);
/// The line hears of a job's time again when that has changed by one part in this many.
const LOAD_PARTS: u32 = 8;

/// A request that is due, for the saw of `link`.
pub struct Turn<'a> {
    pub link: &'a SawLink,
    pub exchange: Exchange,
    /// How long to wait for the PLC's reply.
    pub timeout: Duration,
}

/// The sessions of the saws on one bus, and the order of their requests.
pub struct Schedule {
    sessions: Vec<Session>,
    /// The session whose request is under way, what that is for, and when it began.
    under_way: Option<(usize, Step, Duration)>,
    /// Control blocks written since any other request.
    beats_in_a_row: usize,
    linger_until: Duration,
    gate: Gate,
    loads: BTreeMap<Saw, LinkLoad>,
    events: Vec<(Saw, SawEvent)>,
}

impl Schedule {
    pub fn new(links: Vec<SawLink>) -> Self {
        Self {
            sessions: links.into_iter().map(Session::new).collect(),
            under_way: None,
            beats_in_a_row: 0,
            linger_until: Duration::ZERO,
            gate: Gate::default(),
            loads: BTreeMap::new(),
            events: Vec::new(),
        }
    }

    /// The request to make now, if one is due. Tell [`Schedule::finish`] how it went.
    pub fn next(
        &mut self,
        commands: &BTreeMap<Saw, SawCommand>,
        now: Duration,
    ) -> Option<Turn<'_>> {
        let shut_by = self.gate.shut_by(now);
        for (at, session) in self.sessions.iter_mut().enumerate() {
            let mut command = commands.get(&session.link.station.name).cloned().unwrap_or_default();
            self.gate.note_hold(command.hold);
            command.hold |= shut_by == Some(at);
            session.take_command(command, now);
        }
        let answering = self.answering().count();
        let round_is_over = self.beats_in_a_row >= answering;
        let due = self.pending(now).filter(|(_, request)| request.due <= now);
        // The write that shuts the gate is the other work between two rounds of heartbeats.
        let shutting = shut_by.filter(|&at| !self.sessions[at].holds());
        let is_beat = |at: usize, step: Step| step == Step::Control && shutting != Some(at);
        let (mut at, Pending { mut step, .. }) = due.min_by_key(|&(at, request)| {
            (round_is_over && is_beat(at, request.step), request.urgency, request.since)
        })?;
        let mut timeout = self.sessions[at].link.timeout;
        if !self.sessions[at].is_answering() && answering > 0 {
            // This try may take all of its timeout, and no other PLC may lose us meanwhile.
            timeout = timeout.min(EASY_GAP);
            let stale = |it: &Session| {
                it.is_answering() && it.may_beat() && it.beat_at() + EASY_GAP < now + timeout
            };
            if let Some(other) = self.sessions.iter().position(stale).filter(|_| !round_is_over) {
                (at, step, timeout) = (other, Step::Control, self.sessions[other].link.timeout);
            }
        }
        self.beats_in_a_row = if is_beat(at, step) { self.beats_in_a_row + 1 } else { 0 };
        self.under_way = Some((at, step, now));
        let exchange = self.sessions[at].begin(step);
        Some(Turn { link: &self.sessions[at].link, exchange, timeout })
    }

    /// When [`Schedule::next`] will have a request, unless the commands change first.
    pub fn next_due(&self, now: Duration) -> Duration {
        self.pending(now).map(|(_, request)| request.due).min().unwrap_or(now)
    }

    /// Takes the registers that were read, none for a write, or why the request failed.
    pub fn finish(&mut self, reply: Result<Vec<u16>, Problem>, now: Duration) {
        let Some((at, step, began)) = self.under_way.take() else { return };
        let (shared, took) = (self.answering().any(|(other, _)| other != at), now - began);
        let session = &mut self.sessions[at];
        let (saw, failed) = (session.link.station.name, reply.is_err());
        let is_on_conveyor = session.link.station.is_on_conveyor();
        session.finish(step, reply, began, now);
        if failed && shared && session.is_lost() {
            session
                .rest_until(now + took * if is_on_conveyor { 1 } else { RESTS_OFF_THE_CONVEYOR });
        }
        let told = self.events.len();
        self.events.extend(session.take_events().into_iter().map(|event| (saw, event)));
        if self.events.len() > told && took / 4 >= SHORTEST_LINGER {
            self.linger_until = now + LONGEST_LINGER.min(took / 4);
        }
        self.tell_load(at);
        let mut lumber = self.sessions.iter().filter(|it| it.link.station.is_on_conveyor());
        if step == Step::Control && is_on_conveyor && !lumber.any(Session::holds) {
            let too_slow = self.capacity().is_too_slow(self.sessions[at].speed());
            self.gate.note_free(at, too_slow, now);
        }
    }

    pub fn take_events(&mut self) -> Vec<(Saw, SawEvent)> {
        let sessions = self.sessions.iter_mut().map(|it| (it.link.station.name, it.take_events()));
        let latest = sessions.flat_map(|(saw, events)| events.into_iter().map(move |it| (saw, it)));
        self.events.drain(..).chain(latest).collect()
    }

    /// Whether each PLC has been told its latest hold and acknowledgement, or cannot be.
    pub fn has_told(&self) -> bool {
        self.sessions.iter().all(Session::has_told)
    }

    fn answering(&self) -> impl Iterator<Item = (usize, &Session)> {
        self.sessions.iter().enumerate().filter(|(_, session)| session.is_answering())
    }

    fn capacity(&self) -> Capacity {
        Capacity::new(self.answering().map(|(_, session)| session.speed()))
    }

    fn pending(&self, now: Duration) -> impl Iterator<Item = (usize, Pending)> {
        let capacity = self.capacity();
        self.sessions.iter().enumerate().flat_map(move |(at, session)| {
            session.pending(capacity, now).map(move |request| {
                match request.urgency > Urgency::Job {
                    true => (at, Pending { due: request.due.max(self.linger_until), ..request }),
                    false => (at, request),
                }
            })
        })
    }

    fn tell_load(&mut self, at: usize) {
        let (session, capacity) = (&self.sessions[at], self.capacity());
        if !session.is_answering() {
            return;
        }
        let (saw, speed) = (session.link.station.name, session.speed());
        let job = Some(capacity.job_time(speed)).filter(|&job| job >= NEGLIGIBLE_JOB);
        let load = LinkLoad {
            bus: self.sessions[0].link.station.name,
            job: job.unwrap_or_default(),
            too_slow: capacity.is_too_slow(speed),
        };
        let told = self.loads.get(&saw).map_or(Default::default(), |it| (it.job, it.too_slow));
        if load.job.abs_diff(told.0) > told.0 / LOAD_PARTS || load.too_slow && !told.1 {
            self.loads.insert(saw, load);
            self.events.push((saw, SawEvent::Load(load)));
        }
    }
}
