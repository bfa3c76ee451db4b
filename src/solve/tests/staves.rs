//! Staves and lineal parts, in every solver.

use std::sync::Arc;

use clap::ValueEnum;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::cases::{Case, Feature};
use super::{brute, machines, plain};
use crate::model::{
    Arbor, Board, Defect, FirstCut, Length, LinealUnit, Make, OrderLine, Rect, Span, Want,
    amount_in,
};
use crate::solve::check::{Fault, check};
use crate::solve::{self, Solver};

fn want(length: f64, width: f64, make: Make, value: f64) -> Want {
    let mut size = OrderLine::inches(length, width, 1).size;
    Arc::make_mut(&mut size).make = make;
    Want { size, value, limit: None }
}

fn lineal(least: f64, most: f64, width: f64, value: f64) -> Want {
    let make = Make::Lineal { max_length: Length::inches(most), per: LinealUnit::Foot };
    want(least, width, make, value)
}

fn case(board: Board, wants: &[Want]) -> Case {
    Case { board, machine: machines::reference(), wants: wants.to_vec() }
}

fn sides(case: &Case, solver: Solver) -> Vec<String> {
    let plan = case.solved(solver);
    plan.parts.iter().map(|part| part.rect.sides(case.board.unit)).collect()
}

/// A synthetic board for a casegoods order, with its defects on multiples of `grid`.
fn casegoods(seed: u64, grid: f64) -> Case {
    let (mut rng, grid) = (StdRng::seed_from_u64(seed), Length::inches(grid));
    let mut board =
        Board::inches(rng.random_range(60..120).into(), rng.random_range(4..9).into(), &[]);
    let mut within = |whole: Length, step: Length, most: f64| {
        let low = step * rng.random_range(0..whole / step);
        Span::new(low, whole.min(low + step * rng.random_range(1..=Length::inches(most) / step)))
    };
    for _ in 0..seed % 9 {
        let x = within(board.length, Length::inches(0.25), 6.0);
        board.defects.push(Defect::plain(Rect::new(x, within(board.width, grid, 2.0))));
    }
    let wants = [
        want(44.0, 20.0, Make::Glued, 2800.0),
        want(21.0, 12.0, Make::Glued, 640.0),
        want(18.5, 2.5, Make::Solid, 112.0),
        lineal(50.0, 80.0, 2.25, 90.0),
        lineal(12.0, 20.0, 1.5, 40.0),
    ];
    case(board, &wants)
}

#[test]
fn a_stave_takes_all_of_a_clear_band_and_is_worth_its_jointed_width() {
    let board = Board::inches(30.0, 6.0, &[[0.0, 0.0, 30.0, 1.013], [0.0, 3.384, 30.0, 6.0]]);
    let mut case = case(board, &[want(30.0, 16.0, Make::Glued, 1600.0)]);
    for first_cut in [FirstCut::Rip, FirstCut::Crosscut] {
        case.machine.first_cut = first_cut;
        assert_eq!(sides(&case, Solver::Exact), ["30 x 2.371"]);
        assert!((case.solved(Solver::Exact).value - 224.6).abs() < 1e-9);
    }
}

#[test]
fn a_lineal_part_takes_all_of_a_clear_run_in_every_solver() {
    let board = Board::inches(100.0, 2.0, &[[0.0, 0.0, 7.3, 2.0], [88.41, 0.0, 100.0, 2.0]]);
    let mut case = case(board, &[lineal(60.0, 144.0, 2.0, 12.0)]);
    for &solver in Solver::value_variants() {
        assert_eq!(sides(&case, solver), ["81.11 x 2"], "{solver:?}");
    }
    case.machine.first_cut = FirstCut::Crosscut;
    assert_eq!(sides(&case, Solver::Exact), ["81.11 x 2"]);
}

#[test]
fn a_lineal_part_stops_short_to_leave_room_for_a_re_ripped_part() {
    let board = Board::inches(100.0, 3.0, &[[85.0, 2.0, 100.0, 3.0]]);
    let case = case(board, &[lineal(60.0, 144.0, 3.0, 12.0), want(20.07, 2.0, Make::Solid, 15.0)]);
    assert_eq!(sides(&case, Solver::Exact), ["79.805 x 3", "20.07 x 2"]);
}

#[test]
fn a_fixed_arbor_gives_staves_of_its_pockets_and_of_the_edges_strips() {
    let mut case = case(Board::inches(30.0, 5.5, &[]), &[want(30.0, 16.0, Make::Glued, 1600.0)]);
    let first = Span::new(Length::inches(1.5), Length::inches(1.5));
    let arbor = Arbor { pockets: vec![Length::inches(2.437)], travel: first };
    (case.machine.rip.arbor, case.machine.rip.blades) = (Some(arbor), 2);
    assert_eq!(sides(&case, Solver::Exact), ["30 x 1 1/2", "30 x 2.437", "30 x 1.313"]);
}

#[test]
fn a_search_with_no_time_still_fills_the_pockets_of_a_fixed_arbor_when_crosscutting_first() {
    let edges = [[0.0, 0.0, 30.0, 0.5], [0.0, 5.0, 30.0, 5.5]];
    let mut case = case(Board::inches(30.0, 5.5, &edges), &[want(30.0, 16.0, Make::Glued, 1600.0)]);
    let travel = Span::new(Length::inches(-2.0), Length::inches(2.0));
    let arbor = Arbor { pockets: vec![Length::inches(2.0); 2], travel };
    (case.machine.rip.arbor, case.machine.rip.blades) = (Some(arbor), 3);
    case.machine.first_cut = FirstCut::Crosscut;
    let plan = case.checked(Solver::Exact.solve(case.task(), solve::Limit::Steps(0)));
    assert_eq!(plan.parts.len(), 2);
}

#[test]
fn a_filled_panel_still_lends_its_strips_to_a_size_too_narrow_for_two_blades() {
    let filled = Want { limit: Some(0), ..want(30.0, 16.0, Make::Glued, 0.0) };
    let mut case =
        case(Board::inches(20.0, 6.0, &[]), &[filled, want(20.0, 0.5, Make::Solid, 1.0)]);
    case.machine.rip.edge_trim = Length::inches(0.25);
    assert_eq!(case.solved(Solver::Exact).value, 5.0);
}

#[test]
fn a_clear_board_of_an_odd_width_is_all_staves_with_no_edging() {
    let mut case = case(Board::inches(30.0, 7.43, &[]), &[want(30.0, 16.0, Make::Glued, 1600.0)]);
    (case.machine.rip.kerf, case.machine.rip.narrowest_edging) =
        (Length::inches(0.16), Length::inches(0.5));
    assert!((case.solved(Solver::Exact).value - 702.0).abs() < 1e-9);
}

#[test]
fn plans_match_the_plain_program_on_its_own_steps_and_beat_it_between_them() {
    let mut gain = 0.0;
    for (seed, grid) in (0..40).zip([0.25, 0.01].into_iter().cycle()) {
        let case = casegoods(seed, grid);
        let (plan, stepped) =
            (case.solved(Solver::Exact), plain::optimum(&case.board, &case.machine, &case.wants));
        assert!(plan.value >= stepped - 1e-6, "{stepped} {plan:?}");
        assert!(plan.is_proven_optimal() || (grid < 0.25 && plan.bound().is_none()), "{plan:?}");
        assert!(plan.bound().is_none() || plan.value <= stepped + 1e-6, "{stepped} {plan:?}");
        gain += plan.value - stepped;
    }
    assert!(gain > 20.0, "{gain}");
}

#[test]
fn the_floors_bound_holds_for_every_solvers_stretched_plan() {
    for seed in 0..60 {
        let mut case = casegoods(seed, 0.01);
        case.machine.first_cut = [FirstCut::Rip, FirstCut::Crosscut][seed as usize % 2];
        let bound = solve::bound(case.task()).bound().unwrap();
        for &solver in Solver::value_variants() {
            assert!(case.solved(solver).value <= bound, "{solver:?} {case:?}");
        }
        assert!(bound <= 1.15 * case.solved(Solver::Exact).value, "{case:?}");
    }
}

/// With finer saws the search takes steps, so its parts are stretched within each machine's rules.
#[test]
fn stretched_plans_pass_the_checker_and_the_floors_bound_on_every_kind_of_machine() {
    let mut stretched = 0;
    for (seed, feature) in (0..640).zip(Feature::ALL.into_iter().cycle()) {
        let other = Feature::ALL[seed as usize / 16 % 14];
        let kind = [Feature::Staves, Feature::Lineal][seed as usize / 320];
        let mut case = Case::with(seed, &[feature, other, kind]);
        case.machine.rip.resolution = Length::millimetres(0.1);
        case.machine.crosscut.resolution = Length::millimetres(0.1);
        let stepped = solve::bound(case.task());
        for &solver in Solver::value_variants() {
            let plan = case.checked(solver.plan(case.task(), None));
            assert!(Some(plan.value) <= stepped.bound(), "{plan:?}\n{case:?}");
            stretched += usize::from(solver == Solver::Exact && plan.value > stepped.value + 0.01);
        }
    }
    assert!(stretched > 50, "{stretched}");
}

#[test]
fn near_the_end_of_an_order_the_optimum_lies_between_the_plan_and_its_bound() {
    let (mut value, mut best) = (0.0, 0.0);
    for seed in 0..900 {
        let last =
            [Feature::Limits, Feature::CrosscutFirst, Feature::RecutLimits][seed as usize % 3];
        let kind = [Feature::Staves, Feature::Lineal][seed as usize / 12 % 2];
        let case = Case::with(seed, &[last, kind]).near_its_end(seed);
        let (plan, optimum) = (case.solved(Solver::Exact), brute::optimum(&case));
        assert!(
            plan.value <= optimum + 1e-9 && Some(optimum - 1e-9) <= plan.bound(),
            "{optimum} {plan:?}\n{case:?}"
        );
        (value, best) = (value + plan.value, best + optimum);
        for solver in [Solver::Cory, Solver::Ripyld] {
            assert!(case.solved(solver).value <= optimum + 1e-9, "{case:?}");
        }
    }
    assert!(value > 0.97 * best, "{value} of {best}");
}

#[test]
fn the_checker_refuses_a_stave_that_is_too_wide_or_wholly_surplus() {
    let mut case = case(Board::inches(30.0, 8.125, &[]), &[want(30.0, 16.0, Make::Glued, 1600.0)]);
    let plan = Solver::Exact.solve(case.task(), None);
    let verdict = |it: &Case| check(&it.board, &it.machine, &it.wants, plan.clone()).err();
    assert_eq!((plan.value, verdict(&case)), (775.0, None));
    case.wants[0].limit = Some(amount_in(Length::inches(3.875)));
    assert_eq!(verdict(&case), Some(Fault::OverLimit(1)));
    case.wants[0].limit = Some(amount_in(Length::inches(4.0)));
    assert_eq!(verdict(&case), Some(Fault::Value { claimed: 775.0, worth: 400.0 }));
    case.machine.staves.widths.high = Length::inches(3.999);
    assert_eq!(verdict(&case), Some(Fault::WrongSize(0)));
}
