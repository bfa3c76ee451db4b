//! One saw's side of the conversation: which requests it wants, and what each reply means.
//! No I/O, so the seeded simulation runs the very code that the daemon does.

use std::time::Duration;

use super::map::Unsendable;
use super::problem::{BAD_VALUE, BUSY, NO_SUCH_ADDRESS};
use super::sending::{Sending, Stage, WRITE_LIMITS};
use super::speed::{Capacity, Speed};
use super::{Exchange, Problem, map};
use crate::line::LinkLoad;
use crate::model::job::{JobId, Offer, SawCommand, SawState, SawStatus, Verdict};
use crate::settings::links::SawLink;
use crate::wire;

/// Just after a write, its answer is polled for this often, for this long.
const EAGER_POLL: Duration = Duration::from_millis(1);
const EAGER_SPELL: Duration = Duration::from_millis(30);
/// The reads for an echo that count as part of its job. The first may come before the PLC's scan.
const ECHO_READS: u32 = 3;
/// A status that is this many heartbeats old is read even though jobs are waiting.
const STALE_BEATS: u32 = 4;
/// An offer or an acknowledgement that is ignored this many times is worth a warning.
const MOST_IGNORED: u32 = 3;
/// A PLC that answers "busy" is asked again after about one scan.
pub(super) const BUSY_PAUSE: Duration = Duration::from_millis(10);
/// The latest request's time counts for one part in this many of the running mean.
const MEAN_PARTS: u32 = 8;

/// Something for the line to know. Each is told once, when it changes.
#[derive(Clone, Debug, PartialEq)]
pub enum SawEvent {
    Status(SawStatus),
    Lost(Problem),
    /// The link stays up, and the writes go on being repeated.
    Ignored,
    Unsendable(JobId, Unsendable),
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
    /// Each moment of delay may let another board in.
    Hold,
    /// A piece may be waiting for it.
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
    /// It is not made before this.
    pub due: Duration,
    /// Since when it has waited, which decides among equals.
    pub since: Duration,
}

/// The hold and the acknowledgement in a control block.
type Control = (bool, Option<JobId>);

/// What the PC knows of one PLC, and what it has yet to tell it.
pub(super) struct Session {
    pub link: SawLink,
    command: SawCommand,
    /// The latest status. Nothing is written without one, since it proves the addressing.
    status: Option<SawStatus>,
    version: map::Version,
    told: Option<SawEvent>,
    read_at: Duration,
    /// The PLC's heartbeat, and when it last moved.
    plc_heartbeat: Option<(u16, Duration)>,
    heartbeat: u16,
    /// Whether the heartbeat has been withheld since it was last written.
    is_resting: bool,
    /// The control block last written, and when that began.
    control: Option<(Control, Duration)>,
    /// Since when the PLC has kept showing a report that we acknowledged.
    stale_report: Option<Duration>,
    sending: Option<Sending>,
    write_limit: u16,
    /// Jobs that the PLC was seen to accept, and has yet to report.
    unreported: u32,
    eager_until: Duration,
    failures: u32,
    /// For each [`Step`], since when the PLC has answered it with nothing but "busy".
    busy_since: [Option<Duration>; 3],
    resume_at: Duration,
    /// For each [`Step`], the running mean of the time that it takes.
    took: [Option<Duration>; 3],
    events: Vec<SawEvent>,
}

impl Session {
    pub fn new(link: SawLink) -> Self {
        Self {
            link,
            command: SawCommand::default(),
            status: None,
            version: map::Version::default(),
            told: None,
            read_at: Duration::ZERO,
            plc_heartbeat: None,
            heartbeat: 0,
            is_resting: false,
            control: None,
            stale_report: None,
            sending: None,
            write_limit: WRITE_LIMITS[0],
            unreported: 0,
            eager_until: Duration::ZERO,
            failures: 0,
            busy_since: [None; 3],
            resume_at: Duration::ZERO,
            took: [None; 3],
            events: Vec::new(),
        }
    }

    /// Takes the latest command, and lines up an offer that the PLC has not echoed.
    pub fn take_command(&mut self, command: SawCommand, now: Duration) {
        if command.no_heartbeat {
            (self.is_resting, self.control, self.stale_report) = (true, None, None);
        }
        self.command = command;
        let Some(status) = &self.status else { return };
        let unheard = |offer: &&Offer| {
            let passed = |(echo, _): (JobId, _)| {
                echo.epoch == offer.id.epoch && echo.number >= offer.id.number
            };
            offer.boot == status.boot && !status.echo.is_some_and(passed)
        };
        let offer = self.command.offer.as_ref().filter(unheard);
        if offer.map(|offer| offer.id) == self.sending.as_ref().map(|sending| sending.id) {
            return;
        }
        self.busy_since[Step::Job as usize] = None;
        self.sending = offer.map(|offer| {
            let (payload, stage) = match map::payload(&self.link, self.version, offer) {
                Ok(payload) => (payload, Stage::Payload(0)),
                Err(why) => {
                    self.events.push(SawEvent::Unsendable(offer.id, why));
                    (Vec::new(), Stage::Unsendable)
                }
            };
            Sending { id: offer.id, payload, stage, ignored: 0, since: now }
        });
    }

    /// The requests that it wants to make, now or later.
    pub fn pending(&self, bus: Capacity, now: Duration) -> impl Iterator<Item = Pending> {
        let request = |step, urgency, due: Duration, since| {
            Some(Pending { step, urgency, due: due.max(self.resume_at), since })
        };
        let (read_at, beat_at, period) = (self.read_at, self.beat_at(), bus.heartbeat_period());
        let pending = match (&self.status, self.control) {
            (None, _) => [request(Step::Status, Urgency::Job, now, self.resume_at), None, None],
            (Some(_), None) if !self.may_beat() => [
                self.job_to_write().and_then(|it| request(Step::Job, Urgency::Job, now, it.since)),
                request(Step::Status, Urgency::Poll, read_at + self.poll(), read_at),
                None,
            ],
            (Some(_), None) => {
                [request(Step::Control, Urgency::Heartbeat, now, beat_at), None, None]
            }
            (Some(status), Some((written @ (held, _), _))) => {
                let (urgency, due) = match beat_at + period {
                    due if due <= now || written == self.wanted() => (Urgency::Heartbeat, due),
                    _ if self.command.hold && !held => (Urgency::Hold, now),
                    _ => (Urgency::Report, now),
                };
                let job = self.job_to_write();
                let (need, pause, since) =
                    match self.sending.as_ref().map(|it| (it.stage, it.since)) {
                        _ if self.failures > 0 => (Urgency::Job, Duration::ZERO, read_at),
                        Some((Stage::Triggered(_, 0), since)) => {
                            (Urgency::Job, Duration::ZERO, since)
                        }
                        Some((Stage::Triggered(_, ..ECHO_READS), since)) => {
                            (Urgency::Job, self.poll(), since)
                        }
                        _ if now > read_at + period * STALE_BEATS => {
                            (Urgency::Job, self.poll(), read_at)
                        }
                        _ if self.stale_report.is_some_and(|since| read_at <= since) => {
                            (Urgency::Report, Duration::ZERO, read_at)
                        }
                        None if self.unreported == 0
                            && status.report.is_none()
                            && status.state == SawState::Ready =>
                        {
                            (Urgency::Poll, self.poll().max(bus.idle_poll()), read_at)
                        }
                        _ => (Urgency::Poll, self.poll(), read_at),
                    };
                [
                    request(Step::Control, urgency, due, beat_at),
                    job.and_then(|sending| request(Step::Job, Urgency::Job, now, sending.since)),
                    request(Step::Status, need, read_at + pause, since),
                ]
            }
        };
        pending.into_iter().flatten()
    }

    /// The request for a step that it has pending. The command must not change until it is finished.
    pub fn begin(&mut self, step: Step) -> Exchange {
        let job = self.sending.as_ref().filter(|_| step == Step::Job);
        match job.and_then(|sending| sending.request(&self.link, self.write_limit)) {
            Some(request) => request,
            None if step == Step::Control => {
                self.heartbeat = self.heartbeat.wrapping_add(1);
                let (hold, ack) = self.wanted();
                let words = map::control(&self.link, self.heartbeat, hold, ack);
                Exchange::Write { address: self.link.base + map::CONTROL, words }
            }
            None => Exchange::status(&self.link),
        }
    }

    /// Takes the registers that were read, none for a write, or why the request failed.
    pub fn finish(
        &mut self,
        step: Step,
        reply: Result<Vec<u16>, Problem>,
        began: Duration,
        now: Duration,
    ) {
        if reply == Err(Problem::Exception(BUSY)) {
            return self.take_busy(step, now);
        }
        self.busy_since[step as usize] = None;
        if reply.is_ok() {
            let (mean, took) = (&mut self.took[step as usize], now - began);
            *mean = Some(mean.map_or(took, |mean| (mean * (MEAN_PARTS - 1) + took) / MEAN_PARTS));
        }
        let taken = match step {
            Step::Status => reply.and_then(|words| {
                let (status, heartbeat) = map::status(&self.link, &words)?;
                self.version = map::Version::of(&words).unwrap_or_default();
                self.take_status(status, heartbeat, now);
                Ok(())
            }),
            Step::Control => reply.map(|_| self.wrote_control(began, now)),
            Step::Job => self.advance_job(reply.map(drop), now),
        };
        taken.unwrap_or_else(|problem| self.fail(problem, now));
    }

    pub fn take_events(&mut self) -> Vec<SawEvent> {
        std::mem::take(&mut self.events)
    }

    /// Whether the PLC has been told the command's hold and acknowledgement, or cannot be.
    pub fn has_told(&self) -> bool {
        self.failures > 0
            || self.command.no_heartbeat
            || self.control.is_some_and(|(written, _)| written == self.wanted())
    }

    /// The first heartbeat after a rest may start a conveyor, so a job that waits goes before it.
    pub fn may_beat(&self) -> bool {
        !self.command.no_heartbeat && (!self.is_resting || self.job_to_write().is_none())
    }

    /// Whether the PLC was last told to hold the infeed, or has been told nothing.
    pub fn holds(&self) -> bool {
        self.control.is_none_or(|((hold, _), _)| hold)
    }

    pub const fn is_answering(&self) -> bool {
        self.status.is_some()
    }

    /// Whether it has failed more often than is forgiven.
    pub const fn is_lost(&self) -> bool {
        self.failures > 1
    }

    pub fn rest_until(&mut self, time: Duration) {
        self.resume_at = self.resume_at.max(time);
    }

    /// When the heartbeat was last written.
    pub fn beat_at(&self) -> Duration {
        self.control.map_or(Duration::ZERO, |(_, at)| at)
    }

    /// As measured lately.
    pub fn speed(&self) -> Speed {
        let status = self.took[Step::Status as usize].unwrap_or_default();
        let control = self.took[Step::Control as usize].unwrap_or(status);
        Speed::measured(map::CONTROL_WORDS, control, status)
    }

    fn job_to_write(&self) -> Option<&Sending> {
        self.sending.as_ref().filter(|sending| sending.has_request())
    }

    const fn wanted(&self) -> Control {
        (self.command.hold, self.command.ack)
    }

    fn poll(&self) -> Duration {
        let eager = self.read_at < self.eager_until;
        if eager { EAGER_POLL.min(self.link.poll) } else { self.link.poll }
    }

    fn wrote_control(&mut self, began: Duration, now: Duration) {
        (self.control, self.is_resting) = (Some((self.wanted(), began)), false);
        let shown = self.status.as_ref().and_then(|status| status.report.as_ref());
        if self.stale_report.is_none() && shown.is_some_and(|it| Some(it.id) == self.command.ack) {
            (self.stale_report, self.eager_until) = (Some(now), now + EAGER_SPELL);
        }
    }

    /// The trigger comes last, so a job whose payload is refused was never sent.
    fn advance_job(&mut self, reply: Result<(), Problem>, now: Duration) -> Result<(), Problem> {
        let Some(sending) = &mut self.sending else { return reply };
        let mut give_up = |why| {
            self.events.push(SawEvent::Unsendable(sending.id, why));
            Stage::Unsendable
        };
        let limit = self.write_limit;
        let mut shorten = |written, refused| {
            let shorter = WRITE_LIMITS.into_iter().find(|&limit| limit < refused);
            // If no write is short enough, length was not the trouble.
            self.write_limit = shorter.unwrap_or(WRITE_LIMITS[0]);
            shorter.map(|_| Stage::Payload(written))
        };
        sending.stage = match (sending.stage, reply) {
            (Stage::Payload(written), Ok(())) => {
                match written + sending.write_length(written, limit) {
                    all if usize::from(all) == sending.payload.len() => Stage::Trigger,
                    written => Stage::Payload(written),
                }
            }
            (Stage::Payload(written), Err(Problem::Exception(NO_SUCH_ADDRESS | BAD_VALUE))) => {
                Stage::Probing { written, refused: sending.write_length(written, limit) }
            }
            (Stage::Probing { written, refused }, Ok(())) => {
                shorten(written, refused).unwrap_or_else(|| give_up(Unsendable::WritesRefused))
            }
            (Stage::Probing { .. }, Err(Problem::Exception(NO_SUCH_ADDRESS | BAD_VALUE))) => {
                give_up(Unsendable::FewerRegisters)
            }
            (_, Ok(())) => {
                self.eager_until = now + EAGER_SPELL;
                Stage::Triggered(now, 0)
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
            self.eager_until = now;
            self.count_jobs(&status);
        }
        self.notice_ignored(&status, now);
        // A PLC that can be read but not written must not look healthy between tries.
        if self.control.is_some() || self.command.no_heartbeat {
            self.failures = 0;
        }
        if now > plc_heartbeat.1 + self.link.heartbeat {
            self.tell(SawEvent::Lost(Problem::Stopped));
        } else if !self.is_lost() {
            self.tell(SawEvent::Status(status.clone()));
        }
        self.status = Some(status);
    }

    /// The count only says how often to poll, so it may be short after a restart.
    fn count_jobs(&mut self, status: &SawStatus) {
        let before = match &self.told {
            Some(SawEvent::Status(before)) if before.boot == status.boot => before,
            _ => return self.unreported = 0,
        };
        let report = |status: &SawStatus| status.report.as_ref().map(|report| report.id);
        let accepted = status.echo != before.echo
            && status.echo.is_some_and(|(_, verdict)| verdict == Verdict::Accepted);
        let reported = status.report.is_some() && report(status) != report(before);
        self.unreported = (self.unreported + u32::from(accepted)).saturating_sub(reported.into());
    }

    /// Only a status that was read well after a write shows that the write had no effect.
    fn notice_ignored(&mut self, status: &SawStatus, now: Duration) {
        let acknowledged = self.control.and_then(|((_, ack), _)| ack);
        let still_shown = status.report.as_ref().is_some_and(|it| Some(it.id) == acknowledged);
        self.stale_report = self.stale_report.filter(|_| still_shown);
        if self.stale_report.is_some_and(|since| now > since + self.link.timeout * MOST_IGNORED) {
            self.stale_report = Some(now);
            self.events.push(SawEvent::Ignored);
        }
        let unechoed = |it: &&mut Sending| status.echo.is_none_or(|(id, _)| id != it.id);
        let Some(sending) = self.sending.as_mut().filter(unechoed) else { return };
        let Stage::Triggered(at, reads) = sending.stage else { return };
        sending.stage = Stage::Triggered(at, reads + 1);
        if reads > 0 && now >= at + self.link.timeout {
            (sending.stage, sending.since) = (Stage::Payload(0), now);
            sending.ignored += 1;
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

    /// After any failure the status is read afresh, so that nothing is sent twice on a guess.
    fn fail(&mut self, problem: Problem, now: Duration) {
        (self.status, self.control, self.stale_report) = (None, None, None);
        if let Some(sending) = self.sending.as_mut().filter(|it| it.stage != Stage::Unsendable) {
            (sending.stage, sending.ignored) = (Stage::Payload(0), 0);
        }
        self.failures = self.failures.saturating_add(1);
        self.resume_at = now + wire::back_off(self.failures);
        // One failure is forgiven, since gateways close idle connections and PLCs are read mid-scan.
        if self.failures >= if problem == Problem::Torn { 4 } else { 2 } {
            self.tell(SawEvent::Lost(problem));
        }
    }

    fn tell(&mut self, event: SawEvent) {
        if self.told.as_ref() != Some(&event) {
            self.told = Some(event.clone());
            self.events.push(event);
        }
    }
}
