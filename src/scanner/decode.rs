//! From one frame to one scan.

use super::grid::Grid;
use crate::files::{self, InputError};
use crate::model::words::{is_name, quoted, trimmed};
use crate::model::{
    BadScan, Board, Defect, Feed, Length, Rect, Scan, ScanFlaw, Span, Station, Unit, crc32, limits,
};
use crate::settings::links::ScannerLink;

/// The laser must have seen the board this near to each end.
const UNSEEN_END: Length = Length::inches(12.0);

/// A frame that names its board gives a scan, even if only to reject it. `Err` is a clause about
/// a frame that cannot be trusted to name one.
pub fn decode(link: &ScannerLink, frame: &[u8]) -> Result<Scan, String> {
    let (id, board) = match link.feed {
        Feed::Boards => from_json(frame)?,
        Feed::Ultrasonic | Feed::Laser => from_frame(link, frame)?,
    };
    if !is_name(&id) {
        return Err(format!(
            "a board whose id does not have 1 to {} characters",
            limits::NAME_CHARS
        ));
    }
    let board = board.map_err(|flaw| BadScan { feed: link.feed, flaw });
    Ok(Scan { feed: link.feed, id, board })
}

type Named = (String, Result<Board, ScanFlaw>);

fn complaint(error: InputError) -> ScanFlaw {
    ScanFlaw::BadField(error.to_string())
}

fn from_json(frame: &[u8]) -> Result<Named, String> {
    let text = std::str::from_utf8(frame).map_err(|_| "a line that is not UTF-8")?;
    let text = text.trim_start_matches('\u{feff}');
    match files::boards::parse(text) {
        Ok(board) => Ok((board.id.clone(), Ok(board))),
        Err(error) => {
            let loose = serde_json::from_str::<serde_json::Value>(text).unwrap_or_default();
            let id = loose["id"]
                .as_str()
                .ok_or_else(|| format!("a line that is no board ({})", error.problem))?;
            Ok((id.to_owned(), Err(complaint(error))))
        }
    }
}

fn from_frame(link: &ScannerLink, frame: &[u8]) -> Result<Named, String> {
    let star = frame
        .iter()
        .rposition(|&byte| byte == b'*')
        .filter(|&at| at > 0)
        .ok_or("a frame that was cut off")?;
    let (body, sum) = (&frame[1..star], frame[star + 1..].trim_ascii_end());
    if !sum.eq_ignore_ascii_case(format!("{:08X}", crc32(body)).as_bytes()) {
        return Err("a frame with a wrong checksum".into());
    }
    let body = std::str::from_utf8(body).map_err(|_| "a frame that is not UTF-8")?;
    let fields: Vec<&str> = body.split(',').collect();
    let ["RM1", kind, id, ref rest @ ..] = fields[..] else {
        return Err("a frame that does not start with $RM1, a type and an id".into());
    };
    let id = unescape(id);
    let board = match (kind, link.feed) {
        ("FAILED", _) => Err(ScanFlaw::Failed(unescape(&rest.join(",")))),
        ("CELLS" | "READINGS", Feed::Ultrasonic) | ("OUTLINE", Feed::Laser) => {
            read_board(link, kind, &id, rest).map_err(complaint)
        }
        _ => Err(ScanFlaw::WrongType(kind.to_owned())),
    };
    Ok((id, board))
}

pub fn bad(field: &str, problem: impl Into<String>) -> InputError {
    InputError::new(problem, "See docs/scanners.md.").in_field(field)
}

fn read_board(
    link: &ScannerLink,
    kind: &str,
    id: &str,
    fields: &[&str],
) -> Result<Board, InputError> {
    let [unit, length, width, thickness, species, grade, lot, ref data @ ..] = fields[..] else {
        return Err(bad("header", "some of its fields are missing"));
    };
    let unit = match unit {
        "in" => Unit::In,
        "mm" => Unit::Mm,
        _ => return Err(bad("unit", format!("{} is neither in nor mm", quoted(unit)))),
    };
    let name = |field: &str| trimmed(&unescape(field));
    let mut board = Board {
        id: id.to_owned(),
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
    match (kind, link.threshold) {
        ("OUTLINE", _) => {
            board.outline = outline(&board, data)?;
            board.defects = unknown_ends(&board);
        }
        ("CELLS", _) => board.defects = Grid::new(&board, data)?.cells()?,
        (_, Some(threshold)) => board.defects = Grid::new(&board, data)?.readings(threshold)?,
        (_, None) => {
            let remedy = "Set scanners.ultrasonic.threshold and defect_when.";
            return Err(InputError::new("readings need a threshold", remedy));
        }
    }
    files::boards::validate(&board).map(|()| board)
}

pub fn measure(field: &str, text: &str, unit: Unit) -> Result<Length, InputError> {
    let length = text.parse().ok().and_then(|number| unit.length(number));
    length.ok_or_else(|| bad(field, format!("{} is not a length", quoted(text))))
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
