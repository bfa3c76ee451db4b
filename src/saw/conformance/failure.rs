//! How a check can end badly: by the PLC's fault, or because the test cannot go on.

use crate::model::job::{Outcome, Saw, Verdict};
use crate::saw::Problem;
use crate::saw::map::Unsendable;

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
