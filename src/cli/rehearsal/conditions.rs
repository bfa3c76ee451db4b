//! The flags that make the simulated wires, PLCs and conveyors as imperfect as real ones.

use std::time::Duration;

use clap::value_parser;

use crate::sim::mill::Timing;
use crate::sim::plc::Limits;
use crate::sim::rig::Pace;
use crate::sim::wire::Wire;

/// What `--realistic` stands for: a fast RS-485 bus, and a small PLC that is sometimes busy.
const REALISTIC: Conditions = Conditions {
    realistic: true,
    request_ms: Some(2),
    baud: Some(115_200),
    scan_ms: Some(10),
    write_limit: Some(100),
    write_exception: 3,
    busy_percent: Some(2),
    travel_ms: Some(500),
};

/// How the simulated devices fall short of ideal ones.
#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Real conditions")]
pub struct Conditions {
    /// All of these at once: 2 ms a request at 115200 baud, a 10 ms scan, 100 registers a write,
    /// 2% busy, 500 ms of travel and --crooked. A flag that is given overrides its part
    #[arg(long)]
    pub realistic: bool,
    /// Milliseconds that each Modbus request takes. Saws on one link take turns
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=60_000))]
    request_ms: Option<u64>,
    /// Carry each saw link's bytes at this rate, as a serial bus does
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(300..))]
    baud: Option<u32>,
    /// Milliseconds from one scan of a PLC's program to the next
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=1_000))]
    scan_ms: Option<u64>,
    /// The most registers that a PLC takes in one write
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(6..=123))]
    write_limit: Option<u16>,
    /// The exception with which it answers a longer write: 2 or 3
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u8).range(2..=3))]
    write_exception: u8,
    /// The percentage of requests that a PLC answers with exception 6, busy
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(..=100))]
    busy_percent: Option<u8>,
    /// Milliseconds that wood takes from one machine to the next [default: by --pace-ms]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=60_000))]
    travel_ms: Option<u64>,
}

impl Conditions {
    /// The pace of a line under these conditions, which may replace the travel in `timing`.
    pub fn pace(self, between_boards: Duration, room: usize, timing: Timing) -> Pace {
        let usual = if self.realistic { REALISTIC } else { self };
        let time = |given: Option<u64>, usual| given.or(usual).map(Duration::from_millis);
        let travel = time(self.travel_ms, usual.travel_ms).unwrap_or(timing.travel);
        Pace {
            between_boards,
            room,
            timing: Timing { travel, ..timing },
            wire: Wire {
                request: time(self.request_ms, usual.request_ms).unwrap_or_default(),
                baud: self.baud.or(usual.baud),
            },
            limits: Limits {
                scan: time(self.scan_ms, usual.scan_ms).unwrap_or_default(),
                write: self.write_limit.or(usual.write_limit),
                blames_address: self.write_exception == 2,
            },
            busy: f64::from(self.busy_percent.or(usual.busy_percent).unwrap_or(0)) / 100.0,
        }
    }
}
