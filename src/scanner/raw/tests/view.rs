//! What a real laser sees besides the wood, and what it fails to see.

use super::*;

fn on_dark_belt(config: &str) -> Bench {
    Bench::with(config, Mishaps::default(), |layout| SensorLayout { is_belt_dark: true, ..layout })
}

#[test]
fn a_splice_in_a_dark_belt_costs_no_board_even_as_the_first_thing_seen() {
    for (before, length) in [(0.0, 0.25), (0.0, 6.0), (5.0, 0.25), (10.0, 8.0)] {
        let (mut bench, boards) = (on_dark_belt(CONFIG), vec![knotty(); 3]);
        bench.lay(&boards, 20.1);
        let mut frames = bench.run(before);
        bench.sensors.mishaps.splice = 1.0;
        frames.extend(bench.run(length));
        bench.sensors.mishaps.splice = 0.0;
        frames.extend(bench.run_out());
        assert_all_like(&bench.scans(frames), &boards);
    }
}

#[test]
fn empty_profiles_do_not_make_two_boards_of_one() {
    let blind = |mut bench: Bench, inches: f64| {
        bench.lay(&[knotty()], 10.1);
        let mut frames = bench.run(40.0);
        bench.sensors.mishaps.empty_profile = 1.0;
        frames.extend(bench.run(inches));
        bench.sensors.mishaps.empty_profile = 0.0;
        frames.extend(bench.run_out());
        bench.scans(frames)
    };
    for bench in [Bench::new(), on_dark_belt(CONFIG), on_dark_belt(LASER_ALONE)] {
        let [scan] = &blind(bench, 0.25)[..] else { panic!("it is one board") };
        assert_eq!(scan.board.as_ref().unwrap().length, Length::inches(60.0));
    }
    // The laser cannot tell a longer spell from the belt, but the array sees wood there.
    let scans = blind(on_dark_belt(CONFIG), 3.0);
    assert_eq!(scans.iter().map(flaw).collect::<Vec<_>>(), [Some(&ScanFlaw::OutOfStep); 2]);
}

#[test]
fn unlike_boards_that_nearly_touch_on_a_dark_belt_are_parted() {
    let thick = |inches| Board { thickness: Some(Length::inches(inches)), ..knotty() };
    let boards = [thick(1.0), thick(1.1)];
    assert_all_like(&on_dark_belt(CONFIG).pass(&boards, 0.6), &boards);
}

#[test]
fn the_fence_and_a_narrow_guide_are_not_wood() {
    let boards = [knotty(), knotty()];
    let mut bench = Bench::with(CONFIG, Mishaps { fence: true, ..Mishaps::default() }, |it| it);
    assert_all_like(&bench.pass(&boards, 10.1), &boards);
    let mut bench = Bench::new();
    bench.lay(&boards, 10.1);
    assert_all_like(&bench.altered(Feed::Laser, |it| it.values[260..272].fill(2.0)), &boards);
}

#[test]
fn a_guide_as_wide_as_a_board_is_an_alarm_and_no_board_is_cut() {
    let mut bench = Bench::new();
    bench.lay(&vec![knotty(); 8], 10.1);
    assert_eq!(bench.altered(Feed::Laser, |it| it.values[240..].fill(2.0)), []);
    assert!(bench.alarms()[0].remedy.contains("the fence or a guide"));
    assert_all_like(&bench.pass(&[knotty()], 10.1), &[knotty()]);
    assert_eq!(bench.alarms(), []);
}

#[test]
fn two_heads_at_one_count_are_refused_with_the_remedy_until_they_are_joined() {
    let mut bench =
        Bench::with(CONFIG, Mishaps { two_heads: true, ..Mishaps::everyday() }, |it| it);
    let scans = bench.pass(&[Board::inches(60.0, 10.0, &[])], 10.1);
    assert_eq!(flaw(&scans[0]), Some(&ScanFlaw::SeveralHeads));
    assert!(bench.alarms()[0].remedy.contains("join the heads"));
    bench.sensors.mishaps.two_heads = false;
    assert_all_like(&bench.pass(&[knotty()], 10.1), &[knotty()]);
    assert_eq!(bench.alarms(), []);
}

#[test]
fn heights_that_are_too_great_for_any_length_reject_the_board() {
    let mut bench = Bench::new();
    bench.lay(&[knotty()], 10.1);
    let scans = bench.altered(Feed::Laser, |frame| {
        frame.values.iter_mut().filter(|it| **it > 0.5).for_each(|it| *it = 1e15);
    });
    assert!(matches!(flaw(&scans[0]), Some(ScanFlaw::BadField(_))), "{scans:?}");
}

#[test]
fn wood_between_the_fence_and_the_arrays_first_channel_is_not_used() {
    // In the second case the array has wide channels, and all of them lie beyond the board.
    for (first, step, unread) in [(1.4, 1.0, 0.9), (11.0, 8.0, 6.0)] {
        let mut bench = Bench::new();
        bench.lay(&[Board::inches(60.0, 6.0, &[])], 10.1);
        let scans = bench.altered(Feed::Ultrasonic, |frame| {
            [frame.first, frame.step] = [first, step].map(Length::inches);
        });
        let board = scans[0].board.as_ref().unwrap();
        assert!(is_near_a_defect(board, Rect::inches(1.0, 0.05, 59.0, unread), 0.05), "{first}");
    }
}
