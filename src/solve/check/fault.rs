//! What the checker can find wrong with a plan.

/// Why a plan cannot be sawn. Parts are numbered from 0, as the plan lists them.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("the saw is not set up to cut that way first")]
    WrongFirstCut,
    #[error("the saw cannot put {0} blades down")]
    BladeCount(usize),
    #[error("blades are out of order or too close")]
    BladeSpacing,
    #[error("a blade is past its travel")]
    BladeTravel,
    #[error("the blades do not match the fixed arbor")]
    ArborMismatch,
    #[error("a cut falls between two steps of the saw's resolution")]
    OffResolution,
    #[error("an edging is narrower than the saw can clear")]
    Sliver,
    #[error("a section is off the board, or leaves no room for the saw")]
    BadSection,
    #[error("part {0} is not a wanted size, or not for this stock")]
    WrongSize(usize),
    #[error("part {0} is one more than the limit for its size")]
    OverLimit(usize),
    #[error("part {0} is off the board or in its trim")]
    OffBoard(usize),
    #[error("part {0} holds a defect or comes within the margin of one")]
    Defective(usize),
    #[error("part {0} crosses a wane line")]
    Wane(usize),
    #[error("part {0} comes from a strip that keeps a bent edge, or wood outside the scan")]
    BentEdge(usize),
    #[error("part {0} lies in no strip or section")]
    CutThrough(usize),
    #[error("part {0} comes from a strip or section that is no size of the order")]
    OddPiece(usize),
    #[error(
        "part {0} needs a recut that the machine cannot make, or that the plan does not record"
    )]
    Recut(usize),
    #[error("part {0} leaves no room for the saw beside its neighbour")]
    Crowded(usize),
    #[error("the plan claims a value of {claimed} but is worth {worth}")]
    Value { claimed: f64, worth: f64 },
}

pub fn ensure(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}
