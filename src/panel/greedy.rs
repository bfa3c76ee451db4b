//! Fills sheets greedily, one after another. It gives a first plan, and finishes rounded ones.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::MOST_PARTS;
use super::job::{Job, area};
use super::layout::{Layout, Run};
use super::slot::{Fit, best_fit};

/// Fewer parts than this go in one by one, each in its own best place.
const BLOCK: usize = 12;
/// The steps that a whole order may spend on second tries.
const STEPS: usize = 3_000_000;
const MOST_TRIES: usize = 24;

/// Adds runs until the order is filled, or until no sheet in stock holds any part that is left.
pub fn rest_of_order(job: &Job, mut runs: Vec<Run>) -> Vec<Run> {
    let mut left = job.left_after(&runs);
    let mut filler = Filler::new(job);
    // Large parts are the hard ones to place late, so they count for more than their area.
    let worths: Vec<f64> = job.areas.iter().map(|area| area.powf(1.2)).collect();
    let mut tries = 1;
    loop {
        let before = filler.steps;
        let mut best: Option<(f64, Layout)> = None;
        for sheet in (0..job.sheets.len()).filter(|&sheet| left.stock[sheet] > 0) {
            // A free sheet still has a little cost, so that the fuller of two wins.
            let cost = job.costs[sheet] + 1e-9 * area(job.rooms[sheet]);
            for attempt in 0..tries {
                let layout = filler.sheet(sheet, &worths, &left.demand, attempt > 0);
                let merit = layout.sizes().map(|size| worths[size]).sum::<f64>() / cost;
                if merit > best.as_ref().map_or(0.0, |best| best.0) {
                    best = Some((merit, layout));
                }
            }
        }
        let Some((_, layout)) = best else { return runs };
        let steps_a_try = (filler.steps - before) / tries;
        tries = (STEPS / job.order.len() / steps_a_try.max(1)).clamp(1, MOST_TRIES);
        let count = repeats(&layout, &left.demand).min(left.stock[layout.sheet]);
        let run = Run { layout, count };
        left.take(&run);
        runs.push(run);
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

pub struct Filler<'a> {
    job: &'a Job,
    random: Xoshiro256PlusPlus,
    /// The work done so far.
    pub steps: usize,
}

impl<'a> Filler<'a> {
    pub fn new(job: &'a Job) -> Self {
        Self { job, random: Xoshiro256PlusPlus::seed_from_u64(0), steps: 0 }
    }

    /// One sheet, filled with the sizes that are worth most for their area first. If `shaken`,
    /// that order is disturbed and a size may stop short, so that each call gives another layout.
    pub fn sheet(&mut self, sheet: usize, worths: &[f64], demand: &[u64], shaken: bool) -> Layout {
        let job = self.job;
        let noise = if shaken { self.random.random_range(0.02..0.4) } else { 0.0 };
        let wanted = (0..demand.len()).filter(|&size| demand[size] > 0 && worths[size] > 0.0);
        let mut ranked: Vec<(f64, usize)> = wanted
            .map(|size| {
                let luck = 1.0 + noise * self.random.random::<f64>();
                (luck * worths[size] / job.areas[size], size)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.steps += 4 * ranked.len();

        let mut layout = Layout::new(job, sheet, []);
        let mut left = demand.to_vec();
        for may_stop in [shaken, false] {
            for &(_, size) in &ranked {
                while left[size] > 0 && layout.free + 1e-9 >= job.areas[size] {
                    self.steps += layout.slots.len();
                    let considered = || !may_stop || self.random.random_ratio(4, 5);
                    let Some(fit) = best_fit(job, &layout, size, considered) else { break };
                    let most = (left[size] as usize).min(MOST_PARTS - layout.part_count());
                    let block = block(fit, most);
                    layout.insert(job, fit.slot, fit.shape, block);
                    left[size] -= (block[0] * block[1]) as u64;
                    self.steps += 2 * layout.nodes.len();
                }
            }
        }
        layout
    }
}

/// The strips, and the parts in each, that go into a slot at once.
fn block(Fit { slot, shape, .. }: Fit, most: usize) -> [usize; 2] {
    let [strips, each] = [slot.cut, slot.cut.other()]
        .map(|cut| (slot.room[cut.axis()] / shape.extent[cut.axis()]) as usize);
    let each = if slot.divisible { each.min(most) } else { 1 };
    let strips = strips.min(most / each);
    if strips * each < BLOCK { [1, 1] } else { [strips, each] }
}
