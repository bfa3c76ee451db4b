//! What every solver promises, on every kind of machine.

pub mod brute;
pub mod cases;
pub mod machines;
pub mod plain;
#[cfg(test)]
mod staves;

use std::time::Instant;

use clap::ValueEnum;

use self::cases::Case;
use super::Solver;
use crate::model::{Board, OrderLine, Want};

#[test]
fn every_plan_passes_the_checker_and_comes_out_the_same_twice() {
    for &solver in Solver::value_variants() {
        let mut parts = 0;
        for case in (0..3000).map(Case::mixed) {
            let plan = case.solved(solver);
            assert_eq!(plan, case.solved(solver));
            assert!(plan.sizes().all(|size| case.wants[size].value > 0.0), "{case:?}");
            parts += plan.parts.len();
        }
        assert!(parts > 2000, "{} cut only {parts} parts", solver.name());
    }
}

#[test]
fn a_deadline_that_has_passed_still_gives_a_plan_that_can_be_sawn() {
    for &solver in Solver::value_variants() {
        let hurried = |case: Case| case.checked(solver.solve(case.task(), Some(Instant::now())));
        let parts: usize = (0..500).map(|seed| hurried(Case::mixed(seed)).parts.len()).sum();
        assert!(parts > 300, "{} cut only {parts} parts", solver.name());
    }
}

#[test]
fn tasks_that_are_valued_in_turn_share_one_limit_on_their_steps() {
    let (case, value_of) = (Case::large(1), Solver::Exact.valuer(super::Limit::Steps(1)));
    assert!(value_of(case.task()) > 0.0);
    assert_eq!(value_of(case.task()), 0.0);
}

#[test]
fn widths_too_narrow_for_two_blades_do_not_crowd_out_the_rest() {
    let widths = (0..40).map(|step| 0.25 + 0.01 * f64::from(step)).chain([2.0]);
    let order = Vec::from_iter(widths.map(|width| OrderLine::inches(20.0, width, 1)));
    let (board, wants) = (Board::inches(20.0, 10.5, &[]), Want::unlimited(&order));
    let case = Case { board, machine: machines::reference(), wants };
    for &solver in Solver::value_variants() {
        assert_eq!(case.solved(solver).value, 200.0, "{}", solver.name());
    }
}
