//! Each sensor counts for itself. Whatever the counts do, no board is misread or lost in silence.

use super::*;
use crate::scanner::assembler::Unnamed;

const FEEDS: [Feed; 2] = [Feed::Laser, Feed::Ultrasonic];
/// The time from one trigger to the next, on a belt that moves 125 in each second.
const TRIGGER: Duration = Duration::from_millis(2);

impl Bench {
    /// Runs the belt for this many inches as time passes, or until it is empty.
    fn live(&mut self, inches: f64) -> Vec<Finding> {
        let mut findings = Vec::new();
        for _ in 0..(inches * 4.0) as usize {
            if !self.sensors.is_empty() {
                self.now += TRIGGER;
                let frames = self.sensors.trigger();
                findings.extend(self.feed(frames));
            }
        }
        findings
    }

    /// Feeds boards of unlike lengths. Returns whether each finding was a sound scan.
    fn soundness(&mut self, boards: usize) -> Vec<bool> {
        let like = if self.scanners.len() > 1 { knotty() } else { Board::inches(60.0, 6.0, &[]) };
        let board = |at| Board { length: Length::inches(60.0 + 7.1 * at as f64), ..like.clone() };
        let boards: Vec<Board> = (0..boards).map(board).collect();
        self.lay(&boards, 13.07);
        let scans = self.live(1e4).into_iter().map(Finding::into_scan);
        let is_sound = |(at, scan): (usize, Result<Scan, _>)| {
            let sound = scan.ok().filter(|scan| scan.board.is_ok());
            sound.inspect(|scan| assert_covers(scan, &boards[at])).is_some()
        };
        scans.enumerate().map(is_sound).collect()
    }

    fn alarm_keys(&self) -> Vec<String> {
        self.alarms().into_iter().map(|alarm| alarm.key).collect()
    }
}

fn upstream_array() -> String {
    CONFIG.replace("48", "-48")
}

#[test]
fn an_array_that_is_ahead_or_behind_by_any_amount_rejects_every_board_until_it_is_mended() {
    for ahead in [0.6, -0.6, 3.0, -3.0, 30.0, -30.0, 5e3, -5e3, 1e7] {
        for config in [CONFIG, &upstream_array()] {
            let mishaps = Mishaps { array_ahead: Length::inches(ahead), ..Mishaps::default() };
            let mut bench = Bench::with(config, mishaps, |layout| layout);
            assert_eq!(bench.soundness(3), [false; 3], "{ahead}");
            assert_eq!(bench.alarm_keys(), ["sensors out of step"], "{ahead}");
            bench.sensors.mishaps = Mishaps::default();
            bench.sensors.reset_encoder();
            assert_eq!(bench.soundness(3)[1..], [true; 2], "{ahead}");
            assert_eq!(bench.alarms(), []);
        }
    }
}

#[test]
fn the_alarm_gives_the_position_that_mends_it_also_for_an_array_that_reads_the_belt() {
    let mishaps = Mishaps { array_ahead: Length::inches(3.0), ..Mishaps::default() };
    let layouts: [fn(_) -> _; 2] = [|it| it, |it| SensorLayout { belt_reading: 20.0, ..it }];
    for layout in layouts {
        let mut bench = Bench::with(CONFIG, mishaps, layout);
        assert_eq!(flaw(&bench.pass(&[knotty()], 10.1)[0]), Some(&ScanFlaw::OutOfStep));
        let Alarm { problem, remedy, .. } = &bench.alarms()[0];
        assert!(problem.contains("3 in ahead") && remedy.contains("to 51 in"), "{problem}{remedy}");
        let mut bench = Bench::with(CONFIG, mishaps, layout);
        bench.assembler = Bench::with(&CONFIG.replace("48", "51"), mishaps, layout).assembler;
        assert_eq!(bench.soundness(2), [true; 2]);
    }
}

#[test]
fn an_array_that_drifts_misplaces_no_defect_before_its_boards_are_rejected() {
    for array_drift in [0.001, -0.001] {
        let mut bench = Bench::with(CONFIG, Mishaps { array_drift, ..Mishaps::default() }, |it| it);
        let sound = bench.soundness(9);
        assert!(sound[0] && sound[7..] == [false; 2], "{sound:?}");
    }
}

#[test]
fn a_count_that_jumps_within_a_board_rejects_that_board() {
    for ahead in [2.0, -2.0, 20.0] {
        let mut bench = Bench::new();
        bench.lay(&[knotty()], 10.0);
        let before = bench.run(70.0);
        bench.sensors.mishaps.array_ahead = Length::inches(ahead);
        let frames = [before, bench.run_out()].concat();
        assert_eq!(flaw(&bench.scans(frames)[0]), Some(&ScanFlaw::OutOfStep), "{ahead}");
    }
}

#[test]
fn a_count_that_restarts_alone_rejects_every_board_until_both_are_zeroed() {
    let layouts: [fn(_) -> _; 2] = [|it| it, |it| SensorLayout { first_count: 900_000, ..it }];
    for (feed, layout) in FEEDS.into_iter().flat_map(|feed| layouts.map(|it| (feed, it))) {
        let mut bench = Bench::with(CONFIG, Mishaps::default(), layout);
        assert_eq!(bench.soundness(1), [true]);
        bench.sensors.restart_count(feed);
        let mut sound = bench.soundness(4);
        bench.now += Duration::from_secs(60);
        sound.extend(bench.assembler.tick(bench.now).iter().map(|_| false));
        // Until the counts are known to differ, each sensor may tell of the same board.
        assert!((4..=6).contains(&sound.len()) && !sound.contains(&true), "{feed} {sound:?}");
        assert!(bench.alarm_keys().contains(&"sensors out of step".into()), "{feed}");
        assert_eq!(bench.assembler.boards_under_way(), 0);
        bench.sensors.reset_encoder();
        assert_eq!(bench.soundness(3)[1..], [true; 2], "{feed}");
        assert_eq!(bench.alarms(), []);
    }
}

#[test]
fn each_board_that_passes_a_standing_count_is_told_of_once() {
    for config in [CONFIG, &upstream_array(), LASER_ALONE] {
        let mut bench = Bench::with(config, Mishaps::default(), |layout| layout);
        assert_eq!(bench.soundness(1), [true]);
        bench.sensors.mishaps.standing = Some(Feed::Laser);
        bench.lay(&vec![knotty(); 12], 10.0);
        let lost: Vec<_> = bench.live(1e4).into_iter().map(Finding::into_scan).collect();
        assert_eq!(lost, vec![Err(Unnamed::CountStands); 12]);
        assert_eq!(bench.alarm_keys(), ["laser scanner silent"]);
        bench.sensors.mishaps.standing = None;
        assert_eq!((bench.soundness(2), bench.alarms()), (vec![true; 2], vec![]));
    }
}

#[test]
fn boards_that_pass_a_count_which_restarted_and_then_stood_are_told_of_as_they_pass() {
    let mut bench =
        Bench::with(CONFIG, Mishaps::default(), |it| SensorLayout { first_count: 900_000, ..it });
    assert_eq!(bench.soundness(1), [true]);
    bench.lay(&vec![knotty(); 4], 10.0);
    bench.sensors.restart_count(Feed::Laser);
    bench.live(0.25);
    bench.sensors.mishaps.standing = Some(Feed::Laser);
    let lost = Vec::from_iter(bench.live(1e4).into_iter().map(Finding::into_scan));
    assert_eq!(lost, vec![Err(Unnamed::CountStands); 4]);
    bench.sensors.mishaps.standing = None;
    bench.sensors.reset_encoder();
    assert_eq!((bench.soundness(2), bench.alarms()), (vec![true; 2], vec![]));
}

#[test]
fn boards_are_measured_as_well_as_ever_after_a_long_spell_of_wild_counts() {
    let mut bench = Bench::with(LASER_ALONE, Mishaps::default(), |layout| layout);
    let (first, step) = (Length::ZERO, Length::inches(1.0));
    // Each count is a fall of 13 in, which is taken for a reset.
    for count in (0..600_000).map(|frame: u32| frame.wrapping_neg().wrapping_mul(1_300)) {
        let frame =
            RawFrame { feed: Feed::Laser, count, unit: Unit::In, first, step, values: vec![] };
        assert!(bench.assembler.take(Frame::Raw(frame), bench.now).unwrap().is_empty());
    }
    let scans = bench.pass(&[Board::inches(60.0, 6.0, &[])], 10.1);
    assert_eq!(scans[0].board.as_ref().unwrap().length, Length::inches(60.0));
}

#[test]
fn boards_that_only_the_array_saw_are_told_of() {
    let mut bench = Bench::new();
    bench.lay(&[knotty(), knotty()], 10.0);
    let frames = without(Feed::Laser, bench.run_out());
    assert!(bench.feed(frames).is_empty());
    assert_eq!(bench.assembler.boards_under_way(), 2);
    let lost = bench.assembler.tick(Duration::from_secs(5)).into_iter().map(Finding::into_scan);
    assert_eq!(Vec::from_iter(lost), vec![Err(Unnamed::LaserMissed); 2]);
    assert_eq!(bench.assembler.boards_under_way(), 0);
}

#[test]
fn a_board_is_under_way_and_ages_from_the_first_sensor_however_long_the_belt_stands() {
    for config in [CONFIG, &upstream_array()] {
        let mut bench = Bench::with(config, Mishaps::default(), |layout| layout);
        bench.lay(&[Board::inches(30.0, 6.0, &[])], 10.1);
        bench.live(10.0);
        assert_eq!(bench.assembler.boards_under_way(), 0);
        let entered = bench.now + TRIGGER;
        for inches in [0.25, 20.0, 20.0, 20.0] {
            assert!(bench.live(inches).is_empty());
            let standing = bench.sensors.trigger();
            for _ in 0..100 {
                assert!(bench.feed(standing.clone()).is_empty());
                bench.now += Duration::from_secs(3);
            }
            assert_eq!((bench.assembler.boards_under_way(), bench.alarms()), (1, vec![]));
        }
        let finding = (0..200).find_map(|_| bench.live(0.25).pop()).unwrap();
        assert_eq!(finding.into_scan().unwrap().age, bench.now - entered);
        assert_eq!(bench.assembler.boards_under_way(), 0);
    }
}

/// The first two boards are of one size and have the same count, so their ends agree.
#[test]
fn what_the_array_read_after_it_restarted_alone_is_not_laid_on_a_board_after_a_reset() {
    let layout = |it| SensorLayout { first_count: 900_000, ..it };
    let mut bench = Bench::with(CONFIG, Mishaps::default(), layout);
    let bare_belt = bench.run(20.0);
    bench.feed(bare_belt);
    bench.sensors.restart_count(Feed::Ultrasonic);
    let mut scans = bench.pass(&[Board::inches(60.0, 6.0, &[])], 80.0);
    bench.sensors.reset_encoder();
    scans.extend(bench.pass(&[knotty(), knotty(), knotty()], 80.0));
    assert!(scans.last().unwrap().board.is_ok());
    scans.iter().filter(|it| it.board.is_ok()).for_each(|scan| assert_covers(scan, &knotty()));
}
