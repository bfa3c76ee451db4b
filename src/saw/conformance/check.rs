//! The list of checks, each with the rule that it holds a PLC to.

use super::failure::{Breach, Failure, Halt};
use super::real_jobs::ConfiguredSaw;
use super::steps::start_afresh;
use super::tester::Tester;
use super::{agreement, cases};

/// One hard case that a PLC is put through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    SoundJob,
    RepeatedNumber,
    SecondJob,
    LostAcknowledgement,
    BadChecksum,
    WrongBoot,
    OutOfRange,
    HalfWrittenJob,
    FullQueue,
    StoppedHeartbeat,
    Reconnect,
    NewEpoch,
    RealJobs,
}

impl Check {
    /// In the order that they must run.
    pub const ALL: [Self; 13] = [
        Self::SoundJob,
        Self::RepeatedNumber,
        Self::SecondJob,
        Self::LostAcknowledgement,
        Self::BadChecksum,
        Self::WrongBoot,
        Self::OutOfRange,
        Self::HalfWrittenJob,
        Self::FullQueue,
        Self::StoppedHeartbeat,
        Self::Reconnect,
        Self::NewEpoch,
        Self::RealJobs,
    ];

    /// Its name, its step under "The program" in `docs/plc.md`, and what that step asks.
    pub const fn rule(self) -> (&'static str, u8, &'static str) {
        match self {
            Self::SoundJob => ("sound job", 2, "echo a sound job as accepted"),
            Self::RepeatedNumber => ("repeated number", 2, "take only a number above the echo's"),
            Self::SecondJob => ("second job for a piece", 3, "report the older as superseded"),
            Self::LostAcknowledgement => (
                "lost acknowledgement",
                6,
                "drop a report when the ack equals its id, and no sooner",
            ),
            Self::BadChecksum => ("bad checksum", 2, "check the payload's checksum"),
            Self::WrongBoot => ("wrong boot", 2, "check the payload's boot"),
            Self::OutOfRange => ("setpoint out of range", 2, "check the payload's ranges"),
            Self::HalfWrittenJob => {
                ("half-written job", 2, "take a job only when the trigger equals its id")
            }
            Self::FullQueue => {
                ("full result queue", 6, "show busy when full, and report each job exactly once")
            }
            Self::StoppedHeartbeat => {
                ("stopped heartbeat", 1, "show busy, and take no job, after 3 s of silence")
            }
            Self::Reconnect => ("reconnect", 7, "clear the echo and the queues only on start-up"),
            Self::NewEpoch => ("new epoch", 2, "take any number under another epoch, in 32 bits"),
            Self::RealJobs => {
                ("real jobs", 2, "accept a job at each limit of the config's machine")
            }
        }
    }

    /// What the PLC did wrong, if anything.
    pub async fn run(
        self,
        plc: &mut Tester<'_>,
        saw: &ConfiguredSaw<'_>,
    ) -> Result<Option<Breach>, Halt> {
        let result = match self {
            Self::SoundJob => cases::sound_job(plc).await,
            Self::RepeatedNumber => cases::repeated_number(plc).await,
            Self::SecondJob => cases::second_job(plc).await,
            Self::LostAcknowledgement => cases::lost_acknowledgement(plc).await,
            Self::BadChecksum => cases::bad_checksum(plc).await,
            Self::WrongBoot => cases::wrong_boot(plc).await,
            Self::OutOfRange => cases::out_of_range(plc, &saw.rules.machine).await,
            Self::HalfWrittenJob => cases::half_written_job(plc).await,
            Self::FullQueue => cases::full_queue(plc).await,
            Self::StoppedHeartbeat => cases::stopped_heartbeat(plc).await,
            Self::Reconnect => cases::reconnect(plc).await,
            Self::NewEpoch => cases::new_epoch(plc).await,
            Self::RealJobs => agreement::real_jobs(plc, saw).await,
        };
        match result {
            Ok(()) => Ok(None),
            Err(Failure::Halt(halt)) => Err(halt),
            Err(Failure::Breach(breach)) => start_afresh(plc).await.map(|()| Some(breach)),
        }
    }
}
