use super::*;
use crate::model::{Board, Length, Rect, Side, Span};
use crate::solve::Problem;
use crate::solve::bill::{Score, whole};
use crate::solve::counts::ScarceSizes;
use crate::solve::tests::cases::{Case, Feature, STEP};
use crate::solve::tests::machines;
use crate::solve::wood::SegmentRange;

fn lists(problem: &Problem<'_>, scarce: &ScarceSizes) -> PartLists {
    PartLists::new(problem.bill, scarce, |cutting| scarce.one(cutting.want) > 0)
}

fn areas(problem: &Problem<'_>, lists: &PartLists, range: SegmentRange) -> Vec<ClearArea> {
    let mut areas = Vec::new();
    find_areas(problem, lists, range, &mut areas);
    areas
}

/// The knapsack's score and its parts, last first.
fn solve(
    problem: &Problem<'_>,
    range: SegmentRange,
    scarce: &ScarceSizes,
) -> (Score, Vec<StripPart>) {
    let (lists, kerf) = (lists(problem, scarce), problem.machine.crosscut.kerf);
    let (areas, mut knapsack) = (areas(problem, &lists, range), Knapsack::thorough(kerf));
    knapsack.run(&areas, &lists);
    (knapsack.best(scarce.all()), knapsack.pattern(&areas, &lists, scarce.all()).collect())
}

/// Tries every size at every step from `x` on, along both edges.
fn brute_force(problem: &Problem<'_>, strip: Span, x: Length) -> Score {
    let Problem { wood, bill, machine, .. } = *problem;
    if x >= wood.far_end {
        return 0;
    }
    let mut best = brute_force(problem, strip, x + STEP);
    for cutting in bill.cuttings.iter().filter(|cutting| cutting.width <= strip.size()) {
        let is_clear = |y: Length| {
            let rect = Rect::new(Span::new(x, x + cutting.length), Span::new(y, y + cutting.width));
            wood.usable.contains(rect)
                && !wood.defects(cutting.defect_set).iter().any(|it| it.overlaps(rect))
        };
        let score = if cutting.width == strip.size() {
            Some(cutting.score)
        } else {
            bill.recut(cutting).map(|it| it.score)
        };
        if let Some(score) =
            score.filter(|_| is_clear(strip.low) || is_clear(strip.high - cutting.width))
        {
            let next = x + cutting.length + machine.crosscut.kerf;
            best = best.max(score + brute_force(problem, strip, next));
        }
    }
    best
}

#[test]
fn the_knapsack_matches_brute_force_and_neither_relaxation_falls_below_it() {
    let mut cut = 0;
    for seed in 0..300 {
        Case::with(seed, &[Feature::Grades, Feature::RecutLimits]).posed(|problem| {
            let far_edge = problem.wood.far_edge;
            for &size in problem.bill.strip_widths.iter().filter(|&&size| size <= far_edge) {
                let lists = lists(problem, &ScarceSizes::NONE);
                let bounds = StripRelaxation::new(problem).bounds(problem, &lists, size);
                for y in (0..=(far_edge - size) / STEP).map(|steps| STEP * steps) {
                    let strip = Span::new(y, y + size);
                    let optimum = brute_force(problem, strip, Length::ZERO);
                    let (score, parts) =
                        solve(problem, SegmentRange::fixed(strip), &ScarceSizes::NONE);
                    assert_eq!(score, optimum, "seed {seed}");
                    assert_eq!(parts.iter().map(|it| whole(it.score)).sum::<Score>(), optimum);
                    let bound = bounds.iter().find(|it| it.0.holds(y)).map_or(0, |it| it.1);
                    assert!(bound >= optimum, "seed {seed}");
                    let range = SegmentRange { at: Span::new(y - STEP, y + STEP), size };
                    assert!(solve(problem, range, &ScarceSizes::NONE).0 >= optimum, "seed {seed}");
                    cut += usize::from(optimum > 0);
                }
            }
        });
    }
    assert!(cut > 1000, "{cut}");
}

/// A strip 2 in wide, and sizes given as length and width and valued by area.
fn strip_of(length: f64, defects: &[[f64; 4]], sizes: &[(f64, f64)]) -> (Case, SegmentRange) {
    let board = Board::inches(length, 2.0, defects);
    let range = SegmentRange::fixed(board.rect().y());
    (Case::of_sizes(board, machines::kerfless(), sizes), range)
}

#[test]
fn a_narrow_part_passes_a_defect_along_the_other_edge() {
    let (case, range) = strip_of(30.0, &[[14.0, 0.0, 16.0, 0.5]], &[(20.0, 2.0), (30.0, 1.5)]);
    let (_, parts) = case.posed(|problem| solve(problem, range, &ScarceSizes::NONE));
    assert_eq!(Vec::from_iter(parts.iter().map(|it| (it.want, it.side))), [(1, Side::High)]);
}

#[test]
fn a_counted_size_leaves_the_rest_of_the_strip_to_one_that_it_would_dominate() {
    let (mut case, range) = strip_of(34.0, &[], &[(10.0, 2.0), (12.0, 2.0)]);
    case.wants[1].value = 1.0;
    let sizes = |scarce: &ScarceSizes| {
        let (_, parts) = case.posed(|problem| solve(problem, range, scarce));
        [0, 1].map(|want| parts.iter().filter(|it| it.want == want).count())
    };
    assert_eq!(sizes(&ScarceSizes::NONE), [3, 0]);
    assert_eq!(sizes(&ScarceSizes::NONE.counting(0, 1, 2).unwrap()), [1, 2]);
}

#[test]
fn clear_areas_are_solved_apart_only_if_a_kerf_fits_between_them() {
    let (case, range) = strip_of(50.0, &[[20.0, 0.0, 21.0, 2.0]], &[(10.0, 2.0)]);
    let areas = case.posed(|problem| areas(problem, &lists(problem, &ScarceSizes::NONE), range));
    let groups = |kerf| independent_groups(&areas, Length::inches(kerf)).count();
    assert_eq!((areas.len(), groups(1.0), groups(1.001)), (2, 2, 1));
}

#[test]
fn a_thinned_knapsack_loses_no_more_than_its_error_bound() {
    let mut short = 0;
    for length in (120..150).map(f64::from) {
        let sizes = [10.007, 11.313, 12.971, 14.159, 16.831, 19.237].map(|length| (length, 2.0));
        let (case, range) = strip_of(length, &[], &sizes);
        let [rough, thorough] = [Knapsack::rough, Knapsack::thorough].map(|new| {
            let mut knapsack = new(Length::ZERO);
            case.posed(|problem| {
                let lists = lists(problem, &ScarceSizes::NONE);
                knapsack.run(&areas(problem, &lists, range), &lists);
            });
            knapsack
        });
        assert_eq!(thorough.error_bound, 0);
        assert!(rough.best(0) + rough.error_bound >= thorough.best(0), "{length}");
        short += usize::from(rough.best(0) < thorough.best(0));
    }
    assert!(short > 10, "{short}");
}
