use std::sync::Arc;

use super::*;
use crate::model::{
    Arbor, Defect, Face, FirstCut, Layout, Length, OrderLine, OutlineStation, Part, Product, Rect,
    Section, Side, Span, Stages,
};
use crate::solve::tests::machines;

type Change = fn(&mut Machine);

/// A 50 x 5 in board with a knot, and a good plan for it that each test spoils in one way.
struct Case {
    board: Board,
    machine: Machine,
    wants: Vec<Want>,
    plan: Plan,
}

fn part(size: usize, [x0, y0, x1, y1]: [f64; 4]) -> Part {
    Part::new(Product::Size(size), Rect::inches(x0, y0, x1, y1))
}

fn keeping(side: Side, part: Part) -> Part {
    Part { recut: Some(side), ..part }
}

fn blades(at: &[f64]) -> Vec<Length> {
    at.iter().copied().map(Length::inches).collect()
}

fn fault(spoil: impl FnOnce(&mut Case)) -> Option<Fault> {
    let layout = Layout::RipFirst { blades: blades(&[2.0, 4.125]) };
    let parts = vec![
        part(0, [0.0, 0.0, 20.0, 2.0]),
        keeping(Side::Low, part(1, [20.125, 0.0, 40.125, 1.5])),
        part(0, [0.0, 2.125, 20.0, 4.125]),
    ];
    let mut case = Case {
        board: Board::inches(50.0, 5.0, &[[30.0, 1.5, 32.0, 2.0]]),
        machine: Machine { idealised: false, ..machines::reference() },
        wants: Want::unlimited(&[OrderLine::inches(20.0, 2.0, 1), OrderLine::inches(20.0, 1.5, 1)]),
        plan: Plan { layout, parts, value: 110.0, ..Plan::default() },
    };
    spoil(&mut case);
    check(&case.board, &case.machine, &case.wants, case.plan).err()
}

#[test]
fn a_good_plan_passes_even_where_it_touches_a_defect() {
    assert_eq!(fault(|_| ()), None);
}

#[test]
fn each_limit_of_the_machine_is_enforced() {
    fn reaching(machine: &mut Machine, second: f64) {
        machine.rip.travel = vec![Span::inches(0.0, 3.0), Span::inches(1.0, second)];
        machine.rip.blades = 2;
    }
    let offset: Change = |it| {
        reaching(it, 5.0);
        it.rip.fence_offset = Length::inches(1.0);
    };
    let arbor: Change = |it| {
        it.rip.arbor =
            Some(Arbor { pockets: vec![Length::inches(2.5)], travel: Span::inches(0.0, 3.0) });
    };
    let changes: [(Change, Fault); _] = [
        (|it| it.first_cut = FirstCut::Crosscut, Fault::WrongFirstCut),
        (|it| it.stages = Stages::Two, Fault::Recut(1)),
        (|it| it.defect_margin = Length::inches(0.001), Fault::Defective(1)),
        (|it| it.rip.blades = 1, Fault::BladeCount(2)),
        (|it| it.rip.lift = false, Fault::BladeCount(2)),
        (|it| it.rip.spacing = Length::inches(2.126), Fault::BladeSpacing),
        (|it| it.rip.kerf = Length::inches(0.126), Fault::CutThrough(2)),
        (|it| it.rip.resolution = Length::inches(0.25), Fault::OffResolution),
        (|it| it.rip.edge_trim = Length::inches(0.1), Fault::OffBoard(0)),
        (|it| it.rip.narrowest_edging = Length::inches(0.751), Fault::Sliver),
        (|it| reaching(it, 4.0), Fault::BladeTravel),
        (offset, Fault::BladeTravel),
        (arbor, Fault::ArborMismatch),
        (|it| it.crosscut.kerf = Length::inches(0.126), Fault::Crowded(1)),
        (|it| it.crosscut.resolution = Length::inches(0.25), Fault::OffResolution),
        (|it| it.crosscut.end_trim = Length::inches(0.5), Fault::OffBoard(0)),
        (|it| it.recut.shortest = Length::inches(21.0), Fault::Recut(1)),
        (|it| it.recut.cost = 4.0, Fault::Value { claimed: 110.0, worth: 106.0 }),
    ];
    for (row, (change, expected)) in changes.into_iter().enumerate() {
        assert_eq!(fault(|case| change(&mut case.machine)), Some(expected), "row {row}");
    }
}

#[test]
fn a_part_must_be_wanted_to_size_and_within_one_recut() {
    let moved = |number: usize, to| fault(|case| case.plan.parts[number] = to);
    assert_eq!(moved(0, part(0, [0.0, 0.0, 19.999, 2.0])), Some(Fault::WrongSize(0)));
    assert_eq!(moved(0, part(9, [0.0, 0.0, 20.0, 2.0])), Some(Fault::WrongSize(0)));
    let [midway, high] = [0.25, 0.5].map(|y| part(1, [20.125, y, 40.125, y + 1.5]));
    assert_eq!(moved(1, keeping(Side::Low, midway)), Some(Fault::Recut(1)));
    assert_eq!(moved(1, keeping(Side::High, high)), Some(Fault::Defective(1)));
    assert_eq!(moved(2, part(0, [30.5, 2.125, 50.5, 4.125])), Some(Fault::OffBoard(2)));
    assert_eq!(fault(|case| case.wants[0].limit = Some(1)), Some(Fault::OverLimit(2)));
    let oak = |case: &mut Case| Arc::make_mut(&mut case.wants[0].size).species = Some("oak".into());
    assert_eq!(fault(oak), Some(Fault::WrongSize(0)));
    let odd = |case: &mut Case| case.plan.layout = Layout::RipFirst { blades: blades(&[2.0]) };
    assert_eq!(fault(odd), Some(Fault::OddPiece(2)));
}

#[test]
fn a_recut_must_be_recorded_just_as_the_part_lies() {
    let wrong = [(1, None), (1, Some(Side::High)), (0, Some(Side::Low)), (2, Some(Side::High))];
    for (number, recut) in wrong {
        let found = fault(|case| case.plan.parts[number].recut = recut);
        assert_eq!(found, Some(Fault::Recut(number)), "{recut:?}");
    }
}

#[test]
fn a_clear_one_face_part_may_hold_sound_knots_on_either_face_but_not_on_both() {
    let with_knots = |faces: &[Face]| {
        fault(|case| {
            Arc::make_mut(&mut case.wants[0].size).grade = Some("C1F".into());
            for &face in faces {
                let (rect, kind) = (Rect::inches(5.0, 0.5, 6.0, 1.0), Some("sound_knot".into()));
                case.board.defects.push(Defect { rect, kind, face });
            }
        })
    };
    assert_eq!(with_knots(&[Face::Top]), None);
    assert_eq!(with_knots(&[Face::Bottom]), None);
    assert_eq!(with_knots(&[Face::Both]), Some(Fault::Defective(0)));
    assert_eq!(with_knots(&[Face::Top, Face::Bottom]), Some(Fault::Defective(0)));
}

#[test]
fn wane_is_followed_between_stations() {
    let narrowing_to = |far: f64| {
        let station = |x, high| OutlineStation::inches(x, [0.0, 0.0, high, high]);
        fault(|case| case.board.outline = vec![station(0.0, 5.0), station(40.0, far)])
    };
    assert_eq!(narrowing_to(3.25), None);
    assert_eq!(narrowing_to(3.249), Some(Fault::Wane(2)));
}

#[test]
fn wood_that_overhangs_the_scan_must_be_ripped_off() {
    let bent = |[low, high]: [f64; 2], at: &[f64], narrowest: f64| {
        let station = |x, low, high| OutlineStation::inches(x, [low, low, high, high]);
        fault(|case| {
            case.board.width = Length::inches(4.125);
            let [start, end] = [0.0, 50.0].map(|x| station(x, 0.0, 4.125));
            case.board.outline = vec![start, station(25.0, -low, 4.125 + high), end];
            case.machine.rip.narrowest_edging = Length::inches(narrowest);
            case.plan.layout = Layout::RipFirst { blades: blades(at) };
        })
    };
    assert_eq!(bent([0.004, 0.004], &[2.0], 0.0), None);
    assert_eq!(bent([0.25, 0.0], &[2.0], 0.0), Some(Fault::BentEdge(0)));
    assert_eq!(bent([0.25, 0.0], &[-0.2, 2.0], 0.0), Some(Fault::BentEdge(0)));
    assert_eq!(bent([0.0, 0.25], &[2.0], 0.0), Some(Fault::BentEdge(2)));
    assert_eq!(bent([0.25, 0.25], &[-0.125, 2.0, 4.125], 0.125), None);
    assert_eq!(bent([0.25, 0.0], &[-0.125, 2.0], 0.126), Some(Fault::Sliver));
    assert_eq!(bent([0.0, 0.25], &[2.0, 4.125], 0.126), Some(Fault::Sliver));
}

#[test]
fn crosscutting_first_gives_one_part_a_strip() {
    let sawn_at = |at: &[f64]| {
        fault(|case| {
            case.machine.first_cut = FirstCut::Both;
            case.plan.parts.remove(1);
            case.plan.value = 80.0;
            let section = Section { x: case.plan.parts[0].rect.x(), blades: blades(at) };
            case.plan.layout = Layout::CrosscutFirst { sections: vec![section] };
        })
    };
    assert_eq!(sawn_at(&[2.0, 4.125]), None);
    assert_eq!(sawn_at(&[2.0]), Some(Fault::Recut(1)));
    assert_eq!(sawn_at(&[4.125]), Some(Fault::Crowded(0)));
}
