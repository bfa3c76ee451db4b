//! The one gate between a solver and a saw.
//!
//! It shares no logic with the solvers: it takes the board as scanned and the machine as
//! configured, and works out for itself what each cut would leave.

mod blades;
mod cuts;
mod facts;
mod fault;
mod product;
#[cfg(test)]
mod tests;
mod wood;

use std::ops::Deref;

use self::facts::Facts;
pub use self::fault::Fault;
use crate::model::{Amount, Board, Machine, Plan, Want};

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
        product::check(facts, &plan.parts)?;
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
