//! Decodes the `$RM1` frames of `docs/scanners.md` and `docs/sensors.md`.

use super::decode::{Frame, FrameError, RawFrame, rejected};
use super::fields::{self, bad, measure};
use super::grid::Grid;
use crate::files::{self, InputError};
use crate::model::words::{quoted, trimmed};
use crate::model::{
    Board, Defect, Feed, Length, Rect, Scan, ScanFlaw, Span, Station, crc32, limits,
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
    let (count, unit) = (count.parse().map_err(not_a_count)?, fields::unit(unit)?);
    let (first, step) = (measure("first", first, unit)?, fields::cell_side("step", step, unit)?);
    let values = fields::values("list of values", values, RAW_VALUES)?;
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
    let unit = fields::unit(unit)?;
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
    Ok(Frame::Marks { board, marks, cell: grid.cell() })
}

fn outline(board: &Board, fields: &[&str]) -> Result<Vec<Station>, InputError> {
    let station = |field: &&str| {
        let numbers =
            field.split_ascii_whitespace().map(|text| measure("station", text, board.unit));
        match numbers.collect::<Result<Vec<_>, _>>()?[..] {
            [x, edge_low, wane_low, wane_high, edge_high] => {
                Ok(Station { x, edge_low, wane_low, wane_high, edge_high })
            }
            _ => Err(bad("station", format!("{} is not five numbers", quoted(field)))),
        }
    };
    let stations: Vec<Station> = fields.iter().map(station).collect::<Result<_, _>>()?;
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
    let is_level = |half: &[Station]| {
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
