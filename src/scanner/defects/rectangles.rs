//! Joins marked cells into a board's defects.

use std::collections::{BTreeMap, BTreeSet};

use super::levels::Levels;
use super::marking::Cell;
use super::readings::Readings;
use crate::model::{Board, Defect, Length, Rect, Span, limits};

/// A board with too many defects has them rounded out to this, and then to twice this, and so on.
const FIRST_ROUNDING: Length = Length::inches(0.125);
/// The rim of a defect is placed to within this fraction of a cell. Noise hides any finer step.
const RIM_STEPS: i64 = 4;

/// Wood that a sensor did not see, which no part may use.
pub fn unseen(rect: Rect) -> Defect {
    Defect { kind: Some("unseen".into()), ..Defect::plain(rect) }
}

/// The rectangles that cover the `chosen` cells. With `levels`, a cell on the rim of a defect is
/// covered only as far as its reading shows.
pub fn cover(
    readings: &Readings,
    cells: &[Cell],
    chosen: Cell,
    levels: Option<Levels>,
) -> Vec<Rect> {
    let mut rects: Vec<Rect> = Vec::new();
    // Each stretch along the board, and the latest rectangle that has it.
    let mut latest: BTreeMap<Span, usize> = BTreeMap::new();
    for row in 0..readings.rows() {
        let mut stretches: Vec<Rect> = Vec::new();
        let marked = readings.row(row).filter(|&cell| cells[cell] == chosen);
        for rect in marked.map(|cell| marked_part(readings, cells, cell, levels)) {
            match stretches.last_mut() {
                Some(last) if last.x1 == rect.x0 && last.y() == rect.y() => last.x1 = rect.x1,
                _ => stretches.push(rect),
            }
        }
        for rect in stretches {
            match latest.get(&rect.x()).filter(|&&at| rects[at].y1 == rect.y0) {
                Some(&at) => rects[at].y1 = rect.y1,
                None => {
                    latest.insert(rect.x(), rects.len());
                    rects.push(rect);
                }
            }
        }
    }
    rects
}

/// A cell between a defect and clear wood keeps only its share toward the defect. A mark at the
/// board's edge takes in the sliver of wood beyond it, which has no reading of its own.
fn marked_part(readings: &Readings, cells: &[Cell], cell: usize, levels: Option<Levels>) -> Rect {
    let rect = readings.rect(cell);
    let [before, after, below, above] = readings.beside(cell);
    let is = |side: Option<usize>, what: Cell| side.is_some_and(|side| cells[side] == what);
    let clear_part = |size: Length, outer: Option<usize>, inner: Option<usize>| {
        let is_rim = is(outer, Cell::Clear) && is(inner, Cell::Defect);
        let Some((levels, inner)) = levels.zip(inner).filter(|_| is_rim) else {
            return Length::ZERO;
        };
        let share = levels.share(readings.values[cell], readings.values[inner]);
        let steps = ((share * RIM_STEPS as f32).round() as i64).clamp(1, RIM_STEPS);
        Length::nanometres(size.as_nanometres() * (RIM_STEPS - steps) / RIM_STEPS)
    };
    let sliver = |side| if is(side, Cell::OffWood) { readings.step } else { Length::ZERO };
    Rect {
        x0: rect.x0 + clear_part(rect.length(), before, after),
        x1: rect.x1 - clear_part(rect.length(), after, before),
        y0: rect.y0 + clear_part(rect.width(), below, above) - sliver(below),
        y1: rect.y1 - clear_part(rect.width(), above, below) + sliver(above),
    }
}

/// The defects as far as they lie on the board. If there are more than a board may have, they are
/// rounded outward until enough of them coincide.
pub fn within_limit(mut defects: Vec<Defect>, board: &Board) -> Vec<Defect> {
    let wood = Rect::new(board.rect().x(), board.extent());
    let clipped = |rect: Rect| Rect {
        x0: rect.x0.max(wood.x0),
        y0: rect.y0.max(wood.y0),
        x1: rect.x1.min(wood.x1),
        y1: rect.y1.min(wood.y1),
    };
    defects.retain(|defect| defect.rect.overlaps(wood));
    let mut step = FIRST_ROUNDING;
    while defects.len() > limits::DEFECTS {
        let out = |span: Span| Span::new(span.low.floor_to(step), span.high.ceil_to(step));
        let rects: BTreeSet<Rect> =
            defects.iter().map(|it| Rect::new(out(it.rect.x()), out(it.rect.y()))).collect();
        (defects, step) = (rects.into_iter().map(Defect::plain).collect(), step * 2);
    }
    defects.iter_mut().for_each(|defect| defect.rect = clipped(defect.rect));
    defects
}
