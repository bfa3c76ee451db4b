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
use crate::settings::links::{Bus, SawLink};

/// The registers in a job of four outputs, which is about the mean on hardwood.
const TYPICAL_PAYLOAD: u16 = 77;
/// The bytes of an RTU request and its reply, other than registers: 13 for a read, 17 for a write.
const FRAMING_BYTES: u32 = 15;
/// The time between heartbeats on a bus with time to spare.
const SHORTEST_GAP: Duration = Duration::from_millis(250);
/// On a slower bus, the time between heartbeats is this many times what a round of them takes, so
/// that they use an eighth of the bus. That stops at [`SAFE_GAP`].
const GAP_IN_ROUNDS: u32 = 8;
/// A PLC stops after 3 s without a heartbeat. This gap leaves time for one request to time out.
pub const SAFE_GAP: Duration = Duration::from_secs(2);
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
    /// The speed that a serial bus's baud rate allows, if the PLC answers at once. `None` for TCP.
    pub fn of_wire(bus: &Bus) -> Option<Self> {
        let Bus::Rtu { serial, silence } = bus else { return None };
        let byte = serial.byte_time();
        Some(Self { request: byte * FRAMING_BYTES + *silence * 2, register: byte * 2 })
    }

    /// The speed that fits two timings: `short` for a request of a `few` registers, and `status`
    /// for a read of the status block.
    pub fn measured(few: u16, short: Duration, status: Duration) -> Self {
        let register = status.saturating_sub(short) / u32::from(STATUS_WORDS - few);
        Self { request: short.min(status).saturating_sub(register * few.into()), register }
    }

    pub fn time(self, registers: u16) -> Duration {
        self.request + self.register * registers.into()
    }

    /// The time from a typical job's first write until its echo has been read.
    fn delivery(self) -> Duration {
        self.time(TYPICAL_PAYLOAD) + self.time(TRIGGER_WORDS) + self.time(STATUS_WORDS)
    }
}

/// How the saws on one bus share its time between heartbeats and jobs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Capacity {
    /// The time that it takes to write one heartbeat to each saw.
    round: Duration,
    /// The longest request that a heartbeat usually has to wait for, which is a payload.
    longest_request: Duration,
}

impl Capacity {
    pub fn new(saws: impl IntoIterator<Item = Speed>) -> Self {
        saws.into_iter().fold(Self::default(), |sum, speed| Self {
            round: sum.round + speed.time(CONTROL_WORDS),
            longest_request: sum.longest_request.max(speed.time(TYPICAL_PAYLOAD)),
        })
    }

    /// How long after one heartbeat the next is due. This is shorter than the gap that is aimed
    /// at, since a request that is under way must end first.
    pub fn heartbeat_period(self) -> Duration {
        self.heartbeat_gap().saturating_sub(self.longest_request).max(SHORTEST_GAP)
    }

    /// The time between reads of a saw that has no job. Those reads then take about as much of
    /// the bus as the heartbeats do.
    pub fn idle_poll(self) -> Duration {
        (self.round * GAP_IN_ROUNDS).min(SAFE_GAP)
    }

    /// The bus's time that one job takes, with its share of the heartbeats.
    pub fn job_time(self, speed: Speed) -> Duration {
        self.with_heartbeats(
            speed.delivery() + speed.time(STATUS_WORDS) + speed.time(CONTROL_WORDS),
        )
    }

    /// Whether boards that come in together, each in so many `pieces`, would wait too long for their
    /// jobs.
    pub fn is_too_slow(self, speed: Speed, pieces: u32) -> bool {
        self.with_heartbeats(speed.delivery() * pieces * BOARDS_TOGETHER) > PIECE_WAIT
    }

    fn heartbeat_gap(self) -> Duration {
        self.idle_poll().max(self.round * 2).clamp(SHORTEST_GAP, LONGEST_GAP)
    }

    /// How long requests that take `time` need once heartbeats come between them. The schedule
    /// allows one request after each round, so even on the slowest bus this is finite.
    fn with_heartbeats(self, time: Duration) -> Duration {
        let gap = self.heartbeat_gap().max(self.round + self.longest_request);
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
    let holds = capacity.with_heartbeats(capacity.round * 2);
    (!jobs.is_zero()).then(|| 60.0 / (jobs + holds).as_secs_f64())
}
