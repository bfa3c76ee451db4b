//! Takes a PLC through the hard cases of the handshake and the limits of the config's machine, in
//! the daemon's place.
//!
//! Every job names a piece that no line has, and the infeed is held throughout, so nothing is cut.
//! The test gets reports without wood too, since a second job for that piece supersedes the first.

mod agreement;
mod cases;
mod failure;
mod jobs;
mod real_jobs;
mod tester;

use std::pin::Pin;

pub use self::failure::{Breach, Halt};
use self::failure::{Failure, Passed};
pub use self::real_jobs::ConfiguredSaw;
pub use self::tester::Tester;

type Case = for<'a> fn(&'a mut Tester<'_>) -> Pin<Box<dyn Future<Output = Passed> + 'a>>;

/// One case that a PLC is put through, and the rule that it tests.
pub struct Check {
    pub name: &'static str,
    /// The rule's step under "The program" in `docs/plc.md`, and what that step asks of the PLC.
    pub step: u8,
    pub asks: &'static str,
    case: Case,
}

impl Check {
    /// Every check, in the order that they must run.
    pub const ALL: [Self; 13] = [
        Self::new("sound job", 2, "echo a sound job as accepted", |plc| {
            Box::pin(cases::sound_job(plc))
        }),
        Self::new("repeated number", 2, "take only a number above the echo's", |plc| {
            Box::pin(cases::repeated_number(plc))
        }),
        Self::new("second job for a piece", 3, "report the older as superseded", |plc| {
            Box::pin(cases::second_job(plc))
        }),
        Self::new(
            "lost acknowledgement",
            6,
            "drop a report when the ack equals its id, and no sooner",
            |plc| Box::pin(cases::lost_acknowledgement(plc)),
        ),
        Self::new("bad checksum", 2, "check the payload's checksum", |plc| {
            Box::pin(cases::bad_checksum(plc))
        }),
        Self::new("wrong boot", 2, "check the payload's boot", |plc| {
            Box::pin(cases::wrong_boot(plc))
        }),
        Self::new("setpoint out of range", 2, "check the payload's ranges", |plc| {
            Box::pin(cases::out_of_range(plc))
        }),
        Self::new("half-written job", 2, "take a job only when the trigger equals its id", |plc| {
            Box::pin(cases::half_written_job(plc))
        }),
        Self::new(
            "full result queue",
            6,
            "show busy when full, and report each job exactly once",
            |plc| Box::pin(cases::full_queue(plc)),
        ),
        Self::new(
            "stopped heartbeat",
            1,
            "show busy, and take no job, after 3 s of silence",
            |plc| Box::pin(cases::stopped_heartbeat(plc)),
        ),
        Self::new("reconnect", 7, "clear the echo and the queues only on start-up", |plc| {
            Box::pin(cases::reconnect(plc))
        }),
        Self::new("new epoch", 2, "take any number under another epoch, in 32 bits", |plc| {
            Box::pin(cases::new_epoch(plc))
        }),
        Self::new("real jobs", 2, "accept a job at each limit of the config's machine", |plc| {
            Box::pin(agreement::real_jobs(plc))
        }),
    ];

    const fn new(name: &'static str, step: u8, asks: &'static str, case: Case) -> Self {
        Self { name, step, asks, case }
    }

    /// Returns what the PLC did wrong, if anything.
    pub async fn run(&self, plc: &mut Tester<'_>) -> Result<Option<Breach>, Halt> {
        match (self.case)(plc).await {
            Ok(()) => Ok(None),
            Err(Failure::Halt(halt)) => Err(halt),
            Err(Failure::Breach(breach)) => plc.start_afresh().await.map(|()| Some(breach)),
        }
    }
}
