//! Each case is small enough to solve by hand, and its comment does so.

use super::dual::{Dual, Hessian};
use super::*;
use crate::control::pattern::Pattern;

/// Each board is a list of patterns, and each pattern a count for each of two sizes.
fn columns(boards: &[&[[usize; 2]]], owed: [u32; 2]) -> Columns {
    let pattern = |&[first, second]: &[usize; 2]| {
        Pattern::new([vec![(0, 1.0); first], vec![(1, 1.0); second]].concat())
    };
    let boards: Vec<Vec<Pattern>> =
        boards.iter().map(|board| board.iter().map(pattern).collect()).collect();
    Columns::new(boards.iter().map(Vec::as_slice), &owed.map(f64::from))
}

/// The linear program's dual prices, in mean boards, and the boards that it needs. Moving the
/// centres to the last prices again and again is the proximal point method, which ends there.
fn optimum(boards: &[&[[usize; 2]]], owed: [u32; 2]) -> ([f64; 2], f64) {
    let (columns, mut prices) = (columns(boards, owed), [1.0; 2]);
    let parts = owed.map(f64::from);
    for _ in 0..100 {
        let demands =
            [0, 1].map(|i| Demand { parts: parts[i], centre: prices[i], weight: parts[i] });
        solve(&columns, &demands, 0.001, 20, &mut prices);
        let mean = columns.values(&prices).iter().sum::<f64>() / columns.boards() as f64;
        prices = prices.map(|price| price / mean);
    }
    (prices, dot(&prices, &parts))
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

#[test]
fn a_board_is_worth_its_best_pattern_counted_up_to_what_is_owed() {
    // Only 3 of the second size are owed, so [0, 4] is worth 3 × 2, which still beats 3 + 2.
    let columns = columns(&[&[[1, 1], [0, 4]], &[[2, 0]], &[]], [5, 3]);
    assert_eq!(columns.values(&[3.0, 2.0]), [6.0, 6.0, 0.0]);
    assert_eq!(columns.highest_rates(), [(1.0 + 2.0) / 3.0, 3.0 / 3.0]);
}

#[test]
fn two_patterns_that_are_both_needed_are_each_worth_one_board() {
    // p + q = 1 and 4q = 1. Ten boards give [10, 10], and five more give the other 20.
    let (prices, boards) = optimum(&[&[[1, 1], [0, 4]]], [10, 30]);
    assert_near(&prices, &[0.75, 0.25], 0.005);
    assert_near(&[boards], &[15.0], 0.05);
}

#[test]
fn a_size_that_comes_free_with_another_has_no_price() {
    // The 100 boards that the first size takes give 100 of the second, and only 30 are owed.
    let (prices, boards) = optimum(&[&[[1, 1], [0, 4]]], [100, 30]);
    assert_near(&prices, &[1.0, 0.0], 0.001);
    assert_near(&[boards], &[100.0], 0.05);
}

#[test]
fn a_size_that_half_the_boards_hold_costs_two_boards() {
    // Ten of the first size take 20 boards. The other ten of those give 20 of the second size.
    let boards: [&[[usize; 2]]; 2] = [&[[1, 0], [0, 2]], &[[0, 2]]];
    assert_near(&optimum(&boards, [10, 8]).0, &[2.0, 0.0], 0.001);
    // With 40 of the second size, both kinds of board must give it: p = 2q = 1, and 10 + 20 boards.
    let (prices, needed) = optimum(&boards, [10, 40]);
    assert_near(&prices, &[1.0, 0.5], 0.005);
    assert_near(&[needed], &[30.0], 0.05);
}

#[test]
fn the_proximal_term_stops_a_price_where_demand_has_fallen_to_supply() {
    // The one pattern yields both sizes equally, so 12 − 4 ln p = 8 − 4 ln q, and p / q = e.
    let demands = [12.0, 8.0].map(|parts| Demand { parts, centre: 1.0, weight: 4.0 });
    let mut prices = [1.0; 2];
    let rates = solve(&columns(&[&[[1, 1]]], [12, 8]), &demands, 0.01, 20, &mut prices);
    assert_near(&[(prices[0] / prices[1]).ln()], &[1.0], 0.005);
    assert_eq!(rates, [1.0, 1.0]);
}

#[test]
fn proximal_terms_combine_at_their_weighted_geometric_mean() {
    let demand = Demand::with_terms(7.0, [(2.0, 1.0), (1.0, 8.0)]);
    assert_near(&[demand.centre, demand.weight, demand.at(2.0)], &[2.0, 3.0, 7.0], 1e-12);
}

#[test]
fn boards_that_yield_nothing_leave_the_prices_alone() {
    let demands = [Demand { parts: 5.0, centre: 1.0, weight: 1.0 }; 2];
    for columns in [columns(&[], [5, 5]), columns(&[&[[0, 0]]], [5, 5])] {
        let mut prices = [3.0, 4.0];
        assert_eq!(solve(&columns, &demands, 0.01, 5, &mut prices), [0.0, 0.0]);
        assert_eq!(prices, [3.0, 4.0]);
    }
}

#[test]
fn the_hessian_is_the_one_in_the_formula() {
    // Both patterns are worth 2, so the shares are equal, r = [1/2, 1] and W = 2 + ln 2. Each
    // column lies ±[1/2, −1] from r, so Cov = [[1/4, −1/2], [−1/2, 1]], and w / p = [1, 2].
    let (columns, prices) = (&columns(&[&[[1, 0], [0, 2]]], [9, 9]), [2.0, 1.0]);
    let demands = &[Demand { parts: 9.0, centre: 1.0, weight: 2.0 }; 2];
    let dual = Dual { columns, demands, temperatures: vec![1.0], scale: 1.0 };
    let (evaluation, w) = (dual.evaluate(&prices), 2.0 + f64::ln(2.0));
    assert_near(&[evaluation.value], &[w], 1e-12);
    let hessian = Hessian::new(&dual, &prices, &evaluation);
    let first_column = [0.25 + w / 4.0 + 1.0, 0.5 - w / 2.0];
    assert_near(&hessian.times(&[1.0, 0.0]), &first_column, 1e-12);
    assert_near(&hessian.times(&[0.0, 1.0]), &[0.5 - w / 2.0, 1.0 + w + 2.0], 1e-12);
    assert_near(&hessian.solve(&first_column), &[1.0, 0.0], 1e-9);
}
