//! Finds how to rip and crosscut one board. No I/O.

mod bill;
mod budget;
pub mod check;
mod cory;
mod draft;
mod exact;
mod memo;
mod overhang;
mod quota;
pub mod ripyld;
mod salvage;
mod saws;
mod simd;
mod steps;
mod stock;
mod strip;
#[cfg(test)]
pub mod tests;

use std::time::Instant;

use serde::{Deserialize, Serialize};

use self::bill::Bill;
use self::budget::Budget;
use self::cory::Valuation;
use self::overhang::Widened;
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
        self.solve_within(task, &Budget::until(deadline))
    }

    fn solve_within(self, task: Task<'_>, budget: &Budget) -> Plan {
        let Task { board, wants, .. } = task;
        let machine = &*task.machine.fitted_to(board, wants);
        if !self.supports(machine) {
            return Plan::default();
        }
        let widened = Widened::new(board, machine);
        let (machine, stock) = (&*widened.machine, &Stock::new(&widened, wants));
        let bill = &Bill::new(machine, wants, stock);
        let job = &Job { machine, stock, bill, budget };
        let (draft, bound) = match self {
            Self::Ripyld => (ripyld::solve(job), None),
            Self::Cory => (cory::solve(job, Valuation::Pattern), None),
            Self::CorySingle => (cory::solve(job, Valuation::Single), None),
            Self::Exact => {
                let exact::Outcome { draft, bound } = exact::solve(job);
                (draft, Some(bound))
            }
        };
        let score = draft.score;
        let plan = widened.plan_as_scanned(salvage::add(job, draft).into_plan(machine, wants));
        let as_value = |bound| if bound <= score { plan.value } else { bill.value_at_most(bound) };
        Plan { bound: bound.map(as_value), ..plan }
    }

    /// Whether this solver can plan for the machine at all.
    pub fn supports(self, machine: &Machine) -> bool {
        let rips_first = machine.first_cut != FirstCut::Crosscut;
        match self {
            Self::Ripyld => rips_first && machine.rip.arbor.is_none(),
            Self::Cory | Self::CorySingle => rips_first,
            Self::Exact => true,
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
