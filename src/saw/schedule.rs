//! Decides whose request goes next on a bus that saws share. It does no I/O and is told the time, so
//! the seeded simulation runs the same code as the daemon.
//!
//! The request with the most [`Urgency`] goes first, and among equals the one that has waited
//! longest. Three rules are added to that:
//!
//! 1. Once every saw has had a heartbeat, another kind of request goes next, if one is due. On a
//!    very slow bus, heartbeats would otherwise take all of the time.
//! 2. A saw that does not answer is left alone for a while after each try, since each try keeps
//!    the bus for a whole timeout.
//! 3. A bus that is too slow for the jobs of two boards lets boards in one at a time. A hold that
//!    waited for a board's scan would come too late to stop a second board. So when the line frees
//!    the infeed, the very next request holds it again. If no board came in that moment, the infeed
//!    is not a quick one, and it is left free.

use std::collections::BTreeMap;
use std::time::Duration;

use super::session::{Pending, Step, Urgency};
use super::speed::{Capacity, SAFE_GAP};
use super::{Exchange, Problem, SawEvent, Session};
use crate::line::LinkLoad;
use crate::model::job::{Saw, SawCommand};
use crate::settings::links::SawLink;

/// A saw off the conveyor that does not answer is left alone for this many times as long as its try
/// took, so the others keep 12/13 of the bus. A saw on the conveyor stops the line while it is
/// lost, so it is left alone only for as long as its try took.
const PAUSE_OFF_THE_CONVEYOR: u32 = 12;
/// News from a saw is often followed by a job, once the supervisor has stored that news. So a slow bus
/// waits a little before it starts a less urgent request, which the job would have to wait for. It
/// waits a quarter of the last request's time, up to this.
const LONGEST_WAIT_FOR_A_JOB: Duration = Duration::from_millis(30);
/// The timer cannot keep a shorter wait than this, so such a wait is left out.
const SHORTEST_WAIT: Duration = Duration::from_millis(2);
/// A job that takes less of the bus than this limits no line, and is announced as taking no time.
const NEGLIGIBLE_JOB: Duration = Duration::from_millis(20);
/// A job's time is announced again once it has changed by an eighth.
const LOAD_PARTS: u32 = 8;
/// How long rule 3 holds the infeed. That is time for the scan of a board that did come in to reach
/// the line, which then holds the infeed itself.
const SCAN_AWAITED: Duration = Duration::from_secs(3);

/// A request that is due, for the saw of `link`.
pub struct Turn<'a> {
    pub link: &'a SawLink,
    pub exchange: Exchange,
    /// How long to wait for the PLC's reply.
    pub timeout: Duration,
}

/// The sessions of the saws on one bus, and the order of their requests.
#[derive(Default)]
pub struct Schedule {
    sessions: Vec<Session>,
    /// The session whose request is under way, what that is for, and when it began.
    under_way: Option<(usize, Step, Duration)>,
    /// How many heartbeats have been written since any other kind of request.
    heartbeats_in_a_row: usize,
    /// Requests that are less urgent than a job wait until this time.
    awaits_job_until: Duration,
    /// Whether the line has held the infeed since this bus last freed it.
    was_held: bool,
    /// The session that holds the infeed again by rule 3, whatever the line says, and until when.
    held_again: Option<(usize, Duration)>,
    /// Each saw's load, as it was last announced.
    loads: BTreeMap<Saw, LinkLoad>,
    events: Vec<(Saw, SawEvent)>,
}

impl Schedule {
    pub fn new(links: Vec<SawLink>) -> Self {
        Self { sessions: links.into_iter().map(Session::new).collect(), ..Self::default() }
    }

    /// The request to make now, if one is due. Tell [`Schedule::finish`] how it went.
    pub fn next(
        &mut self,
        commands: &BTreeMap<Saw, SawCommand>,
        now: Duration,
    ) -> Option<Turn<'_>> {
        let held_again_by = self.held_again.filter(|&(_, until)| now < until).map(|(at, _)| at);
        for (at, session) in self.sessions.iter_mut().enumerate() {
            let mut command = commands.get(&session.link.station.name).cloned().unwrap_or_default();
            self.was_held |= command.hold;
            command.hold |= held_again_by == Some(at);
            session.take_command(command, now);
        }
        let answering = self.answering().count();
        let round_is_over = self.heartbeats_in_a_row >= answering;
        let due = self.pending(now).filter(|(_, request)| request.due <= now);
        // Rule 3's write of the control block must not wait, so it does not count as a heartbeat.
        let about_to_hold = held_again_by.filter(|&at| !self.sessions[at].holds());
        let is_heartbeat =
            |at: usize, step: Step| step == Step::Control && about_to_hold != Some(at);
        let (mut at, Pending { mut step, .. }) = due.min_by_key(|&(at, request)| {
            (round_is_over && is_heartbeat(at, request.step), request.urgency, request.since)
        })?;
        let mut timeout = self.sessions[at].link.timeout;
        if !self.sessions[at].is_answering() && answering > 0 {
            // A try of a lost saw may take all of its timeout. If the heartbeat of a saw that does
            // answer would be late by then, that heartbeat goes first.
            timeout = timeout.min(SAFE_GAP);
            let would_be_late = |it: &Session| {
                it.is_answering()
                    && it.may_write_heartbeat()
                    && it.heartbeat_at() + SAFE_GAP < now + timeout
            };
            if let Some(other) =
                self.sessions.iter().position(would_be_late).filter(|_| !round_is_over)
            {
                (at, step, timeout) = (other, Step::Control, self.sessions[other].link.timeout);
            }
        }
        self.heartbeats_in_a_row =
            if is_heartbeat(at, step) { self.heartbeats_in_a_row + 1 } else { 0 };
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
                .pause_until(now + took * if is_on_conveyor { 1 } else { PAUSE_OFF_THE_CONVEYOR });
        }
        let earlier_events = self.events.len();
        self.events.extend(session.take_events().into_iter().map(|event| (saw, event)));
        if self.events.len() > earlier_events && took / 4 >= SHORTEST_WAIT {
            self.awaits_job_until = now + LONGEST_WAIT_FOR_A_JOB.min(took / 4);
        }
        self.announce_load(at);
        let mut lumber = self.sessions.iter().filter(|it| it.link.station.is_on_conveyor());
        if step == Step::Control && is_on_conveyor && !lumber.any(Session::holds) {
            // A wide board gives twice the pieces of a typical one. If the link could not serve two
            // of those together, boards are let in one at a time.
            if std::mem::take(&mut self.was_held) && self.is_too_slow(at, 2) {
                self.held_again = Some((at, now + SCAN_AWAITED));
            }
        }
    }

    pub fn take_events(&mut self) -> Vec<(Saw, SawEvent)> {
        let sessions = self.sessions.iter_mut().map(|it| (it.link.station.name, it.take_events()));
        let latest = sessions.flat_map(|(saw, events)| events.into_iter().map(move |it| (saw, it)));
        self.events.drain(..).chain(latest).collect()
    }

    /// Whether each PLC has its latest hold and acknowledgement, or cannot be given them.
    pub fn has_delivered_control(&self) -> bool {
        self.sessions.iter().all(Session::has_delivered_control)
    }

    fn answering(&self) -> impl Iterator<Item = (usize, &Session)> {
        self.sessions.iter().enumerate().filter(|(_, session)| session.is_answering())
    }

    fn capacity(&self) -> Capacity {
        Capacity::new(self.answering().map(|(_, session)| session.speed()))
    }

    /// Every job on the bus may have to wait for those of the saw that gets the most pieces.
    /// Each board is taken to give `times` as many as a typical one.
    fn is_too_slow(&self, at: usize, times: u32) -> bool {
        let pieces = self.sessions.iter().map(|it| it.link.station.pieces_together()).max();
        self.capacity().is_too_slow(self.sessions[at].speed(), times * pieces.unwrap_or_default())
    }

    fn pending(&self, now: Duration) -> impl Iterator<Item = (usize, Pending)> {
        let capacity = self.capacity();
        self.sessions.iter().enumerate().flat_map(move |(at, session)| {
            session.pending(capacity, now).map(move |request| {
                match request.urgency > Urgency::Job {
                    true => {
                        (at, Pending { due: request.due.max(self.awaits_job_until), ..request })
                    }
                    false => (at, request),
                }
            })
        })
    }

    fn announce_load(&mut self, at: usize) {
        let (session, capacity) = (&self.sessions[at], self.capacity());
        if !session.is_answering() {
            return;
        }
        let (saw, speed) = (session.link.station.name, session.speed());
        let job = Some(capacity.job_time(speed)).filter(|&job| job >= NEGLIGIBLE_JOB);
        let load = LinkLoad {
            bus: self.sessions[0].link.station.name,
            job: job.unwrap_or_default(),
            too_slow: self.is_too_slow(at, 1),
        };
        let (was, was_too_slow) =
            self.loads.get(&saw).map(|it| (it.job, it.too_slow)).unwrap_or_default();
        if load.job.abs_diff(was) > was / LOAD_PARTS || load.too_slow && !was_too_slow {
            self.loads.insert(saw, load);
            self.events.push((saw, SawEvent::Load(load)));
        }
    }
}
