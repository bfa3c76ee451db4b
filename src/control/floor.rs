//! The floor: a number of boards that no controller can beat, even one that knows them all.
//!
//! # The bound
//!
//! The boards are cut in a given sequence, and the order asks for `d[i]` parts of size `i`. Take
//! any prices `p ≥ 0`. Let `U[b]` be the exact solver's upper bound on the value of board `b`, when
//! a part is worth its price and at most `d[i]` of each size count. Salvage and the cost of a recut
//! are set to zero, so that a plan's value is just that of its parts. Staves and lineal parts count
//! as fractions of a usual part, and `U[b]` allows for all that a solver can add by stretching
//! them.
//!
//! If the first `n` boards can fill the order, drop any surplus from their plans. Each plan is then
//! worth at most `U[b]`, and together they are worth exactly `p·d`. So
//!
//! ```text
//! U[1] + … + U[n] ≥ p·d
//! ```
//!
//! and the least `n` for which this holds is a floor. This is the Lagrangian bound, with `p` as the
//! multipliers of the demands. It holds at any prices, and rests only on the solver's bounds.
//!
//! # The search for prices
//!
//! A pass solves boards at one set of prices until the sum reaches `p·d`, and keeps each plan as a
//! column. The first two passes price by area and by [`prior_price`]. Each later one takes its
//! prices from the [`master`] problem over the columns so far, with a proximal term that holds them
//! near the best prices yet. That is stabilised column generation. The highest count is the floor.
//!
//! The search stops when the columns show that a fractional mix of patterns fills the order from
//! that many boards, since no prices could then prove more. It also stops when it stalls, and after
//! [`MOST_PASSES`]. Stopping early can only leave the floor lower than it might be.
//!
//! # Cost
//!
//! A floor of `n` takes at most 41 passes, each of about `n` exact solves or fewer, in parallel.

use rayon::prelude::*;

use super::master::{self, Columns, Demand, dot};
use super::need::prior_price;
use super::pattern::Pattern;
use crate::model::{Board, Machine, OrderLine, Salvage, Size, Unit, Want};
use crate::solve::{self, Task};

/// It bounds the time, and also the columns that are kept for each board.
const MOST_PASSES: usize = 40;
/// The search has stalled after this many passes in a row that each gain under [`LEAST_GAIN`].
const MOST_STALLED_PASSES: usize = 6;
/// In boards. The floor is a whole number, so a smaller gain seldom changes it.
const LEAST_GAIN: f64 = 0.01;

/// Damping shortens a pass's step, as in a trust region method. It is multiplied by the first of
/// these after a pass that gains, and by the second after one that overshoots.
const DAMPING_AFTER_GAIN: f64 = 0.7;
const DAMPING_AFTER_LOSS: f64 = 2.0;
/// The search starts as if one pass had gained.
const FIRST_DAMPING: f64 = DAMPING_AFTER_GAIN;
/// Some damping always remains, since the columns say little about distant prices.
const LEAST_DAMPING: f64 = 0.03;
/// A pass's proximal weight for each part ordered, at a damping of 1.
const STEP_WEIGHT: f64 = 2.0;
/// A pass's smoothing at a damping of 1 or more. It falls with the damping, so that late passes
/// see the true program, but not below the given share, where Newton's method would crawl.
const STEP_SMOOTHING: f64 = 0.03;
const LEAST_SMOOTHING_SHARE: f64 = 0.1;
/// Newton steps for a pass's prices. They need not be exact, since the next pass tests them.
const STEP_NEWTON_STEPS: usize = 12;

/// The stopping test solves the master problem at each of these smoothings in turn, each from the
/// last one's prices, so that it nears the linear program itself.
const TEST_SMOOTHINGS: [f64; 5] = [0.01, 0.003, 0.001, 0.001, 0.001];
/// Its proximal weight for each part ordered, as a multiple of the smoothing, so both fade
/// together.
const TEST_WEIGHT: f64 = 3.0;
/// Newton steps at each of those smoothings. Too few would only let the search run on.
const TEST_NEWTON_STEPS: usize = 15;

/// Boards solved side by side. It is fixed, so that the result does not depend on the cores.
const BATCH: usize = 8;
/// The order's value is lowered by this share, so that rounding in the sums cannot raise the floor.
const ROUNDING: f64 = 1e-7;

/// The floor for boards that are cut in this sequence. It is one more than their number if they are
/// proved unable to fill the order.
pub fn floor(boards: &[Board], machine: &Machine, order: &[OrderLine]) -> u64 {
    let mut machine = Machine { salvage: Salvage::default(), ..machine.clone() };
    machine.recut.cost = 0.0;
    let demands = Vec::from_iter(order.iter().map(|line| line.size.parts(line.demand)));
    let mut search = Search { boards, machine, order, demands, patterns: Vec::new() };
    // Either the wood as a whole runs short, or its long clear stretches do.
    let [by_area, by_length] =
        [|size: &Size| size.usual_part().area(Unit::In), prior_price].map(|price| {
            let prices: Vec<f64> = order.iter().map(|line| price(&line.size)).collect();
            (search.count(&prices), prices)
        });
    let (mut highest, mut prices) = if by_area.0 > by_length.0 { by_area } else { by_length };
    let (mut stalled, mut damping) = (0, FIRST_DAMPING);
    for _ in 1..MOST_PASSES {
        let floor = highest.ceil() as usize;
        if floor == 0
            || floor > boards.len()
            || stalled >= MOST_STALLED_PASSES
            || search.are_enough(floor, &prices)
        {
            break;
        }
        let tried = search.next_prices(floor, &prices, damping);
        let count = search.count(&tried);
        stalled = if count > highest + LEAST_GAIN { 0 } else { stalled + 1 };
        damping = LEAST_DAMPING
            .max(damping * if count > highest { DAMPING_AFTER_GAIN } else { DAMPING_AFTER_LOSS });
        if count > highest {
            (highest, prices) = (count, tried);
        }
    }
    highest.ceil() as u64
}

/// One order on one sequence of boards, and the columns found for it so far.
struct Search<'a> {
    boards: &'a [Board],
    machine: Machine,
    order: &'a [OrderLine],
    /// In usual parts.
    demands: Vec<f64>,
    /// Those found so far, for each of the first boards.
    patterns: Vec<Vec<Pattern>>,
}

impl Search<'_> {
    /// The boards that it takes to reach the order's value, with the last as a fraction.
    fn count(&mut self, prices: &[f64]) -> f64 {
        assert!(prices.iter().all(|&price| price >= 0.0), "the bound needs p ≥ 0");
        let want =
            |(line, &price): (&OrderLine, &f64)| Want::by_the_part(&line.size, price, line.demand);
        let wants: &[Want] = &self.order.iter().zip(prices).map(want).collect::<Vec<_>>();
        let machine = &self.machine;
        let mut short = dot(prices, &self.demands) * (1.0 - ROUNDING);
        if short <= 0.0 {
            return 0.0;
        }
        let plans = self.boards.chunks(BATCH).flat_map(|batch| {
            let solve = |board| solve::bound(Task { board, machine, wants });
            batch.par_iter().map(solve).collect::<Vec<_>>()
        });
        for (index, plan) in plans.enumerate() {
            if self.patterns.len() == index {
                self.patterns.push(Vec::new());
            }
            let pattern = Pattern::of_plan(&plan, machine, wants);
            pattern.add_to(&mut self.patterns[index], MOST_PASSES, prices, &self.demands);
            let bound = plan.bound().expect("the exact solver always gives a bound");
            if bound >= short {
                return index as f64 + short / bound;
            }
            short -= bound;
        }
        self.boards.len() as f64 + 1.0
    }

    fn columns(&self, boards: usize) -> Columns {
        Columns::new(self.patterns[..boards].iter().map(Vec::as_slice), &self.demands)
    }

    /// The order, with proximal terms of this `weight` for each part, centred at `prices`.
    fn demands_around(&self, prices: &[f64], weight: f64) -> Vec<Demand> {
        let demand =
            |(&parts, &centre)| Demand { parts, centre, weight: weight * f64::max(parts, 1.0) };
        self.demands.iter().zip(prices).map(demand).collect()
    }

    /// Prices near the `best` so far that value the order more highly against the first `boards`.
    /// The patterns of a few passes can be trusted only near the prices that they came from.
    fn next_prices(&self, boards: usize, best: &[f64], damping: f64) -> Vec<f64> {
        let mut prices = best.to_vec();
        let (weight, smoothing) =
            (STEP_WEIGHT * damping, STEP_SMOOTHING * damping.clamp(LEAST_SMOOTHING_SHARE, 1.0));
        let demands = self.demands_around(best, weight);
        master::solve(&self.columns(boards), &demands, smoothing, STEP_NEWTON_STEPS, &mut prices);
        prices
    }

    /// Whether the patterns found show that no prices could prove these `boards` too few.
    fn are_enough(&self, boards: usize, best: &[f64]) -> bool {
        let (columns, mut prices) = (self.columns(boards), best.to_vec());
        TEST_SMOOTHINGS.into_iter().any(|smoothing| {
            let demands = self.demands_around(&prices, TEST_WEIGHT * smoothing);
            let rates =
                master::solve(&columns, &demands, smoothing, TEST_NEWTON_STEPS, &mut prices);
            rates.iter().zip(&self.demands).all(|(rate, &parts)| rate * boards as f64 >= parts)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::solve::tests::machines::kerfless;

    fn floor_of(boards: &[f64], sizes: &[(f64, u64)]) -> u64 {
        let boards: Vec<_> = boards.iter().map(|&length| Board::inches(length, 2.0, &[])).collect();
        let line = |&(length, demand): &(f64, u64)| OrderLine::inches(length, 2.0, demand);
        floor(&boards, &kerfless(), &Vec::from_iter(sizes.iter().map(line)))
    }

    #[test]
    fn it_is_the_known_optimum_of_small_cutting_stock_problems() {
        assert_eq!(floor_of(&[100.0; 40], &[(60.0, 10), (20.0, 20)]), 10, "an exact fit");
        assert_eq!(floor_of(&[100.0; 40], &[(60.0, 10), (20.0, 21)]), 11);
        assert_eq!(floor_of(&[100.0; 40], &[(60.0, 10), (45.0, 20)]), 20, "area alone says 15");
        assert_eq!(floor_of(&[50.0, 50.0, 50.0, 100.0], &[(60.0, 1), (10.0, 3)]), 4);
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(32))]

        #[test]
        fn it_is_never_above_the_fewest_boards_that_fill_the_order(
            boards in prop::collection::vec(50..100u32, 10),
            [(long, longs), (short, shorts)] in [(30..50u32, 1..6u32), (10..30u32, 1..6u32)],
        ) {
            // For each count of long parts, the most short ones that the boards so far give.
            let mut most = vec![0];
            let optimum = 1 + boards.iter().position(|&board| {
                let mut next = vec![0; most.len() + (board / long) as usize];
                for (before, more) in (0..most.len()).flat_map(|it| (0..=board / long).map(move |n| (it, n))) {
                    let count = &mut next[before + more as usize];
                    *count = (most[before] + (board - more * long) / short).max(*count);
                }
                most = next;
                most.get(longs as usize).is_some_and(|&count| count >= shorts)
            }).unwrap() as u64;
            let boards = Vec::from_iter(boards.into_iter().map(f64::from));
            let floor = floor_of(&boards, &[(long.into(), longs.into()), (short.into(), shorts.into())]);
            prop_assert!((1..=optimum).contains(&floor), "{floor} {optimum}");
        }
    }

    #[test]
    fn boards_that_cannot_fill_the_order_are_one_too_few() {
        assert_eq!(floor_of(&[100.0; 5], &[(60.0, 6)]), 6);
        assert_eq!(floor_of(&[100.0; 5], &[(120.0, 1), (10.0, 1)]), 6);
        assert_eq!(floor_of(&[100.0; 5], &[(60.0, 0)]), 0);
    }
}
