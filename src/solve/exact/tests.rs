use std::sync::Arc;

use crate::model::{Board, Length, Make};
use crate::solve::budget::Budget;
use crate::solve::tests::cases::{Case, Feature, STEP};
use crate::solve::tests::{brute, machines, plain};
use crate::solve::{Purpose, Solver};

/// Returns how many of the cases are worth part at all.
fn match_brute_force(cases: impl Iterator<Item = Case>) -> usize {
    let matches = |case: &Case| {
        let (plan, optimum) = (case.solved(Solver::Exact), brute::optimum(case));
        assert_eq!((plan.value, plan.bound()), (optimum, Some(optimum)), "{plan:?}\n{case:?}");
        optimum > 0.0
    };
    cases.filter(matches).count()
}

#[test]
fn each_kind_of_machine_matches_brute_force() {
    assert!(match_brute_force((0..300).map(|seed| Case::with(seed, &[]))) > 150);
    for feature in Feature::ALL {
        let cases = (0..300).map(|seed| Case::with(seed, &[feature]));
        assert!(match_brute_force(cases) > 50, "{feature:?}");
    }
}

#[test]
fn mixtures_of_machines_match_brute_force() {
    assert!(match_brute_force((0..4000).map(Case::mixed)) > 1500);
}

#[test]
fn crooked_boards_match_brute_force_on_each_kind_of_machine() {
    for feature in Feature::ALL {
        let cases = (0..200).map(|seed| Case::with(seed, &[feature, Feature::Crook]));
        assert!(match_brute_force(cases) > 20, "{feature:?}");
    }
}

#[test]
fn larger_boards_match_the_plain_dynamic_program() {
    for case in (0..150).map(Case::large) {
        let (plan, Case { board, machine, wants }) = (case.solved(Solver::Exact), &case);
        let optimum = plain::optimum(board, machine, wants);
        assert_eq!((plan.value, plan.bound()), (optimum, Some(optimum)), "{case:?}");
    }
}

/// With saws a thousand times finer, the relaxations must round, and no plan is lost.
#[test]
fn finer_saws_do_no_worse_than_brute_force_on_coarse_ones() {
    // Finer saws get staves and sections in steps of their own, which need not hold the coarse
    // ones.
    let is_solid = |case: &Case| case.wants.iter().all(|want| want.size.make == Make::Solid);
    for mut case in (0..2700).map(Case::mixed).filter(is_solid) {
        case.board.width = case.board.width.floor_to(STEP);
        case.board.outline.clear();
        for size in case.wants.iter_mut().map(|want| Arc::make_mut(&mut want.size)) {
            (size.length, size.width) = (size.length.ceil_to(STEP), size.width.ceil_to(STEP));
        }
        let coarse = brute::optimum(&case);
        case.machine.rip.resolution = Length::millimetres(0.01);
        case.machine.crosscut.resolution = Length::millimetres(0.01);
        let plan = case.solved(Solver::Exact);
        assert!(plan.value >= coarse && plan.is_proven_optimal(), "{coarse} {plan:?}\n{case:?}");
    }
}

#[test]
fn a_bound_is_true_however_soon_the_search_is_stopped() {
    let mut unproven = 0;
    for (case, steps) in (0..1500).map(Case::mixed).zip((0..60).cycle()) {
        let budget = Budget::of(40 * steps * steps);
        let plan = Solver::Exact.solve_within(case.task(), &budget, Purpose::Sawing);
        let (plan, optimum) = (case.checked(plan), brute::optimum(&case));
        assert!(plan.value <= optimum && Some(optimum) <= plan.bound(), "{plan:?}\n{case:?}");
        unproven += usize::from(!plan.is_proven_optimal());
    }
    assert!(unproven > 100, "{unproven}");
}

#[test]
fn lagrange_multipliers_give_a_true_bound_and_a_good_plan_when_every_size_is_scarce() {
    let (mut value, mut bound, mut unproven) = (0.0, 0.0, 0);
    for mut case in (0..46).map(Case::large) {
        case.wants.iter_mut().for_each(|want| want.limit = Some(1));
        let plan = case.solved(Solver::Exact);
        // Any of the sizes may be left out, so fewer sizes never beat the bound.
        case.wants.iter_mut().skip(6).for_each(|want| want.limit = Some(0));
        assert!(Some(case.solved(Solver::Exact).value) <= plan.bound(), "{case:?}");
        (value, bound) = (value + plan.value, bound + plan.bound().unwrap());
        unproven += usize::from(!plan.is_proven_optimal());
    }
    assert!(unproven > 0 && value > 0.9 * bound, "{unproven} {value} {bound}");
}

#[test]
fn one_part_is_cut_where_one_is_owed_and_the_rest_goes_to_another_size() {
    let board = Board::inches(100.0, 2.0, &[]);
    let mut case = Case::of_sizes(board, machines::kerfless(), &[(20.0, 2.0), (10.0, 2.0)]);
    (case.wants[0].limit, case.wants[1].value) = (Some(1), 1.0);
    let plan = case.solved(Solver::Exact);
    assert_eq!((plan.value, plan.bound()), (48.0, Some(48.0)));
}
