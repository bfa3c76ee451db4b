//! Crooked boards, from the scanners' halves to the checked plan.

use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::StdRng;

use super::pair;
use crate::edge::{Edging, Filter, Options};
use crate::files;
use crate::line::{Edger, Reject, Rules, SolveRequest};
use crate::model::{Board, Length, OrderLine, OutlineStation, Want};
use crate::settings::Settings;
use crate::sim::lumber::{Grade, Lumber, warp};
use crate::solve::{Solver, Task};
use crate::study::Study;

fn rules() -> Rules {
    Settings::from_text("line.solvers = ['cory']").unwrap().rules
}

/// The laser's half of a 5.5 in board whose low edge runs from `ends` to `middle` and back.
fn laser(width: f64, ends: f64, middle: f64) -> Board {
    let station = |(x, low): (f64, f64)| {
        let [x, low, high] = [x, low, low + 5.5].map(Length::inches);
        OutlineStation { x, edge_low: low, wane_low: low, wane_high: high, edge_high: high }
    };
    let outline = [(0.0, ends), (48.0, middle), (96.0, ends)].map(station).into();
    Board { outline, ..Board::inches(96.0, width, &[]) }
}

#[test]
fn the_scanners_may_differ_on_a_width_by_the_crook_and_no_more() {
    let paired = |width: f64, laser: &Board| {
        let ultrasonic = Board::inches(96.0, width, &[[10.0, width - 0.25, 12.0, width]]);
        pair(Ok(ultrasonic), Ok(laser.clone()), &rules())
    };
    for (width, laser) in [
        (6.25, laser(5.5, 0.0, 0.75)),
        (6.25, laser(5.5, 0.0, -0.75)),
        (5.5, laser(6.25, 0.0, 0.75)),
        (5.5, laser(6.25, 0.75, 0.0)),
    ] {
        let board = paired(width, &laser).unwrap();
        assert_eq!((board.width, board.extent()), (laser.width, laser.extent()));
        assert!(board.outline.iter().all(|at| at.wane_high <= Length::inches(5.5)));
        assert_eq!(files::boards::validate(&board), Ok(()));
    }
    for (width, laser) in [(6.25, laser(5.5, 0.0, 0.0)), (6.8, laser(5.5, 0.0, 0.75))] {
        assert!(matches!(paired(width, &laser), Err(Reject::SizesDiffer { .. })));
    }
}

fn edger(cuts: bool, by_value: bool) -> Edger {
    let (resolution, filter) = (Length::inches(0.001), Some(Filter::default()));
    Edger { options: Options { resolution, filter, ..Options::default() }, cuts, by_value }
}

#[test]
fn the_checkers_pass_every_edging_of_crooked_boards_and_flitches() {
    let order = vec![OrderLine::inches(30.0, 2.25, 9999), OrderLine::inches(12.0, 1.75, 9999)];
    for edger in [edger(true, false), edger(true, true), edger(false, false)] {
        let mut study =
            Study::new(&Rules { edger: Some(edger), ..rules() }, order.clone()).unwrap();
        let random = &mut StdRng::seed_from_u64(5);
        let stack = |waney| Lumber::new(9, Grade::Shop, waney).take(40);
        let warped = stack(false).chain(stack(true)).map(|board| warp(board, random));
        for board in warped.chain(stack(true)) {
            assert!(study.cut_soundly(board).unwrap().planned.is_ok());
        }
    }
}

#[test]
fn a_good_plan_is_refused_with_setpoints_that_put_it_in_the_wane() {
    let (edger, scan) = (edger(true, false), Arc::new(laser(6.25, 0.0, 0.75)));
    let widest = crate::edge::edge(&scan, &edger.options).unwrap();
    let refusal = |edging| {
        let request = SolveRequest {
            solvers: vec![Solver::Exact],
            scan: scan.clone(),
            edging: Some((edger, edging)),
            board: Arc::new(widest.edged(&scan, &edger.options)),
            machine: rules().machine,
            wants: Want::unlimited(&[OrderLine::inches(90.0, 4.75, 1)]).into(),
        };
        let SolveRequest { board, machine, wants, .. } = &request;
        let plan = Solver::Exact.plan(Task { board, machine, wants }, None);
        request.check(&request.board, None, plan).err().map(|refusal| refusal.to_string())
    };
    assert_eq!(refusal(widest), None);
    let near = widest.near_start - Length::inches(0.1);
    let astray = Edging { near_start: near, near_end: near, ..widest };
    assert!(refusal(astray).unwrap().contains("part 0 crosses a wane line"));
}
