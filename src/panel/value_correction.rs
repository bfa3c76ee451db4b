//! Sequential value correction: plans the whole order again and again, each time with more value
//! on the sizes that ended up on wasteful sheets.
//!
//! A pass fills one sheet after another with the most valuable pattern of [`super::strips`] for the
//! demand that is left. Let a pattern cover the share `u` of its sheet, and let its run cut `n[i]`
//! of the `d[i]` parts of size `i`, each of area `a[i]`. The value `v[i]` then becomes
//!
//! ```text
//! v[i] + CORRECTION × n[i] / d[i] × (a[i]^AREA_EXPONENT / u − v[i])
//! ```
//!
//! So a size that is awkward to place is cut earlier in the next pass, while there are still many
//! others to go beside it. Where sheets hold many parts and demands are small, this packs more
//! tightly than rounding a linear program does.

use super::bound::Bound;
use super::instance::Instance;
use super::layout::{Layout, best_fit};
use super::run::{Remaining, Run, is_better, tally};
use super::strips::Strips;

/// With more sizes, the steps would be spent before one pass was done.
const MOST_SIZES: usize = 500;
/// The steps allowed for each part and size of the order, and the least and the most in all.
const STEPS_EACH: usize = 10_000;
const STEPS: (usize, usize) = (2_000_000, 100_000_000);
/// How far one pass moves a value. Anything from 0.1 to 0.7 does nearly as well.
const CORRECTION: f64 = 0.3;
/// Over 1, because large parts are the hard ones to place late.
const AREA_EXPONENT: f64 = 1.03;
/// The last sheet is empty by chance, which must not make its parts seem precious.
const LEAST_FULLNESS: f64 = 0.5;
/// A free sheet has this cost, so that the fuller of two wins.
const LEAST_COST: f64 = 1e-9;
/// The steps charged for each node of a layout that is measured or searched.
const STEPS_A_NODE: usize = 4;

/// The values of the sizes, and the work that has gone into them.
struct Search<'a> {
    instance: &'a Instance,
    /// What each size is worth on a sheet with no waste.
    least_values: Vec<f64>,
    values: Vec<f64>,
    steps_left: usize,
}

/// The best of `runs` and the plans of as many passes as the steps allow.
pub fn improve(instance: &Instance, mut runs: Vec<Run>, bound: Bound) -> Vec<Run> {
    let sizes = instance.order.len();
    if sizes > MOST_SIZES {
        return runs;
    }
    let parts: usize = instance.order.iter().map(|size| size.demand as usize).sum();
    let steps = (STEPS_EACH * sizes).saturating_mul(parts).clamp(STEPS.0, STEPS.1);
    let values = Vec::from_iter(instance.areas.iter().map(|area| area.powf(AREA_EXPONENT)));
    let steps_left = steps * usize::from(instance.options.effort);
    let mut search = Search { instance, least_values: values.clone(), values, steps_left };
    while !bound.is_met_by(instance, &runs)
        && let Some(other) = search.pass()
    {
        if is_better(instance, &other, &runs) {
            runs = other;
        }
    }
    runs
}

impl Search<'_> {
    /// A plan for as much as the stock holds, or `None` if the steps run out first.
    fn pass(&mut self) -> Option<Vec<Run>> {
        let instance = self.instance;
        let (mut left, mut runs) = (Remaining::after(instance, &[]), Vec::new());
        self.spend(instance.order.len())?;
        loop {
            let mut best: Option<(f64, Layout)> = None;
            for sheet in (0..instance.sheets.len()).filter(|&sheet| left.stock[sheet] > 0) {
                for cut in instance.first_cuts() {
                    let strips =
                        Strips::new(instance, sheet, cut, &self.values, &mut self.steps_left);
                    let mut layout = strips.layout(&left.demand)?;
                    self.top_up(&mut layout, &left.demand)?;
                    let value: f64 = layout.sizes().map(|size| self.values[size]).sum();
                    let merit = value / (instance.costs[sheet] + LEAST_COST);
                    if merit > best.as_ref().map_or(0.0, |best| best.0) {
                        best = Some((merit, layout));
                    }
                }
            }
            let Some((_, layout)) = best else { return Some(runs) };
            let run = left.take_longest_run(layout);
            self.correct(&run);
            runs.push(run);
        }
    }

    fn correct(&mut self, run: &Run) {
        let fullness = run.layout.fullness(self.instance).max(LEAST_FULLNESS);
        for (size, each) in tally(&run.layout) {
            let share = (each * run.count) as f64 / f64::from(self.instance.order[size].demand);
            let target = self.least_values[size] / fullness;
            self.values[size] += CORRECTION * share * (target - self.values[size]);
        }
    }

    /// Puts further parts, the most valuable first, into the offcuts that the strips leave.
    fn top_up(&mut self, layout: &mut Layout, demand: &[u64]) -> Option<()> {
        let (instance, mut left) = (self.instance, demand.to_vec());
        layout.sizes().for_each(|size| left[size] -= 1);
        let mut sizes = Vec::from_iter(0..left.len());
        sizes.sort_by(|&a, &b| self.values[b].total_cmp(&self.values[a]));
        self.spend(STEPS_A_NODE * (sizes.len() + layout.nodes.len()))?;
        for size in sizes {
            while left[size] > 0
                && layout.has_area_for(instance, size)
                && let Some(fit) = best_fit(instance, layout, size, || true)
            {
                layout.insert(instance, fit.offcut, fit.shape, [1, 1]);
                left[size] -= 1;
                self.spend(STEPS_A_NODE * layout.nodes.len())?;
            }
        }
        Some(())
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }
}
