//! Boards as JSON Lines, from a file or from a scanner.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::error::InputError;
use super::text;
use super::{RectJson, parse_json};
use crate::model::words::{is_name, trimmed};
use crate::model::{Board, Decimal, Defect, Face, Length, OutlineStation, Rect, Unit, limits};

/// Room for well over 100,000 boards.
const FILE_BYTES: u64 = 256 << 20;

#[derive(Serialize, Deserialize)]
#[serde(expecting = "one board")]
struct BoardJson {
    id: String,
    unit: Unit,
    length: Decimal,
    width: Decimal,
    #[serde(skip_serializing_if = "Option::is_none")]
    thickness: Option<Decimal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    species: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    grade: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lot: Option<String>,
    /// Never optional: a misspelt key must not pass for a clear board.
    defects: Vec<DefectJson>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dropped_marks: Vec<RectJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    outline: Option<Vec<StationJson>>,
    /// A scanner may add keys of its own.
    #[serde(flatten, skip_serializing)]
    others: BTreeMap<String, IgnoredAny>,
}

#[derive(Serialize, Deserialize)]
struct DefectJson {
    x0: Decimal,
    y0: Decimal,
    x1: Decimal,
    y1: Decimal,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    face: Option<Face>,
}

#[derive(Serialize, Deserialize)]
struct StationJson {
    x: Decimal,
    edge_low: Decimal,
    wane_low: Decimal,
    wane_high: Decimal,
    edge_high: Decimal,
}

/// Reads a whole file, so that a bad line is found before any work is done.
pub fn read(path: &Path) -> Result<Vec<Board>, InputError> {
    let text = text::read(path, FILE_BYTES)?;
    let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
    let boards = lines
        .map(|(index, line)| parse(line).map_err(|error| error.in_file(path).at_line(index + 1)))
        .collect::<Result<Vec<_>, _>>()?;
    if boards.is_empty() {
        let remedy = "Give one JSON board a line.";
        return Err(InputError::new("there are no boards", remedy).in_file(path));
    }
    Ok(boards)
}

/// Reads and validates one board.
pub fn parse(line: &str) -> Result<Board, InputError> {
    const FORMAT: &str = "Write one JSON object a line, with id, unit, length, width and defects.";
    if line.len() > limits::BOARD_LINE_BYTES {
        let problem = format!("the line is over {} bytes long", limits::BOARD_LINE_BYTES);
        return Err(InputError::new(problem, FORMAT));
    }
    let syntax = |error: &serde_json::Error| {
        let problem = error.to_string().replace(" at line 1 column ", " at column ");
        InputError::new(problem.replace("expected f64", "expected a number"), FORMAT)
    };
    let json: BoardJson = parse_json(line, syntax)?;
    json.check_spelling()?;
    let board = json.resolve().ok_or_else(|| {
        InputError::new("a coordinate is over a kilometre", "Check the numbers and the unit.")
    })?;
    validate(&board)?;
    Ok(board)
}

/// The board as one line of a board file, without the line end.
pub fn to_line(board: &Board) -> String {
    let number = |length| Decimal::length(length, board.unit);
    let defect = |defect: &Defect| {
        let RectJson { x0, y0, x1, y1 } = RectJson::new(defect.rect, board.unit);
        let face = Some(defect.face).filter(|&face| face != Face::Both);
        DefectJson { x0, y0, x1, y1, kind: defect.kind.clone(), face }
    };
    let station = |station: &OutlineStation| StationJson {
        x: number(station.x),
        edge_low: number(station.edge_low),
        wane_low: number(station.wane_low),
        wane_high: number(station.wane_high),
        edge_high: number(station.edge_high),
    };
    let mark = |&rect: &Rect| RectJson::new(rect, board.unit);
    let json = BoardJson {
        id: board.id.clone(),
        unit: board.unit,
        length: number(board.length),
        width: number(board.width),
        thickness: board.thickness.map(number),
        species: board.species.clone(),
        grade: board.grade.clone(),
        lot: board.lot.clone(),
        defects: board.defects.iter().map(defect).collect(),
        dropped_marks: board.dropped_marks.iter().map(mark).collect(),
        outline: (!board.outline.is_empty()).then(|| board.outline.iter().map(station).collect()),
        others: BTreeMap::new(),
    };
    serde_json::to_string(&json).expect("a board is plain data")
}

impl BoardJson {
    /// A misspelt `outline` would pass for a square-edged board, and its wane would be cut as wood.
    fn check_spelling(&self) -> Result<(), InputError> {
        let optional = [
            ("outline", self.outline.is_some()),
            ("thickness", self.thickness.is_some()),
            ("species", self.species.is_some()),
        ];
        for (key, _) in optional.into_iter().filter(|&(_, given)| !given) {
            let is_close = |other: &&String| {
                other.len() <= 2 * key.len()
                    && strsim::damerau_levenshtein(&other.trim().to_lowercase(), key) <= 1
            };
            if let Some(other) = self.others.keys().find(is_close) {
                let remedy = format!("Did you mean `{key}`?");
                return Err(InputError::new("there is no such key", remedy).in_field(other));
            }
        }
        Ok(())
    }

    fn resolve(self) -> Option<Board> {
        let unit = self.unit;
        let length = |number: Decimal| unit.length(number.0);
        let defect = |DefectJson { x0, y0, x1, y1, kind, face }| {
            let rect = RectJson { x0, y0, x1, y1 }.resolve(unit)?;
            Some(Defect { rect, kind, face: face.unwrap_or_default() })
        };
        let station = |json: StationJson| {
            Some(OutlineStation {
                x: length(json.x)?,
                edge_low: length(json.edge_low)?,
                wane_low: length(json.wane_low)?,
                wane_high: length(json.wane_high)?,
                edge_high: length(json.edge_high)?,
            })
        };
        let mark = |json: RectJson| json.resolve(unit);
        // A blank name is no name, so that the lot's own applies.
        let name = |text: Option<String>| trimmed(&text?);
        Some(Board {
            id: self.id,
            unit,
            length: length(self.length)?,
            width: length(self.width)?,
            thickness: self.thickness.map_or(Some(None), |number| length(number).map(Some))?,
            species: name(self.species),
            grade: name(self.grade),
            lot: name(self.lot),
            defects: self.defects.into_iter().map(defect).collect::<Option<_>>()?,
            dropped_marks: self.dropped_marks.into_iter().map(mark).collect::<Option<_>>()?,
            outline: self.outline.into_iter().flatten().map(station).collect::<Option<_>>()?,
        })
    }
}

pub fn validate(board: &Board) -> Result<(), InputError> {
    let refuse = |field: &str, problem: String, remedy: &str| {
        Err(InputError::new(problem, remedy).in_field(field))
    };
    if !is_name(&board.id) {
        let problem = format!("an id has 1 to {} characters", limits::NAME_CHARS);
        return refuse("id", problem, "Give the board a short id.");
    }
    for (field, name) in [("species", &board.species), ("grade", &board.grade), ("lot", &board.lot)]
    {
        if name.as_ref().is_some_and(|name| name.chars().count() > limits::NAME_CHARS) {
            let problem = format!("this is past the limit of {} characters", limits::NAME_CHARS);
            return refuse(field, problem, "Shorten it.");
        }
    }
    for (field, size, limit) in [
        ("length", Some(board.length), limits::BOARD_LENGTH),
        ("width", Some(board.width), limits::BOARD_WIDTH),
        ("thickness", board.thickness, limits::BOARD_WIDTH),
    ] {
        if let Some(size) = size.filter(|&size| size <= Length::ZERO || size > limit) {
            let [size, limit] = [size, limit].map(|length| length.with_unit(board.unit));
            let problem = format!("{size} is not above 0 and within the limit of {limit}");
            return refuse(field, problem, "Check the number and the board's unit.");
        }
    }
    for (field, count, limit) in [
        ("defects", board.defects.len(), limits::DEFECTS),
        ("dropped_marks", board.dropped_marks.len(), limits::DEFECTS),
        ("outline", board.outline.len(), limits::STATIONS),
    ] {
        if count > limit {
            let problem = format!("{count} entries are past the limit of {limit}");
            return refuse(field, problem, "Have the scanner merge neighbouring ones.");
        }
    }
    let wood = Rect::new(board.rect().x(), board.extent());
    for (index, Defect { rect, .. }) in board.defects.iter().enumerate() {
        let problem = if rect.x0 > rect.x1 || rect.y0 > rect.y1 {
            "x0 is past x1, or y0 is past y1"
        } else if !rect.grown(Length::nanometres(1)).overlaps(wood) {
            "the defect lies wholly off the board"
        } else {
            continue;
        };
        return refuse(&format!("defects[{index}]"), problem.into(), "Check its corners and unit.");
    }
    for (index, station) in board.outline.iter().enumerate() {
        let across = [station.edge_low, station.wane_low, station.wane_high, station.edge_high];
        let problem = if index > 0 && station.x <= board.outline[index - 1].x {
            "x does not rise from the station before"
        } else if !board.rect().x().holds(station.x) {
            "x lies off the board"
        } else if !across.is_sorted() {
            "edge_low, wane_low, wane_high and edge_high do not rise in that order"
        } else {
            continue;
        };
        let remedy = "Check the station's numbers.";
        return refuse(&format!("outline[{index}]"), problem.into(), remedy);
    }
    Ok(())
}
