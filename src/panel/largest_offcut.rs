//! Gathers a plan's waste into one large offcut, at no cost in sheets.
//!
//! Two searches work on the emptiest sheets, both with the steps of [`super::ruin_recreate`].
//!
//! The first takes an end or a side off the emptiest sheet, and tries to place every part on what
//! remains. It finds how much can come off by bisection.
//!
//! The second is simulated annealing, which also finds an offcut in a corner or between parts. Every
//! state places every part. With `f[j]` the free area of sheet `j`, and `A[j]` its whole area, it
//! maximises
//!
//! ```text
//! the area of the largest reusable offcut  +  FREE_AREA_WEIGHT × Σ[j] f[j]² / A[j]
//! ```
//!
//! The first term changes only when a sheet's outermost part moves. The second is convex, so it
//! rises whenever a part goes from an emptier sheet to a fuller one, and leads the way there.

use std::rc::Rc;

use super::instance::{Extent, Instance, area, fits};
use super::layout::{Layout, find_offcuts};
use super::ruin_recreate::{Search, State};
use super::run::Run;
use crate::model::Direction;

/// The most sheets that are open to change, in all and with one layout. The others keep their
/// patterns, so that a long run is not broken up for the sake of one offcut.
const MOST_SHEETS: usize = 20;
const MOST_ALIKE: u64 = 3;
/// The most parts on them, since placing a sheet's parts afresh takes the square of their number.
const MOST_PARTS: usize = 1_000;
/// The steps allowed for each part that is open to change, and in all.
const STEPS_EACH: usize = 1_000_000;
const STEPS: usize = 30_000_000;
/// Bisection tries this many offcuts for each direction of cut, with one share of the steps each.
/// Annealing has as many shares as those of one direction.
const TRIES: usize = 6;
const SHARES: usize = 3 * TRIES;
/// The temperature at which annealing starts, as a share of a sheet's area. It falls to nothing.
const TEMPERATURE: f64 = 0.01;
const FREE_AREA_WEIGHT: f64 = 0.5;
/// In square metres. A smaller gain is the rounding in a product.
const LEAST_GAIN: f64 = 1e-9;

/// The best state so far, and the area of its largest reusable offcut.
struct Best<'a> {
    instance: &'a Instance,
    state: State,
    largest: f64,
    is_improved: bool,
}

pub fn enlarge(instance: &Instance, runs: Vec<Run>) -> Vec<Run> {
    let mut standing = runs.clone();
    standing.sort_by(|a, b| b.layout.free.total_cmp(&a.layout.free));
    let mut state = State { sheets: Vec::new(), unplaced: Vec::new() };
    let mut parts = 0;
    for run in &mut standing {
        let count = (run.count.min(MOST_ALIKE) as usize).min(MOST_SHEETS - state.sheets.len());
        let count = count.min((MOST_PARTS - parts) / run.layout.part_count().max(1));
        if count == 0 {
            break;
        }
        parts += count * run.layout.part_count();
        state.sheets.extend(std::iter::repeat_n(Rc::new(run.layout.clone()), count));
        run.count -= count as u64;
    }
    let share = (STEPS_EACH * parts).min(STEPS) * usize::from(instance.options.effort) / SHARES;
    if share == 0 {
        return runs;
    }
    let (largest, _) = measure(instance, &state, &mut 0);
    let mut best = Best { instance, state, largest, is_improved: false };
    Direction::BOTH.into_iter().for_each(|cut| best.bisect(cut, share));
    best.anneal(TRIES * share);
    if !best.is_improved {
        return runs;
    }
    standing.retain(|run| run.count > 0);
    let run = |layout| Run { layout: Rc::unwrap_or_clone(layout), count: 1 };
    standing.into_iter().chain(best.state.sheets.into_iter().map(run)).collect()
}

impl Best<'_> {
    /// Keeps a state that places every part, if it saves a sheet or has a larger offcut.
    fn offer(&mut self, state: &State, largest: f64) {
        if state.sheets.len() < self.state.sheets.len() || largest > self.largest + LEAST_GAIN {
            (self.state, self.largest, self.is_improved) = (state.clone(), largest, true);
        }
    }

    /// Looks for the largest offcut that one `cut` takes off the emptiest sheet.
    fn bisect(&mut self, cut: Direction, steps: usize) {
        let (instance, axis) = (self.instance, cut.axis());
        let emptiest = self.state.sheets.iter().max_by(|a, b| a.free.total_cmp(&b.free));
        let Some(sheet) = emptiest.map(|layout| layout.sheet) else { return };
        let room = instance.rooms[sheet];
        let breadth = |of: f64| (of / area(room) * room[axis] as f64) as i64;
        let least = (instance.options.least_offcut + instance.options.kerf).as_nanometres();
        let free = self.state.sheets.iter().map(|layout| layout.free).sum::<f64>();
        let (mut low, mut high) = (least, breadth(free).min(room[axis] - instance.smallest[axis]));
        for _ in 0..TRIES {
            low = low.max(breadth(self.largest));
            if low >= high {
                return;
            }
            let middle = low.midpoint(high);
            let mut smaller = room;
            smaller[axis] -= middle;
            match self.fit(sheet, smaller, steps) {
                Some(state) => {
                    self.offer(&state, measure(instance, &state, &mut 0).0);
                    low = middle;
                }
                None => high = middle,
            }
        }
    }

    /// Every part placed, with the emptiest of one size of sheet cut down to `room`.
    fn fit(&self, sheet: usize, room: Extent, steps: usize) -> Option<State> {
        let (mut instance, mut state) = (self.instance.clone(), self.state.clone());
        instance.sheets.push(instance.sheets[sheet].clone());
        instance.costs.push(instance.costs[sheet]);
        instance.rooms.push(room);
        let alike = (0..state.sheets.len()).filter(|&at| state.sheets[at].sheet == sheet);
        let emptiest =
            alike.max_by(|&a, &b| state.sheets[a].free.total_cmp(&state.sheets[b].free))?;
        state.unplaced.extend(state.sheets.swap_remove(emptiest).sizes());
        let stock = [in_use(self.instance, &state), vec![1]].concat();
        let mut search = Search::new(&instance, stock);
        while !state.unplaced.is_empty() && search.steps < steps {
            search.step(&mut state);
        }
        for layout in state.sheets.iter_mut().filter(|it| it.sheet == self.instance.sheets.len()) {
            let tokens = layout.nodes.iter().map(|node| node.token);
            *layout = Rc::new(Layout::new(self.instance, sheet, tokens));
        }
        state.unplaced.is_empty().then_some(state)
    }

    fn anneal(&mut self, steps: usize) {
        let (instance, mut state) = (self.instance, self.state.clone());
        let mut search = Search::new(instance, in_use(instance, &state));
        let (_, mut merit) = measure(instance, &state, &mut search.steps);
        while search.steps < steps {
            let next = search.neighbour(&state);
            if !next.unplaced.is_empty() {
                continue;
            }
            let (largest, next_merit) = measure(instance, &next, &mut search.steps);
            let saves_a_sheet = next.sheets.len() < state.sheets.len();
            self.offer(&next, largest);
            if saves_a_sheet {
                search.stock = in_use(instance, &next);
            }
            let heat = 1.0 - search.steps.min(steps) as f64 / steps as f64;
            if saves_a_sheet || next_merit + search.threshold(TEMPERATURE * heat) >= merit {
                (state, merit) = (next, next_merit);
            }
        }
    }
}

/// How many of each sheet a state has. No later one may have more.
fn in_use(instance: &Instance, state: &State) -> Vec<u64> {
    let count = |sheet| state.sheets.iter().filter(|layout| layout.sheet == sheet).count() as u64;
    (0..instance.sheets.len()).map(count).collect()
}

/// The area of the largest reusable offcut, and what the search maximises.
fn measure(instance: &Instance, state: &State, steps: &mut usize) -> (f64, f64) {
    let kerf = instance.options.kerf.as_nanometres();
    let least = [instance.options.least_offcut.as_nanometres() + kerf; 2];
    let (mut largest, mut gathered, mut offcuts) = (0.0, 0.0, Vec::new());
    for Layout { sheet, nodes, free, .. } in state.sheets.iter().map(Rc::as_ref) {
        gathered += free * free / area(instance.rooms[*sheet]);
        if *free > largest {
            *steps += nodes.len();
            find_offcuts(instance, *sheet, nodes, least, &mut offcuts);
            let reusable = offcuts.iter().map(|it| it.present).filter(|&it| fits(least, it));
            largest = reusable.map(|it| area(it.map(|side| side - kerf))).fold(largest, f64::max);
        }
    }
    (largest, largest + FREE_AREA_WEIGHT * gathered)
}
