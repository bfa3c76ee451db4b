//! Finds how to rip and crosscut one board. No I/O.

mod bill;
mod budget;
pub mod check;
mod cory;
mod draft;
mod memo;
mod quota;
pub mod ripyld;
mod saws;
mod steps;
mod stock;
mod strip;
#[cfg(test)]
mod tests;

use std::time::Instant;

use serde::{Deserialize, Serialize};

use self::bill::Bill;
use self::budget::Budget;
use self::cory::Valuation;
use self::stock::Stock;
use crate::model::{Board, FirstCut, Machine, Plan, Want};

/// One board, the machine that saws it, and the sizes that may be cut from it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub board: &'a Board,
    pub machine: &'a Machine,
    pub wants: &'a [Want],
}

/// A task made ready for the solvers.
#[derive(Clone, Copy)]
struct Job<'a> {
    machine: &'a Machine,
    stock: &'a Stock,
    bill: &'a Bill,
    budget: &'a Budget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Solver {
    /// Every combination of rip widths from the fence, longest lengths first
    Ripyld,
    /// Scored kerf lines, with each clear area valued by its best pattern
    Cory,
    /// Scored kerf lines, with each clear area valued by its best single cutting
    CorySingle,
    /// The best possible plan
    Exact,
}

impl Solver {
    /// Finds a plan, which has yet to be checked.
    ///
    /// At the deadline a solver hands over the best that it has. Without one, the same task
    /// always gives the same plan.
    pub fn solve(self, task: Task<'_>, deadline: Option<Instant>) -> Plan {
        let Task { board, wants, .. } = task;
        let machine = &*task.machine.fitted_to(board, wants);
        if !self.supports(machine) {
            return Plan::default();
        }
        let stock = &Stock::new(board, machine, wants);
        let bill = &Bill::new(machine, wants, stock);
        let job = &Job { machine, stock, bill, budget: &Budget::until(deadline) };
        match self {
            Self::Ripyld => ripyld::solve(job).ripped_first(machine, wants),
            Self::Cory | Self::Exact => {
                cory::solve(job, Valuation::Pattern).ripped_first(machine, wants)
            }
            Self::CorySingle => cory::solve(job, Valuation::Single).ripped_first(machine, wants),
        }
    }

    /// Whether this solver can plan for the machine at all.
    pub fn supports(self, machine: &Machine) -> bool {
        let rips_first = machine.first_cut != FirstCut::Crosscut;
        match self {
            Self::Ripyld => rips_first && machine.rip.arbor.is_none(),
            Self::Cory | Self::CorySingle | Self::Exact => rips_first,
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Ripyld => "ripyld",
            Self::Cory => "cory",
            Self::CorySingle => "cory-single",
            Self::Exact => "exact",
        }
    }
}
