//! How long requests take on a bus, and so how much work the bus can carry.
//!
//! A request that moves `k` registers takes `t(k) = request + k × register`. One round of
//! heartbeats takes `H = Σ t(6)` over the saws on the bus, and comes once in a time `G`, so jobs
//! have the share `1 − H / G` of the bus. A job is its payload, its trigger, a status read for its
//! echo, another for its report, and the acknowledgement:
//!
//! ```text
//! job = (t(payload) + t(4) + 2 t(53) + t(6)) / (1 − H / G)
//! ```

use std::time::Duration;

use super::map::{CONTROL_WORDS, STATUS_WORDS, TRIGGER_WORDS};
use crate::line::TYPICAL_STRIPS;
use crate::settings::links::{Bus, SawLink};

/// The registers in a job of four outputs, which is about the mean on hardwood.
const TYPICAL_PAYLOAD: u16 = 77;
/// The bytes of an RTU request and its reply, other than registers: 13 for a read, 17 for a write.
const FRAMING_BYTES: u32 = 15;
/// The time between heartbeats on a bus with time to spare.
const BRISK_GAP: Duration = Duration::from_millis(250);
/// Heartbeats are spread out to take one part in this many of a slower bus, up to `EASY_GAP`.
const BEAT_PARTS: u32 = 8;
/// It leaves a PLC, which waits 3 s, time to spare for one request that times out.
pub const EASY_GAP: Duration = Duration::from_secs(2);
/// Where heartbeats would take over half of the bus, they are spread out as far as this.
const LONGEST_GAP: Duration = Duration::from_millis(2_500);
/// How long `docs/plc.md` asks a PLC to let a piece wait for its job.
const PIECE_WAIT: Duration = Duration::from_secs(5);
/// On a slow link a second board can pass the scanners before the hold reaches the PLC.
const BOARDS_TOGETHER: u32 = 2;

/// The time that one request and its reply take: a fixed part, and a part for each register.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Speed {
    pub request: Duration,
    pub register: Duration,
}

impl Speed {
    /// What the wire alone allows, with a PLC that answers at once. Only a serial bus says.
    pub fn of_wire(bus: &Bus) -> Option<Self> {
        let Bus::Rtu { serial, silence } = bus else { return None };
        let byte = serial.byte_time();
        Some(Self { request: byte * FRAMING_BYTES + *silence * 2, register: byte * 2 })
    }

    /// The line through two measurements: a request of a few registers, and a status read.
    pub fn measured(few: u16, short: Duration, status: Duration) -> Self {
        let register = status.saturating_sub(short) / u32::from(STATUS_WORDS - few);
        Self { request: short.min(status).saturating_sub(register * few.into()), register }
    }

    pub fn time(self, registers: u16) -> Duration {
        self.request + self.register * registers.into()
    }

    /// From a job's first write until its echo has been read.
    fn delivery(self) -> Duration {
        self.time(TYPICAL_PAYLOAD) + self.time(TRIGGER_WORDS) + self.time(STATUS_WORDS)
    }
}

/// How the saws on one bus share its time between heartbeats and jobs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Capacity {
    /// One round of heartbeats.
    round: Duration,
    /// The longest request that a heartbeat usually finds ahead of it.
    longest: Duration,
}

impl Capacity {
    pub fn new(saws: impl IntoIterator<Item = Speed>) -> Self {
        saws.into_iter().fold(Self::default(), |sum, speed| Self {
            round: sum.round + speed.time(CONTROL_WORDS),
            longest: sum.longest.max(speed.time(TYPICAL_PAYLOAD)),
        })
    }

    /// The age at which a heartbeat goes ahead of all other requests.
    pub fn heartbeat_period(self) -> Duration {
        self.gap().saturating_sub(self.longest).max(BRISK_GAP)
    }

    /// How seldom a saw with no job must be read, for that to take no more than heartbeats do.
    pub fn idle_poll(self) -> Duration {
        (self.round * BEAT_PARTS).min(EASY_GAP)
    }

    /// The bus's time that one job takes, with its share of the heartbeats.
    pub fn job_time(self, speed: Speed) -> Duration {
        self.stretched(speed.delivery() + speed.time(STATUS_WORDS) + speed.time(CONTROL_WORDS))
    }

    /// Whether the strips of boards that come in together would wait too long for their jobs.
    pub fn is_too_slow(self, speed: Speed) -> bool {
        self.stretched(speed.delivery() * TYPICAL_STRIPS * BOARDS_TOGETHER) > PIECE_WAIT
    }

    fn gap(self) -> Duration {
        self.idle_poll().max(self.round * 2).clamp(BRISK_GAP, LONGEST_GAP)
    }

    /// Jobs get at least one request after each round, so their share is never nothing.
    fn stretched(self, time: Duration) -> Duration {
        let gap = self.gap().max(self.round + self.longest);
        time.div_f64(1.0 - self.round.div_duration_f64(gap))
    }
}

/// The typical boards that a minute of `bus` carries, if each of its saws answers at `speed`.
/// `None` if no saw on the bus cuts lumber.
pub fn boards_a_minute(bus: &Bus, speed: Speed, links: &[SawLink]) -> Option<f64> {
    let sharing = links.iter().filter(|link| link.bus == *bus);
    let jobs = |link: &SawLink| link.station.jobs_for_a_board();
    let capacity = Capacity::new(sharing.clone().map(|_| speed));
    let jobs = capacity.job_time(speed) * sharing.clone().map(jobs).sum();
    // A full bus also writes the hold and its release to each saw, for each board.
    let holds = capacity.stretched(capacity.round * 2);
    (!jobs.is_zero()).then(|| 60.0 / (jobs + holds).as_secs_f64())
}
