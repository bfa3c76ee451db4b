//! Fills sheets greedily, one after another. It gives a first plan, and finishes rounded ones.

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::instance::{Instance, area};
use super::layout::{Layout, Placement, best_fit};
use super::pattern::MOST_PARTS;
use super::run::{Remaining, Run};

/// Fewer parts than this go in one by one, each in its own best place.
const BLOCK: usize = 12;
/// The steps that a whole order may spend on second tries.
const STEPS: usize = 3_000_000;
/// The most layouts that are tried for one sheet, however cheap they are.
const MOST_TRIES: usize = 24;
/// A part's value is its area to this power, because large parts are the hard ones to place late.
const AREA_EXPONENT: f64 = 1.2;
/// For each square metre. A free sheet thus has a little cost, so that the fuller of two wins.
const LEAST_COST: f64 = 1e-9;
/// A randomised fill raises each size's rank by up to a share drawn from this range, so that some
/// tries stay near the greedy sequence and others go far from it.
const NOISE: Range<f64> = 0.02..0.4;
/// Its first pass considers 4 placements in 5, so that a size can stop short and leave room.
const CONSIDERED: (u32, u32) = (4, 5);
/// The steps charged for ranking a size, and for measuring a node again, in rough proportion to
/// their time.
const STEPS_A_SIZE: usize = 4;
const STEPS_A_NODE: usize = 2;

/// Adds runs until the order is filled, or until no sheet in stock holds any part that is left.
pub fn rest_of_order(instance: &Instance, mut runs: Vec<Run>) -> Vec<Run> {
    let mut left = Remaining::after(instance, &runs);
    let mut greedy = Greedy::new(instance);
    let values: Vec<f64> = instance.areas.iter().map(|area| area.powf(AREA_EXPONENT)).collect();
    let mut tries = 1;
    loop {
        let before = greedy.steps;
        let mut best: Option<(f64, Layout)> = None;
        for sheet in (0..instance.sheets.len()).filter(|&sheet| left.stock[sheet] > 0) {
            let cost = instance.costs[sheet] + LEAST_COST * area(instance.rooms[sheet]);
            for attempt in 0..tries {
                let layout = greedy.sheet(sheet, &values, &left.demand, attempt > 0);
                let merit = layout.sizes().map(|size| values[size]).sum::<f64>() / cost;
                if merit > best.as_ref().map_or(0.0, |best| best.0) {
                    best = Some((merit, layout));
                }
            }
        }
        let Some((_, layout)) = best else { return runs };
        let steps_a_try = (greedy.steps - before) / tries;
        tries = (STEPS / instance.order.len() / steps_a_try.max(1)).clamp(1, MOST_TRIES);
        runs.push(left.take_longest_run(layout));
    }
}

/// Builds layouts for single sheets by best fit, from a seeded random stream, and counts its work.
pub struct Greedy<'a> {
    instance: &'a Instance,
    random: Xoshiro256PlusPlus,
    /// The work done so far.
    pub steps: usize,
}

impl<'a> Greedy<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, random: Xoshiro256PlusPlus::seed_from_u64(0), steps: 0 }
    }

    /// One sheet, filled with the sizes that are worth most for their area first. If
    /// `randomised`, that ranking is disturbed and a size may stop short, so that each call gives
    /// another layout.
    pub fn sheet(
        &mut self,
        sheet: usize,
        values: &[f64],
        demand: &[u64],
        randomised: bool,
    ) -> Layout {
        let instance = self.instance;
        let noise = if randomised { self.random.random_range(NOISE) } else { 0.0 };
        let wanted = (0..demand.len()).filter(|&size| demand[size] > 0 && values[size] > 0.0);
        let mut ranked: Vec<(f64, usize)> = wanted
            .map(|size| {
                let factor = 1.0 + noise * self.random.random::<f64>();
                (factor * values[size] / instance.areas[size], size)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.steps += STEPS_A_SIZE * ranked.len();

        let mut layout = Layout::new(instance, sheet, []);
        let mut left = demand.to_vec();
        for may_stop in [randomised, false] {
            for &(_, size) in &ranked {
                while left[size] > 0 && layout.has_area_for(instance, size) {
                    self.steps += layout.offcuts.len();
                    let considered =
                        || !may_stop || self.random.random_ratio(CONSIDERED.0, CONSIDERED.1);
                    let Some(fit) = best_fit(instance, &layout, size, considered) else { break };
                    let most = (left[size] as usize).min(MOST_PARTS - layout.part_count());
                    let block = block(fit, most);
                    layout.insert(instance, fit.offcut, fit.shape, block);
                    left[size] -= (block[0] * block[1]) as u64;
                    self.steps += STEPS_A_NODE * layout.nodes.len();
                }
            }
        }
        layout
    }
}

/// The strips, and the parts in each, that go into an offcut at once.
fn block(Placement { offcut, shape, .. }: Placement, most: usize) -> [usize; 2] {
    let [strips, each] = [offcut.cut, offcut.cut.other()]
        .map(|cut| (offcut.room[cut.axis()] / shape.extent[cut.axis()]) as usize);
    let each = if offcut.divisible { each.min(most) } else { 1 };
    let strips = strips.min(most / each);
    if strips * each < BLOCK { [1, 1] } else { [strips, each] }
}
