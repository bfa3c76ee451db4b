//! Our conversation with one PLC: which requests are due, and what each reply means.
//!
//! A session reads the PLC's status, writes the control block (our heartbeat, the hold and an
//! acknowledgement), and writes jobs. It does no I/O and is told the time, so the seeded simulation
//! runs the same code as the daemon.

use std::time::Duration;

use super::map::{Progress, Sending, Unsendable, WRITE_LIMITS};
use super::problem::{BAD_VALUE, BUSY, BUSY_PAUSE, NO_SUCH_ADDRESS};
use super::speed::{Capacity, Speed};
use super::{Exchange, Problem, Reply, map};
use crate::line::LinkLoad;
use crate::model::job::{JobId, Offer, SawCommand, SawState, SawStatus, Verdict};
use crate::settings::links::SawLink;
use crate::wire;

/// After a trigger or an acknowledgement the PLC's answer is expected at once, so for a short time
/// its status is read this often.
const FAST_POLL: Duration = Duration::from_millis(1);
const FAST_POLL_FOR: Duration = Duration::from_millis(30);
/// After a trigger, this many reads of the status are as urgent as the job itself. One is not enough,
/// since it may come before the PLC's program has run.
const ECHO_READS: u32 = 3;
/// A status that is older than this many heartbeat periods is read even though jobs are waiting.
const STALE_PERIODS: u32 = 4;
/// A job that is ignored this many times is worth a warning, and so is an acknowledgement that is
/// ignored for this many timeouts.
const MOST_IGNORED: u32 = 3;
/// The running mean of a request's time follows about this many of the latest requests.
const MEAN_OF: u32 = 8;

/// What a session has to tell the line. A status or a problem is told only when it changes.
#[derive(Clone, Debug, PartialEq)]
pub enum SawEvent {
    Status(SawStatus),
    Lost(Problem),
    /// The PLC takes our writes and does not act on them. They go on being repeated.
    Ignored,
    Unsendable(JobId, Unsendable),
    /// How much of the bus's time one of this saw's jobs takes.
    Load(LinkLoad),
}

/// What a request is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Status,
    Control,
    Job,
}

/// How soon a request must go, the most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    Heartbeat,
    /// The write that holds the infeed. While it waits, another board may come in.
    Hold,
    /// A job's writes, or a read that must come before them. A piece may be waiting at the saw.
    Job,
    /// An acknowledgement, the read that follows one, or the release of the infeed.
    Report,
    Poll,
}

/// A request that a session wants to make.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pending {
    pub step: Step,
    pub urgency: Urgency,
    /// The earliest time at which it may be made.
    pub due: Duration,
    /// When it began to wait. Among requests of the same urgency, the oldest goes first.
    pub since: Duration,
}

/// The hold and the acknowledgement in a control block.
type Control = (bool, Option<JobId>);

/// What the PC knows of one PLC, and what it has yet to tell it.
pub(super) struct Session {
    pub link: SawLink,
    command: SawCommand,
    /// The latest status, which is forgotten after any failure. Nothing is written without one,
    /// since only a sound status proves that the address and the word order are right.
    status: Option<SawStatus>,
    /// The status or the problem that the line last heard of.
    last_event: Option<SawEvent>,
    /// When the status was last read.
    read_at: Duration,
    /// The PLC's heartbeat, and when it last moved.
    plc_heartbeat: Option<(u16, Duration)>,
    heartbeat: u16,
    /// Whether the heartbeat has been withheld since it was last written.
    was_heartbeat_withheld: bool,
    /// The control block last written, and when that began.
    control: Option<(Control, Duration)>,
    /// When we acknowledged the report that the PLC still shows, if we have.
    ack_pending_since: Option<Duration>,
    sending: Option<Sending>,
    /// The most registers that this PLC is thought to take in one write.
    write_limit: u16,
    /// Jobs that the PLC was seen to accept, and has yet to report.
    unreported: u32,
    polls_fast_until: Duration,
    /// How many requests in a row have failed.
    failures: u32,
    /// For each [`Step`], since when the PLC has answered it with nothing but "busy".
    busy_since: [Option<Duration>; 3],
    /// No request is made before this, after a failure or a "busy".
    resume_at: Duration,
    /// For each [`Step`], the running mean of the time that it takes.
    mean_times: [Option<Duration>; 3],
    events: Vec<SawEvent>,
}

impl Session {
    pub fn new(link: SawLink) -> Self {
        Self {
            link,
            command: SawCommand::default(),
            status: None,
            last_event: None,
            read_at: Duration::ZERO,
            plc_heartbeat: None,
            heartbeat: 0,
            was_heartbeat_withheld: false,
            control: None,
            ack_pending_since: None,
            sending: None,
            write_limit: WRITE_LIMITS[0],
            unreported: 0,
            polls_fast_until: Duration::ZERO,
            failures: 0,
            busy_since: [None; 3],
            resume_at: Duration::ZERO,
            mean_times: [None; 3],
            events: Vec::new(),
        }
    }

    /// Takes the supervisor's latest command. If that offers a job which the PLC has not echoed,
    /// sending it begins.
    pub fn take_command(&mut self, command: SawCommand, now: Duration) {
        if command.no_heartbeat {
            (self.was_heartbeat_withheld, self.control, self.ack_pending_since) =
                (true, None, None);
        }
        self.command = command;
        let Some(status) = &self.status else { return };
        let is_unanswered = |offer: &&Offer| {
            let is_reached = |(echo, _): (JobId, _)| {
                echo.epoch == offer.id.epoch && echo.number >= offer.id.number
            };
            offer.boot == status.boot && !status.echo.is_some_and(is_reached)
        };
        let offer = self.command.offer.as_ref().filter(is_unanswered);
        if offer.map(|offer| offer.id) == self.sending.as_ref().map(|sending| sending.id) {
            return;
        }
        self.busy_since[Step::Job as usize] = None;
        self.sending = offer.map(|offer| {
            let (payload, progress) = match map::payload(&self.link, status.knows_positions, offer)
            {
                Ok(payload) => (payload, Progress::Payload(0)),
                Err(why) => {
                    self.events.push(SawEvent::Unsendable(offer.id, why));
                    (Vec::new(), Progress::Unsendable)
                }
            };
            Sending { id: offer.id, payload, progress, ignored: 0, since: now }
        });
    }

    /// The requests that this saw needs, now or later.
    pub fn pending(&self, bus: Capacity, now: Duration) -> impl Iterator<Item = Pending> {
        let request = |step, urgency, due, since| Some(Pending { step, urgency, due, since });
        let job =
            self.job_to_write().and_then(|it| request(Step::Job, Urgency::Job, now, it.since));
        let (read_at, heartbeat_at) = (self.read_at, self.heartbeat_at());
        let pending = match (&self.status, self.control) {
            (None, _) => [request(Step::Status, Urgency::Job, now, self.resume_at), None, None],
            (Some(_), None) if self.may_write_heartbeat() => {
                [request(Step::Control, Urgency::Heartbeat, now, heartbeat_at), None, None]
            }
            (Some(_), None) => [
                job,
                request(Step::Status, Urgency::Poll, read_at + self.poll_period(), read_at),
                None,
            ],
            (Some(status), Some((written @ (held, _), _))) => {
                let (urgency, due) = match heartbeat_at + bus.heartbeat_period() {
                    due if due <= now || written == self.wanted_control() => {
                        (Urgency::Heartbeat, due)
                    }
                    _ if self.command.hold && !held => (Urgency::Hold, now),
                    _ => (Urgency::Report, now),
                };
                let read = self.next_read(status, bus, now);
                [request(Step::Control, urgency, due, heartbeat_at), job, Some(read)]
            }
        };
        pending.into_iter().flatten().map(|it| Pending { due: it.due.max(self.resume_at), ..it })
    }

    /// When the status is to be read next, which depends on what the PLC is expected to show.
    fn next_read(&self, status: &SawStatus, bus: Capacity, now: Duration) -> Pending {
        let (read_at, at_once, poll) = (self.read_at, Duration::ZERO, self.poll_period());
        let is_idle =
            self.unreported == 0 && status.report.is_none() && status.state == SawState::Ready;
        let (urgency, pause, since) = match self.sending.as_ref().map(|it| (it.progress, it.since))
        {
            _ if self.failures > 0 => (Urgency::Job, at_once, read_at),
            Some((Progress::Triggered { reads: reads @ ..ECHO_READS, .. }, since)) => {
                (Urgency::Job, if reads == 0 { at_once } else { poll }, since)
            }
            _ if now > read_at + bus.heartbeat_period() * STALE_PERIODS => {
                (Urgency::Job, poll, read_at)
            }
            // The PLC shows its next report once it has seen the acknowledgement of the last.
            _ if self.ack_pending_since.is_some_and(|since| read_at <= since) => {
                (Urgency::Report, at_once, read_at)
            }
            None if is_idle => (Urgency::Poll, poll.max(bus.idle_poll()), read_at),
            _ => (Urgency::Poll, poll, read_at),
        };
        Pending { step: Step::Status, urgency, due: read_at + pause, since }
    }

    /// The request for one of the pending steps. The command must not change until
    /// [`Session::finish`] has been told how the request went.
    pub fn begin(&mut self, step: Step) -> Exchange {
        let job = self.sending.as_ref().filter(|_| step == Step::Job);
        match job.and_then(|sending| sending.request(&self.link, self.write_limit)) {
            Some(request) => request,
            None if step == Step::Control => {
                self.heartbeat = self.heartbeat.wrapping_add(1);
                let (hold, ack) = self.wanted_control();
                let words = map::control(&self.link, self.heartbeat, hold, ack);
                Exchange::Write { address: self.link.base + map::CONTROL, words }
            }
            None => Exchange::status(&self.link),
        }
    }

    /// Takes the reply to the request that began at `began`.
    pub fn finish(&mut self, step: Step, reply: Reply, began: Duration, now: Duration) {
        if reply == Err(Problem::Exception(BUSY)) {
            return self.take_busy(step, now);
        }
        self.busy_since[step as usize] = None;
        if reply.is_ok() {
            let (mean, took) = (&mut self.mean_times[step as usize], now - began);
            *mean = Some(mean.map_or(took, |mean| (mean * (MEAN_OF - 1) + took) / MEAN_OF));
        }
        let taken = match step {
            Step::Status => reply
                .and_then(|words| map::status(&self.link, &words))
                .map(|(status, heartbeat)| self.take_status(status, heartbeat, now)),
            Step::Control => reply.map(|_| self.wrote_control(began, now)),
            Step::Job => self.advance_job(reply.map(drop), now),
        };
        taken.unwrap_or_else(|problem| self.fail(problem, now));
    }

    pub fn take_events(&mut self) -> Vec<SawEvent> {
        std::mem::take(&mut self.events)
    }

    /// Whether the command's hold and acknowledgement are in the PLC, or cannot be put there. A
    /// daemon that is stopping waits for this.
    pub fn has_delivered_control(&self) -> bool {
        self.failures > 0
            || self.command.no_heartbeat
            || self.control.is_some_and(|(written, _)| written == self.wanted_control())
    }

    /// The line withholds the heartbeat to keep the conveyors standing. The first heartbeat after
    /// that may start them, so a job that is waiting is written before it.
    pub fn may_write_heartbeat(&self) -> bool {
        !self.command.no_heartbeat
            && (!self.was_heartbeat_withheld || self.job_to_write().is_none())
    }

    /// Whether the PLC was last told to hold the infeed, or has been told nothing.
    pub fn holds(&self) -> bool {
        self.control.is_none_or(|((hold, _), _)| hold)
    }

    pub const fn is_answering(&self) -> bool {
        self.status.is_some()
    }

    /// Whether requests have failed more than once in a row.
    pub const fn is_lost(&self) -> bool {
        self.failures > 1
    }

    pub fn pause_until(&mut self, time: Duration) {
        self.resume_at = self.resume_at.max(time);
    }

    /// When the heartbeat was last written.
    pub fn heartbeat_at(&self) -> Duration {
        self.control.map_or(Duration::ZERO, |(_, at)| at)
    }

    /// The speed of its recent requests.
    pub fn speed(&self) -> Speed {
        let status = self.mean_times[Step::Status as usize].unwrap_or_default();
        let control = self.mean_times[Step::Control as usize].unwrap_or(status);
        Speed::measured(map::CONTROL_WORDS, control, status)
    }

    fn job_to_write(&self) -> Option<&Sending> {
        let is_over = |it| matches!(it, Progress::Triggered { .. } | Progress::Unsendable);
        self.sending.as_ref().filter(|sending| !is_over(sending.progress))
    }

    const fn wanted_control(&self) -> Control {
        (self.command.hold, self.command.ack)
    }

    fn poll_period(&self) -> Duration {
        let is_fast = self.read_at < self.polls_fast_until;
        if is_fast { FAST_POLL.min(self.link.poll) } else { self.link.poll }
    }

    fn wrote_control(&mut self, began: Duration, now: Duration) {
        (self.control, self.was_heartbeat_withheld) = (Some((self.wanted_control(), began)), false);
        let shown = self.status.as_ref().and_then(|status| status.report.as_ref());
        if self.ack_pending_since.is_none()
            && shown.is_some_and(|it| Some(it.id) == self.command.ack)
        {
            (self.ack_pending_since, self.polls_fast_until) = (Some(now), now + FAST_POLL_FOR);
        }
    }

    /// Takes the reply to one of a job's requests. If the payload cannot be written, the job is
    /// given up. That is safe, since the PLC acts on no payload until its trigger is written.
    fn advance_job(&mut self, reply: Result<(), Problem>, now: Duration) -> Result<(), Problem> {
        let Some(sending) = &mut self.sending else { return reply };
        let mut give_up = |why| {
            self.events.push(SawEvent::Unsendable(sending.id, why));
            Progress::Unsendable
        };
        let limit = self.write_limit;
        let mut shorten = |written, refused| {
            let shorter = WRITE_LIMITS.into_iter().find(|&limit| limit < refused);
            // If even the shortest write was refused, the length was not the cause, so the next job
            // starts with the longest again.
            self.write_limit = shorter.unwrap_or(WRITE_LIMITS[0]);
            shorter.map(|_| Progress::Payload(written))
        };
        sending.progress = match (sending.progress, reply) {
            (Progress::Payload(written), Ok(())) => {
                match written + sending.write_length(written, limit) {
                    all if usize::from(all) == sending.payload.len() => Progress::Trigger,
                    written => Progress::Payload(written),
                }
            }
            (Progress::Payload(written), Err(Problem::Exception(NO_SUCH_ADDRESS | BAD_VALUE))) => {
                Progress::Probing { written, refused: sending.write_length(written, limit) }
            }
            (Progress::Probing { written, refused }, Ok(())) => {
                shorten(written, refused).unwrap_or_else(|| give_up(Unsendable::WritesRefused))
            }
            (Progress::Probing { .. }, Err(Problem::Exception(NO_SUCH_ADDRESS | BAD_VALUE))) => {
                give_up(Unsendable::FewerRegisters)
            }
            (_, Ok(())) => {
                self.polls_fast_until = now + FAST_POLL_FOR;
                Progress::Triggered { at: now, reads: 0 }
            }
            (_, Err(problem)) => return Err(problem),
        };
        Ok(())
    }

    fn take_status(&mut self, status: SawStatus, heartbeat: u16, now: Duration) {
        let plc_heartbeat =
            self.plc_heartbeat.filter(|&(last, _)| last == heartbeat).unwrap_or((heartbeat, now));
        (self.plc_heartbeat, self.read_at) = (Some(plc_heartbeat), now);
        if self.status.as_ref() != Some(&status) {
            self.polls_fast_until = now;
            self.count_jobs(&status);
        }
        self.notice_ignored(&status, now);
        // A good read alone does not end the failures. If it did, a PLC that can be read but not
        // written would look healthy between our tries to write.
        if self.control.is_some() || self.command.no_heartbeat {
            self.failures = 0;
        }
        if now > plc_heartbeat.1 + self.link.heartbeat {
            self.announce(SawEvent::Lost(Problem::Stopped));
        } else if !self.is_lost() {
            self.announce(SawEvent::Status(status.clone()));
        }
        self.status = Some(status);
    }

    /// Keeps `unreported` up to date. It misses jobs from before a restart, which does no harm,
    /// since it only decides how often the status is read.
    fn count_jobs(&mut self, status: &SawStatus) {
        let before = match &self.last_event {
            Some(SawEvent::Status(before)) if before.boot == status.boot => before,
            _ => return self.unreported = 0,
        };
        let report = |status: &SawStatus| status.report.as_ref().map(|report| report.id);
        let accepted = status.echo != before.echo
            && status.echo.is_some_and(|(_, verdict)| verdict == Verdict::Accepted);
        let reported = status.report.is_some() && report(status) != report(before);
        self.unreported =
            self.unreported.saturating_add(accepted.into()).saturating_sub(reported.into());
    }

    /// Notices an acknowledgement or a job that the PLC has not acted on, and starts such a job
    /// again. The PLC gets a whole timeout first, since its program takes time to see a write.
    fn notice_ignored(&mut self, status: &SawStatus, now: Duration) {
        let acknowledged = self.control.and_then(|((_, ack), _)| ack);
        let still_shown = status.report.as_ref().is_some_and(|it| Some(it.id) == acknowledged);
        self.ack_pending_since = self.ack_pending_since.filter(|_| still_shown);
        let patience = self.link.timeout * MOST_IGNORED;
        if self.ack_pending_since.is_some_and(|since| now > since + patience) {
            self.ack_pending_since = Some(now);
            self.events.push(SawEvent::Ignored);
        }
        let unechoed = |it: &&mut Sending| status.echo.is_none_or(|(id, _)| id != it.id);
        let Some(sending) = self.sending.as_mut().filter(unechoed) else { return };
        let Progress::Triggered { at, reads } = sending.progress else { return };
        sending.progress = Progress::Triggered { at, reads: reads.saturating_add(1) };
        if reads > 0 && now >= at + self.link.timeout {
            (sending.progress, sending.since) = (Progress::Payload(0), now);
            sending.ignored = sending.ignored.saturating_add(1);
            self.events.extend((sending.ignored >= MOST_IGNORED).then_some(SawEvent::Ignored));
        }
    }

    /// A busy PLC has done nothing with the request, so the same one can simply be made again.
    fn take_busy(&mut self, step: Step, now: Duration) {
        let since = *self.busy_since[step as usize].get_or_insert(now);
        self.resume_at = now + BUSY_PAUSE;
        if now > since + self.link.heartbeat {
            self.failures = self.failures.max(1);
            self.fail(Problem::Exception(BUSY), now);
        }
    }

    /// A write that failed may still have arrived. So the status is forgotten, and nothing more is
    /// written until a new one shows what the PLC has.
    fn fail(&mut self, problem: Problem, now: Duration) {
        (self.status, self.control, self.ack_pending_since) = (None, None, None);
        if let Some(sending) =
            self.sending.as_mut().filter(|it| it.progress != Progress::Unsendable)
        {
            (sending.progress, sending.ignored) = (Progress::Payload(0), 0);
        }
        self.failures = self.failures.saturating_add(1);
        self.resume_at = now + wire::back_off(self.failures);
        // One failure is no alarm, since gateways close idle connections. A torn status gets more
        // tries, since any read may fall in the middle of a scan of the program.
        if self.failures >= if problem == Problem::Torn { 4 } else { 2 } {
            self.announce(SawEvent::Lost(problem));
        }
    }

    fn announce(&mut self, event: SawEvent) {
        if self.last_event.as_ref() != Some(&event) {
            self.last_event = Some(event.clone());
            self.events.push(event);
        }
    }
}
