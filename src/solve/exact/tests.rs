use crate::solve::Solver;
use crate::solve::tests::cases::{Case, Feature};
use crate::solve::tests::{brute, plain};

/// Returns how many of the cases are worth cutting at all.
fn match_brute_force(cases: impl Iterator<Item = Case>) -> usize {
    let matches = |case: &Case| {
        let (plan, optimum) = (case.solved(Solver::Exact), brute::optimum(case));
        assert_eq!((plan.value, plan.bound), (optimum, Some(optimum)), "{plan:?}\n{case:?}");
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
fn larger_boards_match_the_plain_dynamic_program() {
    for case in (0..200).map(Case::large) {
        let (plan, Case { board, machine, wants }) = (case.solved(Solver::Exact), &case);
        let optimum = plain::optimum(board, machine, wants);
        assert_eq!((plan.value, plan.bound), (optimum, Some(optimum)), "{case:?}");
    }
}
