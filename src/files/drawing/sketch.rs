//! A board in characters, for a terminal. It is stretched across, so that narrow strips show.

use crate::model::{Board, Length, Plan, Product, Rect, Span};

const COLUMNS: i64 = 96;
const ROW_WIDTH: Length = Length::inches(0.625);
pub const KEY: &str =
    "| starts a part, + salvage, # defect, ~ wane, . waste. The fence is at the bottom.";
/// Follows [`KEY`] for a board that has any.
pub const DROPPED_KEY: &str = "* is a mark that was dropped, so a part may hold it.";

/// The letter that stands for the size at this place in a list. They repeat after 52.
pub fn letter(place: usize) -> char {
    ('A'..='Z').chain('a'..='z').cycle().nth(place % 52).expect("the cycle never ends")
}

pub fn draw(board: &Board, plan: &Plan) -> String {
    let rows = (board.width / ROW_WIDTH).clamp(4, 24);
    let cell = |whole: Length, count: i64, at: i64| {
        let edge = |at: i64| Length::nanometres(whole.as_nanometres() * at / count);
        Span::new(edge(at), edge(at + 1))
    };
    let line = |row| {
        let y = cell(board.width, rows, row);
        let cells = (0..COLUMNS).map(|at| Rect::new(cell(board.length, COLUMNS, at), y));
        cells.map(|cell| mark(board, plan, cell)).collect()
    };
    (0..rows).rev().map(line).collect::<Vec<String>>().join("\n")
}

fn mark(board: &Board, plan: &Plan, cell: Rect) -> char {
    let middle = |span: Span| Length::nanometres((span.low + span.high).as_nanometres() / 2);
    let (x, y) = (middle(cell.x()), middle(cell.y()));
    let part = plan.parts.iter().find(|part| part.rect.x().holds(x) && part.rect.y().holds(y));
    let station = board.outline.iter().min_by_key(|at| (at.x - x).abs());
    match (part.map(|part| (part.rect, part.product)), station) {
        _ if board.dropped_marks.iter().any(|mark| mark.overlaps(cell)) => '*',
        (Some((rect, _)), _) if x - rect.x0 < cell.length() => '|',
        (Some((_, Product::Size(place))), _) => letter(place),
        (Some(_), _) => '+',
        _ if board.defects.iter().any(|defect| defect.rect.overlaps(cell)) => '#',
        (_, Some(at)) if y < at.edge_low || y > at.edge_high => ' ',
        (_, Some(at)) if y < at.wane_low || y > at.wane_high => '~',
        _ => '.',
    }
}
