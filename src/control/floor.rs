//! The fewest boards that could fill an order, even for a controller that knew them all.
//!
//! At any prices, the boards that fill an order must be worth as much as the order. So counting
//! boards until their optimal values reach the order's gives a floor, whatever the prices are.
//! Column generation looks for the prices that raise it most. Only the count is a proof, and it
//! rests on nothing but the exact solver's upper bounds.

use rayon::prelude::*;

use super::guess;
use super::market::{Demand, Market, dot};
use super::pattern::Pattern;
use crate::model::{Board, Machine, OrderLine, Salvage, Size, Unit, Want};
use crate::solve::{Solver, Task};

const MOST_PASSES: usize = 40;
/// Passes in a row that may gain next to nothing.
const PATIENCE: usize = 6;
/// Caution shortens a pass's step. It falls after a pass that gains, and rises after one that overshoots.
const BOLDER: f64 = 0.7;
const WARIER: f64 = 2.0;
const LEAST_CAUTION: f64 = 0.03;
/// Boards solved side by side. It is fixed, so that the result does not depend on the cores.
const BATCH: usize = 8;
/// Covers the rounding in a sum of values.
const ROUNDING: f64 = 1e-7;

/// For boards cut in this order. It is one more than their number if they cannot fill the order.
pub fn floor(boards: &[Board], machine: &Machine, order: &[OrderLine]) -> u64 {
    let mut machine = Machine { salvage: Salvage::default(), ..machine.clone() };
    machine.recut.cost = 0.0;
    let owed: Vec<u32> = order.iter().map(|line| line.demand).collect();
    let demands: Vec<f64> = owed.iter().map(|&parts| f64::from(parts)).collect();
    let mut search = Search { boards, machine, order, owed, demands, patterns: Vec::new() };
    // Either the wood as a whole runs short, or its long clear stretches do.
    let [by_area, by_length] = [|size: &Size| size.area(Unit::In), guess].map(|price| {
        let prices: Vec<f64> = order.iter().map(|line| price(&line.size)).collect();
        (search.count(&prices), prices)
    });
    let (mut highest, mut prices) = if by_area.0 > by_length.0 { by_area } else { by_length };
    let (mut idle, mut caution) = (0, BOLDER);
    for _ in 1..MOST_PASSES {
        let floor = highest.ceil() as usize;
        if floor == 0 || floor > boards.len() || idle >= PATIENCE || search.suffice(floor, &prices)
        {
            break;
        }
        let tried = search.improve(floor, &prices, caution);
        let count = search.count(&tried);
        idle = if count > highest + 0.01 { 0 } else { idle + 1 };
        caution = LEAST_CAUTION.max(caution * if count > highest { BOLDER } else { WARIER });
        if count > highest {
            (highest, prices) = (count, tried);
        }
    }
    highest.ceil() as u64
}

struct Search<'a> {
    boards: &'a [Board],
    machine: Machine,
    order: &'a [OrderLine],
    owed: Vec<u32>,
    demands: Vec<f64>,
    /// Those found so far, for each of the first boards.
    patterns: Vec<Vec<Pattern>>,
}

impl Search<'_> {
    /// The boards that it takes to reach the order's value, with the last as a fraction.
    fn count(&mut self, prices: &[f64]) -> f64 {
        let want = |(line, &value): (&OrderLine, &f64)| Want {
            size: line.size.clone(),
            value,
            limit: Some(line.demand),
        };
        let wants: &[Want] = &self.order.iter().zip(prices).map(want).collect::<Vec<_>>();
        let machine = &self.machine;
        let mut short = dot(prices, &self.demands) * (1.0 - ROUNDING);
        if short <= 0.0 {
            return 0.0;
        }
        let plans = self.boards.chunks(BATCH).flat_map(|batch| {
            let solve = |board| Solver::Exact.solve(Task { board, machine, wants }, None);
            batch.par_iter().map(solve).collect::<Vec<_>>()
        });
        for (index, plan) in plans.enumerate() {
            if self.patterns.len() == index {
                self.patterns.push(Vec::new());
            }
            Pattern::new(plan.sizes()).join(
                &mut self.patterns[index],
                MOST_PASSES,
                prices,
                &self.owed,
            );
            let bound = plan.bound.expect("the exact solver always gives a bound");
            if bound >= short {
                return index as f64 + short / bound;
            }
            short -= bound;
        }
        self.boards.len() as f64 + 1.0
    }

    fn market(&self, boards: usize) -> Market {
        Market::new(self.patterns[..boards].iter().map(Vec::as_slice), &self.owed)
    }

    fn tied_to(&self, prices: &[f64], stiffness: f64) -> Vec<Demand> {
        let demand = |(&parts, &anchor): (&f64, &f64)| Demand {
            parts,
            anchor,
            give: stiffness * parts.max(1.0),
        };
        self.demands.iter().zip(prices).map(demand).collect()
    }

    /// Prices near the `best` so far that value the order more highly against the first `boards`.
    /// The patterns of a few passes can be trusted only near the prices that they came from.
    fn improve(&self, boards: usize, best: &[f64], caution: f64) -> Vec<f64> {
        let mut prices = best.to_vec();
        let (stiffness, softness) = (2.0 * caution, 0.03 * caution.clamp(0.1, 1.0));
        self.market(boards).clear(&self.tied_to(best, stiffness), softness, 12, &mut prices);
        prices
    }

    /// Whether the patterns found show that no prices could prove these `boards` too few.
    fn suffice(&self, boards: usize, best: &[f64]) -> bool {
        let (market, mut prices) = (self.market(boards), best.to_vec());
        [0.01, 0.003, 0.001, 0.001, 0.001].into_iter().any(|softness| {
            let rates =
                market.clear(&self.tied_to(&prices, 3.0 * softness), softness, 15, &mut prices);
            rates.iter().zip(&self.demands).all(|(rate, &parts)| rate * boards as f64 >= parts)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::tests::machines::kerfless;

    fn floor_of(boards: &[f64], sizes: &[(f64, u32)]) -> u64 {
        let boards: Vec<_> = boards.iter().map(|&length| Board::inches(length, 2.0, &[])).collect();
        let line = |&(length, demand): &(f64, u32)| OrderLine::inches(length, 2.0, demand);
        floor(&boards, &kerfless(), &Vec::from_iter(sizes.iter().map(line)))
    }

    #[test]
    fn it_is_the_known_optimum_of_small_cutting_stock_problems() {
        assert_eq!(floor_of(&[100.0; 40], &[(60.0, 10), (20.0, 20)]), 10, "an exact fit");
        assert_eq!(floor_of(&[100.0; 40], &[(60.0, 10), (20.0, 21)]), 11);
        assert_eq!(floor_of(&[100.0; 40], &[(60.0, 10), (45.0, 20)]), 20, "area alone says 15");
        assert_eq!(floor_of(&[50.0, 50.0, 50.0, 100.0], &[(60.0, 1), (10.0, 3)]), 4);
    }

    #[test]
    fn boards_that_cannot_fill_the_order_are_one_too_few() {
        assert_eq!(floor_of(&[100.0; 5], &[(60.0, 6)]), 6);
        assert_eq!(floor_of(&[100.0; 5], &[(120.0, 1), (10.0, 1)]), 6);
        assert_eq!(floor_of(&[100.0; 5], &[(60.0, 0)]), 0);
    }
}
