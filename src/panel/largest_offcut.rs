//! Gathers a plan's waste into one large offcut, at no cost in sheets.
//!
//! This is simulated annealing over the emptiest sheets, with the steps of [`super::ruin_recreate`].
//! Every state places every part. With `f[j]` the free area of sheet `j`, and `A[j]` its whole area,
//! it maximises
//!
//! ```text
//! the area of the largest reusable offcut  +  FREE_AREA_WEIGHT × Σ[j] f[j]² / A[j]
//! ```
//!
//! The first term changes only when a sheet's outermost part moves. The second is convex, so it
//! rises whenever a part goes from an emptier sheet to a fuller one, and leads the way there.

use std::rc::Rc;

use super::instance::{Instance, area, fits};
use super::layout::Layout;
use super::offcut::{self, Offcut};
use super::ruin_recreate::{Search, State};
use super::run::Run;

/// The most sheets that are open to change, in all and with one layout. The others keep their
/// patterns, so that a long run is not broken up for the sake of one offcut.
const MOST_SHEETS: usize = 20;
const MOST_ALIKE: u64 = 3;
/// The steps allowed for each part that is open to change, and in all.
const STEPS_EACH: usize = 400_000;
const STEPS: usize = 40_000_000;
/// The search cools this many times, each from the best state so far.
const ROUNDS: usize = 4;
/// The temperature at which a round starts, as a share of a sheet's area. It falls to nothing.
const TEMPERATURE: f64 = 0.01;
const FREE_AREA_WEIGHT: f64 = 0.5;
/// In square metres. A smaller gain is the rounding in a product.
const LEAST_GAIN: f64 = 1e-9;

pub fn enlarge(instance: &Instance, runs: Vec<Run>) -> Vec<Run> {
    let mut standing = runs.clone();
    standing.sort_by(|a, b| b.layout.free.total_cmp(&a.layout.free));
    let mut best = State { sheets: Vec::new(), unplaced: Vec::new() };
    for run in &mut standing {
        let count = (run.count.min(MOST_ALIKE) as usize).min(MOST_SHEETS - best.sheets.len());
        best.sheets.extend(std::iter::repeat_n(Rc::new(run.layout.clone()), count));
        run.count -= count as u64;
    }
    let parts = best.sheets.iter().map(|layout| layout.part_count()).sum::<usize>();
    let steps = (STEPS_EACH * parts).min(STEPS) * usize::from(instance.options.effort) / ROUNDS;
    let mut search = Search::new(instance, in_use(instance, &best));
    let mut offcuts = Vec::new();
    let (mut largest, _) = measure(instance, &best, &mut offcuts, &mut search.steps);
    let mut is_improved = false;
    for _ in 0..ROUNDS {
        search.steps = 0;
        let mut state = best.clone();
        let (_, mut merit) = measure(instance, &state, &mut offcuts, &mut search.steps);
        while search.steps < steps {
            let next = search.neighbour(&state);
            if !next.unplaced.is_empty() {
                continue;
            }
            let (offcut, next_merit) = measure(instance, &next, &mut offcuts, &mut search.steps);
            let saves_a_sheet = next.sheets.len() < best.sheets.len();
            if saves_a_sheet || offcut > largest + LEAST_GAIN {
                (best, largest, is_improved) = (next.clone(), offcut, true);
                search.stock = in_use(instance, &best);
            }
            let heat = 1.0 - search.steps.min(steps) as f64 / steps as f64;
            if saves_a_sheet || next_merit + search.threshold(TEMPERATURE * heat) >= merit {
                (state, merit) = (next, next_merit);
            }
        }
    }
    if !is_improved {
        return runs;
    }
    standing.retain(|run| run.count > 0);
    let opened =
        best.sheets.into_iter().map(|it| Run { layout: Rc::unwrap_or_clone(it), count: 1 });
    standing.into_iter().chain(opened).collect()
}

/// How many of each sheet a state has. No later one may have more.
fn in_use(instance: &Instance, state: &State) -> Vec<u64> {
    let count = |sheet| state.sheets.iter().filter(|layout| layout.sheet == sheet).count() as u64;
    (0..instance.sheets.len()).map(count).collect()
}

/// The area of the largest reusable offcut, and what the search maximises.
fn measure(
    instance: &Instance,
    state: &State,
    offcuts: &mut Vec<Offcut>,
    steps: &mut usize,
) -> (f64, f64) {
    let kerf = instance.options.kerf.as_nanometres();
    let least = [instance.options.least_offcut.as_nanometres() + kerf; 2];
    let (mut largest, mut gathered) = (0.0, 0.0);
    for Layout { sheet, nodes, free, .. } in state.sheets.iter().map(Rc::as_ref) {
        gathered += free * free / area(instance.rooms[*sheet]);
        if *free > largest {
            *steps += nodes.len();
            offcut::find(instance, *sheet, nodes, least, offcuts);
            let reusable = offcuts.iter().map(|it| it.present).filter(|&it| fits(least, it));
            largest = reusable.map(|it| area(it.map(|side| side - kerf))).fold(largest, f64::max);
        }
    }
    (largest, largest + FREE_AREA_WEIGHT * gathered)
}
