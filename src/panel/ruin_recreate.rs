//! Saves the sheets that rounding lost, by ruin and recreate.
//!
//! The emptiest sheet is taken away, which leaves its parts unplaced. Each step then removes a few
//! more parts from the other sheets, and puts back as many as will go. A step is accepted as in
//! simulated annealing at a fixed temperature. Once every part is placed the plan is cheaper, and
//! the next sheet is taken away. If the stock never holds every part, the result is the state that
//! left the least area uncut.

use std::rc::Rc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use super::bound::Bound;
use super::instance::{Instance, area};
use super::layout::{Layout, best_fit};
use super::run::{COST_TOLERANCE, Remaining, Run, shortfall_and_cost};

/// The most sheets that are open to change. The rest of a long plan stands.
const MOST_SHEETS: usize = 400;
/// Sheets with one layout are open to change up to this many.
const MOST_ALIKE: u64 = 3;
/// A plan of up to this many sheets is small enough for all of them to be open.
const SHORT_PLAN_SHEETS: u64 = 60;
/// With more parts than this uncut, each step would be too slow for the search to place them.
const MOST_UNPLACED: u64 = 2_000;
/// The steps allowed for each part that is open to change, and in all.
const STEPS_EACH: usize = 250_000;
const STEPS: usize = 250_000_000;
/// How much worse a state may be and still be taken, on average, as a share of a sheet's area.
const TEMPERATURE: f64 = 0.005;
/// What free area on one sheet counts for, against the area of unplaced parts. It rewards gathering
/// the waste, which makes room for a large part.
const FREE_AREA_WEIGHT: f64 = 0.3;
/// The share of its area by which an unplaced part's weight grows with each step, so that a hard
/// size gets its turn.
const WEIGHT_GROWTH: f64 = 0.0003;
/// The most subtrees that one step removes. Small steps are quick, and more often accepted.
const MOST_REMOVALS: usize = 4;
/// 2 removals in 3 draw a sheet afresh. The rest stay on the last one, to clear a larger space.
const CHANGES_SHEET: (u32, u32) = (2, 3);
/// Parts go back heaviest first, with each weight raised by up to this share, so that steps differ.
const WEIGHT_NOISE: f64 = 0.5;
/// 19 placements in 20 are considered, so that best fit does not always rebuild what was removed.
const CONSIDERED: (u32, u32) = (19, 20);
/// An empty sheet has few placements, so more of them are passed over for the same variety.
const CONSIDERED_ON_NEW_SHEET: (u32, u32) = (3, 4);

/// The steps charged for each kind of work, in rough proportion to its time.
mod charge {
    pub const COPY: usize = 30;
    pub const SHEET_COPIED: usize = 2;
    pub const REMOVAL: usize = 20;
    pub const INSERTION: usize = 10;
    pub const NODE_MEASURED: usize = 3;
    pub const PART_SORTED: usize = 5;
    /// A scan is so quick that several items make one step.
    pub const PARTS_SCANNED_A_STEP: usize = 8;
    pub const SHEETS_SCANNED_A_STEP: usize = 2;
}

/// The sheets that are open to change, and the parts that they do not hold.
#[derive(Clone)]
pub struct State {
    pub sheets: Vec<Rc<Layout>>,
    /// The sizes of the parts that are on no sheet.
    pub unplaced: Vec<usize>,
}

/// The random stream, the limits and the count of work that all steps share.
pub struct Search<'a> {
    instance: &'a Instance,
    /// What the sheets that stand have left in stock.
    pub stock: Vec<u64>,
    /// The open sheets must cost less than this.
    goal: f64,
    /// What it counts against a state that a part of each size is unplaced.
    weights: Vec<f64>,
    random: Xoshiro256PlusPlus,
    pub steps: usize,
}

pub fn improve(instance: &Instance, mut runs: Vec<Run>, bound: Bound) -> Vec<Run> {
    let demand = Remaining::after(instance, &runs).demand;
    if bound.is_met_by(instance, &runs) || demand.iter().sum::<u64>() > MOST_UNPLACED {
        return runs;
    }
    let unplaced =
        demand.iter().enumerate().flat_map(|(size, &n)| vec![size; n as usize]).collect();
    let mut state = State { sheets: open_sheets(instance, &mut runs), unplaced };
    let standing_cost = shortfall_and_cost(instance, &runs).1;
    let parts = state.sheets.iter().map(|layout| layout.part_count()).sum::<usize>();
    let steps = (STEPS_EACH * parts).min(STEPS) * usize::from(instance.options.effort);
    let mut search = Search::new(instance, Remaining::after(instance, &runs).stock);
    let uncut = |state: &State| state.unplaced.iter().map(|&it| instance.areas[it]).sum::<f64>();
    let (mut best, mut least_uncut) = (state.sheets.clone(), uncut(&state));
    while search.steps < steps {
        if !state.unplaced.is_empty() {
            search.step(&mut state);
            if least_uncut > 0.0 && uncut(&state) < least_uncut {
                (best, least_uncut) = (state.sheets.clone(), uncut(&state));
            }
            continue;
        }
        best.clone_from(&state.sheets);
        let cost = search.cost(&state);
        if bound.is_met_at(standing_cost + cost) || cost == 0.0 {
            break;
        }
        search.aim_below(cost, &mut state);
    }
    runs.extend(
        best.into_iter().map(|layout| Run { layout: Rc::unwrap_or_clone(layout), count: 1 }),
    );
    runs
}

/// Takes some sheets of each layout out of the plan, the emptiest first.
fn open_sheets(instance: &Instance, runs: &mut Vec<Run>) -> Vec<Rc<Layout>> {
    runs.sort_by(|a, b| a.layout.fullness(instance).total_cmp(&b.layout.fullness(instance)));
    let short_plan = runs.iter().map(|run| run.count).sum::<u64>() <= SHORT_PLAN_SHEETS;
    let mut open = Vec::new();
    for run in runs.iter_mut() {
        let count = if short_plan { run.count } else { run.count.min(MOST_ALIKE) };
        let count = (count as usize).min(MOST_SHEETS - open.len());
        open.extend(std::iter::repeat_n(Rc::new(run.layout.clone()), count));
        run.count -= count as u64;
    }
    runs.retain(|run| run.count > 0);
    open
}

impl<'a> Search<'a> {
    pub fn new(instance: &'a Instance, stock: Vec<u64>) -> Self {
        let (weights, random) = (instance.areas.clone(), Xoshiro256PlusPlus::seed_from_u64(0));
        Self { instance, stock, goal: f64::INFINITY, weights, random, steps: 0 }
    }

    /// The state with a few parts taken out, and as many put back as will go.
    pub fn neighbour(&mut self, state: &State) -> State {
        let mut next = state.clone();
        self.steps += charge::COPY + charge::SHEET_COPIED * state.sheets.len();
        self.ruin(&mut next);
        self.recreate(&mut next);
        next
    }

    /// How much worse than the last a state may be this time, and still be taken.
    pub fn threshold(&mut self, temperature: f64) -> f64 {
        -temperature * area(self.instance.rooms[0]) * self.random.random::<f64>().ln()
    }

    fn cost(&self, state: &State) -> f64 {
        state.sheets.iter().map(|layout| self.instance.costs[layout.sheet]).sum()
    }

    fn aim_below(&mut self, cost: f64, state: &mut State) {
        let instance = self.instance;
        self.goal = cost * (1.0 - COST_TOLERANCE);
        self.weights.clone_from(&instance.areas);
        let fullness = |&at: &usize| state.sheets[at].fullness(instance);
        let paid =
            (0..state.sheets.len()).filter(|&at| instance.costs[state.sheets[at].sheet] > 0.0);
        if let Some(emptiest) = paid.min_by(|a, b| fullness(a).total_cmp(&fullness(b))) {
            state.unplaced.extend(state.sheets.swap_remove(emptiest).sizes());
        }
    }

    /// Moves to a neighbour, unless it leaves too much more unplaced.
    pub fn step(&mut self, state: &mut State) {
        let next = self.neighbour(state);
        let threshold = self.threshold(TEMPERATURE);
        if next.unplaced.is_empty() || self.penalty(&next) <= self.penalty(state) + threshold {
            *state = next;
        }
        // A size that stays unplaced comes to outweigh the easy ones that have its place.
        for &size in &state.unplaced {
            self.weights[size] += WEIGHT_GROWTH * self.instance.areas[size];
        }
    }

    /// Unplaced parts count against a state. Free area that is gathered on few sheets counts for it.
    fn penalty(&self, state: &State) -> f64 {
        let gathered =
            state.sheets.iter().map(|l| l.free * l.free / area(self.instance.rooms[l.sheet]));
        state.unplaced.iter().map(|&size| self.weights[size]).sum::<f64>()
            - FREE_AREA_WEIGHT * gathered.sum::<f64>()
    }

    fn ruin(&mut self, state: &mut State) {
        let mut at = usize::MAX;
        for _ in 0..self.random.random_range(1..=MOST_REMOVALS) {
            if state.sheets.is_empty() {
                return;
            }
            if at >= state.sheets.len()
                || self.random.random_ratio(CHANGES_SHEET.0, CHANGES_SHEET.1)
            {
                at = self.random.random_range(0..state.sheets.len());
            }
            let layout = Rc::make_mut(&mut state.sheets[at]);
            self.steps += charge::REMOVAL + charge::NODE_MEASURED * layout.nodes.len();
            let node = self.random.random_range(0..layout.nodes.len());
            layout.remove(self.instance, node, &mut state.unplaced);
            if layout.nodes.is_empty() {
                state.sheets.swap_remove(at);
            }
        }
    }

    fn recreate(&mut self, state: &mut State) {
        let instance = self.instance;
        let mut queue: Vec<(f64, usize)> = (state.unplaced.drain(..))
            .map(|size| {
                (self.weights[size] * (1.0 + WEIGHT_NOISE * self.random.random::<f64>()), size)
            })
            .collect();
        queue.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.steps += charge::PART_SORTED * queue.len();
        for (_, size) in queue {
            self.steps += state.unplaced.len() / charge::PARTS_SCANNED_A_STEP;
            if state.unplaced.contains(&size) {
                state.unplaced.push(size);
                continue;
            }
            self.steps += state.sheets.len() / charge::SHEETS_SCANNED_A_STEP;
            let roomy =
                state.sheets.iter().enumerate().filter(|(_, l)| l.has_area_for(instance, size));
            let fits = roomy.filter_map(|(at, layout)| {
                self.steps += 1 + layout.offcuts.len();
                let considered = || self.random.random_ratio(CONSIDERED.0, CONSIDERED.1);
                Some((at, best_fit(instance, layout, size, considered)?))
            });
            let best = fits.min_by(|a, b| a.1.loss.total_cmp(&b.1.loss));
            let best = best.or_else(|| {
                let layout = Layout::new(instance, self.spare_sheet(state, size)?, []);
                let (some, of) = CONSIDERED_ON_NEW_SHEET;
                let fit = best_fit(instance, &layout, size, || self.random.random_ratio(some, of))
                    .or_else(|| best_fit(instance, &layout, size, || true))?;
                state.sheets.push(Rc::new(layout));
                Some((state.sheets.len() - 1, fit))
            });
            let Some((at, fit)) = best else {
                state.unplaced.push(size);
                continue;
            };
            let layout = Rc::make_mut(&mut state.sheets[at]);
            layout.insert(instance, fit.offcut, fit.shape, [1, 1]);
            self.steps += charge::INSERTION + charge::NODE_MEASURED * layout.nodes.len();
        }
    }

    /// Any sheet in stock that holds this size and keeps the cost under the goal.
    fn spare_sheet(&mut self, state: &State, size: usize) -> Option<usize> {
        let (instance, to_spend) = (self.instance, self.goal - self.cost(state));
        self.steps += instance.sheets.len() + state.sheets.len() / charge::SHEETS_SCANNED_A_STEP;
        let used =
            |sheet| state.sheets.iter().filter(|layout| layout.sheet == sheet).count() as u64;
        let suits = |at: usize| instance.costs[at] < to_spend && instance.holds(at, size);
        let spare = (0..instance.sheets.len()).filter(|&at| suits(at) && used(at) < self.stock[at]);
        spare.choose(&mut self.random)
    }
}
