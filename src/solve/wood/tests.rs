use std::sync::Arc;

use super::*;
use crate::model::{Board, Machine, OrderLine, OutlineStation, Side};
use crate::solve::tests::cases::{Case, STEP};
use crate::solve::tests::machines;

fn wood(board: &Board, machine: &Machine) -> Wood {
    Wood::new(&Widened::new(board, machine), &[])
}

fn runs(wood: &Wood, lane: Span) -> Vec<Span> {
    let mut runs = Vec::new();
    wood.runs(CLEAR, lane, |run| runs.push(run));
    runs
}

#[test]
fn a_defect_grows_by_its_margin_and_then_out_to_the_saws_steps() {
    let mut machine = machines::reference();
    (machine.rip.resolution, machine.crosscut.resolution) =
        (Length::inches(0.25), Length::inches(0.5));
    (machine.defect_margin, machine.crosscut.end_trim) =
        (Length::inches(0.125), Length::inches(1.0));
    let wood = wood(&Board::inches(50.3, 4.1, &[[10.1, 1.1, 12.3, 1.9]]), &machine);
    assert_eq!(wood.usable, Rect::inches(1.0, 0.0, 49.0, 4.0));
    assert_eq!(runs(&wood, Span::inches(0.0, 0.75)), [Span::inches(1.0, 49.0)]);
    assert_eq!(runs(&wood, Span::inches(2.25, 4.0)), [Span::inches(1.0, 49.0)]);
    for lane in [Span::inches(0.0, 1.0), Span::inches(2.0, 4.0)] {
        assert_eq!(runs(&wood, lane), [Span::inches(1.0, 9.5), Span::inches(12.5, 49.0)]);
    }
}

#[test]
fn a_lane_ends_where_the_wane_line_crosses_it() {
    let station = |x, wane| OutlineStation::inches(x, [0.0, wane, 4.0, 4.0]);
    let outline = vec![station(0.0, 0.0), station(40.0, 2.0), station(60.0, 0.0)];
    let wood = wood(&Board { outline, ..Board::inches(80.0, 4.0, &[]) }, &machines::reference());
    let either_side = [Span::inches(0.0, 10.0), Span::inches(55.0, 80.0)];
    assert_eq!(runs(&wood, Span::inches(0.5, 3.0)), either_side);
    assert_eq!(runs(&wood, Span::inches(2.0, 4.0)), [Span::inches(0.0, 80.0)]);
}

#[test]
fn a_grade_with_one_clear_face_sees_the_board_each_way_up() {
    let mut board = Board::inches(50.0, 4.0, &[[10.0, 1.0, 12.0, 2.0]]);
    (board.defects[0].kind, board.defects[0].face) = (Some("stain".into()), Face::Top);
    let mut wants = Want::unlimited(&[(); 3].map(|()| OrderLine::inches(20.0, 2.0, 1)));
    for (want, grade) in wants.iter_mut().zip(["c2f", "c1f", "sound"]) {
        Arc::make_mut(&mut want.size).grade = Some(grade.into());
    }
    let wood = Wood::new(&Widened::new(&board, &machines::reference()), &wants);
    let defects =
        |want| Vec::from_iter(wood.defect_sets_for(want).iter().map(|&it| wood.defects(it).len()));
    assert_eq!([0, 1, 2].map(defects), [vec![1], vec![1, 0], vec![0]]);
}

#[test]
fn a_range_of_strips_is_blocked_only_by_what_blocks_it_at_every_position() {
    let mut blocked = 0;
    for case in (0..200).map(|seed| Case::with(seed, &[])) {
        let (wood, widths) = (wood(&case.board, &case.machine), [STEP, STEP * 2, STEP * 3]);
        for (side, spread) in [(Side::Low, 0), (Side::High, 0), (Side::Low, 1), (Side::High, 1)] {
            let range = SegmentRange { at: Span::new(Length::ZERO, STEP * spread), size: STEP * 3 };
            let mut found = Vec::new();
            wood.along_strip(CLEAR, (range, side), &widths, |stretch| found.push(stretch));
            for (fits, &width) in widths.iter().enumerate() {
                for x in
                    (0..wood.far_end / STEP - 1).map(|at| Span::new(STEP * at, STEP * (at + 2)))
                {
                    let in_the_way = |defect: &Rect| {
                        (0..=spread).all(|at| {
                            let strip = SegmentRange::fixed(Span::new(STEP * at, STEP * (at + 3)));
                            defect.overlaps(Rect::new(x, strip.core(side, width)))
                        })
                    };
                    let is_blocked = wood.defects(CLEAR).iter().any(in_the_way);
                    let is_found = found.iter().any(|it| it.room > fits && it.along.contains(x));
                    assert_ne!(is_found, is_blocked, "{x:?} {width:?} {range:?} {side:?} {case:?}");
                    blocked += usize::from(is_blocked);
                }
            }
        }
    }
    assert!(blocked > 1000, "{blocked}");
}
