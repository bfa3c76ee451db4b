//! The last gate before the ledger: do these jobs, run as a saw runs them, give the plan's parts?
//!
//! It shares no code with what builds the jobs. It knows a job only by `docs/plc.md`, follows the
//! wood from saw to saw, and compares what lands in the bins with the plan.
//!
//! Every cut must equal one of the plan's, and the plan's checker has put those on the saws' steps.
//! The config allows only a register scale that divides the steps, so no setpoint is ever rounded.

mod board;
mod saws;
mod sheet;
#[cfg(test)]
mod tests;

pub use self::board::{BoardPlan, board};
pub use self::sheet::sheet;

/// Why the jobs of a board or a sheet would not give its plan. It reads as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobFault {
    #[error("a job names a piece that no saw makes, or gives it the wrong size")]
    WrongPiece,
    #[error("a piece goes to the wrong saw, or gets the wrong kind of job")]
    WrongRoute,
    #[error("a piece has no job")]
    NoJob,
    #[error("a job has the wrong number of setpoints or outputs")]
    WrongCount,
    #[error("the edger or the infeed is not set to the plan's edging")]
    WrongEdging,
    #[error("the rip saw cannot set its blades as a job asks")]
    BladesOutOfReach,
    #[error("a cut is not where the plan has it")]
    WrongCut,
    #[error("the saw cannot make a recut")]
    BadRecut,
    #[error("the cuts do not free an output")]
    NotFreed,
    #[error("a part comes out that the plan does not have")]
    UnplannedPart,
    #[error("a part of the plan does not come out")]
    MissingPart,
    #[error("a part is counted for the wrong size, or goes to the wrong bin")]
    Miscounted,
}

pub fn ensure(holds: bool, fault: JobFault) -> Result<(), JobFault> {
    if holds { Ok(()) } else { Err(fault) }
}
