//! Saves the sheets that rounding lost, by ruin and recreate.
//!
//! Take the emptiest sheet away, so that its parts lie loose. Then, over and over, pull a few more
//! parts off the other sheets and put back as many as will go. Once none is loose the plan is
//! cheaper, and the next sheet is taken away.

use std::rc::Rc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use super::bound::Bound;
use super::job::{Job, area};
use super::layout::{Layout, Run};
use super::slot::best_fit;

/// The most sheets that are open to change. The rest of a long plan stands.
const MOST_SHEETS: usize = 400;
/// Sheets with one layout are open to change up to this many.
const MOST_ALIKE: u64 = 3;
/// The steps allowed for each part that is open to change, and in all.
const STEPS_EACH: usize = 250_000;
const STEPS: usize = 250_000_000;
/// How much worse a state may be and still be taken, on average, as a share of a sheet's area.
const TEMPERATURE: f64 = 0.005;
/// What free area on one sheet counts for, against the area of loose parts.
const GATHERING: f64 = 0.3;
/// The share of its area by which a loose part's weight grows with each step.
const IMPATIENCE: f64 = 0.0003;
const MOST_REMOVALS: usize = 4;

#[derive(Clone)]
struct State {
    sheets: Vec<Rc<Layout>>,
    /// The sizes of the parts that are on no sheet.
    loose: Vec<usize>,
}

struct Search<'a> {
    job: &'a Job,
    /// What the sheets that stand have left in stock.
    stock: Vec<u64>,
    /// The open sheets must cost less than this.
    goal: f64,
    /// What it counts against a state that a part of each size is loose.
    weights: Vec<f64>,
    random: Xoshiro256PlusPlus,
    steps: usize,
}

pub fn improve(job: &Job, mut runs: Vec<Run>, bound: Bound) -> Vec<Run> {
    let (missing, _) = job.shortfall_and_cost(&runs);
    if bound.is_met_by(job, &runs) || missing > 2_000 {
        return runs;
    }
    let demand = job.left_after(&runs).demand;
    let loose = demand.iter().enumerate().flat_map(|(size, &n)| vec![size; n as usize]).collect();
    let mut state = State { sheets: open_sheets(job, &mut runs), loose };
    let standing_cost = job.shortfall_and_cost(&runs).1;
    let parts = state.sheets.iter().map(|layout| layout.part_count()).sum::<usize>();
    let steps = (STEPS_EACH * parts).min(STEPS) * usize::from(job.options.effort);
    let mut search = Search {
        job,
        stock: job.left_after(&runs).stock,
        goal: f64::INFINITY,
        weights: job.areas.clone(),
        random: Xoshiro256PlusPlus::seed_from_u64(0),
        steps: 0,
    };
    let mut best = state.sheets.clone();
    while search.steps < steps {
        if !state.loose.is_empty() {
            search.step(&mut state);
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
fn open_sheets(job: &Job, runs: &mut Vec<Run>) -> Vec<Rc<Layout>> {
    runs.sort_by(|a, b| a.layout.fullness(job).total_cmp(&b.layout.fullness(job)));
    let short_plan = runs.iter().map(|run| run.count).sum::<u64>() <= 60;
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

impl Search<'_> {
    fn cost(&self, state: &State) -> f64 {
        state.sheets.iter().map(|layout| self.job.costs[layout.sheet]).sum()
    }

    fn aim_below(&mut self, cost: f64, state: &mut State) {
        let job = self.job;
        self.goal = cost * (1.0 - 1e-9);
        self.weights.clone_from(&job.areas);
        let fullness = |&at: &usize| state.sheets[at].fullness(job);
        let paid = (0..state.sheets.len()).filter(|&at| job.costs[state.sheets[at].sheet] > 0.0);
        if let Some(emptiest) = paid.min_by(|a, b| fullness(a).total_cmp(&fullness(b))) {
            state.loose.extend(state.sheets.swap_remove(emptiest).sizes());
        }
    }

    fn step(&mut self, state: &mut State) {
        let mut next = state.clone();
        self.steps += 30 + 2 * state.sheets.len();
        self.ruin(&mut next);
        self.recreate(&mut next);
        let sheet_area = area(self.job.rooms[0]);
        let leeway = -TEMPERATURE * sheet_area * self.random.random::<f64>().ln();
        if next.loose.is_empty() || self.badness(&next) <= self.badness(state) + leeway {
            *state = next;
        }
        // A size that stays loose comes to outweigh the easy ones that have its place.
        for &size in &state.loose {
            self.weights[size] += IMPATIENCE * self.job.areas[size];
        }
    }

    /// Loose parts count against a state. Free area that is gathered on few sheets counts for it.
    fn badness(&self, state: &State) -> f64 {
        let gathered = state.sheets.iter().map(|l| l.free * l.free / area(self.job.rooms[l.sheet]));
        state.loose.iter().map(|&size| self.weights[size]).sum::<f64>()
            - GATHERING * gathered.sum::<f64>()
    }

    fn ruin(&mut self, state: &mut State) {
        let mut at = usize::MAX;
        for _ in 0..self.random.random_range(1..=MOST_REMOVALS) {
            if state.sheets.is_empty() {
                return;
            }
            if at >= state.sheets.len() || self.random.random_ratio(2, 3) {
                at = self.random.random_range(0..state.sheets.len());
            }
            let layout = Rc::make_mut(&mut state.sheets[at]);
            self.steps += 20 + 3 * layout.nodes.len();
            layout.remove(
                self.job,
                self.random.random_range(0..layout.nodes.len()),
                &mut state.loose,
            );
            if layout.nodes.is_empty() {
                state.sheets.swap_remove(at);
            }
        }
    }

    fn recreate(&mut self, state: &mut State) {
        let job = self.job;
        let mut queue: Vec<(f64, usize)> = (state.loose.drain(..))
            .map(|size| (self.weights[size] * (1.0 + 0.5 * self.random.random::<f64>()), size))
            .collect();
        queue.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.steps += 5 * queue.len();
        for (_, size) in queue {
            self.steps += state.loose.len() / 8;
            if state.loose.contains(&size) {
                state.loose.push(size);
                continue;
            }
            self.steps += state.sheets.len() / 2;
            let roomy =
                state.sheets.iter().enumerate().filter(|(_, l)| l.free + 1e-9 >= job.areas[size]);
            let fits = roomy.filter_map(|(at, layout)| {
                self.steps += 1 + layout.slots.len();
                Some((at, best_fit(job, layout, size, || self.random.random_ratio(19, 20))?))
            });
            let best = fits.min_by(|a, b| a.1.loss.total_cmp(&b.1.loss));
            let best = best.or_else(|| {
                let layout = Layout::new(job, self.spare_sheet(state, size)?, []);
                let fit = best_fit(job, &layout, size, || self.random.random_ratio(3, 4))
                    .or_else(|| best_fit(job, &layout, size, || true))?;
                state.sheets.push(Rc::new(layout));
                Some((state.sheets.len() - 1, fit))
            });
            let Some((at, fit)) = best else {
                state.loose.push(size);
                continue;
            };
            let layout = Rc::make_mut(&mut state.sheets[at]);
            layout.insert(job, fit.slot, fit.shape, [1, 1]);
            self.steps += 10 + 3 * layout.nodes.len();
        }
    }

    /// Any sheet in stock that holds this size and keeps the cost under the goal.
    fn spare_sheet(&mut self, state: &State, size: usize) -> Option<usize> {
        let (job, to_spend) = (self.job, self.goal - self.cost(state));
        self.steps += job.sheets.len() + state.sheets.len() / 2;
        let used =
            |sheet| state.sheets.iter().filter(|layout| layout.sheet == sheet).count() as u64;
        (0..job.sheets.len())
            .filter(|&at| {
                job.costs[at] < to_spend && job.holds(at, size) && used(at) < self.stock[at]
            })
            .choose(&mut self.random)
    }
}
