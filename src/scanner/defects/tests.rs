//! Finished scans with small marks, with no threshold given, and with channels that read wrong.

use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{Advice, FalseMarks, within_limit};
use crate::model::{Board, Defect, Length, Rect, Span, Unit, limits};
use crate::scanner::{Assembler, decode};
use crate::settings::Settings;
use crate::settings::links::Scanner;
use crate::sim::frames::sealed;

/// Boards are 96 by 8 in, in cells of 1/4 in.
const COLUMNS: usize = 384;
const ROWS: usize = 32;

struct Feed {
    scanner: Scanner,
    assembler: Assembler,
    sent: u32,
    /// The last scan's.
    dropped: Vec<Rect>,
    random: StdRng,
}

impl Feed {
    fn new(keys: &str) -> Self {
        let settings = Settings::from_text(&format!("[scanners.ultrasonic]\nlisten = 1\n{keys}"));
        let scanners = settings.unwrap().scanners;
        let (assembler, scanner) = (Assembler::new(&scanners), scanners[0].clone());
        Self { assembler, scanner, sent: 0, dropped: Vec::new(), random: StdRng::seed_from_u64(1) }
    }

    fn auto(sense: &str) -> Self {
        Self::new(&format!("threshold = 'auto'\ndefect_when = '{sense}'"))
    }

    fn send(&mut self, kind: &str, mut cell: impl FnMut(usize, usize) -> String) -> Vec<Rect> {
        self.sent += 1;
        let row = |row| (0..COLUMNS).map(|column| cell(column, row)).collect::<Vec<_>>().join(" ");
        let rows = (0..ROWS).map(row).collect::<Vec<_>>().join(",");
        let body = format!("RM1,{kind},{},in,96,8,,,,,0.25,0.25,{rows}", self.sent);
        let frame = decode(&self.scanner, &sealed(&body)).unwrap();
        let scan = self.assembler.take(frame, Duration::ZERO).unwrap().remove(0).into_scan();
        let board = scan.unwrap().board.unwrap();
        self.dropped = board.dropped_marks;
        board.defects.iter().map(|defect| defect.rect).collect()
    }

    fn cells(&mut self, mut is_marked: impl FnMut(usize, usize) -> bool) -> Vec<Rect> {
        self.send("CELLS", |column, row| if is_marked(column, row) { "0 1" } else { "1 0" }.into())
    }

    fn readings(&mut self, mut read: impl FnMut(usize, usize) -> f64) -> Vec<Rect> {
        self.send("READINGS", |column, row| format!("{:.1}", read(column, row)).replace("NaN", "?"))
    }

    /// `read` gives shares of clear wood's level, which differs for each board. The noise has a
    /// standard deviation of 2.9%.
    fn noisy(&mut self, read: impl Fn(usize, usize) -> f64) -> Vec<Rect> {
        let mut random = StdRng::seed_from_u64(self.random.random());
        let level = random.random_range(80.0..120.0);
        self.readings(|column, row| level * (read(column, row) + random.random_range(-0.05..0.05)))
    }

    fn alarms(&self) -> Vec<String> {
        self.assembler.alarms(Duration::ZERO).into_iter().map(|alarm| alarm.problem).collect()
    }
}

/// A split that is one cell wide.
fn is_split(column: usize, row: usize) -> bool {
    row == 10 && column < 40
}

fn split() -> Rect {
    Rect::inches(0.0, 2.5, 10.0, 2.75)
}

fn is_pin_hole(column: usize, row: usize) -> bool {
    row == 20 && column % 10 == 5
}

fn cell(column: usize, row: usize) -> Rect {
    let (x, y) = (column as f64 / 4.0, row as f64 / 4.0);
    Rect::inches(x, y, x + 0.25, y + 0.25)
}

fn covers(found: &[Rect], rect: Rect) -> bool {
    found.iter().any(|it| it.contains(rect))
}

/// The whole length of one channel.
fn stripe(row: usize) -> Rect {
    Rect { x1: Length::inches(96.0), ..cell(0, row) }
}

/// One pin knot in every channel.
fn is_pin_knot(column: usize, row: usize) -> bool {
    column == 5 + 10 * row
}

fn pin_knots() -> Vec<Rect> {
    (0..ROWS).map(|row| cell(5 + 10 * row, row)).collect()
}

#[test]
fn every_mark_is_kept_on_the_first_board_and_on_all_that_follow() {
    let reading = |column, row| if is_pin_knot(column, row) { 160.0 } else { 100.0 };
    let (mut cells, mut auto) = (Feed::new(""), Feed::auto("above"));
    let mut fixed = Feed::new("threshold = 130\ndefect_when = 'above'");
    for _ in 0..10 {
        assert_eq!(cells.cells(is_pin_knot), pin_knots());
        assert_eq!(fixed.readings(reading), pin_knots());
        assert_eq!(auto.readings(reading), pin_knots());
        assert!([&cells, &fixed, &auto].iter().all(|feed| feed.dropped.is_empty()));
    }
}

#[test]
fn a_filter_drops_small_groups_and_the_board_tells_of_each() {
    let is_slanted = |column, row| (200..203).contains(&column) && column == row + 195;
    let marked =
        |column, row| is_split(column, row) || is_pin_hole(column, row) || is_slanted(column, row);
    assert_eq!(Feed::new("least_defect = 0").cells(marked).len(), 1 + 38 + 3);
    let mut feed = Feed::new("least_defect = 0.3");
    assert_eq!(feed.cells(marked), [cell(200, 5), cell(201, 6), cell(202, 7), split()]);
    assert_eq!(feed.dropped, Vec::from_iter((0..38).map(|hole| cell(5 + 10 * hole, 20))));
}

#[test]
fn a_cell_that_a_scanner_could_not_read_is_a_defect_unless_it_is_filtered() {
    let read = |column, row| if (column, row) == (9, 9) { f64::NAN } else { 1.0 };
    assert_eq!(Feed::auto("above").noisy(read), [cell(9, 9)]);
    let mut feed = Feed::new("threshold = 'auto'\ndefect_when = 'above'\nleast_defect = 0.3");
    assert_eq!((feed.noisy(read), feed.dropped), (vec![], vec![cell(9, 9)]));
}

#[test]
fn a_pin_knot_is_found_however_it_straddles_the_cells_even_beside_a_void() {
    let mut feed = Feed::auto("above");
    for (along, across) in
        [(1.0, 1.0), (0.5, 1.0), (0.5, 0.5), (0.7, 0.7), (0.6, 0.85), (0.85, 0.85)]
    {
        let share = |at: usize, first: f64| [first, 1.0 - first, 0.0][(at % 8).min(2)];
        let found = feed.noisy(|column, row| match column {
            360.. if row < 8 => 4.0,
            ..352 => 1.0 + 0.6 * share(column, along) * share(row, across),
            _ => 1.0,
        });
        for (column, row) in (0..44).flat_map(|x| (0..4).map(move |y| (8 * x, 8 * y))) {
            let (x, y) = ((column as f64 + 1.0 - along) / 4.0, (row as f64 + 1.0 - across) / 4.0);
            let square = Rect::inches(x, y, x + 0.25, y + 0.25);
            assert!(found.iter().any(|it| it.overlaps(square)), "{along} {across}: {square:?}");
        }
    }
}

#[test]
fn channels_that_read_high_or_low_hide_no_pin_knot_at_first_and_cost_no_wood_after_that() {
    let cases: [fn(usize) -> f64; 6] = [
        |row| if (8..12).contains(&row) { 1.1 } else { 1.0 },
        |row| if (8..12).contains(&row) { 0.9 } else { 1.0 },
        |row| if row % 8 == 3 { 1.2 } else { 1.0 },
        |row| if row == 0 { 0.8 } else { 1.0 },
        |row| if row < 16 { 0.9 } else { 1.0 },
        |row| 0.9 + 0.02 * (row * 7 % 11) as f64,
    ];
    for (case, gain) in cases.into_iter().enumerate() {
        for (sense, knot) in [("above", 1.6), ("below", 0.4)] {
            let mut feed = Feed::auto(sense);
            for board in 0..4 {
                let found = feed.noisy(|column, row| {
                    gain(row) * if is_pin_knot(column, row) { knot } else { 1.0 }
                });
                assert!(pin_knots().iter().all(|&it| covers(&found, it)), "{case} {sense} {board}");
                assert!(board == 0 || found == pin_knots(), "{case} {sense} {board}: {found:?}");
            }
            assert_eq!(feed.alarms(), [""; 0]);
        }
    }
}

#[test]
fn a_defect_along_a_whole_channel_is_not_levelled_away() {
    for (strength, rows) in [(1.6, 7..8), (1.2, 7..8), (1.2, 0..12), (1.6, 0..25)] {
        let mut feed = Feed::auto("above");
        // Channel 7 also reads high, which is learnt on the way.
        let gain = |row| if row == 7 { 1.1 } else { 1.0 };
        for (board, is_split) in
            [true, false, false, true, false, true, true].into_iter().enumerate()
        {
            let wood = |row| if is_split && rows.contains(&row) { strength } else { 1.0 };
            let found = feed.noisy(|_, row| gain(row) * wood(row));
            let middle = |column| cell(column, 7).grown(Length::inches(-0.12));
            let is_right = match is_split {
                true => (0..COLUMNS).all(|it| covers(&found, middle(it))),
                // The first board's defect passes for gain, which takes two boards to unlearn.
                false => board <= 2 || found.is_empty(),
            };
            assert!(is_right, "{strength} {rows:?} on board {board}");
        }
    }
}

#[test]
fn a_drifting_channel_is_followed_until_it_is_too_far_off_and_is_then_an_alarm() {
    for drift in [0.01, -0.01] {
        let mut feed = Feed::auto("above");
        for board in 0..32 {
            let gain = |row| if row == 4 { 1.0 + drift * f64::from(board) } else { 1.0 };
            let found = feed
                .noisy(|column, row| gain(row) * if is_pin_knot(column, row) { 1.6 } else { 1.0 });
            match board {
                ..24 => {
                    assert_eq!((found, feed.alarms()), (pin_knots(), vec![]), "{drift} {board}")
                }
                24..29 => assert!(covers(&found, pin_knots()[4])),
                _ => assert!(feed.alarms()[0].contains("channel 5 "), "{drift} {board}"),
            }
        }
        assert_eq!((feed.noisy(|_, _| 1.0), feed.alarms()), (vec![], vec![]));
    }
}

#[test]
fn a_channel_is_not_misjudged_for_a_long_time_without_wood() {
    let mut feed = Feed::auto("above");
    assert_eq!(feed.noisy(|_, _| 1.0), []);
    for _ in 0..100 {
        feed.noisy(|_, row| if row < 28 { 1.0 } else { f64::NAN });
    }
    assert_eq!(feed.noisy(|_, _| 1.0), []);
}

#[test]
fn a_scan_that_is_sent_again_gives_the_same_board_and_teaches_nothing() {
    let mut feed = Feed::auto("above");
    for _ in 0..3 {
        feed.sent = 0;
        assert_eq!(feed.readings(|_, row| if row == 7 { 115.0 } else { 100.0 }), [stripe(7)]);
    }
}

#[test]
fn readings_that_scatter_about_zero_are_not_levelled() {
    let found = Feed::auto("above").noisy(|column, row| f64::from(is_split(column, row)));
    assert_eq!(found, [split()]);
}

#[test]
fn the_advice_on_false_marks_goes_by_their_number_and_size() {
    let advice = |boards: usize, each: usize, length: f64| {
        let marks = (0..each).map(|at| [5.0 * at as f64, 1.0, 5.0 * at as f64 + length, 1.25]);
        let (board, mut found) =
            (Board::inches(96.0, 8.0, &Vec::from_iter(marks)), FalseMarks::default());
        (0..boards).for_each(|_| found.add(&board));
        found.advice(Unit::In)
    };
    assert_eq!(advice(2, 0, 0.25), Advice::ScanMore);
    assert_eq!(advice(3, 1, 0.25), Advice::KeepEveryMark);
    assert_eq!(advice(3, 12, 0.25), Advice::Filter(Length::inches(0.26)));
    assert_eq!(advice(3, 12, 1.0), Advice::MendScanner);
    assert_eq!(advice(1, 1, 96.0), Advice::MendScanner);
}

#[test]
fn auto_finds_each_boards_own_level_in_either_sense() {
    let mut random = StdRng::seed_from_u64(2);
    for (sense, defect) in [("above", 1.5), ("below", 0.5)] {
        let mut feed = Feed::auto(sense);
        for level in [40.0, 100.0, 3_000.0] {
            let found = feed.readings(|column, row| {
                let wood = if is_split(column, row) { defect } else { 1.0 };
                level * (wood + random.random_range(-0.05..0.05))
            });
            assert_eq!(found, [split()], "{sense} {level}");
        }
    }
}

#[test]
fn a_row_that_is_marked_on_board_after_board_is_a_dead_channel() {
    let mut feed = Feed::new("");
    let alarms = [true, true, true, false].map(|is_dead| {
        feed.cells(|_, row| is_dead && (4..6).contains(&row));
        feed.assembler.alarms(Duration::ZERO)
    });
    assert_eq!(alarms.each_ref().map(Vec::len), [0, 0, 1, 0]);
    assert!(alarms[2][0].problem.contains("channels 5 to 6"));
}

#[test]
fn too_many_defects_are_merged_and_none_is_lost() {
    let side = Span::inches(0.0, 0.05);
    let speck = |at: i64| {
        let (x, y) = (Length::inches(0.1) * (at % 900), Length::inches(0.7) * (at / 900));
        Defect::plain(Rect::new(side.shifted(x), side.shifted(y)))
    };
    let specks: Vec<Defect> = (0..9_000).map(speck).collect();
    let merged = within_limit(specks.clone(), &Board::inches(96.0, 8.0, &[]));
    assert!(merged.len() <= limits::DEFECTS);
    assert!(specks.iter().all(|speck| merged.iter().any(|it| it.rect.contains(speck.rect))));
}
