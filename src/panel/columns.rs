//! Column generation: which patterns to saw, and how often, if part of a sheet could be bought.
//!
//! The relaxation lets `x` be fractional, and lets a part go uncut at a high cost. It is kept as its
//! dual, whose unknowns are a price `p[i]` for each size and a price `q[s]` for each limited stock:
//!
//! ```text
//! maximise    Σ[i] d[i] p[i] − Σ[s] u[s] q[s]
//! subject to  Σ[i] a[i,j] p[i] − q[s(j)] ≤ c[s(j)]    for each known pattern j
//!             0 ≤ p[i] ≤ UNCUT,   q[s] ≥ 0
//! ```
//!
//! A new column is then a new constraint, and the simplex method restarts from its last basis. A
//! pattern improves the program if it breaks its constraint. Greedy fills find most such patterns,
//! and the knapsack recurrence is run only when they find none. The primal is solved once, at the end.

use std::collections::HashSet;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};

use super::bound::Bound;
use super::greedy::Greedy;
use super::instance::Instance;
use super::knapsack::{Knapsack, Rounding};
use super::layout::Layout;
use super::run::{Remaining, Run, repeats, tally};

/// With more sizes, the linear program takes longer than it is worth.
const MOST_SIZES: usize = 250;
/// The most rectangles in a table that looks for columns. It is small, since many are built.
const PRICING_CELLS: usize = 130_000;
/// The last tables, which only raise the bound, share this many, or one for each so many steps
/// allowed if that is fewer. A finer table gives a tighter bound.
const BOUND_CELLS: usize = 700_000;
const STEPS_A_BOUND_CELL: usize = 200;
/// The steps allowed for each size and each sheet of the first plan, and the least and the most in
/// all. The sheets are capped first, so that the product cannot overflow.
const STEPS_EACH: usize = 150_000;
const STEPS: (usize, usize) = (30_000_000, 600_000_000);
const MOST_SHEETS_COUNTED: u64 = 1 << 20;
/// The steps charged for each greedy step, and for each entry of the matrix when the simplex method
/// restarts, in rough proportion to their time.
const STEPS_A_GREEDY_STEP: usize = 4;
const STEPS_AN_ENTRY: usize = 10;
/// The layouts that a round tries for each sheet, from greedy fills and from the table. Several
/// columns a round take fewer rounds.
const GREEDY_TRIES: usize = 30;
const TABLE_LAYOUTS: usize = 12;
/// Only the best few are added, since each one makes every later restart slower.
const COLUMNS_A_ROUND: usize = 6;
/// A column must beat its sheet's cost by this share, or the gain may be the solver's rounding.
const LEAST_GAIN: f64 = 1e-5;
/// A count of sheets this near a whole number is that number, less the solver's rounding.
const COUNT_TOLERANCE: f64 = 1e-6;
/// In dearest sheets. A free sheet costs this, so that its patterns still constrain the prices.
const LEAST_COST: f64 = 1e-4;
/// What an uncut part costs, in dearest sheets. It keeps the program feasible when stock is short.
const UNCUT: f64 = 100.0;
/// The table counts in whole numbers: this many to the dearest sheet.
const VALUE_SCALE: f64 = 1e9;

/// The whole sheets of the best fractional plan found. It raises `bound` on the way.
pub fn whole_sheets(instance: &Instance, start: &[Run], bound: &mut Bound) -> Vec<Run> {
    if instance.order.len() > MOST_SIZES {
        return Vec::new();
    }
    let mut master = Master::new(instance);
    for run in start {
        master.add_column(run.layout.clone());
    }
    master.generate(start, bound);

    let (mut runs, mut left) = (Vec::new(), Remaining::after(instance, &[]));
    for (layout, count) in master.layouts.iter().zip(master.counts().unwrap_or_default()) {
        let mut wanted = ((count + COUNT_TOLERANCE) as u64).min(left.stock[layout.sheet]);
        while wanted > 0 {
            let layout = layout.clipped(instance, &left.demand);
            let run = Run { count: repeats(&layout, &left.demand).min(wanted), layout };
            if run.count == 0 {
                break;
            }
            wanted -= run.count;
            left.take(&run);
            runs.push(run);
        }
    }
    runs
}

/// The restricted master problem: the dual program over the layouts found so far.
struct Master<'a> {
    instance: &'a Instance,
    /// Scaled so that the dearest sheet costs 1.
    costs: Vec<f64>,
    layouts: Vec<Layout>,
    known: HashSet<(usize, Vec<(usize, u64)>)>,
    dual: Problem,
    prices: Vec<Variable>,
    /// What one more of each sheet in stock would save.
    stock_prices: Vec<Variable>,
}

impl<'a> Master<'a> {
    fn new(instance: &'a Instance) -> Self {
        let dearest = instance.costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut dual = Problem::new(OptimizationDirection::Maximize);
        let prices = instance.order.iter().map(|size| {
            dual.add_var(size.demand.into(), (0.0, if size.demand > 0 { UNCUT } else { 0.0 }))
        });
        let prices = prices.collect();
        let stock_prices = instance.sheets.iter().map(|sheet| match sheet.stock {
            Some(stock) => dual.add_var(-f64::from(stock), (0.0, f64::INFINITY)),
            None => dual.add_var(0.0, (0.0, 0.0)),
        });
        let stock_prices = stock_prices.collect();
        let costs = instance.costs.iter().map(|cost| (cost / dearest).max(LEAST_COST)).collect();
        let (layouts, known) = (Vec::new(), HashSet::new());
        Self { instance, costs, layouts, known, dual, prices, stock_prices }
    }

    /// Adds a layout to the pool. Gives its constraint's terms, unless the pool has its like.
    fn add_column(&mut self, layout: Layout) -> Option<Vec<(Variable, f64)>> {
        let (sheet, tally) = (layout.sheet, tally(&layout));
        let parts = tally.iter().map(|&(size, each)| (self.prices[size], each as f64));
        let terms: Vec<_> = parts.chain([(self.stock_prices[sheet], -1.0)]).collect();
        self.known.insert((sheet, tally)).then(|| {
            self.dual.add_constraint(&terms[..], ComparisonOp::Le, self.costs[sheet]);
            self.layouts.push(layout);
            terms
        })
    }

    /// Adds patterns until none improves, `start` is proven best, or the steps are spent. If the
    /// solver fails on the numbers, the patterns and the bound so far still stand.
    fn generate(&mut self, start: &[Run], bound: &mut Bound) {
        let instance = self.instance;
        let sheets_in_start =
            start.iter().map(|run| run.count).sum::<u64>().min(MOST_SHEETS_COUNTED) as usize;
        let steps = (STEPS_EACH * instance.order.len() * sheets_in_start).clamp(STEPS.0, STEPS.1);
        let steps = steps * usize::from(instance.options.effort);
        let demand = Remaining::after(instance, &[]).demand;
        let (mut greedy, mut spent, mut prices) = (Greedy::new(instance), 0, Vec::new());
        let mut solved = self.dual.solve().ok().and_then(|outcome| outcome.into_solution().ok());
        while let Some(solution) = solved.take() {
            prices = self.prices.iter().map(|&price| solution.var_value(price).max(0.0)).collect();
            if spent + STEPS_A_GREEDY_STEP * greedy.steps > steps {
                break;
            }
            let sheets =
                (0..instance.sheets.len()).filter(|&sheet| instance.sheets[sheet].stock != Some(0));
            let tries =
                sheets.flat_map(|sheet| (0..GREEDY_TRIES).map(move |attempt| (sheet, attempt > 0)));
            let fills =
                tries.map(|(sheet, randomised)| greedy.sheet(sheet, &prices, &demand, randomised));
            let mut improving = self.improving(&solution, fills.collect());
            if improving.is_empty() {
                let tables = self.tables(&prices, PRICING_CELLS, Rounding::Up);
                spent += tables.iter().map(|table| table.steps).sum::<usize>();
                if tables.iter().all(|table| table.is_exact) {
                    self.raise(bound, &prices, &tables);
                }
                let layouts =
                    tables.iter().flat_map(|table| table.layouts(instance, TABLE_LAYOUTS));
                improving = self.improving(&solution, layouts.collect());
            }
            if bound.is_met_by(instance, start) {
                return;
            }
            let before = self.layouts.len();
            solved = improving.into_iter().try_fold(solution, |solution, layout| {
                let cost = self.costs[layout.sheet];
                let Some(terms) = self.add_column(layout) else { return Some(solution) };
                spent += STEPS_AN_ENTRY * instance.order.len() * self.layouts.len();
                let outcome = solution.add_constraint(&terms[..], ComparisonOp::Le, cost);
                outcome.ok()?.into_solution().ok()
            });
            solved.take_if(|_| self.layouts.len() == before);
        }
        if prices.is_empty() {
            return;
        }
        let cells = (steps / STEPS_A_BOUND_CELL).min(BOUND_CELLS) / instance.sheets.len();
        self.raise(bound, &prices, &self.tables(&prices, cells, Rounding::Down));
    }

    /// The few layouts whose parts are worth most over the cost of their sheet.
    fn improving(&self, solution: &Solution, layouts: Vec<Layout>) -> Vec<Layout> {
        let gain = |layout: &Layout| {
            let value: f64 = layout.sizes().map(|size| solution.var_value(self.prices[size])).sum();
            value / (self.costs[layout.sheet] + solution.var_value(self.stock_prices[layout.sheet]))
        };
        let mut ranked: Vec<_> =
            layouts.into_iter().map(|layout| (gain(&layout), layout)).collect();
        ranked.retain(|(gain, _)| *gain > 1.0 + LEAST_GAIN);
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(COLUMNS_A_ROUND).map(|(_, layout)| layout).collect()
    }

    fn tables(&self, prices: &[f64], cells: usize, way: Rounding) -> Vec<Knapsack> {
        let values: Vec<u64> = prices.iter().map(|price| (price * VALUE_SCALE) as u64).collect();
        let table = |sheet| Knapsack::new(self.instance, sheet, &values, cells, way);
        (0..self.instance.sheets.len()).map(table).collect()
    }

    fn raise(&self, bound: &mut Bound, prices: &[f64], tables: &[Knapsack]) {
        let values: Vec<f64> = prices.iter().map(|price| (price * VALUE_SCALE).floor()).collect();
        let holds: Option<Vec<f64>> = tables.iter().map(|t| Some(t.best_value()? as f64)).collect();
        if let Some(holds) = holds {
            bound.raise(self.instance, &values, &holds);
        }
    }

    /// How many sheets of each layout the best fractional plan saws.
    fn counts(&self) -> Option<Vec<f64>> {
        let any = (0.0, f64::INFINITY);
        let mut primal = Problem::new(OptimizationDirection::Minimize);
        let mut sizes: Vec<_> =
            self.prices.iter().map(|_| vec![(primal.add_var(UNCUT, any), 1.0)]).collect();
        let (mut sheets, mut counts) = (vec![Vec::new(); self.costs.len()], Vec::new());
        for layout in &self.layouts {
            let count = primal.add_var(self.costs[layout.sheet], any);
            tally(layout).iter().for_each(|&(size, each)| sizes[size].push((count, each as f64)));
            sheets[layout.sheet].push((count, 1.0));
            counts.push(count);
        }
        for (terms, size) in sizes.iter().zip(&self.instance.order) {
            primal.add_constraint(&terms[..], ComparisonOp::Ge, size.demand.into());
        }
        for (terms, sheet) in sheets.iter().zip(&self.instance.sheets) {
            if let Some(stock) = sheet.stock.filter(|_| !terms.is_empty()) {
                primal.add_constraint(&terms[..], ComparisonOp::Le, stock.into());
            }
        }
        let solution = primal.solve().ok()?.into_solution().ok()?;
        Some(counts.iter().map(|&count| solution.var_value(count)).collect())
    }
}
