//! Boards go under the synthetic sensors, and must come out of the assembler as they went in.

mod counts;
mod lumber;
mod view;

use std::time::Duration;

use crate::line::Alarm;
use crate::model::{BadScan, Board, Feed, Length, Rect, Scan, ScanFlaw, Unit};
use crate::scanner::decode::RawFrame;
use crate::scanner::{Assembler, Finding, Frame, FrameError, decode};
use crate::settings::Settings;
use crate::settings::links::Scanner;
use crate::sim::frames::sealed;
use crate::sim::lumber::{Grade, Lumber};
use crate::sim::sensors::{Mishaps, SensorLayout, Sensors};

const CONFIG: &str = "scanners.encoder = 0.01
    scanners.laser = { listen = 1 }
    scanners.ultrasonic = { listen = 2, position = 48, threshold = 'auto', defect_when = 'above' }";

const LASER_ALONE: &str = "scanners = { encoder = 0.01, laser = { listen = 1 } }";

type Frames = Vec<(Feed, Vec<u8>)>;

struct Bench {
    scanners: Vec<Scanner>,
    sensors: Sensors,
    assembler: Assembler,
    now: Duration,
}

impl Bench {
    fn new() -> Self {
        Self::with(CONFIG, Mishaps::default(), |layout| layout)
    }

    fn with(config: &str, mishaps: Mishaps, change: fn(SensorLayout) -> SensorLayout) -> Self {
        let Settings { scanners, unit, .. } = Settings::from_text(config).unwrap();
        let layout = SensorLayout::of(&scanners, unit).unwrap();
        let narrow = SensorLayout { field: Length::inches(14.0), ..layout };
        let sensors = Sensors::new(change(narrow), mishaps, 1);
        Self { assembler: Assembler::new(&scanners), scanners, sensors, now: Duration::ZERO }
    }

    /// Returns each board's id.
    fn lay(&mut self, boards: &[Board], gap: f64) -> Vec<u32> {
        boards.iter().map(|board| self.sensors.lay(board.clone(), Length::inches(gap))).collect()
    }

    /// The frames of this many inches of steady travel.
    fn run(&mut self, inches: f64) -> Frames {
        (0..(inches * 4.0) as usize).flat_map(|_| self.sensors.trigger()).collect()
    }

    fn run_out(&mut self) -> Frames {
        let next = |_| (!self.sensors.is_empty()).then(|| self.sensors.trigger());
        (0..100_000).map_while(next).flatten().collect()
    }

    fn feed(&mut self, frames: impl IntoIterator<Item = (Feed, Vec<u8>)>) -> Vec<Finding> {
        let take = |(feed, bytes): (Feed, Vec<u8>)| {
            let Some(scanner) = self.scanners.iter().find(|scanner| scanner.feed == feed) else {
                return vec![];
            };
            self.assembler.take(decode(scanner, bytes.trim_ascii_end()).unwrap(), self.now).unwrap()
        };
        frames.into_iter().flat_map(take).collect()
    }

    fn scans(&mut self, frames: impl IntoIterator<Item = (Feed, Vec<u8>)>) -> Vec<Scan> {
        self.feed(frames).into_iter().flat_map(Finding::into_scan).collect()
    }

    fn pass(&mut self, boards: &[Board], gap: f64) -> Vec<Scan> {
        self.lay(boards, gap);
        let frames = self.run_out();
        self.scans(frames)
    }

    /// Runs the belt empty, with this change to each of one sensor's frames.
    fn altered(&mut self, altered: Feed, change: impl Fn(&mut RawFrame)) -> Vec<Scan> {
        let mut findings = Vec::new();
        for (feed, bytes) in self.run_out() {
            let scanner = self.scanners.iter().find(|it| it.feed == feed).unwrap();
            let Ok(Frame::Raw(mut frame)) = decode(scanner, &bytes) else { panic!("it is raw") };
            if feed == altered {
                change(&mut frame);
            }
            findings.extend(self.assembler.take(Frame::Raw(frame), self.now).unwrap());
        }
        findings.into_iter().flat_map(Finding::into_scan).collect()
    }

    fn alarms(&self) -> Vec<Alarm> {
        self.assembler.alarms(self.now)
    }
}

fn knotty() -> Board {
    Board::inches(60.0, 6.0, &[[20.0, 2.0, 22.0, 3.0], [40.0, 4.0, 52.0, 4.25]])
}

fn only(feed: Feed, frames: &Frames) -> Frames {
    frames.iter().filter(|(own, _)| *own == feed).cloned().collect()
}

/// The frames of `run`, less one sensor's.
fn without(feed: Feed, frames: Frames) -> Frames {
    frames.into_iter().filter(|(own, _)| *own != feed).collect()
}

/// Points a tenth of an inch apart.
fn points(rect: Rect) -> impl Iterator<Item = Rect> {
    let step = Length::inches(0.1);
    let along = (0..=rect.length() / step).map(move |at| rect.x0 + step * at);
    along.flat_map(move |x| {
        let across = (0..=rect.width() / step).map(move |at| rect.y0 + step * at);
        across.map(move |y| Rect { x0: x, y0: y, x1: x, y1: y })
    })
}

fn is_near_a_defect(board: &Board, point: Rect, inches: f64) -> bool {
    board.defects.iter().any(|it| it.rect.grown(Length::inches(inches)).contains(point))
}

/// With a margin of 3/16 in no part can lie on a true defect.
#[track_caller]
fn assert_covers(scan: &Scan, truth: &Board) {
    let board = scan.board.as_ref().unwrap();
    crate::files::boards::validate(board).unwrap();
    assert!((board.length - truth.length).abs() <= Length::inches(0.3), "{:?}", board.length);
    let usable = |point: &Rect| {
        let at = board.outline[board.outline.partition_point(|at| at.x <= point.x0).max(1) - 1];
        at.wane_low < point.y0 && point.y0 < at.wane_high && point.x0 < board.length
    };
    for point in truth.defects.iter().flat_map(|it| points(it.rect)).filter(usable) {
        assert!(is_near_a_defect(board, point, 0.1875), "{} misses {point:?}", truth.id);
    }
}

/// The same, and the outline is right, and little clear wood is marked.
#[track_caller]
fn assert_like(scan: &Scan, truth: &Board) {
    assert_covers(scan, truth);
    let board = scan.board.as_ref().unwrap();
    let invented = board.defects.iter().filter(|it| !is_near_a_defect(truth, it.rect, 0.5));
    let invented = invented.flat_map(|it| points(it.rect));
    assert!(invented.filter(|&it| !is_near_a_defect(truth, it, 0.5)).count() < 100, "{}", truth.id);
    for true_at in &truth.outline {
        let at = board.outline[board.outline.partition_point(|at| at.x <= true_at.x).max(1) - 1];
        for (found, real) in at.lines().into_iter().zip(true_at.lines()) {
            assert!((found - real).abs() <= Length::inches(0.13), "{at:?} for {true_at:?}");
        }
    }
}

#[track_caller]
fn assert_all_like(scans: &[Scan], truths: &[Board]) {
    assert_eq!(scans.len(), truths.len());
    scans.iter().zip(truths).for_each(|(scan, truth)| assert_like(scan, truth));
}

fn flaw(scan: &Scan) -> Option<&ScanFlaw> {
    scan.board.as_ref().err().map(|BadScan { flaw, .. }| flaw)
}

#[test]
fn boards_are_found_on_a_belt_that_stops_creeps_runs_back_and_wraps_among_offcuts() {
    let often =
        Mishaps { stop: 0.004, run_back: 0.004, creep: 0.002, offcut: 0.7, ..Mishaps::default() };
    let mut bench = Bench::with(CONFIG, often, |layout| layout);
    let boards: Vec<Board> = Lumber::new(4, Grade::Common, false).take(8).collect();
    let counts = bench.lay(&boards, 11.03);
    let frames = bench.run_out();
    let scans = bench.scans(frames);
    assert_all_like(&scans, &boards);
    assert!(!counts.is_sorted(), "the encoder wraps");
    for (scan, count) in scans.iter().zip(counts) {
        let position = scan.belt_position.unwrap();
        assert!((position.wrapping_sub(count) as i32).abs() <= 13, "half a pitch");
        assert_eq!(scan.id, position.to_string());
    }
    assert_eq!(bench.alarms(), []);
}

#[test]
fn other_units_resolutions_offsets_noise_and_the_other_sense_of_defect_work_alike() {
    let config = "unit = 'mm'
        scanners.encoder = 0.1
        scanners.laser = { listen = 1, position = 900, y_offset = 12 }
        scanners.ultrasonic = { listen = 2, position = -350, y_offset = -7, threshold = 'auto', defect_when = 'below' }";
    let mut bench = Bench::with(config, Mishaps::everyday(), |layout| {
        let [pitch, laser_step, channel_step, field] =
            [4.0, 0.8, 5.0, 460.0].map(Length::millimetres);
        SensorLayout { pitch, laser_step, channel_step, field, noise: 1.5, ..layout }
    });
    let boards: Vec<Board> = Lumber::new(2, Grade::Shop, true).take(3).collect();
    let scans = bench.pass(&boards, 9.0);
    assert_all_like(&scans, &boards);
    assert_eq!(scans[0].board.as_ref().unwrap().unit, Unit::Mm);
}

#[test]
fn thickness_is_measured_and_a_pin_hole_is_kept_while_a_clear_board_stays_clear() {
    let thickness = Length::inches(1.3);
    let holed = Board::inches(60.0, 6.0, &[[30.1, 3.1, 30.35, 3.35]]);
    let boards = [Board { thickness: Some(thickness), ..holed }, Board::inches(120.0, 10.0, &[])];
    let scans = Bench::new().pass(&boards, 6.0);
    assert_all_like(&scans, &boards);
    let [holed, clear] = [0, 1].map(|at| scans[at].board.as_ref().unwrap());
    assert!((holed.thickness.unwrap() - thickness).abs() <= Length::inches(0.005));
    assert_eq!((&clear.defects[..], clear.width), (&[][..], Length::inches(10.0)));
}

#[test]
fn a_board_that_is_mostly_defect_is_not_taken_for_clear() {
    let boards = [Board::inches(60.0, 6.0, &[[0.0, 0.0, 45.0, 6.0]])];
    assert_all_like(&Bench::new().pass(&boards, 6.0), &boards);
}

#[test]
fn either_link_may_lag_by_many_boards_even_over_a_reset() {
    let mut bench =
        Bench::with(CONFIG, Mishaps::default(), |it| SensorLayout { first_count: 0, ..it });
    let (before, after) = (knotty(), Board::inches(60.0, 6.0, &[[5.0, 1.0, 9.0, 2.0]]));
    let boards = [before.clone(), before, after.clone(), after];
    bench.lay(&boards[..2], 10.0);
    let mut frames = bench.run_out();
    // The later boards get the very counts that the earlier ones had.
    bench.sensors.reset_encoder();
    bench.lay(&boards[2..], 10.0);
    frames.extend(bench.run_out());
    let [laser, array] = [Feed::Laser, Feed::Ultrasonic].map(|feed| only(feed, &frames));
    let together = bench.scans(frames);
    assert_all_like(&together, &boards);
    assert_eq!(Bench::new().scans([&laser[..], &array].concat()), together);
    assert_eq!(Bench::new().scans([array, laser].concat()), together);
}

#[test]
fn a_reset_costs_only_the_boards_at_the_sensors_even_if_one_sensor_misses_it() {
    for deaf in [None, Some(Feed::Laser), Some(Feed::Ultrasonic)] {
        let mut bench =
            Bench::with(CONFIG, Mishaps::default(), |it| SensorLayout { first_count: 0, ..it });
        bench.lay(&vec![knotty(); 4], 10.0);
        let mut frames = bench.run(40.0);
        bench.sensors.reset_encoder();
        frames.extend(without(deaf.unwrap_or(Feed::Boards), bench.run(60.0)));
        frames.extend(bench.run_out());
        let scans = bench.scans(frames);
        assert!(flaw(&scans[0]).is_some(), "{deaf:?}");
        assert_all_like(&scans[scans.len() - 2..], &[knotty(), knotty()]);
    }
}

#[test]
fn a_board_that_lay_under_the_laser_at_the_start_gets_no_scan() {
    let mut bench = Bench::new();
    bench.lay(&[knotty(), knotty()], 10.0);
    bench.run(30.0);
    let frames = bench.run_out();
    let [Finding::Unnamed(_), Finding::Scan(scan, _)] = &bench.feed(frames)[..] else {
        panic!("one board is lost and one is found");
    };
    assert_like(scan, &knotty());
}

#[test]
fn wood_that_either_sensor_missed_is_a_defect() {
    // The board's leading end reaches the laser at 10 in, and the array at 58 in.
    for (feed, from, missed) in [(Feed::Laser, 40.0, 4.0), (Feed::Ultrasonic, 88.0, 0.25)] {
        let mut bench = Bench::new();
        bench.lay(&[knotty()], 10.0);
        let frames = [bench.run(from), without(feed, bench.run(missed)), bench.run_out()];
        let mut truth = knotty();
        truth.defects.extend(Board::inches(60.0, 6.0, &[[30.2, 0.0, 30.1 + missed, 6.0]]).defects);
        assert_all_like(&bench.scans(frames.concat()), &[truth]);
    }
}

#[test]
fn like_boards_whose_ends_the_laser_missed_are_not_taken_for_one() {
    let mut bench = Bench::new();
    bench.lay(&vec![Board { thickness: Some(Length::inches(1.0)), ..knotty() }; 2], 5.0);
    let frames = [bench.run(62.0), without(Feed::Laser, bench.run(12.0)), bench.run_out()];
    let scans = bench.scans(frames.concat());
    assert_eq!(scans.iter().map(flaw).collect::<Vec<_>>(), [Some(&ScanFlaw::EndUnseen)]);
}

#[test]
fn boards_that_nearly_touch_are_parted_and_so_are_unlike_ones_that_do() {
    let thick = |inches| Board { thickness: Some(Length::inches(inches)), ..knotty() };
    for (boards, gap) in [([thick(1.0), thick(1.0)], 0.3), ([thick(1.0), thick(1.1)], 0.0)] {
        let mut bench = Bench::new();
        bench.lay(&boards[..1], 5.1);
        assert_all_like(&bench.pass(&boards[1..], gap), &boards);
    }
}

#[test]
fn a_board_that_never_ends_is_rejected_once_and_the_next_is_found() {
    let scans = Bench::new().pass(&[Board::inches(1500.0, 6.0, &[]), knotty()], 5.0);
    assert_eq!(flaw(&scans[0]), Some(&ScanFlaw::Endless));
    assert_all_like(&scans[1..], &[knotty()]);
}

#[test]
fn a_silent_array_is_an_alarm_and_rejects_its_boards_until_it_is_heard_again() {
    let mut bench = Bench::new();
    bench.lay(&[knotty()], 10.0);
    let frames = without(Feed::Ultrasonic, bench.run_out());
    assert_eq!((bench.scans(frames), bench.alarms()), (vec![], vec![]));
    bench.now = Duration::from_secs(5);
    let given_up = bench.assembler.tick(bench.now).remove(0).into_scan().unwrap();
    assert_eq!(flaw(&given_up), Some(&ScanFlaw::Unread));
    assert_eq!(bench.alarms()[0].key, "ultrasonic scanner silent");
    assert_all_like(&bench.pass(&[knotty()], 10.0), &[knotty()]);
    bench.now *= 100;
    assert_eq!(bench.alarms(), [], "a belt may stand for any time");
}

#[test]
fn a_dead_channel_is_named_and_its_wood_is_not_used_until_it_recovers() {
    let mut bench = Bench::new();
    bench.sensors.mishaps.dead_channel = Some(6);
    let mut truth = knotty();
    truth.defects.extend(Board::inches(60.0, 6.0, &[[0.0, 1.5, 60.0, 1.75]]).defects);
    assert_all_like(&bench.pass(&[knotty()], 10.0), &[truth]);
    assert!(bench.alarms()[0].problem.contains("channel 7 (1 1/2 to 1 3/4 in from the fence)"));
    bench.sensors.mishaps.dead_channel = None;
    assert_all_like(&bench.pass(&[knotty()], 10.0), &[knotty()]);
    assert_eq!(bench.alarms(), []);
}

#[test]
fn a_channel_that_is_stuck_even_at_clear_woods_level_is_dead() {
    for stuck in [0.0, 100.0] {
        let mut bench = Bench::new();
        bench.lay(&[knotty()], 10.0);
        bench.altered(Feed::Ultrasonic, |frame| frame.values[3] = stuck);
        assert_eq!(bench.alarms()[0].key, "ultrasonic scanner channel 4");
    }
}

#[test]
fn a_wrong_raw_frame_is_refused_with_its_field() {
    let scanners = Settings::from_text(CONFIG).unwrap().scanners;
    let read = |body: &str| decode(&scanners[0], &sealed(&format!("RM1,{body}")));
    for (body, wrong) in [
        ("SWEEP,4294967296,in,0,1,7", "count"),
        ("SWEEP,1,ft,0,1,7", "unit"),
        ("SWEEP,1,in,0,0,7", "step"),
        ("SWEEP,1,in,0,1,7x4000000000", "list of values"),
        ("SWEEP,1,in,0,1,inf", "list of values"),
        ("SWEEP,1,in,0,1,", "list of values"),
        ("SWEEP,1,in,0,1", "header"),
    ] {
        let Err(FrameError::Field { field, .. }) = read(body) else { panic!("{body}") };
        assert_eq!(field, wrong, "{body}");
    }
    assert_eq!(read("PROFILE,1,in,0,1,7").unwrap_err(), FrameError::Swapped("PROFILE"));
    let unplaced = Assembler::new(&[]).take(read("SWEEP,1,in,0,1,7 ?x2").unwrap(), Duration::ZERO);
    assert_eq!(unplaced.unwrap_err(), FrameError::Unconfigured("scanners.encoder"));
}

proptest::proptest! {
    #[test]
    fn any_raw_frames_give_valid_boards_or_rejects(
        moves in proptest::collection::vec((-150..400i32, 0..40u8, 0..12usize, 0..12usize, 0.0..3.0f32), 0..200),
        firsts in [-3.0..3.0f64, -9.0..9.0f64],
        steps in [0.01..8.0f64, 0.01..8.0f64],
        scale in proptest::sample::select(&[1.0, 1.0, 3e14f32][..]),
    ) {
        let config = format!("scanners.shortest_board = 1\n{}", CONFIG.replace("48", "2"));
        let mut assembler = Assembler::new(&Settings::from_text(&config).unwrap().scanners);
        let (mut count, mut findings) = (0_u32, Vec::new());
        for (rise, luck, bare, wood, height) in moves {
            count = count.wrapping_add_signed(if luck == 0 { rise << 20 } else { rise / 4 });
            for (at, feed) in [Feed::Laser, Feed::Ultrasonic].into_iter().enumerate() {
                let values = [vec![f32::NAN; bare], vec![height * scale; wood], vec![0.0]].concat();
                let [first, step] = [firsts[at], steps[at]].map(Length::inches);
                let frame = RawFrame { feed, count, unit: Unit::In, first, step, values };
                findings.extend(assembler.take(Frame::Raw(frame), Duration::ZERO).unwrap());
            }
        }
        findings.extend(assembler.finish());
        for board in findings.into_iter().flat_map(Finding::into_scan).flat_map(|it| it.board) {
            proptest::prop_assert_eq!(crate::files::boards::validate(&board), Ok(()));
        }
    }
}
