//! What the checker can find wrong with jobs.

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
