//! Checks a board from any source against the limits and against sense.

use crate::files::error::InputError;
use crate::model::words::is_name;
use crate::model::{Board, Defect, Length, Rect, limits};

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
        return refuse(
            &format!("outline[{index}]"),
            problem.into(),
            "Check the station's numbers.",
        );
    }
    Ok(())
}
