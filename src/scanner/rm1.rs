//! Decodes the `$RM1` frames of `docs/scanners.md` and `docs/sensors.md`.

use std::collections::BTreeMap;

use super::decode::{
    Frame, FrameError, RawFrame, bad, cell_side, measure, parse_run, parse_unit, parse_values,
    rejected,
};
use super::defects::{MOST_MARKS, Readings};
use crate::files::{self, InputError};
use crate::model::words::{quoted, trimmed};
use crate::model::{
    Board, Defect, Feed, Length, OutlineStation, Rect, Scan, ScanFlaw, Span, Unit, crc32, limits,
};
use crate::settings::links::{Level, Scanner, Threshold};

/// The laser must have seen the board this near to each end.
const UNSEEN_END: Length = Length::inches(12.0);

/// The most values in a raw frame, which is several times what any sensor sends.
const RAW_VALUES: usize = 16_384;

pub fn decode(scanner: &Scanner, frame: &[u8]) -> Result<Frame, FrameError> {
    let fields: Vec<&str> = unsealed(frame)?.split(',').collect();
    let ["RM1", kind, id, ref rest @ ..] = fields[..] else { return Err(FrameError::Header) };
    let feed = scanner.feed;
    let is_taken = feed.role().frame_types.contains(&kind);
    let flaw = match kind {
        "PROFILE" | "SWEEP" if is_taken => return Ok(Frame::Raw(read_raw(feed, id, rest)?)),
        // A raw frame names no board that could be rejected.
        "PROFILE" => return Err(FrameError::Swapped("PROFILE")),
        "SWEEP" => return Err(FrameError::Swapped("SWEEP")),
        "FAILED" => ScanFlaw::Failed(unescape(&rest.join(","))),
        "CELLS" | "READINGS" | "OUTLINE" if is_taken => match read_board(scanner, kind, id, rest) {
            Ok(frame) => return Ok(frame),
            Err(error) => error.into(),
        },
        _ => ScanFlaw::WrongType(kind.to_owned()),
    };
    rejected(feed, unescape(id), flaw)
}

/// What lies between `$` and `*`, if the checksum is right.
fn unsealed(frame: &[u8]) -> Result<&str, FrameError> {
    let star = frame.iter().rposition(|&byte| byte == b'*');
    let star = star.filter(|&at| at > 0).ok_or(FrameError::CutOff)?;
    let (body, sum) = (&frame[1..star], frame[star + 1..].trim_ascii_end());
    if !sum.eq_ignore_ascii_case(format!("{:08X}", crc32(body)).as_bytes()) {
        return Err(FrameError::Checksum);
    }
    std::str::from_utf8(body).map_err(|_| FrameError::NotUtf8)
}

fn read_raw(feed: Feed, count: &str, rest: &[&str]) -> Result<RawFrame, InputError> {
    let [unit, first, step, values] = rest[..] else {
        return Err(bad("header", "it must have count, unit, first, step and values"));
    };
    let not_a_count = |_| bad("count", format!("{} is not from 0 to {}", quoted(count), u32::MAX));
    let (count, unit) = (count.parse().map_err(not_a_count)?, parse_unit(unit)?);
    let (first, step) = (measure("first", first, unit)?, cell_side("step", step, unit)?);
    let values = parse_values("list of values", values, RAW_VALUES)?;
    if values.is_empty() {
        return Err(bad("list of values", "it is empty"));
    }
    if first.abs() + step * values.len() as i64 > limits::BOARD_LENGTH {
        return Err(bad("step", "the values would reach far beyond any belt"));
    }
    Ok(RawFrame { feed, count, unit, first, step, values })
}

fn read_board(scanner: &Scanner, kind: &str, id: &str, rest: &[&str]) -> Result<Frame, InputError> {
    let [unit, length, width, thickness, species, grade, lot, ref data @ ..] = rest[..] else {
        return Err(bad("header", "some of its fields are missing"));
    };
    let unit = parse_unit(unit)?;
    let name = |field: &str| trimmed(&unescape(field));
    let mut board = Board {
        id: unescape(id),
        unit,
        length: measure("length", length, unit)?,
        width: measure("width", width, unit)?,
        thickness: (!thickness.is_empty())
            .then(|| measure("thickness", thickness, unit))
            .transpose()?,
        species: name(species),
        grade: name(grade),
        lot: name(lot),
        ..Board::default()
    };
    files::boards::validate(&board)?;
    if kind == "OUTLINE" {
        board.outline = outline(&board, data)?;
        board.defects = unknown_ends(&board);
        files::boards::validate(&board)?;
        return Ok(Frame::Scan(Scan::finished(scanner.feed, board)));
    }
    let grid = Grid::new(board.rect(), unit, data)?;
    let marks = match (kind, scanner.threshold) {
        ("CELLS", _) => grid.cells()?,
        (_, Some(Threshold { level: Level::Fixed(level), defect_when })) => {
            grid.marks(|reading| defect_when.holds(reading, level))?
        }
        (_, Some(_)) => return Ok(Frame::Readings(board, grid.readings()?)),
        (_, None) => {
            let remedy = "Set scanners.ultrasonic.threshold and defect_when.";
            return Err(InputError::new("readings need a threshold", remedy));
        }
    };
    Ok(Frame::Marks { board, marks, cell: Rect::sized(grid.cell_length, grid.cell_width) })
}

fn outline(board: &Board, fields: &[&str]) -> Result<Vec<OutlineStation>, InputError> {
    let station = |field: &&str| {
        let numbers =
            field.split_ascii_whitespace().map(|text| measure("station", text, board.unit));
        match numbers.collect::<Result<Vec<_>, _>>()?[..] {
            [x, edge_low, wane_low, wane_high, edge_high] => {
                Ok(OutlineStation { x, edge_low, wane_low, wane_high, edge_high })
            }
            _ => Err(bad("station", format!("{} is not five numbers", quoted(field)))),
        }
    };
    let stations: Vec<OutlineStation> = fields.iter().map(station).collect::<Result<_, _>>()?;
    match stations.first().zip(stations.last()) {
        Some((first, last)) if first.x <= UNSEEN_END && board.length - last.x <= UNSEEN_END => {
            Ok(stations)
        }
        _ => Err(bad("stations", "they do not reach to within 12 in of both ends")),
    }
}

/// The ends that the laser missed and that cannot be taken to run on level, as defects. An end is
/// taken to run on only if all four lines are level over the half of the board that leads to it.
fn unknown_ends(board: &Board) -> Vec<Defect> {
    let stations = &board.outline[..];
    let (first, last) = (stations[0].x, stations[stations.len() - 1].x);
    // Each half runs to the first station past the middle.
    let leading = stations.partition_point(|at| at.x * 2 < board.length).max(1);
    let trailing = stations.partition_point(|at| at.x * 2 <= board.length).min(stations.len() - 1);
    let is_level = |half: &[OutlineStation]| {
        (0..4).all(|line| {
            let heights = half.iter().map(|at| at.lines()[line]);
            let spread = heights.clone().max().zip(heights.min());
            spread.is_none_or(|(most, least)| most - least <= Board::STRAIGHT_WITHIN * 2)
        })
    };
    let ends = [
        (Span::new(Length::ZERO, first), &stations[..stations.len().min(leading + 1)]),
        (Span::new(last, board.length), &stations[trailing.saturating_sub(1)..]),
    ];
    let unknown = ends.into_iter().filter(|(x, half)| x.low < x.high && !is_level(half));
    unknown.map(|(x, _)| Defect::plain(Rect::new(x, board.rect().y()))).collect()
}

/// Undoes percent-encoding. A percent sign that starts no escape stands for itself.
fn unescape(field: &str) -> String {
    percent_encoding::percent_decode_str(field).decode_utf8_lossy().into_owned()
}

/// Stands for a row that is the same as the one before.
const DITTO: &str = "=";
const WRONG_LENGTH: &str = "its cells do not match the length";

/// The ultrasonic scanner's rows of cells, which give marked rectangles or readings. Rows run along
/// the board, the first at the fence.
struct Grid<'a> {
    board: Rect,
    cell_length: Length,
    cell_width: Length,
    rows: &'a [&'a str],
}

/// Whether some cells are defects, and how many of them there are.
type Run = (bool, u32);

impl<'a> Grid<'a> {
    /// `fields` are the cell's two sides, and then the rows.
    fn new(board: Rect, unit: Unit, fields: &'a [&'a str]) -> Result<Self, InputError> {
        let [cell_length, cell_width, ref rows @ ..] = fields[..] else {
            return Err(bad("cell size", "it is missing"));
        };
        let size = |text| cell_side("cell size", text, unit);
        let (cell_length, cell_width) = (size(cell_length)?, size(cell_width)?);
        if !covers(rows.len() as i64, cell_width, board.width()) {
            return Err(bad("rows", format!("{} of them do not match the width", rows.len())));
        }
        Ok(Self { board, cell_length, cell_width, rows })
    }

    /// Each row is run lengths, clear and defect in turn.
    fn cells(&self) -> Result<Vec<Rect>, InputError> {
        self.defects(|place, token| Some((place % 2 == 1, token.parse().ok()?)))
    }

    /// Each row is readings, where `7x40` is forty sevens. `?` is no reading, and so a defect.
    fn marks(&self, is_defect: impl Fn(f64) -> bool) -> Result<Vec<Rect>, InputError> {
        let marked = |(reading, count): (f64, u32)| (reading.is_nan() || is_defect(reading), count);
        self.defects(|_, token| parse_run(token).map(marked))
    }

    /// The same rows, with every reading kept.
    fn readings(&self) -> Result<Readings, InputError> {
        let Rect { x1: length, y1: width, .. } = self.board;
        let columns = (length.ceil_to(self.cell_length) / self.cell_length) as usize;
        Readings::require_room(columns, self.rows.len())?;
        let mut rows: Vec<Vec<f32>> = Vec::new();
        for (index, &row) in self.rows.iter().enumerate() {
            let values = match rows.last() {
                Some(last) if row == DITTO => last.clone(),
                _ => parse_values(&row_name(index), row, columns + 1)?,
            };
            if values.len() < columns {
                return Err(bad(&row_name(index), WRONG_LENGTH));
            }
            rows.push(values);
        }
        let channels = width.ceil_to(self.cell_width) / self.cell_width;
        let mut readings = Readings::new(Length::ZERO, self.cell_width, 0..channels);
        // The scanner vouches for every cell, even one that hangs over the far edge.
        let wood = Span::new(Length::ZERO, self.cell_width * channels);
        for column in 0..columns {
            let end = length.min(self.cell_length * (column as i64 + 1));
            let values = rows[..channels as usize].iter().map(|row| row[column]);
            readings.push(end, wood, Length::ZERO, values)?;
        }
        Ok(readings)
    }

    /// A stretch that is the same in neighbouring rows grows one rectangle.
    fn defects(&self, run: impl Fn(usize, &str) -> Option<Run>) -> Result<Vec<Rect>, InputError> {
        let mut rects: Vec<Rect> = Vec::new();
        let mut growing: BTreeMap<Span, usize> = BTreeMap::new();
        for (index, &row) in self.rows.iter().enumerate() {
            let low = self.cell_width * index as i64;
            let y = Span::new(low, (low + self.cell_width).min(self.board.width()));
            if row != DITTO || index == 0 {
                let stretches = self.stretches(index, row, &run)?;
                let place = |x: Span| {
                    let start = || {
                        rects.push(Rect::new(x, y));
                        rects.len() - 1
                    };
                    (x, growing.get(&x).copied().unwrap_or_else(start))
                };
                growing = stretches.into_iter().filter(|_| y.low < y.high).map(place).collect();
            }
            if rects.len() > MOST_MARKS {
                let problem = format!("it shows more than {MOST_MARKS} defects");
                let remedy = "Check the scanner's coupling and threshold.";
                return Err(InputError::new(problem, remedy));
            }
            growing.values().for_each(|&at| rects[at].y1 = y.high);
        }
        Ok(rects)
    }

    /// Where one row is defective, along the board.
    fn stretches(
        &self,
        index: usize,
        row: &str,
        run: impl Fn(usize, &str) -> Option<Run>,
    ) -> Result<Vec<Span>, InputError> {
        let most = self.board.length() / self.cell_length + 2;
        let (mut cells, mut stretches) = (0, Vec::<Span>::new());
        for (place, token) in row.split_ascii_whitespace().enumerate() {
            let (defect, count) = run(place, token).ok_or_else(|| {
                bad(&row_name(index), format!("{} is not a number", quoted(token)))
            })?;
            let from = self.cell_length * cells;
            cells = (cells + i64::from(count)).min(most + 1);
            let to = (self.cell_length * cells).min(self.board.length());
            match stretches.last_mut() {
                _ if !defect || from >= to => {}
                Some(last) if last.high == from => last.high = to,
                _ => stretches.push(Span::new(from, to)),
            }
        }
        covers(cells, self.cell_length, self.board.length())
            .then_some(stretches)
            .ok_or_else(|| bad(&row_name(index), WRONG_LENGTH))
    }
}

fn row_name(index: usize) -> String {
    format!("row {}", index + 1)
}

/// Cells must cover the wood. Many more than that means a wrong cell size, which would put every
/// defect in the wrong place.
fn covers(count: i64, cell: Length, size: Length) -> bool {
    (0..=1).contains(&(count - size.ceil_to(cell) / cell))
}
