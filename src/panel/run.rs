//! A plan in the making: runs of equal sheets, and what they leave to be done.

use super::instance::Instance;
use super::layout::Layout;

/// Costs that differ by less than this share are equal, since they are floating-point sums.
pub const COST_TOLERANCE: f64 = 1e-9;

/// `count` sheets with the same layout.
#[derive(Clone, Debug)]
pub struct Run {
    pub layout: Layout,
    pub count: u64,
}

/// The parts still to cut, and the sheets still in stock.
#[derive(Clone)]
pub struct Remaining {
    pub demand: Vec<u64>,
    pub stock: Vec<u64>,
}

impl Remaining {
    pub fn after(instance: &Instance, runs: &[Run]) -> Self {
        let stock = instance.sheets.iter().map(|sheet| sheet.stock.map_or(u64::MAX, u64::from));
        let demand = instance.order.iter().map(|size| size.demand.into());
        let mut left = Self { demand: demand.collect(), stock: stock.collect() };
        runs.iter().for_each(|run| left.take(run));
        left
    }

    /// Takes the longest run of this layout that the demand and the stock allow.
    pub fn take_longest_run(&mut self, layout: Layout) -> Run {
        let count = repeats(&layout, &self.demand).min(self.stock[layout.sheet]);
        let run = Run { layout, count };
        self.take(&run);
        run
    }

    pub fn take(&mut self, run: &Run) {
        assert!(run.count <= self.stock[run.layout.sheet], "a run overdraws the stock");
        self.stock[run.layout.sheet] -= run.count;
        run.layout.sizes().for_each(|size| self.demand[size] -= run.count);
    }
}

/// What plans are ranked by: first the area that they leave uncut, and then their cost.
pub fn shortfall_and_cost(instance: &Instance, runs: &[Run]) -> (f64, f64) {
    let cost = runs.iter().map(|run| instance.costs[run.layout.sheet] * run.count as f64);
    let left = Remaining::after(instance, runs).demand;
    (left.iter().zip(&instance.areas).map(|(&parts, area)| parts as f64 * area).sum(), cost.sum())
}

/// Of two plans that rank alike, the one with the emptier sheet is nearer to saving it.
pub fn is_better(instance: &Instance, one: &[Run], other: &[Run]) -> bool {
    let [(missing, cost), (other_missing, other_cost)] =
        [one, other].map(|it| shortfall_and_cost(instance, it));
    let emptiest =
        |runs: &[Run]| runs.iter().map(|it| it.layout.fullness(instance)).fold(1.0, f64::min);
    match (cost - other_cost).abs() <= COST_TOLERANCE * other_cost {
        true => (missing, emptiest(one)) < (other_missing, emptiest(other)),
        false => (missing, cost) < (other_missing, other_cost),
    }
}

/// How many of each size a layout holds, for the sizes that it has.
pub fn tally(layout: &Layout) -> Vec<(usize, u64)> {
    let mut sizes: Vec<usize> = layout.sizes().collect();
    sizes.sort_unstable();
    sizes.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as u64)).collect()
}

/// How often a layout can be sawn without a surplus part.
pub fn repeats(layout: &Layout, demand: &[u64]) -> u64 {
    tally(layout).iter().map(|&(size, each)| demand[size] / each).min().unwrap_or(0)
}
