//! Real lumber is warped, comes with sawdust, and is not always fed one board at a time.

use super::*;
use crate::model::Warp;

fn warp([bow, cup, twist]: [f64; 3]) -> Warp {
    Warp { bow: Length::inches(bow), cup: Length::inches(cup), twist: Length::inches(twist) }
}

fn plank(length: f64, width: f64, thickness: f64) -> Board {
    Board { thickness: Some(Length::inches(thickness)), ..Board::inches(length, width, &[]) }
}

fn warped(config: &str, sizes: [f64; 3]) -> Bench {
    Bench::with(config, Mishaps { warp: warp(sizes), ..Mishaps::default() }, |layout| layout)
}

#[track_caller]
fn assert_near(found: Length, inches: f64, within: f64) {
    assert!((found.to_f64(Unit::In) - inches).abs() <= within, "{found:?} for {inches}");
}

/// The scan is of a clear board 6 in wide and 1.06 in thick, and all of it may be used.
#[track_caller]
fn assert_whole(scan: &Scan, length: f64) {
    let board = scan.board.as_ref().unwrap();
    assert_eq!(board.defects, []);
    assert_near(board.length, length, 0.25);
    assert_near(board.thickness.unwrap(), 1.06, 0.01);
    for at in &board.outline {
        assert_near(at.wane_high - at.wane_low, 6.0, 0.06);
        assert_near(at.edge_high - at.edge_low, 6.0, 0.06);
    }
}

#[test]
fn any_mix_of_warp_either_face_up_is_measured_and_costs_no_wood_and_adds_no_thickness() {
    let ways = |size: f64| [-size, 0.0, size];
    for bow in ways(0.5) {
        for sizes in ways(0.125).into_iter().flat_map(|cup| ways(0.25).map(|it| [bow, cup, it])) {
            let scans = warped(LASER_ALONE, sizes).pass(&[plank(96.0, 6.0, 1.06)], 5.1);
            assert_whole(&scans[0], 96.0);
            for ((_, found), size) in scans[0].warp.unwrap().kinds().into_iter().zip(sizes) {
                assert_near(found, size.abs(), 0.01);
            }
        }
    }
}

#[test]
fn wane_and_knots_are_found_on_warped_boards() {
    for sizes in [[0.5, 0.125, 0.25], [-0.5, -0.125, 0.25]] {
        let thickness = Some(Length::inches(1.15));
        let boards = Lumber::new(2, Grade::Shop, true).take(3).map(|it| Board { thickness, ..it });
        let boards: Vec<Board> = boards.collect();
        let mishaps = Mishaps { warp: warp(sizes), ..Mishaps::default() };
        let wide = |layout| SensorLayout { field: Length::inches(20.0), ..layout };
        let scans = Bench::with(CONFIG, mishaps, wide).pass(&boards, 9.0);
        assert_all_like(&scans, &boards);
        for scan in scans {
            assert_near(scan.board.unwrap().thickness.unwrap(), 1.15, 0.05);
        }
    }
}

#[test]
fn a_bowed_board_is_not_parted_where_profiles_are_lost() {
    let mut bench = warped(CONFIG, [0.9, 0.0, 0.0]);
    bench.lay(&[plank(96.0, 6.0, 1.06)], 10.0);
    let frames = [bench.run(30.0), without(Feed::Laser, bench.run(4.0)), bench.run_out()];
    let scans = bench.scans(frames.concat());
    assert_eq!(scans.iter().map(flaw).collect::<Vec<_>>(), [None]);
}

#[test]
fn a_board_past_a_limit_of_warp_is_rejected_with_its_kind() {
    let strict = format!("scanners.most_warp.bow = 0.25\n{CONFIG}");
    for (config, sizes, kind) in [
        (CONFIG, [-1.2, 0.0, 0.0], "bow"),
        (CONFIG, [0.0, 0.3, 0.0], "cup"),
        (CONFIG, [0.0, -0.7, 0.0], "cup"),
        (CONFIG, [0.0, 0.0, 0.7], "twist"),
        (&strict, [0.3, 0.0, 0.0], "bow"),
    ] {
        let scans = warped(config, sizes).pass(&[plank(96.0, 6.0, 1.06)], 5.1);
        let why = flaw(&scans[0]).unwrap().to_string();
        assert!(why.contains(&format!("of {kind}, and scanners.most_warp")), "{why}");
    }
}

/// A 1.06 in board whose face is raised by this many inches at each x, as a laser alone sees it.
fn with_face(raised: fn(f64) -> f64) -> Board {
    let mut assembler = Assembler::new(&Settings::from_text(LASER_ALONE).unwrap().scanners);
    let take = |count: u32| {
        let x = f64::from(count) / 100.0 - 5.1;
        let height = if (0.0..96.0).contains(&x) { 1.06 + raised(x) } else { 0.0 };
        let values = [vec![height as f32; 120], vec![0.0; 40]].concat();
        let [first, step] = [0.025, 0.05].map(Length::inches);
        let frame = RawFrame { feed: Feed::Laser, count, unit: Unit::In, first, step, values };
        assembler.take(Frame::Raw(frame), Duration::ZERO).unwrap()
    };
    let finding = (0..11_000).step_by(25).flat_map(take).next();
    finding.unwrap().into_scan().unwrap().board.unwrap()
}

#[test]
fn a_board_that_may_rest_on_a_kink_or_on_hooked_ends_is_not_taken_for_a_thicker_one() {
    let faces: [fn(f64) -> f64; 4] = [
        |x| (x - 40.0).abs() / 100.0,
        |x| (x.min(96.0 - x) / 40.0).min(0.25),
        |x| 0.15 * (1.0 + (x / 15.0).sin()),
        |x| x / 300.0,
    ];
    for face in faces {
        assert!(with_face(face).thickness.unwrap() <= Length::inches(1.09));
    }
}

#[test]
fn a_thin_spot_in_a_flat_board_is_a_defect_and_leaves_its_thickness_and_its_ends() {
    let faces: [fn(f64) -> f64; 2] =
        [|x| if x < 6.0 { -0.2 } else { 0.0 }, |x| ((x - 5.0).abs() / 10.0 - 0.3).min(0.0)];
    for board in faces.map(with_face) {
        assert_near(board.thickness.unwrap(), 1.06, 0.01);
        assert_near(board.length, 96.0, 0.25);
        assert!(is_near_a_defect(&board, Rect::inches(4.0, 0.1, 5.5, 5.9), 0.0));
    }
}

/// The array's last channel on each of these boards ends at 6 in.
#[test]
fn wood_at_an_edge_that_no_channel_read_gives_no_part() {
    for width in [6.0, 6.06, 6.12] {
        let [scan] = &Bench::new().pass(&[plank(60.0, width, 1.06)], 8.0)[..] else { panic!() };
        let board = scan.board.as_ref().unwrap();
        assert!((board.width - Length::inches(width)).abs() <= Length::inches(0.03));
        let usable = board.outline.iter().map(|at| at.wane_high);
        assert_eq!(usable.max(), Some(Length::inches(6.0)), "{width}");
    }
}

#[test]
fn sawdust_slivers_and_chips_at_an_end_or_an_edge_are_no_part_of_the_board() {
    for ([x0, y0, x1, y1], height) in [
        ([-0.5, 0.0, 0.0, 6.0], 0.16),
        ([60.0, 0.0, 62.0, 6.0], 0.3),
        ([-70.0, 0.0, 130.0, 13.0], 0.16),
        ([-3.0, 2.0, 0.0, 2.5], 1.06),
        ([60.0, 2.0, 85.0, 2.5], 1.06),
        ([-2.0, 1.0, 0.0, 3.0], 0.8),
        ([10.0, 6.0, 50.0, 7.5], 0.3),
        ([-4.0, 6.3, 50.0, 6.8], 1.06),
    ] {
        for config in [CONFIG, LASER_ALONE] {
            let mut bench = warped(config, [0.25, 0.0, 0.0]);
            let count = bench.lay(&[plank(60.0, 6.0, 1.06)], 80.1)[0];
            bench.sensors.strew(Rect::inches(x0, y0, x1, y1), Length::inches(height));
            let [scan] = &bench.pass(&[], 0.0)[..] else { panic!("one board for {x0} {y0}") };
            assert_whole(scan, 60.0);
            assert!((scan.belt_position.unwrap().wrapping_sub(count) as i32).abs() <= 13);
        }
    }
}

#[test]
fn boards_abreast_are_rejected_whether_apart_staggered_or_touching() {
    // The second board's length, width and thickness, and how far it lies behind and apart.
    for ([length, width, thickness], behind, apart) in [
        ([60.0, 4.0, 1.06], 0.0, 2.0),
        ([60.0, 4.0, 1.06], 0.0, 0.5),
        ([60.0, 4.0, 1.06], 0.0, 0.06),
        ([60.0, 4.0, 1.10], 0.0, 0.0),
        ([60.0, 2.0, 1.02], 0.0, 0.0),
        ([60.0, 7.0, 1.3], 0.0, 0.0),
        ([60.0, 4.0, 1.06], 2.0, 0.0),
        ([60.0, 4.0, 1.06], -30.0, 0.0),
        ([60.0, 7.0, 1.10], 40.0, 0.0),
        ([60.0, 4.0, 1.3], 55.0, 2.0),
        ([24.0, 4.0, 1.06], 20.0, 2.0),
        ([50.0, 4.0, 1.06], 0.0, 0.0),
    ] {
        let mut bench = warped(LASER_ALONE, [0.0; 3]);
        bench.lay(&[plank(60.0, 5.0, 1.06)], 40.1);
        let [by, from_fence] = [behind, 5.0 + apart].map(Length::inches);
        bench.sensors.lay_beside(plank(length, width, thickness), by, from_fence);
        let scans = bench.pass(&[plank(60.0, 6.0, 1.06)], 10.0);
        let flaws: Vec<_> = scans.iter().map(flaw).collect();
        assert_eq!(flaws, [Some(&ScanFlaw::Abreast), None], "{thickness} {behind} {apart}");
    }
}

#[test]
fn an_offcut_beside_a_board_and_unlike_boards_end_to_end_are_not_abreast() {
    let mut bench = Bench::new();
    bench.lay(&[plank(60.0, 6.0, 1.06)], 10.1);
    bench.sensors.lay_beside(plank(4.0, 2.0, 1.0), Length::inches(9.0), Length::inches(8.0));
    let scans = bench.pass(&[plank(60.0, 9.0, 1.15), plank(60.0, 6.0, 1.06)], 0.0);
    assert_eq!(scans.iter().map(flaw).collect::<Vec<_>>(), [None; 3]);
    assert_whole(&scans[0], 60.0);
}
