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
mod counts;
mod draft;
mod exact;
mod overhang;
pub mod ripyld;
mod salvage;
mod saws;
mod speed;
mod step_function;
mod stretch;
mod strip;
#[cfg(test)]
pub mod tests;
mod wood;

use serde::{Deserialize, Serialize};

use self::bill::Bill;
use self::budget::Budget;
pub use self::budget::Limit;
use self::cory::Valuation;
use self::draft::{BoundedDraft, Draft};
use self::overhang::Widened;
use self::wood::Wood;
use crate::model::{Board, FirstCut, Machine, Plan, Proof, Want};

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

/// What a plan is wanted for, which decides what is done to it after the search.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// Its parts are stretched, and its slack is spent as clearance.
    Sawing,
    /// Its parts are stretched.
    Valuing,
    /// Its bound allows for stretching, and its parts are left as they are.
    Bounding,
}

/// The exact solver's plan, with a bound that holds for every solver's plans even once their staves
/// and lineal parts are stretched.
pub fn bound(task: Task<'_>) -> Plan {
    Solver::Exact.solve_within(task, &Budget::until(None), Purpose::Bounding)
}

/// What the exact search has proved about the plan that will be made from its draft.
fn proof_of(
    found: &BoundedDraft,
    Problem { machine, bill, .. }: &Problem<'_>,
    purpose: Purpose,
) -> Proof {
    let at_most = Proof::AtMost(bill.value_at_most(found.bound));
    if purpose == Purpose::Bounding && bill.can_stretch() {
        // The parts were scored as though stretched, so the plan is worth less than it scored.
        at_most
    } else if bill.is_searched_in_steps(machine.first_cut) && !found.draft.segments.is_empty() {
        // A bound on the widths and lengths that were tried says nothing of those between them.
        Proof::None
    } else if found.is_proven() {
        Proof::Optimal
    } else {
        at_most
    }
}

impl Solver {
    /// Finds a plan for the saws, which has yet to be checked. Its parts stand as clear of the
    /// defects as its slack allows.
    ///
    /// At its limit a solver hands over the best that it has. Without a deadline, the same task
    /// always gives the same plan.
    pub fn plan(self, task: Task<'_>, limit: impl Into<Limit>) -> Plan {
        self.solve_within(task, &Budget::within(limit.into()), Purpose::Sawing)
    }

    /// The same parts and value as [`Solver::plan`], for a caller that will not saw them. They are
    /// left where the search put them, which saves a little time.
    pub fn solve(self, task: Task<'_>, limit: impl Into<Limit>) -> Plan {
        self.solve_within(task, &Budget::within(limit.into()), Purpose::Valuing)
    }

    /// Gives the value of one task after another, all within one limit. Those that come after the
    /// limit is reached are worth nothing.
    pub fn valuer(self, limit: Limit) -> impl Fn(Task<'_>) -> f64 {
        let budget = Budget::within(limit);
        move |task| match budget.is_spent() {
            true => 0.0,
            false => self.solve_within(task, &budget, Purpose::Valuing).value,
        }
    }

    fn solve_within(self, task: Task<'_>, budget: &Budget, purpose: Purpose) -> Plan {
        let Task { board, wants, .. } = task;
        let machine = &*task.machine.fitted_to(board, wants);
        if !self.supports(machine) {
            return Plan::default();
        }
        let widened = Widened::new(board, machine);
        let (machine, wood) = (&*widened.machine, &Wood::new(&widened, wants));
        let bill = Bill::new(machine, wants, wood);
        let bill = &if purpose == Purpose::Bounding { bill.with_parts_stretched() } else { bill };
        let problem = &Problem { machine, wood, bill, budget };
        let stepped = |solve: &dyn Fn(&Problem<'_>) -> Draft| {
            (solve(&Problem { bill: &bill.in_steps(), ..*problem }), Proof::None)
        };
        let (mut draft, proof) = match self {
            Self::Ripyld => stepped(&ripyld::solve),
            Self::Cory => stepped(&|problem| cory::solve(problem, Valuation::Pattern)),
            Self::CorySingle => stepped(&|problem| cory::solve(problem, Valuation::Single)),
            Self::Exact => {
                let found = exact::solve(problem);
                let proof = proof_of(&found, problem, purpose);
                (found.draft, proof)
            }
        };
        if purpose != Purpose::Bounding {
            stretch::stretch(problem, wants, &mut draft);
        }
        let mut draft = salvage::add(problem, draft);
        if purpose == Purpose::Sawing {
            clearance::widen(problem, &mut draft);
        }
        Plan { proof, ..widened.plan_as_scanned(draft.into_plan(machine, wants)) }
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

/// A task made ready for the solvers: the board and the sizes on the saws' own steps, and the
/// effort that may be spent on them.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub machine: &'a Machine,
    pub wood: &'a Wood,
    pub bill: &'a Bill,
    pub budget: &'a Budget,
}
