//! Panels: cutting patterns for sheets, and the order of their cuts. No I/O.
//!
//! [`plan`] fills an order. Every [`Pattern`] that leaves this module has had its cuts ordered by
//! [`sequence`], and has then been sawn on paper by `check`, which shares no logic with the rest.

mod bound;
pub mod cards;
mod check;
mod columns;
mod fill;
mod grid;
mod input;
mod job;
mod layout;
mod repack;
pub mod sequence;
mod slot;
mod table;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeMap;

pub use self::check::cuts as check_cuts;
use self::job::Job;
use self::sequence::Diagram;
use self::table::{Rounding, Table};
pub use self::types::{
    Direction, Error, Method, Options, Part, Pattern, Plan, Request, Sheet, Size,
};
use crate::model::Length;

/// No pattern holds more parts, and no diagram may.
pub const MOST_PARTS: usize = 10_000;

impl Request {
    pub fn plan(&self) -> Result<Plan, Error> {
        match self.method {
            Method::Patterns => plan(&self.sheets, &self.order, &self.options),
            Method::Cards => cards::plan(&self.sheets, &self.order, &self.options),
        }
    }
}

/// Fills an order exactly, at the least cost found. The same input always gives the same plan.
pub fn plan(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<Plan, Error> {
    let job = Job::new(sheets, order, options)?;
    let mut bound = bound::by_area(&job)?;
    let mut runs = fill::rest_of_order(&job, Vec::new());
    if !bound.is_met_by(&job, &runs) {
        let rounded = fill::rest_of_order(&job, columns::whole_sheets(&job, &runs, &mut bound)?);
        if job.shortfall_and_cost(&rounded) <= job.shortfall_and_cost(&runs) {
            runs = rounded;
        }
        runs = repack::improve(&job, runs, bound);
    }
    let placed = runs.iter().map(|run| (run.layout.sheet, run.count, run.layout.parts(&job)));
    finish(&job, placed, bound)
}

/// The pattern that covers most of one sheet, whatever the demand, and whether that is proven.
pub fn fullest(sheet: &Sheet, order: &[Size], options: &Options) -> Result<(Pattern, bool), Error> {
    const CELLS: usize = 4_000_000;
    let sheets = [Sheet { stock: None, ..sheet.clone() }];
    let job = Job::of_what_fits(&sheets, order, options)?;
    let order = &job.order;
    let step =
        |side: fn(&Size) -> Length| order.iter().map(side).fold(Length::ZERO, Length::common_step);
    let exact = |length: Length| length.as_nanometres() as u128;
    // Areas count in the largest unit that keeps them whole, unless that would overflow a sum.
    let unit = exact(step(|size| size.length)) * exact(step(|size| size.width));
    let coarse = (exact(sheet.length) * exact(sheet.width)) >> 62;
    let areas = order.iter().map(|size| exact(size.length) * exact(size.width) / unit.max(coarse));
    let areas: Vec<u64> = areas.map(|area| area as u64).collect();
    let table = Table::new(&job, 0, &areas, CELLS, Rounding::Up);
    let best = table.layouts(&job, 1).remove(0);
    let covered = best.sizes().map(|size| areas[size]).sum();
    let (parts, proven) = (best.parts(&job), table.is_exact() && table.worth() == Some(covered));
    Ok((pattern(&job, 0, 1, parts)?, proven))
}

/// Merges equal patterns, and checks that together they fill the order.
fn finish(
    job: &Job,
    placed: impl IntoIterator<Item = (usize, u64, Vec<Part>)>,
    bound: bound::Bound,
) -> Result<Plan, Error> {
    let mut merged: BTreeMap<(usize, Vec<Part>), u64> = BTreeMap::new();
    for (sheet, count, mut parts) in placed {
        parts.sort_by_key(|part| (part.rect.y0, part.rect.x0));
        *merged.entry((sheet, parts)).or_default() += count;
    }
    let cost = merged.iter().fold(0.0, |sum, ((sheet, _), &n)| sum + job.costs[*sheet] * n as f64);
    let patterns = merged.into_iter().map(|((sheet, parts), n)| pattern(job, sheet, n, parts));
    let mut patterns = patterns.collect::<Result<Vec<_>, _>>()?;
    patterns.sort_by(|a, b| b.count.cmp(&a.count).then(b.yield_of().total_cmp(&a.yield_of())));
    check::totals(&patterns, &job.order)?;
    let least_cost = if bound.is_met_at(cost) { cost } else { bound.cost };
    Ok(Plan { patterns, cost, least_sheets: bound.sheets, least_cost })
}

/// Orders the cuts that free these parts, and checks the result.
fn pattern(job: &Job, sheet: usize, count: u64, parts: Vec<Part>) -> Result<Pattern, Error> {
    let sheet = job.sheets[sheet].clone();
    let diagram = Diagram {
        sheet: sheet.rect(),
        kerf: job.options.kerf,
        parts: parts.iter().map(|part| part.rect).collect(),
    };
    let sequences = job.first_cuts().filter_map(|first| diagram.sequence(Some(first)).ok());
    let candidates = sequences.map(|cuts| {
        let pattern = Pattern { sheet: sheet.clone(), count, parts: parts.clone(), cuts };
        check::pattern(&pattern, &job.order, &job.options).map(|()| pattern)
    });
    let effort = |pattern: &Pattern| (pattern.cuts.len(), pattern.stages());
    candidates
        .min_by_key(|checked| checked.as_ref().map_or((usize::MAX, 0), effort))
        .unwrap_or(Err(Error::Unsound("no edge-to-edge cuts free its parts")))
}
