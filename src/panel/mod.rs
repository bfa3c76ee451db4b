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
//! 4. [`value_correction`] plans the order afresh from patterns of [`strips`], many times over.
//! 5. [`ruin_recreate`] tries to save one sheet after another.
//! 6. [`largest_offcut`] gathers the waste of the sheets that remain.
//!
//! Each material is planned apart, as [`Request::by_material`] divides the order.
//! The search for fewer sheets stops as soon as a plan's cost meets the bound, which proves that plan optimal.
//! [`two_size`] is a separate and simpler planner, after Kondratiev.
//!
//! Every [`Pattern`] that leaves this module has had its cuts put in sequence by [`sequence`], and
//! has then been sawn on paper by [`check`], which shares no logic with the rest.
//!
//! # Cost
//!
//! Work is counted in steps, which are rough counts of inner-loop turns, and never in time. With
//! fixed seeds, that makes a plan the same on every machine. At an effort of 1, column generation
//! has a budget of 30 to 600 million steps, and the three searches after it have at most 100, 250
//! and 30 million.

mod bound;
mod check;
mod columns;
mod greedy;
mod instance;
mod knapsack;
mod largest_offcut;
mod layout;
mod pattern;
mod request;
mod ruin_recreate;
mod run;
pub mod sequence;
mod strips;
#[cfg(test)]
mod tests;
pub mod two_size;
mod value_correction;

pub use self::check::cuts as check_cuts;
use self::instance::Instance;
use self::knapsack::{Knapsack, Rounding};
pub use self::pattern::{MOST_PARTS, Part, Pattern, Plan};
pub use self::request::{Error, Material, Method, Options, Request, Sheet, Size};
use self::run::shortfall_and_cost;
pub use crate::model::Direction;
use crate::model::Length;

impl Request {
    /// A plan for the whole order, or an error.
    pub fn plan(&self) -> Result<Plan, Error> {
        self.plan_what_fits()?.whole()
    }

    /// Plans each material in turn, as far as the stock goes.
    pub fn plan_what_fits(&self) -> Result<Plan, Error> {
        let mut requests = self.by_material()?;
        // Sheets that suit several materials go first to those that have no others.
        requests.sort_by_key(|request| request.sheets.len());
        let (mut all, mut is_optimal) = (Plan::default(), true);
        for request in requests {
            let plan = request.plan_after(&all)?;
            is_optimal &= plan.is_proven_optimal();
            all.add(plan);
        }
        if is_optimal {
            all.least_cost = all.cost;
        }
        Ok(all)
    }

    /// Plans one material from the stock that the `earlier` ones have left.
    fn plan_after(&self, earlier: &Plan) -> Result<Plan, Error> {
        let Self { sheets, order, options, method } = self;
        if sheets.is_empty() {
            let left_over = Vec::from_iter(order.iter().filter(|size| size.demand > 0).cloned());
            let shortage = left_over.first().map(Error::no_sheet_for);
            return Ok(Plan { left_over, shortage, ..Plan::default() });
        }
        let less_used = |sheet: &Sheet| {
            let patterns = earlier.patterns.iter().filter(|pattern| pattern.sheet.id == sheet.id);
            let used: u64 = patterns.map(|pattern| pattern.count).sum();
            Sheet { stock: sheet.stock.map(|stock| stock - used as u32), ..sheet.clone() }
        };
        let left = Vec::from_iter(sheets.iter().map(less_used));
        let mut plan = match method {
            Method::Patterns => plan(&left, order, options),
            Method::Cards => two_size::plan(&left, order, options),
        }?;
        if left != *sheets {
            // Another plan might share the stock out otherwise, so the bound must have it all.
            let bound = bound::by_area(&Instance::new(sheets, order, options)?);
            (plan.least_sheets, plan.least_cost) = (bound.sheets, bound.cost);
        }
        Ok(plan)
    }

    /// A request for each material of the order, with the sheets that suit it, which may be none.
    ///
    /// A sheet that names no material suits all, and is labelled with each in turn. But if its id
    /// is the name of one, it is of that one.
    pub fn by_material(&self) -> Result<Vec<Self>, Error> {
        request::validate(&self.sheets, &self.order, &self.options)?;
        let mut orders: Vec<Vec<Size>> = Vec::new();
        for size in &self.order {
            let is_alike = |order: &&mut Vec<Size>| {
                let first = &order[0].material;
                first.has_name_of(&size.material) && first.has_thickness_of(&size.material)
            };
            match orders.iter_mut().find(is_alike) {
                Some(order) => order.push(size.clone()),
                None => orders.push(vec![size.clone()]),
            }
        }
        let own_material = |sheet: &Sheet| {
            let by_id = Material { name: Some(sheet.id.clone()), thickness: None };
            let is_named = orders.iter().any(|order| order[0].material.has_name_of(&by_id));
            sheet.material.or(if is_named { &by_id } else { &Material::ANY })
        };
        let materials = Vec::from_iter(self.sheets.iter().map(own_material));
        let request = |order: Vec<Size>| {
            let wanted = &order[0].material;
            let suitable = self.sheets.iter().zip(&materials).filter(|(_, own)| own.suits(wanted));
            let labelled = |(sheet, own): (&Sheet, &Material)| Sheet {
                material: own.or(wanted),
                ..sheet.clone()
            };
            let sheets = Vec::from_iter(suitable.map(labelled));
            if wanted.thickness.is_none() {
                require_one_thickness(&sheets, &order[0])?;
            }
            Ok(Self { sheets, order, options: self.options, method: self.method })
        };
        orders.into_iter().map(request).collect()
    }
}

/// Fills an order of one material as far as the stock goes, with no surplus, at the least cost
/// found. The same input always gives the same plan.
pub fn plan(sheets: &[Sheet], order: &[Size], options: &Options) -> Result<Plan, Error> {
    let instance = Instance::new(sheets, order, options)?;
    let mut bound = bound::by_area(&instance);
    let mut runs = greedy::rest_of_order(&instance, Vec::new());
    if !bound.is_met_by(&instance, &runs) {
        let rounded =
            greedy::rest_of_order(&instance, columns::whole_sheets(&instance, &runs, &mut bound));
        if shortfall_and_cost(&instance, &rounded) <= shortfall_and_cost(&instance, &runs) {
            runs = rounded;
        }
        runs = value_correction::improve(&instance, runs, bound);
        runs = ruin_recreate::improve(&instance, runs, bound);
    }
    let runs = largest_offcut::enlarge(&instance, runs);
    let placed = runs.iter().map(|run| (run.layout.sheet, run.count, run.layout.parts(&instance)));
    Plan::new(&instance, placed, bound)
}

/// The most rectangles in a layer of the table. Only one table is built, so it can be large.
const FULLEST_CELLS: usize = 4_000_000;
/// A sheet's area counts as about 2 to this power at most, so that sums of areas fit a `u64`.
const AREA_BITS: u32 = 62;

/// The pattern that covers most of one sheet, whatever the demand, and whether that is proven. It
/// comes from the knapsack recurrence, with each part's area as its value.
pub fn fullest(sheet: &Sheet, order: &[Size], options: &Options) -> Result<(Pattern, bool), Error> {
    let sheets = [Sheet { stock: None, ..sheet.clone() }];
    let instance = Instance::of_what_fits(&sheets, order, options)?;
    let order = &instance.order;
    let step =
        |side: fn(&Size) -> Length| order.iter().map(side).fold(Length::ZERO, Length::common_step);
    let exact = |length: Length| length.as_nanometres() as u128;
    // Areas count in the largest unit that keeps them whole, unless that would overflow a sum.
    let unit = exact(step(|size| size.length)) * exact(step(|size| size.width));
    let coarse = (exact(sheet.length) * exact(sheet.width)) >> AREA_BITS;
    let areas = order.iter().map(|size| exact(size.length) * exact(size.width) / unit.max(coarse));
    let areas: Vec<u64> = areas.map(|area| area as u64).collect();
    let table = Knapsack::new(&instance, 0, &areas, FULLEST_CELLS, Rounding::Up);
    let best = table.layouts(&instance, 1).remove(0);
    let covered = best.sizes().map(|size| areas[size]).sum();
    let (parts, proven) =
        (best.parts(&instance), table.is_exact && table.best_value() == Some(covered));
    Ok((Pattern::new(&instance, 0, 1, parts)?, proven))
}

/// A back that names no thickness would otherwise come out at 6 mm or at 18, as the waste fell.
fn require_one_thickness(sheets: &[Sheet], size: &Size) -> Result<(), Error> {
    let mut known = sheets.iter().filter(|sheet| sheet.material.thickness.is_some());
    let Some(first) = known.next() else { return Ok(()) };
    let other = known.find(|other| !other.material.has_thickness_of(&first.material));
    let Some(other) = other else { return Ok(()) };
    let problem = format!(
        "size {} has no thickness, and the thickness differs between sheets {} and {}",
        size.id, first.id, other.id
    );
    Err(Error::input(problem, "Give each size its thickness."))
}
