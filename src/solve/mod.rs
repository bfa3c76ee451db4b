//! Finds how to rip and crosscut one board. No I/O.

pub mod check;

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::model::{Board, Machine, Plan, Want};

/// One board, the machine that saws it, and the sizes that may be cut from it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub board: &'a Board,
    pub machine: &'a Machine,
    pub wants: &'a [Want],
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
    pub fn solve(self, _task: Task<'_>, _deadline: Option<Instant>) -> Plan {
        Plan::default()
    }

    /// Whether this solver can plan for the machine at all.
    pub fn supports(self, _machine: &Machine) -> bool {
        true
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
