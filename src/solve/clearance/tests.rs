use clap::ValueEnum;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::chain::{Link, best_shifts, ranking};
use crate::model::{
    Arbor, Board, FirstCut, Layout, Length, Machine, OutlineStation, Part, Plan, Rect, Span,
};
use crate::solve::Solver;
use crate::solve::tests::cases::{Case, Feature, STEP};
use crate::solve::tests::machines::reference;
use crate::solve::wood::Room;

/// The plan for sizes given as length, width and how many are owed.
fn plan(board: Board, machine: Machine, sizes: &[(f64, f64, u64)]) -> Plan {
    let mut case =
        Case::of_sizes(board, machine, &Vec::from_iter(sizes.iter().map(|it| (it.0, it.1))));
    case.wants.iter_mut().zip(sizes).for_each(|(want, size)| want.limit = Some(size.2));
    Plan::clone(&case.checked(Solver::Exact.plan(case.task(), None)))
}

fn rects(plan: &Plan) -> Vec<Rect> {
    plan.parts.iter().map(|part| part.rect).collect()
}

fn rip_first(blades: &[f64]) -> Layout {
    Layout::RipFirst { blades: blades.iter().copied().map(Length::inches).collect() }
}

#[test]
fn a_chain_matches_every_placing_tried_in_turn() {
    // Every length is an even number of steps, so the best places are whole steps.
    let (mut pooled, far) = (0, STEP * 100);
    for seed in 0..500 {
        let mut rng = StdRng::seed_from_u64(seed);
        let mut even = |most: i64| STEP * 2 * rng.random_range(0..=most);
        let links = [(); 3].map(|()| {
            let allowed = Span::new(-even(3), even(3));
            let touching = Span::new(allowed.low - even(2), allowed.high + even(2));
            let slack = Some(even(3)).filter(|&slack| slack < STEP * 6);
            Link { room: Room { allowed, touching }, slack }
        });
        let is_allowed = |shifts: &[Length]| {
            let follows = |i: usize| match links[i].slack {
                Some(slack) => shifts[i] >= shifts[i - 1] - slack,
                None => shifts[i] == shifts[i - 1],
            };
            (0..3).all(|i| links[i].room.allowed.holds(shifts[i])) && (1..3).all(follows)
        };
        let rank = |shifts: &[Length]| ranking(links.iter().map(|link| link.room), shifts, far);
        let all = (0..13 * 13 * 13).map(|n| [n % 13, n / 13 % 13, n / 169].map(|d| STEP * (d - 6)));
        let best = all.filter(|shifts| is_allowed(shifts)).map(|shifts| rank(&shifts)).max();
        let shifts = best_shifts(&links, STEP);
        assert!(is_allowed(&shifts), "{links:?} {shifts:?}");
        assert_eq!(Some(rank(&shifts)), best, "{links:?} {shifts:?}");
        pooled += usize::from(links[1].slack == Some(shifts[0] - shifts[1]));
    }
    assert!(pooled > 50, "{pooled}");
}

#[test]
fn parts_in_one_clear_run_share_its_slack_between_its_ends() {
    let board = Board::inches(60.0, 2.0, &[[0.0, 0.0, 10.0, 2.0], [53.125, 0.0, 60.0, 2.0]]);
    for first_cut in [FirstCut::Rip, FirstCut::Crosscut] {
        let plan = plan(board.clone(), Machine { first_cut, ..reference() }, &[(20.0, 2.0, 9)]);
        let expected = [Rect::inches(11.5, 0.0, 31.5, 2.0), Rect::inches(31.625, 0.0, 51.625, 2.0)];
        assert_eq!(rects(&plan), expected, "{first_cut:?}");
    }
}

#[test]
fn an_end_trim_and_a_margin_count_as_clearance() {
    let mut machine = Machine { defect_margin: Length::inches(0.125), ..reference() };
    machine.crosscut.end_trim = Length::inches(0.5);
    for (defect, start) in [(22.0, 1.0), (20.75, 0.5)] {
        let board = Board::inches(30.0, 2.0, &[[defect, 0.0, 30.0, 2.0]]);
        let plan = plan(board, machine.clone(), &[(20.0, 2.0, 1)]);
        assert_eq!(rects(&plan), [Rect::inches(start, 0.0, start + 20.0, 2.0)]);
    }
}

#[test]
fn a_strip_stands_midway_between_a_split_and_wane_as_far_as_the_saw_allows() {
    let outline = vec![OutlineStation::inches(0.0, [0.0, 0.0, 4.0, 6.0])];
    let board = Board { outline, ..Board::inches(20.0, 6.0, &[[0.0, 0.0, 20.0, 1.0]]) };
    let inches = Span::inches;
    let (mut short, mut arbor) = (reference(), reference());
    (short.rip.blades, short.rip.travel) = (2, vec![inches(0.0, 1.0), inches(0.0, 6.0)]);
    arbor.rip.arbor = Some(Arbor { pockets: vec![Length::inches(2.0)], travel: inches(0.0, 3.0) });
    for (machine, blade) in [(reference(), 1.375), (arbor, 1.375), (short, 1.0)] {
        let plan = plan(board.clone(), machine, &[(20.0, 2.0, 1)]);
        assert_eq!(plan.layout, rip_first(&[blade, blade + 2.125]));
    }
}

#[test]
fn a_spare_blade_frees_a_strip_from_the_edge_only_to_clear_a_defect() {
    // A strip at the far edge is well clear of the split, so it stays there.
    let sizes = [(20.0, 2.0, 1)];
    let split = Board::inches(20.0, 4.0, &[[0.0, 0.0, 20.0, 1.0]]);
    assert_eq!(plan(split, reference(), &sizes).layout, rip_first(&[1.875]));
    // These two strips lie against the fence, and the upper is hard against a knot below it.
    let board = Board::inches(40.0, 4.625, &[[20.0, 0.0, 40.0, 2.125], [0.0, 4.6, 1.0, 4.625]]);
    let sizes = [(40.0, 2.0, 1), (20.0, 2.0, 1)];
    let near_knot = |machine| {
        let plan = plan(board.clone(), machine, &sizes);
        assert_eq!(plan.value, 120.0);
        plan.parts[1].rect.y0 - Length::inches(2.125)
    };
    let (mut no_spare, mut no_slivers) = (reference(), reference());
    no_spare.rip.blades = 2;
    no_slivers.rip.narrowest_edging = Length::inches(0.25);
    assert_eq!(near_knot(no_spare), Length::ZERO);
    assert_eq!(near_knot(no_slivers), Length::inches(0.125));
    assert!(near_knot(reference()) > Length::inches(0.23));
}

#[test]
fn a_re_ripped_part_keeps_the_side_away_from_a_defect() {
    let sizes = [(30.0, 3.0, 1), (20.0, 2.0, 1)];
    // Either side is clear, but along the fence the part would end hard against the knot.
    let board = Board::inches(52.0, 3.0, &[[50.125, 0.0, 52.0, 0.5]]);
    let plan = plan(board, reference(), &sizes);
    let nearest = plan.parts.iter().map(|part| part.rect.x0).min();
    assert!(nearest > Some(Length::inches(0.9)), "{plan:?}");
}

/// The least distance along the board from any part to an end, or to a defect in line with it.
fn least_along(board: &Board, plan: &Plan) -> Option<Length> {
    let gaps = plan.parts.iter().flat_map(|part| {
        let Rect { x0, x1, .. } = part.rect;
        let in_line = board.defects.iter().filter(|it| it.rect.y().overlaps(part.rect.y()));
        let gaps = in_line.map(move |it| (it.rect.x0 - x1).max(x0 - it.rect.x1));
        gaps.chain([x0, board.length - x1])
    });
    gaps.min()
}

#[test]
fn the_least_clearance_along_never_falls_and_often_rises() {
    let mut rose = 0;
    for mut case in (0..150).map(Case::large) {
        case.machine.crosscut.resolution = case.machine.rip.resolution;
        let [packed, clear] = [Solver::solve, Solver::plan].map(|solve| {
            let plan = case.checked(solve(Solver::Cory, case.task(), None));
            least_along(&case.board, &plan).map(|gap| gap.min(super::along::AMPLE))
        });
        assert!(clear >= packed, "{case:?}");
        rose += usize::from(clear > packed);
    }
    assert!(rose > 50, "{rose}");
}

#[test]
fn every_solver_keeps_its_parts_and_its_value_on_every_kind_of_machine() {
    let single = |feature| (0..150).map(move |seed| Case::with(seed, &[feature, Feature::Edging]));
    let cases = Feature::ALL.into_iter().flat_map(single).chain((0..3000).map(Case::mixed));
    let (mut along, mut across) = (0, 0);
    for (index, mut case) in cases.enumerate() {
        // Finer saws leave slack in more places. A charge for recuts makes the checker count them.
        if index % 2 == 0 {
            case.machine.rip.resolution = Length::millimetres(1.0);
            case.machine.crosscut.resolution = Length::millimetres(1.0);
        }
        case.machine.recut.cost += 0.25;
        for &solver in Solver::value_variants() {
            let (packed, clear) =
                (case.solved(solver), case.checked(solver.plan(case.task(), None)));
            assert_eq!((clear.value, clear.bound()), (packed.value, packed.bound()), "{case:?}");
            assert_eq!(clear.parts.len(), packed.parts.len(), "{case:?}");
            for (new, old) in clear.parts.iter().zip(&packed.parts) {
                let kind = |part: &Part| (part.product, part.rect.length(), part.rect.width());
                assert_eq!(kind(new), kind(old), "{case:?}");
                along += usize::from(new.rect.x0 != old.rect.x0);
                across += usize::from(new.rect.y0 != old.rect.y0);
            }
        }
    }
    assert!(along > 5000 && across > 2000, "{along} {across}");
}
