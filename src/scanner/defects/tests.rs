//! Finished scans with speckle, with no threshold given, and with a dead channel.

use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::within_limit;
use crate::model::{Board, Defect, Length, Rect, crc32, limits};
use crate::scanner::{Assembler, decode};
use crate::settings::Settings;
use crate::settings::links::ScannerLink;

/// Boards are 96 by 8 in, in cells of 1/4 in.
const COLUMNS: usize = 384;
const ROWS: usize = 32;

struct Feed {
    link: ScannerLink,
    assembler: Assembler,
    sent: u32,
}

impl Feed {
    fn new(keys: &str) -> Self {
        let settings = Settings::from_text(&format!("[scanners.ultrasonic]\nlisten = 1\n{keys}"));
        let links = settings.unwrap().scanners;
        Self { assembler: Assembler::new(&links), link: links[0].clone(), sent: 0 }
    }

    fn send(&mut self, kind: &str, row: impl FnMut(usize) -> String) -> Vec<Rect> {
        self.sent += 1;
        let rows = (0..ROWS).map(row).collect::<Vec<_>>().join(",");
        let body = format!("RM1,{kind},{},in,96,8,,,,,0.25,0.25,{rows}", self.sent);
        let frame = format!("${body}*{:08X}", crc32(body.as_bytes()));
        let frame = decode(&self.link, frame.as_bytes()).unwrap();
        let scan = self.assembler.take(frame, Duration::ZERO).unwrap().remove(0).into_scan();
        scan.unwrap().board.unwrap().defects.iter().map(|defect| defect.rect).collect()
    }

    fn cells(&mut self, mut is_marked: impl FnMut(usize, usize) -> bool) -> Vec<Rect> {
        self.send("CELLS", |row| {
            let cell = |column| if is_marked(column, row) { "0 1" } else { "1 0" };
            (0..COLUMNS).map(cell).collect::<Vec<_>>().join(" ")
        })
    }

    fn readings(&mut self, mut read: impl FnMut(usize, usize) -> f64) -> Vec<Rect> {
        self.send("READINGS", |row| {
            let cell = |column| format!("{:.1}", read(column, row));
            (0..COLUMNS).map(cell).collect::<Vec<_>>().join(" ")
        })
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

#[test]
fn a_speckling_scanner_loses_its_speckle_but_keeps_splits_and_wormy_boards() {
    let (mut feed, mut random) = (Feed::new(""), StdRng::seed_from_u64(1));
    let mut left = 0;
    for _ in 0..20 {
        let found = feed.cells(|column, row| is_split(column, row) || random.random_bool(0.001));
        assert!(found.iter().any(|rect| rect.contains(split())));
        left += found.iter().filter(|rect| rect.x0 > split().x1).count();
    }
    assert!(left <= 6, "{left} of some 240 false marks are left");
    let wormy = feed.cells(|column, row| row % 10 == 0 && column % 10 == 5);
    assert_eq!(wormy.len(), 4 * 38);
}

#[test]
fn a_clean_scanner_keeps_every_pin_hole() {
    let mut feed = Feed::new("");
    assert_eq!(feed.cells(|column, row| (column, row) == (7, 7)).len(), 1);
    assert_eq!(feed.cells(is_split), [split()]);
    assert_eq!(feed.cells(is_pin_hole).len(), 38);
}

#[test]
fn the_least_defect_alone_decides_if_it_is_given() {
    let marked = |column, row| is_split(column, row) || is_pin_hole(column, row);
    assert_eq!(Feed::new("least_defect = 0").cells(marked).len(), 39);
    let one_hole = |column, row| is_split(column, row) || (column, row) == (99, 7);
    assert_eq!(Feed::new("least_defect = 0.3").cells(one_hole), [split()]);
}

#[test]
fn auto_finds_each_boards_own_level_in_either_sense() {
    let mut random = StdRng::seed_from_u64(2);
    for (sense, defect) in [("above", 1.5), ("below", 0.5)] {
        let mut feed = Feed::new(&format!("threshold = 'auto'\ndefect_when = '{sense}'"));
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
    let speck = |at: i64| {
        let (x, y) = (Length::inches(0.1) * (at % 900), Length::inches(0.7) * (at / 900));
        Defect::plain(Rect {
            x0: x,
            y0: y,
            x1: x + Length::inches(0.05),
            y1: y + Length::inches(0.05),
        })
    };
    let specks: Vec<Defect> = (0..9_000).map(speck).collect();
    let merged = within_limit(specks.clone(), &Board::inches(96.0, 8.0, &[]));
    assert!(merged.len() <= limits::DEFECTS);
    assert!(specks.iter().all(|speck| merged.iter().any(|it| it.rect.contains(speck.rect))));
}
