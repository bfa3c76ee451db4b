//! The one gate between a solver and a saw.
//!
//! It shares no logic with the solvers: it takes the board as scanned and the machine as
//! configured, and works out for itself what each cut would leave.

mod cuts;
#[cfg(test)]
mod tests;
mod wood;

use std::ops::Deref;

use crate::model::{Amount, Board, Length, Machine, Make, Part, Plan, Product, Size, Span, Want};

/// A plan that can be sawn as it says. Only [`check`] makes one, and only these become jobs.
#[derive(Clone, Debug, PartialEq)]
pub struct Checked(Plan);

impl Deref for Checked {
    type Target = Plan;

    fn deref(&self) -> &Plan {
        &self.0
    }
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
        products(facts, &plan.parts)?;
        recuts = cuts::check(facts, &plan)?;
        wood::check(facts, &plan.parts)?;
    }
    let mut totals = vec![0; wants.len()];
    plan.amounts(machine, wants).for_each(|(index, amount)| totals[index] += amount);
    let owed_value = |(want, total): (&Want, Amount)| {
        want.value_of(want.limit.map_or(total, |it| it.min(total)))
    };
    let gross: f64 = wants.iter().zip(totals).map(owed_value).sum();
    let worth = gross - recuts as f64 * machine.recut.cost;
    match (plan.value - worth).abs() <= 1e-9 * gross {
        true => Ok(Checked(plan)),
        false => Err(Fault::Value { claimed: plan.value, worth }),
    }
}

/// What a plan is checked against.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub board: &'a Board,
    pub machine: &'a Machine,
    pub wants: &'a [Want],
    /// How far the wood reaches across, on the rip saw's steps.
    pub edges: Span,
}

impl Facts<'_> {
    /// Whether a part of this size may be sawn to this length.
    pub fn is_length_of(&self, size: &Size, length: Length) -> bool {
        length == size.length.ceil_to(self.machine.crosscut.resolution)
            || matches!(size.make, Make::Lineal { max_length, .. }
                if Span::new(size.length, max_length).holds(length))
    }

    /// Whether a part of this size may be sawn to this width.
    pub fn is_width_of(&self, size: &Size, width: Length) -> bool {
        match size.make {
            Make::Glued => self.machine.staves.widths.holds(width),
            _ => width == size.width.ceil_to(self.machine.rip.resolution),
        }
    }

    /// Whether a strip with ordered parts may have this width. A size that is not asked for just
    /// now still lends its widths.
    pub fn is_strip_width(&self, width: Length) -> bool {
        // A fixed arbor's pockets are whatever the mill built, ordered today or not.
        let mut pockets = self.machine.rip.arbor.iter().flat_map(|arbor| &arbor.pockets);
        self.wants.iter().any(|want| self.is_width_of(&want.size, width))
            || pockets.any(|&it| it == width)
    }

    /// The same for a section.
    pub fn is_section_length(&self, length: Length) -> bool {
        self.wants.iter().any(|want| self.is_length_of(&want.size, length))
    }
}

/// Is each part something that was asked for?
fn products(facts: Facts<'_>, parts: &[Part]) -> Result<(), Fault> {
    let machine = facts.machine;
    let sawn_length = |length: Length| length.ceil_to(machine.crosscut.resolution);
    // For each want, its amount so far, and that of its largest part.
    let mut tallies = vec![(0, 0); facts.wants.len()];
    for (number, part) in parts.iter().enumerate() {
        let (length, width) = (part.rect.length(), part.rect.width());
        let right = match part.product {
            Product::Size(index) => {
                let want = facts.wants.get(index).ok_or(Fault::WrongSize(number))?;
                let ((total, largest), size) = (&mut tallies[index], &want.size);
                let amount = machine.tally_basis(size).of(part.rect);
                (*total, *largest) = (*total + amount, amount.max(*largest));
                // Only the part that fills a size may run past its limit.
                let is_owed = want.limit.is_none_or(|owed| *total - *largest < owed);
                ensure(is_owed, Fault::OverLimit(number))?;
                machine.lumber.suits(size, facts.board)
                    && facts.is_length_of(size, length)
                    && facts.is_width_of(size, width)
            }
            Product::RandomLength => (machine.salvage.random_length.as_ref())
                .is_some_and(|stock| stock.lengths.holds(length) && width >= stock.min_width),
            Product::RandomWidth => machine.salvage.random_width.as_ref().is_some_and(|stock| {
                stock.widths.holds(width) && stock.lengths.iter().any(|&l| sawn_length(l) == length)
            }),
        };
        ensure(right, Fault::WrongSize(number))?;
    }
    Ok(())
}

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
