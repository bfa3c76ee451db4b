//! The one gate between a solver and a saw.
//!
//! It shares no logic with the solvers: it takes the board as scanned and the machine as
//! configured, and works out for itself what each cut would leave.

mod blades;
mod cuts;
mod product;
#[cfg(test)]
mod tests;
mod wood;

use std::ops::Deref;

use crate::model::{Board, Machine, Plan, Span, Want};

/// A plan that can be sawn as it says. Only [`check`] makes one, and only these become jobs.
#[derive(Clone, Debug, PartialEq)]
pub struct Checked(Plan);

impl Deref for Checked {
    type Target = Plan;

    fn deref(&self) -> &Plan {
        &self.0
    }
}

/// Why a plan cannot be sawn. Parts are numbered from 0 in the plan's order.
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
    #[error("part {0} needs a recut that the machine cannot make")]
    Recut(usize),
    #[error("part {0} leaves no room for the saw beside its neighbour")]
    Crowded(usize),
    #[error("the plan claims a value of {claimed} but is worth {worth}")]
    Value { claimed: f64, worth: f64 },
}

/// What a plan is checked against.
#[derive(Clone, Copy)]
struct Facts<'a> {
    board: &'a Board,
    machine: &'a Machine,
    wants: &'a [Want],
    /// How far the wood reaches across, on the rip saw's steps.
    edges: Span,
}

pub fn check(
    board: &Board,
    machine: &Machine,
    wants: &[Want],
    plan: Plan,
) -> Result<Checked, Fault> {
    let machine = &*machine.fitted_to(board, wants);
    let facts = Facts { board, machine, wants, edges: wood::edges(board, machine.rip.resolution) };
    let mut recuts = 0;
    // A plan with no parts becomes a reject job, so its blades never reach a saw.
    if !plan.parts.is_empty() {
        product::check(facts, &plan.parts)?;
        recuts = cuts::check(facts, &plan)?;
        wood::check(facts, &plan.parts)?;
    }
    let gross: f64 = plan.sizes().map(|index| wants[index].value).sum();
    let worth = gross - recuts as f64 * machine.recut.cost;
    match (plan.value - worth).abs() <= 1e-9 * gross {
        true => Ok(Checked(plan)),
        false => Err(Fault::Value { claimed: plan.value, worth }),
    }
}

fn ensure(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}
