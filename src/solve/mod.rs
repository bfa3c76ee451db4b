//! Finds how to rip and crosscut one board. No I/O.
//!
//! [`Solver::plan`] is the way in, and [`check`] is the way on to a saw. The head of [`exact`]
//! states the problem and the mathematics, and says which file holds each step.

mod bill;
mod budget;
pub mod check;
mod clearance;
mod cory;
mod cost;
mod draft;
mod exact;
mod memo;
mod overhang;
mod problem;
mod quota;
pub mod ripyld;
mod salvage;
mod saws;
mod simd;
mod step_function;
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
use self::problem::Problem;
use self::stock::Stock;
use crate::model::{Board, FirstCut, Machine, Plan, Want};

/// One board, the machine that saws it, and the sizes that may be cut from it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub board: &'a Board,
    pub machine: &'a Machine,
    pub wants: &'a [Want],
}

/// The methods of planning a board.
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

/// Whether a plan's slack is spent as clearance.
#[derive(Clone, Copy, PartialEq)]
enum Placing {
    Packed,
    Clear,
}

impl Solver {
    /// Finds a plan for the saws, which has yet to be checked. Its parts stand as clear of the
    /// defects as its slack allows.
    ///
    /// At the deadline a solver hands over the best that it has. Without one, the same task
    /// always gives the same plan.
    pub fn plan(self, task: Task<'_>, deadline: Option<Instant>) -> Plan {
        self.solve_within(task, &Budget::until(deadline), Placing::Clear)
    }

    /// The same parts and value as [`Solver::plan`], for a caller that will not saw them. They are
    /// left where the search put them, which saves a little time.
    pub fn solve(self, task: Task<'_>, deadline: Option<Instant>) -> Plan {
        self.solve_within(task, &Budget::until(deadline), Placing::Packed)
    }

    fn solve_within(self, task: Task<'_>, budget: &Budget, placing: Placing) -> Plan {
        let Task { board, wants, .. } = task;
        let machine = &*task.machine.fitted_to(board, wants);
        if !self.supports(machine) {
            return Plan::default();
        }
        let widened = Widened::new(board, machine);
        let (machine, stock) = (&*widened.machine, &Stock::new(&widened, wants));
        let bill = &Bill::new(machine, wants, stock);
        let problem = &Problem { machine, stock, bill, budget };
        let (draft, bound) = match self {
            Self::Ripyld => (ripyld::solve(problem), None),
            Self::Cory => (cory::solve(problem, Valuation::Pattern), None),
            Self::CorySingle => (cory::solve(problem, Valuation::Single), None),
            Self::Exact => {
                let draft::BoundedDraft { draft, bound } = exact::solve(problem);
                (draft, Some(bound))
            }
        };
        let score = draft.score;
        let mut draft = salvage::add(problem, draft);
        if placing == Placing::Clear {
            clearance::widen(problem, board.unit, &mut draft);
        }
        let plan = widened.plan_as_scanned(draft.into_plan(machine, wants));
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
