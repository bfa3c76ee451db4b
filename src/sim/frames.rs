//! What a scanner sends about a board, by `docs/scanners.md`.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::files;
use crate::model::{Board, Feed, Length, OutlineStation, Span, crc32};
use crate::settings::links::{DefectWhen, Level, Scanner, Threshold};

const ESCAPED: &AsciiSet = &CONTROLS.add(b'$').add(b'*').add(b',').add(b'%');
const COARSEST_CELL: Length = Length::inches(0.25);
const FINEST_CELL: Length = Length::inches(0.001);
/// A laser's first and last stations lie this near the ends.
const LASER_REACH: Length = Length::inches(12.0);

pub fn frame(scanner: &Scanner, board: &Board) -> Vec<u8> {
    let (kind, data) = match (scanner.feed, scanner.threshold) {
        (Feed::Boards, _) => return (files::boards::to_line(board) + "\n").into(),
        (Feed::Laser, _) => ("OUTLINE", stations(board)),
        (Feed::Ultrasonic, None) => ("CELLS", grid(board, None)),
        (Feed::Ultrasonic, threshold) => ("READINGS", grid(board, threshold)),
    };
    let name = |text: Option<&String>| {
        text.map(|text| utf8_percent_encode(text, ESCAPED).to_string()).unwrap_or_default()
    };
    let header = [
        format!("RM1,{kind},{},{}", name(Some(&board.id)), board.unit),
        number(board, board.length),
        number(board, board.width),
        board.thickness.map(|thickness| number(board, thickness)).unwrap_or_default(),
        name(board.species.as_ref()),
        name(board.grade.as_ref()),
        name(board.lot.as_ref()),
    ];
    sealed(&[&header[..], &data].concat().join(","))
}

/// The RM1 frame that has these fields, with its checksum and its line end.
pub fn sealed(body: &str) -> Vec<u8> {
    format!("${body}*{:08X}\n", crc32(body.as_bytes())).into()
}

fn number(board: &Board, length: Length) -> String {
    length.decimal(board.unit).to_string()
}

fn stations(board: &Board) -> Vec<String> {
    let (low, high) = (Length::ZERO, board.width);
    let square =
        OutlineStation { x: low, edge_low: low, wane_low: low, wane_high: high, edge_high: high };
    let first = board.outline.first().copied().unwrap_or(square);
    let last = board.outline.last().copied().unwrap_or(square);
    let bare = board.outline.is_empty();
    let start = (bare || first.x > LASER_REACH).then_some(OutlineStation { x: low, ..first });
    let end = (bare || board.length - last.x > LASER_REACH)
        .then_some(OutlineStation { x: board.length, ..last });
    let written = |at: OutlineStation| {
        let lengths = [at.x, at.edge_low, at.wane_low, at.wane_high, at.edge_high];
        lengths.map(|length| number(board, length)).join(" ")
    };
    start.into_iter().chain(board.outline.iter().copied()).chain(end).map(written).collect()
}

/// The cells are fine enough to lose nothing of the board's map, so a demo compares with a study.
fn grid(board: &Board, threshold: Option<Threshold>) -> Vec<String> {
    let rects = || board.defects.iter().map(|defect| defect.rect);
    let cell = |ends: Vec<Length>| {
        let step = ends.into_iter().map(Length::abs).fold(COARSEST_CELL, Length::common_step);
        step.max(FINEST_CELL)
    };
    let along = cell(rects().flat_map(|rect| [rect.x0, rect.x1]).collect());
    let across = cell(rects().flat_map(|rect| [rect.y0, rect.y1]).collect());
    let (columns, rows) =
        (board.length.ceil_to(along) / along, board.width.ceil_to(across) / across);
    let cells = |span: Span, cell: Length, count: i64| {
        let first = (span.low.floor_to(cell) / cell).clamp(0, count - 1);
        (first, (span.high.ceil_to(cell) / cell).clamp(first + 1, count))
    };
    let mut marks: Vec<_> =
        rects().map(|it| (cells(it.x(), along, columns), cells(it.y(), across, rows))).collect();
    marks.sort_unstable();
    let mut changes: Vec<i64> = marks.iter().flat_map(|(_, y)| [y.0, y.1]).chain([0]).collect();
    changes.sort_unstable();
    let row = |row: i64| match changes.binary_search(&row) {
        Err(_) => "=".to_owned(),
        Ok(_) => {
            let marked = marks.iter().filter(|(_, y)| (y.0..y.1).contains(&row));
            written_row(marked.map(|&(x, _)| x), columns, threshold)
        }
    };
    [number(board, along), number(board, across)].into_iter().chain((0..rows).map(row)).collect()
}

/// `marks` are stretches of defective cells, by their starts.
fn written_row(
    marks: impl Iterator<Item = (i64, i64)>,
    columns: i64,
    threshold: Option<Threshold>,
) -> String {
    let (mut runs, mut done) = (Vec::new(), 0);
    for (from, to) in marks {
        if to > done {
            runs.extend([from.max(done) - done, to - from.max(done)]);
            done = to;
        }
    }
    runs.push(columns - done);
    let written = |(place, count): (usize, i64)| match threshold {
        None => count.to_string(),
        Some(Threshold { level, defect_when }) => {
            let high = (place % 2 == 1) == (defect_when == DefectWhen::Above);
            let (middle, half) = match level {
                Level::Fixed(level) => (level, 1.0),
                Level::Auto => (100.0, 25.0),
            };
            format!("{}x{count}", if high { middle + half } else { middle - half })
        }
    };
    runs.into_iter().enumerate().map(written).collect::<Vec<_>>().join(" ")
}
