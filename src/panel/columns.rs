//! Column generation: which patterns to saw, and how often, if part of a sheet could be bought.
//!
//! The linear program is kept as its dual, where the unknowns are a price for each size and a
//! pattern is a constraint: its parts may not be worth more than its sheet. A new pattern is then
//! a warm restart. Greedy fills find most of them, and the exact table finds the rest.

use std::collections::HashSet;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::Error;
use super::bound::Bound;
use super::fill::{Filler, repeats, tally};
use super::job::Job;
use super::layout::{Layout, Run};
use super::table::{Rounding, Table};

/// With more sizes, the linear program takes longer than it is worth.
const MOST_SIZES: usize = 250;
const PRICING_CELLS: usize = 130_000;
const BOUND_CELLS: usize = 700_000;
/// The steps allowed for each size and each sheet of the first plan, and in all.
const STEPS_EACH: usize = 150_000;
const STEPS: (usize, usize) = (30_000_000, 600_000_000);
/// What an uncut part costs, in dearest sheets. It keeps the program feasible when stock is short.
const UNCUT: f64 = 100.0;
/// The table counts in whole numbers: this many to the dearest sheet.
const WHOLE: f64 = 1e9;

/// The whole sheets of the best fractional plan found. It raises `bound` on the way.
pub fn whole_sheets(job: &Job, start: &[Run], bound: &mut Bound) -> Result<Vec<Run>, Error> {
    if job.order.len() > MOST_SIZES {
        return Ok(Vec::new());
    }
    let mut master = Master::new(job);
    for run in start {
        master.admit(run.layout.clone());
    }
    master.generate(start, bound)?;

    let (mut runs, mut left) = (Vec::new(), job.left_after(&[]));
    for (layout, share) in master.layouts.iter().zip(master.shares().unwrap_or_default()) {
        let mut wanted = ((share + 1e-6) as u64).min(left.stock[layout.sheet]);
        while wanted > 0 {
            let layout = layout.clipped(job, &left.demand);
            let run = Run { count: repeats(&layout, &left.demand).min(wanted), layout };
            if run.count == 0 {
                break;
            }
            wanted -= run.count;
            left.take(&run);
            runs.push(run);
        }
    }
    Ok(runs)
}

struct Master<'a> {
    job: &'a Job,
    /// Scaled so that the dearest sheet costs 1.
    costs: Vec<f64>,
    layouts: Vec<Layout>,
    known: HashSet<(usize, Vec<(usize, u64)>)>,
    dual: Problem,
    prices: Vec<Variable>,
    /// What one more of each sheet in stock would save.
    premiums: Vec<Variable>,
}

impl<'a> Master<'a> {
    fn new(job: &'a Job) -> Self {
        let dearest = job.costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut dual = Problem::new(OptimizationDirection::Maximize);
        let prices = job.order.iter().map(|size| {
            dual.add_var(size.demand.into(), (0.0, if size.demand > 0 { UNCUT } else { 0.0 }))
        });
        let prices = prices.collect();
        let premiums = job.sheets.iter().map(|sheet| match sheet.stock {
            Some(stock) => dual.add_var(-f64::from(stock), (0.0, f64::INFINITY)),
            None => dual.add_var(0.0, (0.0, 0.0)),
        });
        let premiums = premiums.collect();
        let costs = job.costs.iter().map(|cost| (cost / dearest).max(1e-4)).collect();
        Self { job, costs, layouts: Vec::new(), known: HashSet::new(), dual, prices, premiums }
    }

    /// Adds a layout to the pool. Gives its constraint's terms, unless the pool has its like.
    fn admit(&mut self, layout: Layout) -> Option<Vec<(Variable, f64)>> {
        let (sheet, tally) = (layout.sheet, tally(&layout));
        let parts = tally.iter().map(|&(size, each)| (self.prices[size], each as f64));
        let terms: Vec<_> = parts.chain([(self.premiums[sheet], -1.0)]).collect();
        self.known.insert((sheet, tally)).then(|| {
            self.dual.add_constraint(&terms[..], ComparisonOp::Le, self.costs[sheet]);
            self.layouts.push(layout);
            terms
        })
    }

    /// Adds patterns until none pays, `start` is proven best, or the steps are spent. If the
    /// solver fails on the numbers, the patterns and the bound so far still stand.
    fn generate(&mut self, start: &[Run], bound: &mut Bound) -> Result<(), Error> {
        let job = self.job;
        let sheets_in_start = start.iter().map(|run| run.count).sum::<u64>().min(1 << 20) as usize;
        let steps = (STEPS_EACH * job.order.len() * sheets_in_start).clamp(STEPS.0, STEPS.1);
        let steps = steps * usize::from(job.options.effort);
        let demand = job.left_after(&[]).demand;
        let (mut filler, mut spent, mut prices) = (Filler::new(job), 0, Vec::new());
        let mut solved = self.dual.solve().ok().and_then(|outcome| outcome.into_solution().ok());
        while let Some(solution) = solved.take() {
            prices = self.prices.iter().map(|&price| solution.var_value(price).max(0.0)).collect();
            if spent + 4 * filler.steps > steps {
                break;
            }
            let sheets = (0..job.sheets.len()).filter(|&sheet| job.sheets[sheet].stock != Some(0));
            let tries = sheets.flat_map(|sheet| (0..30).map(move |attempt| (sheet, attempt > 0)));
            let greedy = tries.map(|(sheet, shaken)| filler.sheet(sheet, &prices, &demand, shaken));
            let mut paying = self.paying(&solution, greedy.collect());
            if paying.is_empty() {
                let tables = self.tables(&prices, PRICING_CELLS, Rounding::Up);
                spent += tables.iter().map(|table| table.steps).sum::<usize>();
                if tables.iter().all(Table::is_exact) {
                    self.raise(bound, &prices, &tables)?;
                }
                let layouts = tables.iter().flat_map(|table| table.layouts(job, 12));
                paying = self.paying(&solution, layouts.collect());
            }
            if bound.is_met_by(job, start) {
                return Ok(());
            }
            let before = self.layouts.len();
            solved = paying.into_iter().try_fold(solution, |solution, layout| {
                let cost = self.costs[layout.sheet];
                let Some(terms) = self.admit(layout) else { return Some(solution) };
                spent += 10 * job.order.len() * self.layouts.len();
                let outcome = solution.add_constraint(&terms[..], ComparisonOp::Le, cost);
                outcome.ok()?.into_solution().ok()
            });
            solved.take_if(|_| self.layouts.len() == before);
        }
        if prices.is_empty() {
            return Ok(());
        }
        let cells = (steps / 200).min(BOUND_CELLS) / job.sheets.len();
        self.raise(bound, &prices, &self.tables(&prices, cells, Rounding::Down))
    }

    /// The few layouts whose parts are worth most over the cost of their sheet.
    fn paying(&self, solution: &Solution, layouts: Vec<Layout>) -> Vec<Layout> {
        let gain = |layout: &Layout| {
            let worth: f64 = layout.sizes().map(|size| solution.var_value(self.prices[size])).sum();
            worth / (self.costs[layout.sheet] + solution.var_value(self.premiums[layout.sheet]))
        };
        let mut ranked: Vec<_> =
            layouts.into_iter().map(|layout| (gain(&layout), layout)).collect();
        ranked.retain(|(gain, _)| *gain > 1.0 + 1e-5);
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(6).map(|(_, layout)| layout).collect()
    }

    fn tables(&self, prices: &[f64], cells: usize, way: Rounding) -> Vec<Table> {
        let worths: Vec<u64> = prices.iter().map(|price| (price * WHOLE) as u64).collect();
        let table = |sheet| Table::new(self.job, sheet, &worths, cells, way);
        (0..self.job.sheets.len()).map(table).collect()
    }

    fn raise(&self, bound: &mut Bound, prices: &[f64], tables: &[Table]) -> Result<(), Error> {
        let worths: Vec<f64> = prices.iter().map(|price| (price * WHOLE).floor()).collect();
        let holds: Option<Vec<f64>> = tables.iter().map(|t| Some(t.worth()? as f64)).collect();
        holds.map_or(Ok(()), |holds| bound.raise(self.job, &worths, &holds))
    }

    /// How many sheets of each layout the best fractional plan saws.
    fn shares(&self) -> Option<Vec<f64>> {
        let any = (0.0, f64::INFINITY);
        let mut primal = Problem::new(OptimizationDirection::Minimize);
        let mut sizes: Vec<_> =
            self.prices.iter().map(|_| vec![(primal.add_var(UNCUT, any), 1.0)]).collect();
        let (mut sheets, mut shares) = (vec![Vec::new(); self.costs.len()], Vec::new());
        for layout in &self.layouts {
            let share = primal.add_var(self.costs[layout.sheet], any);
            tally(layout).iter().for_each(|&(size, each)| sizes[size].push((share, each as f64)));
            sheets[layout.sheet].push((share, 1.0));
            shares.push(share);
        }
        for (terms, size) in sizes.iter().zip(&self.job.order) {
            primal.add_constraint(&terms[..], ComparisonOp::Ge, size.demand.into());
        }
        for (terms, sheet) in sheets.iter().zip(&self.job.sheets) {
            if let Some(stock) = sheet.stock.filter(|_| !terms.is_empty()) {
                primal.add_constraint(&terms[..], ComparisonOp::Le, stock.into());
            }
        }
        let solution = primal.solve().ok()?.into_solution().ok()?;
        Some(shares.iter().map(|&share| solution.var_value(share)).collect())
    }
}
