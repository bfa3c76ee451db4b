use std::sync::Arc;

use super::*;
use crate::model::{Face, Layout, Length, OrderLine, Part, Product, Rect, Section, Station};
use crate::settings::Settings;

/// A 50 x 5 in board with a knot, and a good plan for it that each test spoils in one way.
struct Case {
    board: Board,
    wants: Vec<Want>,
    plan: Plan,
}

fn part(size: usize, [x0, y0, x1, y1]: [f64; 4]) -> Part {
    Part { product: Product::Size(size), rect: Rect::inches(x0, y0, x1, y1) }
}

fn blades(at: &[f64]) -> Vec<Length> {
    at.iter().copied().map(Length::inches).collect()
}

fn case() -> Case {
    Case {
        board: Board::inches(50.0, 5.0, &[[30.0, 1.5, 32.0, 2.0]]),
        wants: Want::unlimited(&[OrderLine::inches(20.0, 2.0, 1), OrderLine::inches(20.0, 1.5, 1)]),
        plan: Plan {
            layout: Layout::RipFirst { blades: blades(&[2.0, 4.125]) },
            parts: vec![
                part(0, [0.0, 0.0, 20.0, 2.0]),
                part(1, [20.125, 0.0, 40.125, 1.5]),
                part(0, [0.0, 2.125, 20.0, 4.125]),
            ],
            value: 110.0,
            bound: None,
        },
    }
}

fn fault(config: &str, spoil: impl FnOnce(&mut Case)) -> Option<Fault> {
    let mut case = case();
    spoil(&mut case);
    let machine = Settings::from_text(config).unwrap().machine;
    check(&case.board, &machine, &case.wants, case.plan).err()
}

#[test]
fn a_good_plan_passes_even_where_it_touches_a_defect() {
    assert_eq!(fault("", |_| ()), None);
}

#[test]
fn each_limit_of_the_machine_is_enforced() {
    for (config, expected) in [
        ("machine.first_cut = 'crosscut'", Fault::WrongFirstCut),
        ("machine.stages = 2", Fault::Recut(1)),
        ("machine.defect_margin = 0.001", Fault::Defective(1)),
        ("machine.rip.blades = 1", Fault::BladeCount(2)),
        ("machine.rip.lift = false", Fault::BladeCount(2)),
        ("machine.rip.spacing = 2.126", Fault::BladeSpacing),
        ("machine.rip.kerf = 0.126", Fault::CutThrough(2)),
        ("machine.rip.resolution = 0.25", Fault::OffResolution),
        ("machine.rip.edge_trim = 0.1", Fault::OffBoard(0)),
        ("machine.rip.narrowest_edging = 0.751", Fault::Sliver),
        ("machine.rip = { blades = 2, travel = [[0, 3], [1, 4]] }", Fault::BladeTravel),
        (
            "machine.rip = { blades = 2, travel = [[0, 3], [1, 5]], fence_offset = 1 }",
            Fault::BladeTravel,
        ),
        ("machine.rip = { pockets = [2.5], travel = [[0, 3]] }", Fault::ArborMismatch),
        ("machine.crosscut.kerf = 0.126", Fault::Crowded(1)),
        ("machine.crosscut.resolution = 0.25", Fault::OffResolution),
        ("machine.crosscut.end_trim = 0.5", Fault::OffBoard(0)),
        ("machine.rerip.shortest = 21", Fault::Recut(1)),
        ("machine.rerip.cost = 4", Fault::Value { claimed: 110.0, worth: 106.0 }),
    ] {
        assert_eq!(fault(config, |_| ()), Some(expected), "{config}");
    }
}

#[test]
fn a_part_must_be_wanted_to_size_and_within_one_recut() {
    let moved = |number: usize, to| fault("", |case| case.plan.parts[number] = to);
    assert_eq!(moved(0, part(0, [0.0, 0.0, 19.999, 2.0])), Some(Fault::WrongSize(0)));
    assert_eq!(moved(0, part(9, [0.0, 0.0, 20.0, 2.0])), Some(Fault::WrongSize(0)));
    assert_eq!(moved(1, part(1, [20.125, 0.25, 40.125, 1.75])), Some(Fault::Recut(1)));
    assert_eq!(moved(1, part(1, [20.125, 0.5, 40.125, 2.0])), Some(Fault::Defective(1)));
    assert_eq!(moved(2, part(0, [30.5, 2.125, 50.5, 4.125])), Some(Fault::OffBoard(2)));
    assert_eq!(fault("", |case| case.wants[0].limit = Some(1)), Some(Fault::OverLimit(2)));
    let oak = |case: &mut Case| Arc::make_mut(&mut case.wants[0].size).species = Some("oak".into());
    assert_eq!(fault("", oak), Some(Fault::WrongSize(0)));
    let odd = |case: &mut Case| case.plan.layout = Layout::RipFirst { blades: blades(&[2.0]) };
    assert_eq!(fault("", odd), Some(Fault::OddPiece(2)));
}

#[test]
fn a_clear_one_face_part_may_hold_sound_knots_on_either_face_but_not_on_both() {
    let with_knots = |faces: &[Face]| {
        fault("", |case| {
            Arc::make_mut(&mut case.wants[0].size).grade = Some("C1F".into());
            for &face in faces {
                let (rect, kind) = (Rect::inches(5.0, 0.5, 6.0, 1.0), Some("sound_knot".into()));
                case.board.defects.push(crate::model::Defect { rect, kind, face });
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
        let station = |x, high| {
            let [x, low, high] = [x, 0.0, high].map(Length::inches);
            Station { x, edge_low: low, wane_low: low, wane_high: high, edge_high: high }
        };
        fault("", |case| case.board.outline = vec![station(0.0, 5.0), station(40.0, far)])
    };
    assert_eq!(narrowing_to(3.25), None);
    assert_eq!(narrowing_to(3.249), Some(Fault::Wane(2)));
}

#[test]
fn crosscutting_first_gives_one_part_a_strip() {
    let sawn_at = |at: &[f64]| {
        fault("machine.first_cut = 'both'", |case| {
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
