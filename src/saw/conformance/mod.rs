//! Takes a PLC through the hard cases of the handshake and the limits of the config's machine, in
//! the daemon's place.
//!
//! Every job names a piece that no line has, and the infeed is held throughout, so nothing is cut.
//! The test gets reports without wood too, since a second job for that piece supersedes the first.

mod cases;
mod jobs;
mod tester;

use std::pin::Pin;

pub use self::jobs::ConfiguredSaw;
pub use self::tester::Tester;
use crate::model::job::{Outcome, Saw, Verdict};
use crate::saw::Problem;
use crate::saw::map::Unsendable;

type Case = for<'a> fn(&'a mut Tester<'_>) -> Pin<Box<dyn Future<Output = Passed> + 'a>>;

/// One case that a PLC is put through, and the rule that it tests.
pub struct Check {
    pub name: &'static str,
    /// The rule's step under "The program" in `docs/plc.md`, and what that step asks of the PLC.
    pub step: u8,
    pub asks: &'static str,
    case: Case,
}

/// Makes a [`Check`] of each row, which has a function in [`cases`], a name, a step and what that asks.
macro_rules! checks {
    ($($case:ident: $name:literal, $step:literal, $asks:literal;)*) => {
        [$(Check { name: $name, step: $step, asks: $asks, case: |plc| Box::pin(cases::$case(plc)) }),*]
    };
}

impl Check {
    /// Every check, in the order that they must run.
    pub const ALL: [Self; 13] = checks! {
        sound_job: "sound job", 2, "echo a sound job as accepted";
        repeated_number: "repeated number", 2, "take only a number above the echo's";
        second_job: "second job for a piece", 3, "report the older as superseded";
        lost_acknowledgement: "lost acknowledgement", 6,
            "drop a report when the ack equals its id, and no sooner";
        bad_checksum: "bad checksum", 2, "check the payload's checksum";
        wrong_boot: "wrong boot", 2, "check the payload's boot";
        out_of_range: "setpoint out of range", 2, "check the payload's ranges";
        half_written_job: "half-written job", 2, "take a job only when the trigger equals its id";
        full_queue: "full result queue", 6, "show busy when full, and report each job exactly once";
        stopped_heartbeat: "stopped heartbeat", 1, "show busy, and take no job, after 3 s of silence";
        reconnect: "reconnect", 7, "clear the echo and the queues only on start-up";
        new_epoch: "new epoch", 2, "take any number under another epoch, in 32 bits";
        real_jobs: "real jobs", 2, "accept a job at each limit of the config's machine";
    };

    /// Returns what the PLC did wrong, if anything.
    pub async fn run(&self, plc: &mut Tester<'_>) -> Result<Option<Breach>, Halt> {
        match (self.case)(plc).await {
            Ok(()) => Ok(None),
            Err(Failure::Halt(halt)) => Err(halt),
            Err(Failure::Breach(breach)) => plc.start_afresh().await.map(|()| Some(breach)),
        }
    }
}

/// What a PLC did against the rules. It reads as a sentence about the PLC.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Breach {
    #[error("It did not show ready, though the heartbeat was changing.")]
    NotReady,
    #[error("It did not echo {0}.")]
    NoEcho(&'static str),
    #[error("It answered {what} with {}, and not {}.", verdict(*.found), verdict(*.wanted))]
    Verdict { what: &'static str, found: Verdict, wanted: Verdict },
    #[error("It took {0}.")]
    Took(&'static str),
    #[error("It never showed the report of job {0}, which a later job had superseded.")]
    NoReport(u32),
    #[error("It reported job {0} as {outcome}, and not as superseded.", outcome = outcome(*.1))]
    Outcome(u32, Outcome),
    #[error("It reported outputs of job {0} as made, though there was no wood.")]
    Made(u32),
    #[error("It reported job {0}, which it had refused or had reported already.")]
    StrayReport(u32),
    #[error("It reported job {later} ahead of job {earlier}, whose report is older.")]
    OutOfOrder { earlier: u32, later: u32 },
    #[error("It dropped the report of job {0} {1}.")]
    Dropped(u32, &'static str),
    #[error("It still shows the report of job {0}, which was acknowledged.")]
    Kept(u32),
    #[error("It still showed ready 3.5 s after the heartbeat had stopped.")]
    StayedReady,
    #[error("It showed busy within 2.5 s of a heartbeat, which a slow link may take.")]
    GaveUpEarly,
    #[error("Its {0} changed when the connection did.")]
    Forgot(&'static str),
    #[error("It refused {what}. Make {keys} agree with the PLC's setup.")]
    Refused { what: String, keys: String },
    #[error(
        "It takes jobs for {taken} blades, and the config has {configured}. Make {key} agree with \
         the PLC's setup."
    )]
    OtherBlades { taken: usize, configured: usize, key: &'static str },
    #[error(
        "It took jobs for both {configured} and {taken} blades. It must refuse a wrong number of \
         setpoints, or a wrong machine.rip.blades would go unseen."
    )]
    AnyBlades { taken: usize, configured: usize },
    #[error("It has no room for {what}: {why}. Raise saws.{}.window, in the PLC too.", .saw.key())]
    NoRoom { what: String, why: Unsendable, saw: Saw },
    #[error(
        "It shows version 1, but with scanners.encoder boards have no id. It must know them by \
         position, and show version 2."
    )]
    NoPositions,
}

/// Why the test cannot start or go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Halt {
    #[error("its link has failed")]
    Link(Problem),
    #[error(
        "something else writes its heartbeat register. Stop the daemon that runs this line, on \
         whichever PC it is"
    )]
    OtherWriter,
    #[error(
        "it has a report on a real job, which only the daemon may acknowledge. Run the daemon \
         until the line is empty"
    )]
    RealReport,
    #[error("it shows fault {0}. Clear that first")]
    Faulted(u16),
    #[error("it has restarted. Look in its log for an error in its program")]
    Restarted,
    #[error("a test job cannot be sent: {0}")]
    Unsendable(#[from] Unsendable),
}

/// Why a check did not pass.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Breach(#[from] Breach),
    #[error(transparent)]
    Halt(#[from] Halt),
}

pub type Passed = Result<(), Failure>;

pub fn require(holds: bool, breach: Breach) -> Passed {
    if holds { Ok(()) } else { Err(breach.into()) }
}

const fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Accepted => "accepted",
        Verdict::BadChecksum => "bad checksum",
        Verdict::OutOfRange => "out of range",
        Verdict::WrongBoot => "wrong boot",
    }
}

const fn outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Cut => "cut",
        Outcome::Rejected => "rejected",
        Outcome::Missing => "missing",
        Outcome::WrongSize => "wrong size",
        _ => "aborted",
    }
}
