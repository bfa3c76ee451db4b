use super::{search, suits};
use crate::model::{Length, Plan};
use crate::solve::bill::Score;
use crate::solve::budget::Budget;
use crate::solve::draft::{BoundedDraft, Draft};
use crate::solve::exact::search::LaterStages;
use crate::solve::exact::strips::Strips;
use crate::solve::overhang::Widened;
use crate::solve::tests::brute;
use crate::solve::tests::cases::{Case, Feature};
use crate::solve::{Problem, Solver};

/// The search alone, from no plan and from multipliers that are merely valid. Gives its checked
/// plan's value, and the most that its bound allows if that plan is not proven.
fn searched(case: &Case, steps: u64) -> (f64, Option<f64>) {
    let (plan, bound): (Plan, _) = case.posed(|problem| {
        let problem = &Problem { budget: &Budget::of(steps), ..*problem };
        let (first, bill) = (&Strips::first_stage(problem), problem.bill);
        assert!(suits(problem, first));
        let charged = |share: Score| {
            let is_scarce = |want: usize| case.wants[want].limit.is_some();
            let each = |want| if is_scarce(want) { bill.rates[want].score / 4 * share } else { 0 };
            (0..case.wants.len()).map(each).collect()
        };
        let bound = bill.most_from(problem.wood.usable);
        let start = BoundedDraft { draft: Draft::default(), bound };
        let found = search(problem, first, &[0, 1, 4].map(charged), start);
        let bound = (!found.is_proven()).then(|| bill.value_at_most(found.bound));
        (found.draft.into_plan(problem.machine, &case.wants), bound)
    });
    (case.checked(Widened::new(&case.board, &case.machine).plan_as_scanned(plan)).value, bound)
}

/// Asserts that the optimum of brute force lies between the search's plan and its bound.
fn optimum_and_bound(case: &Case, steps: u64) -> (f64, Option<f64>) {
    let (optimum, (value, bound)) = (brute::optimum(case), searched(case, steps));
    assert!(value <= optimum && optimum <= bound.unwrap_or(value), "{value} {bound:?}\n{case:?}");
    (optimum, bound)
}

fn small_cases() -> impl Iterator<Item = Case> {
    use Feature::*;
    let features =
        [Travel, NoLift, Arbor, Trims, Edging, TwoStages, RecutLimits, Grades, Wane, Crook];
    (0..4000).map(move |seed: u64| {
        let chosen = features.iter().zip(0..).filter(|it| (seed * 7919) >> (2 * it.1) & 3 == 3);
        Case::with(seed, &Vec::from_iter(chosen.map(|it| *it.0).chain([Limits])))
    })
}

#[test]
fn the_combinations_of_every_kind_of_rip_saw_hold_the_optimum_of_brute_force() {
    let (mut worth_cutting, mut unproven) = (0, 0);
    for case in small_cases() {
        let (optimum, bound) = optimum_and_bound(&case, u64::MAX);
        worth_cutting += usize::from(optimum > 0.0);
        unproven += usize::from(bound.is_some());
    }
    assert!(worth_cutting > 1500 && unproven < worth_cutting / 100, "{worth_cutting} {unproven}");
}

#[test]
fn the_bound_is_true_however_soon_the_budget_ends() {
    let mut unproven = 0;
    for (case, steps) in small_cases().take(1500).zip((0..60).cycle()) {
        unproven += usize::from(optimum_and_bound(&case, 10 * steps * steps).1.is_some());
    }
    assert!(unproven > 100, "{unproven}");
}

#[test]
fn larger_boards_match_the_search_that_counts_its_few_scarce_sizes() {
    let mut scarce = 0;
    for mut case in (0..120).map(Case::large).filter(|it| it.board.width < Length::inches(14.0)) {
        case.wants.truncate(4);
        let unlimited = case.solved(Solver::Exact).value;
        case.wants.iter_mut().zip([2, 1, 3]).for_each(|(want, limit)| want.limit = Some(limit));
        let counted = case.solved(Solver::Exact);
        assert!(counted.is_proven_optimal());
        assert_eq!(searched(&case, u64::MAX), (counted.value, None), "{case:?}");
        scarce += usize::from(counted.value < unlimited);
    }
    assert!(scarce > 40, "{scarce}");
}
