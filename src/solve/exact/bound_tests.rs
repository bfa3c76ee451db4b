//! Each of the exact solver's upper bounds, on its own, against the optimum of brute force.
//!
//! The search can hide a false bound, since it often finds the best plan before it prunes.

use super::partition::Partition;
use super::search::{LaterStages, Search};
use super::sections::Sections;
use super::strips::Strips;
use crate::model::{FirstCut, Length, Span};
use crate::solve::bill::Score;
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::{BoundedDraft, Draft};
use crate::solve::saws::{Candidate, Candidates};
use crate::solve::step_function::StepFunction;
use crate::solve::tests::brute;
use crate::solve::tests::cases::{Case, STEP};
use crate::solve::wood::SegmentRange;
use crate::solve::{self, Problem};

/// Cases of every kind, which rip first and crosscut first in turn, each with its optimum.
fn cases(change: impl Fn(Case, u64) -> Case) -> impl Iterator<Item = (Case, f64)> {
    (0..1000).map(move |seed| {
        let mut case = change(Case::mixed(seed), seed);
        case.machine.first_cut = [FirstCut::Rip, FirstCut::Crosscut][seed as usize / 4 % 2];
        let optimum = brute::optimum(&case);
        (case, optimum)
    })
}

#[test]
fn the_bounds_on_segments_and_on_the_first_saws_settings_hold() {
    let unlimited = |mut case: Case, _| {
        case.wants.iter_mut().for_each(|want| want.limit = None);
        case
    };
    let mut worth_cutting = 0;
    for (case, optimum) in cases(unlimited) {
        let found = case.posed(|problem| {
            let in_steps = &Problem { bill: &problem.bill.in_steps(), ..*problem };
            problem.bill.value_at_most(match case.machine.first_cut {
                FirstCut::Rip => score_every_position::<Strips<'_>>(problem),
                _ => score_every_position::<Sections<'_>>(in_steps),
            })
        });
        // So the scores that the bounds were held against are the true ones.
        assert!(optimum <= found && found < optimum + 0.01, "{found} {optimum}\n{case:?}");
        worth_cutting += usize::from(optimum > 0.0);
    }
    assert!(worth_cutting > 400, "{worth_cutting}");
}

/// Cuts every segment at every position, and returns the score of the best setting of the first
/// saw. On the way it checks each bound that the search would have used in place of those scores.
fn score_every_position<'a, C: LaterStages<'a>>(problem: &Problem<'a>) -> Score {
    let (first, mut list) = (C::first_stage(problem), Vec::new());
    let mut stages = C::new(problem, problem.bill, &ScarceSizes::NONE);
    for size in first.useful_sizes() {
        let positions = Span::new(Length::ZERO, first.extent - size);
        let (relaxed, mut scores) = (stages.first_bounds(size), StepFunction::default());
        for low in (0..=positions.high / STEP).map(|steps| STEP * steps) {
            let score = stages.cut(Span::new(low, low + size), 0, &[]).score;
            assert!(relaxed.iter().find(|it| it.0.holds(low)).map_or(0, |it| it.1) >= score);
            // The first allows the quick bound of a packing, and the second does not.
            for known in [Score::MAX, 0] {
                let at = positions.intersection(Span::new(low - STEP, low + STEP * 2));
                let mut bounds = Vec::new();
                stages.evaluate(SegmentRange { at, size }, known, &mut bounds);
                assert!(bounds.first().map_or(0, |it| it.1) >= score);
            }
            if score > 0 {
                scores.append(Span::new(low, low + STEP), score);
            }
        }
        list.extend((!scores.is_empty()).then_some(Candidate { size, counts: 0, scores }));
    }
    let candidates = Candidates::plain(&list, problem.budget);
    let best = first.saw.best(candidates).unwrap();
    let (_, plan_bounds) = first.saw.best_with_bounds(candidates, (best.score - 1).max(0)).unwrap();
    let relaxed = first.saw.relaxed_bounds(candidates);
    for (index, Span { low, .. }) in best.taken {
        assert!(plan_bounds[index].at(low) >= best.score);
        assert!(relaxed.iter().all(|it| it.peak(index, Span::new(low, low)) >= best.score));
    }
    best.score
}

#[test]
fn the_bounds_on_a_whole_board_hold_within_any_limits() {
    let nearly_filled = |mut case: Case, seed| {
        case.wants.iter_mut().zip(seed..).for_each(|(want, number)| want.limit = Some(number % 4));
        case.near_its_end(seed)
    };
    let mut lowered = 0;
    for (case, optimum) in cases(nearly_filled) {
        let holds = |bound: f64| assert!(optimum <= bound + 1e-9, "{bound} {optimum}\n{case:?}");
        holds(solve::bound(case.task()).bound().unwrap());
        case.posed(|problem @ Problem { bill, wood, .. }| {
            let in_steps = &Problem { bill: &bill.in_steps(), ..*problem };
            // Each size's multiplier is some quarters of its score.
            let lagrangian = [[0; 4], [1, 3, 0, 2], [2; 4], [4; 4]].map(|quarters| {
                let each = bill.rates.iter().zip(quarters).map(|(it, n)| it.score / 4 * n);
                match case.machine.first_cut {
                    FirstCut::Rip => lagrangian_bound::<Strips<'_>>(problem, each.collect()),
                    _ => lagrangian_bound::<Sections<'_>>(in_steps, each.collect()),
                }
            });
            let simple = [bill.most_from(wood.usable), bill.all_owed()];
            simple.iter().chain(&lagrangian).for_each(|&it| holds(bill.value_at_most(it)));
            lowered += usize::from(lagrangian.iter().any(|&it| it < lagrangian[0]));
        });
    }
    assert!(lowered > 50, "{lowered}");
}

fn lagrangian_bound<'a, C: LaterStages<'a>>(problem: &Problem<'a>, each: Vec<Score>) -> Score {
    let (first, scarce) = (&C::first_stage(problem), &ScarceSizes::NONE);
    let mut stages = C::new(problem, &problem.bill.less(&each), scarce);
    let mut partition = Partition::new(problem, first, &mut stages).unwrap();
    let start = BoundedDraft { draft: Draft::default(), bound: Score::MAX / 4 };
    let found = Search { problem, first, scarce }.run(&mut partition, &mut stages, start);
    found.bound + problem.bill.on_all_owed(&each)
}
