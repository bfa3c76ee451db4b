//! Panels: cutting patterns for sheets, and the sequence of their cuts. There is no I/O here.
//!
//! # The problem
//!
//! This is two-dimensional guillotine cutting stock. The order asks for `d[i]` parts of size `i`.
//! A sheet of size `s` costs `c[s]`, and `u[s]` are in stock. A pattern `j` cuts `a[i,j]` parts of
//! each size from one sheet `s(j)`, with edge-to-edge cuts within the stage limit. If pattern `j`
//! is sawn `x[j]` times, the program is
//!
//! ```text
//! minimise    Σ[j] c[s(j)] x[j]
//! subject to  Σ[j] a[i,j] x[j] = d[i]      for each size i
//!             Σ[j on s] x[j]   ≤ u[s]      for each sheet s
//!             x[j] ≥ 0, whole
//! ```
//!
//! It is NP-hard, so [`plan`] is a heuristic that reports a proven lower bound beside its plan.
//! [`instance`] first takes the kerf and the trim out of the geometry.
//!
//! # The method
//!
//! 1. [`greedy`] fills one sheet after another, which gives a first plan.
//! 2. [`columns`] solves the linear relaxation by column generation. Its pricing subproblem is the
//!    guillotine [`knapsack`], and its dual prices raise the [`bound`].
//! 3. The fractional `x` is rounded down, and `greedy` cuts the rest. The better plan is kept.
//! 4. [`ruin_recreate`] tries to save one sheet after another.
//!
//! The search stops as soon as a plan's cost meets the bound, which proves that plan optimal.
//! [`two_size`] is a separate and simpler planner, after Kondratiev.
//!
//! Every [`Pattern`] that leaves this module has had its cuts put in sequence by [`sequence`], and
//! has then been sawn on paper by [`check`], which shares no logic with the rest.
//!
//! # Cost
//!
//! Work is counted in steps, which are rough counts of inner-loop turns, and never in time. With
//! fixed seeds, that makes a plan the same on every machine. At an effort of 1, column generation
//! has a budget of 30 to 600 million steps, and ruin and recreate one of at most 250 million.

mod assemble;
mod bound;
mod check;
mod columns;
mod direction;
mod error;
mod fullest;
mod greedy;
mod input;
mod instance;
mod knapsack;
mod layout;
mod offcut;
mod pattern;
mod placement;
mod raster;
mod request;
mod ruin_recreate;
mod run;
pub mod sequence;
#[cfg(test)]
mod tests;
mod tree;
pub mod two_size;

pub use self::check::cuts as check_cuts;
pub use self::direction::Direction;
pub use self::error::Error;
pub use self::fullest::fullest;
use self::instance::Instance;
pub use self::pattern::{MOST_PARTS, Part, Pattern, Plan};
pub use self::request::{Method, Options, Request, Sheet, Size};
use self::run::shortfall_and_cost;

impl Request {
    pub fn plan(&self) -> Result<Plan, Error> {
        match self.method {
            Method::Patterns => plan(&self.sheets, &self.order, &self.options),
            Method::Cards => two_size::plan(&self.sheets, &self.order, &self.options),
        }
    }
}

/// Fills an order exactly, at the least cost found. The same input always gives the same plan.
pub fn plan(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<Plan, Error> {
    let instance = Instance::new(sheets, order, options)?;
    let mut bound = bound::by_area(&instance)?;
    let mut runs = greedy::rest_of_order(&instance, Vec::new());
    if !bound.is_met_by(&instance, &runs) {
        let rounded =
            greedy::rest_of_order(&instance, columns::whole_sheets(&instance, &runs, &mut bound)?);
        if shortfall_and_cost(&instance, &rounded) <= shortfall_and_cost(&instance, &runs) {
            runs = rounded;
        }
        runs = ruin_recreate::improve(&instance, runs, bound);
    }
    let placed = runs.iter().map(|run| (run.layout.sheet, run.count, run.layout.parts(&instance)));
    assemble::plan(&instance, placed, bound)
}
