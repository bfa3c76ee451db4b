//! What every solver promises, on every kind of machine.

pub mod brute;
pub mod cases;
pub mod machines;
pub mod plain;

use std::time::Instant;

use clap::ValueEnum;

use self::cases::Case;
use super::Solver;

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
