//! One saw's side of the conversation: which request comes next, and what each reply means.
//! No I/O, so the seeded simulation runs the very code that the daemon does.

use std::collections::VecDeque;
use std::time::Duration;

use super::{Problem, map};
use crate::model::job::{JobId, Offer, SawOrders, SawStatus};
use crate::settings::links::SawLink;
use crate::wire;

/// The most registers that Modbus writes at once.
const MOST_WRITTEN: usize = 123;
const NO_SUCH_ADDRESS: u8 = 2;
const HEARTBEAT_PERIOD: Duration = Duration::from_millis(250);
/// Just after a write, its answer is polled for this often, for this long.
const EAGER_POLL: Duration = Duration::from_millis(1);
const EAGER_SPELL: Duration = Duration::from_millis(30);
/// An offer or an acknowledgement that is ignored this many times is worth a warning.
const MOST_IGNORED: u32 = 3;

/// One Modbus request, at an address on the wire.
#[derive(Clone, Debug, PartialEq)]
pub enum Exchange {
    Read { address: u16, count: u16 },
    Write { address: u16, words: Vec<u16> },
}

impl Exchange {
    pub(super) const fn status(link: &SawLink) -> Self {
        Self::Read { address: link.base + map::STATUS, count: map::STATUS_WORDS }
    }
}

/// News for the line. Each is told once, when it changes.
#[derive(Clone, Debug, PartialEq)]
pub enum Heard {
    Status(SawStatus),
    Lost(Problem),
    /// The link stays up, and the writes go on being repeated.
    Ignored,
    Unsendable(JobId, String),
}

pub struct Session {
    pub link: SawLink,
    /// The latest status. Nothing is written without one, since it proves the addressing.
    status: Option<SawStatus>,
    told: Option<Heard>,
    read_at: Duration,
    /// The PLC's heartbeat, and when it last moved.
    pulse: Option<(u16, Duration)>,
    heartbeat: u16,
    /// The hold and the acknowledgement last written, and when.
    control: Option<(bool, Option<JobId>, Duration)>,
    /// Since when the PLC has kept showing a report that we acknowledged.
    stale_report: Option<(JobId, Duration)>,
    sending: Option<Sending>,
    /// Whether the request under way is part of a payload.
    in_payload: bool,
    eager_until: Duration,
    failures: u32,
    resume_at: Duration,
    news: Vec<Heard>,
}

struct Sending {
    id: JobId,
    writes: VecDeque<Exchange>,
    tries: u32,
    /// When to write it all again, if no echo has come.
    again_at: Duration,
}

impl Session {
    pub const fn new(link: SawLink) -> Self {
        Self {
            link,
            status: None,
            told: None,
            read_at: Duration::ZERO,
            pulse: None,
            heartbeat: 0,
            control: None,
            stale_report: None,
            sending: None,
            in_payload: false,
            eager_until: Duration::ZERO,
            failures: 0,
            resume_at: Duration::ZERO,
            news: Vec::new(),
        }
    }

    /// The request to make now, if one is due. Tell [`Session::finish`] how it went.
    pub fn next(&mut self, orders: &SawOrders, now: Duration) -> Option<Exchange> {
        if now < self.resume_at {
            return None;
        }
        let read = Exchange::status(&self.link);
        let Some(status) = &self.status else { return Some(read) };
        let unheard = |offer: &&Offer| {
            let passed = |(echo, _): (JobId, _)| {
                echo.epoch == offer.id.epoch && echo.number >= offer.id.number
            };
            offer.boot == status.boot && !status.echo.is_some_and(passed)
        };
        let offer = orders.offer.as_ref().filter(unheard);
        let stale =
            status.report.as_ref().map(|report| report.id).filter(|&id| Some(id) == orders.ack);
        self.stale_report =
            stale.map(|id| self.stale_report.filter(|&(own, _)| own == id).unwrap_or((id, now)));
        self.prepare(offer, now);
        let fresh = |(hold, ack, at)| {
            (hold, ack) == (orders.hold, orders.ack) && now < at + HEARTBEAT_PERIOD
        };
        if !self.control.is_some_and(fresh) {
            return Some(self.write_control(orders, now));
        }
        if let Some(sending) = &mut self.sending
            && let Some(write) = sending.writes.pop_front()
        {
            (sending.again_at, self.in_payload) =
                (now + self.link.timeout, !sending.writes.is_empty());
            (self.read_at, self.eager_until) = (now, now + EAGER_SPELL);
            return Some(write);
        }
        (self.read_at <= now).then_some(read)
    }

    /// When [`Session::next`] will have a request, unless the orders change first.
    pub fn next_due(&self) -> Duration {
        let beat = self.control.map_or(Duration::ZERO, |(.., at)| at + HEARTBEAT_PERIOD);
        self.read_at.min(beat).max(self.resume_at)
    }

    /// Takes the registers that were read, none for a write, or why the request failed.
    pub fn finish(&mut self, reply: Result<Vec<u16>, Problem>, now: Duration) {
        let in_payload = std::mem::take(&mut self.in_payload);
        match reply {
            Ok(words) if words.is_empty() => {}
            Ok(words) => match map::status(&self.link, &words) {
                Ok((status, heartbeat)) => self.take_status(status, heartbeat, now),
                Err(problem) => self.fail(problem, now),
            },
            // The trigger comes last, so a job that does not fit the PLC's registers was never sent.
            Err(Problem::Exception(NO_SUCH_ADDRESS))
                if let (true, Some(sending)) = (in_payload, &mut self.sending) =>
            {
                (sending.writes, sending.again_at) = (VecDeque::new(), Duration::MAX);
                self.news.push(Heard::Unsendable(
                    sending.id,
                    "the PLC has fewer registers than `window` says".into(),
                ));
            }
            Err(problem) => self.fail(problem, now),
        }
    }

    pub fn take_news(&mut self) -> Vec<Heard> {
        std::mem::take(&mut self.news)
    }

    /// Whether the PLC has been told these orders' hold and acknowledgement, or cannot be.
    pub fn has_told(&self, orders: &SawOrders) -> bool {
        self.failures > 0
            || self.control.is_some_and(|(hold, ack, _)| (hold, ack) == (orders.hold, orders.ack))
    }

    fn write_control(&mut self, orders: &SawOrders, now: Duration) -> Exchange {
        if self.stale_report.is_some_and(|(_, since)| now < since + EAGER_SPELL) {
            (self.read_at, self.eager_until) = (now, now + EAGER_SPELL);
        }
        self.control = Some((orders.hold, orders.ack, now));
        self.heartbeat = self.heartbeat.wrapping_add(1);
        let words = map::control(&self.link, self.heartbeat, orders.hold, orders.ack);
        Exchange::Write { address: self.link.base + map::CONTROL, words }
    }

    /// Lines up the writes for an offer that the PLC has not echoed: the payload, then the trigger.
    fn prepare(&mut self, offer: Option<&Offer>, now: Duration) {
        let earlier =
            self.sending.take().filter(|sending| Some(sending.id) == offer.map(|offer| offer.id));
        let Some(offer) = offer else { return };
        let tries = match earlier {
            Some(sending) if !sending.writes.is_empty() || now < sending.again_at => {
                return self.sending = Some(sending);
            }
            earlier => earlier.map_or(0, |sending| sending.tries),
        };
        if tries >= MOST_IGNORED {
            self.news.push(Heard::Ignored);
        }
        let mut sending = Sending {
            id: offer.id,
            writes: VecDeque::new(),
            tries: tries + 1,
            again_at: Duration::MAX,
        };
        match map::payload(&self.link, offer) {
            Ok(words) => {
                let addresses =
                    (usize::from(self.link.base + map::PAYLOAD)..).step_by(MOST_WRITTEN);
                let write = |(chunk, at): (&[u16], usize)| Exchange::Write {
                    address: at as u16,
                    words: chunk.to_vec(),
                };
                sending.writes.extend(words.chunks(MOST_WRITTEN).zip(addresses).map(write));
                let words = map::trigger(&self.link, offer.id);
                sending
                    .writes
                    .push_back(Exchange::Write { address: self.link.base + map::TRIGGER, words });
            }
            Err(why) => self.news.push(Heard::Unsendable(offer.id, why)),
        }
        self.sending = Some(sending);
    }

    fn take_status(&mut self, status: SawStatus, heartbeat: u16, now: Duration) {
        let pulse = self.pulse.filter(|&(last, _)| last == heartbeat).unwrap_or((heartbeat, now));
        self.pulse = Some(pulse);
        if self.status.as_ref() != Some(&status) {
            self.eager_until = now;
        }
        self.read_at = now
            + if now < self.eager_until { EAGER_POLL.min(self.link.poll) } else { self.link.poll };
        if let Some((_, since)) = self
            .stale_report
            .as_mut()
            .filter(|(_, since)| now > *since + self.link.timeout * MOST_IGNORED)
        {
            *since = now;
            self.news.push(Heard::Ignored);
        }
        // A PLC that can be read but not written must not look healthy between tries.
        if self.control.is_some() {
            self.failures = 0;
        }
        if now > pulse.1 + self.link.heartbeat {
            self.tell(Heard::Lost(Problem::Stopped));
        } else if self.failures < 2 {
            self.tell(Heard::Status(status.clone()));
        } else {
            self.read_at = now;
        }
        self.status = Some(status);
    }

    /// After any failure the status is read afresh, so that nothing is sent twice on a guess.
    fn fail(&mut self, problem: Problem, now: Duration) {
        (self.status, self.control, self.stale_report) = (None, None, None);
        if let Some(sending) = self
            .sending
            .as_mut()
            .filter(|sending| sending.again_at != Duration::MAX || !sending.writes.is_empty())
        {
            sending.writes.clear();
            (sending.tries, sending.again_at) = (0, now);
        }
        self.failures = self.failures.saturating_add(1);
        self.resume_at = now + wire::back_off(self.failures);
        // One failure is forgiven, since gateways close idle connections and PLCs are read mid-scan.
        if self.failures >= if problem == Problem::Torn { 4 } else { 2 } {
            self.tell(Heard::Lost(problem));
        }
    }

    fn tell(&mut self, heard: Heard) {
        if self.told.as_ref() != Some(&heard) {
            self.told = Some(heard.clone());
            self.news.push(heard);
        }
    }
}
