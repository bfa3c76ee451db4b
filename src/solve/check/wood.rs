//! Is the wood under each part good enough for it?

use super::{Facts, Fault, ensure};
use crate::model::{Board, Defect, Length, OutlineStation, Part, PartGrade, Rect, Span};

/// The last steps of the rip saw that have wood on each side. Where the wood overhangs the scan by
/// more than a straight edge may stray, they lie outside the scan, by a step at least.
pub fn edges(board: &Board, step: Length) -> Span {
    let mut edges = Span::new(Length::ZERO, board.width.floor_to(step));
    let (below, above) = (edges.low - step, edges.high + step);
    for station in &board.outline {
        if station.edge_low < -Board::STRAIGHT_WITHIN {
            edges.low = edges.low.min(below).min(station.edge_low.ceil_to(step));
        }
        if station.edge_high > board.width + Board::STRAIGHT_WITHIN {
            edges.high = edges.high.max(above).max(station.edge_high.floor_to(step));
        }
    }
    edges
}

pub fn check(facts: Facts<'_>, parts: &[Part]) -> Result<(), Fault> {
    let Facts { board, machine, wants, edges } = facts;
    let (end, edge) = (machine.crosscut.end_trim, machine.rip.edge_trim);
    let trimmed =
        Rect::new(Span::new(end, board.length - end), Span::new(edge, board.width - edge));
    for (number, part) in parts.iter().enumerate() {
        ensure(trimmed.contains(part.rect), Fault::OffBoard(number))?;
        // No blade can take off less than a step, so a part this near the far edge keeps it.
        let keeps_edge = part.rect.y1 >= edges.high;
        let sawn = Rect { y1: if keeps_edge { board.width } else { part.rect.y1 }, ..part.rect };
        let guarded = sawn.grown(machine.defect_margin);
        let near: Vec<&Defect> =
            board.defects.iter().filter(|d| d.rect.overlaps(guarded)).collect();
        let grade = part.want().and_then(|want| machine.grade(wants[want].size.grade.as_deref()?));
        ensure(PartGrade::permits(grade, &near), Fault::Defective(number))?;
        ensure(inside_wane(&board.outline, sawn), Fault::Wane(number))?;
    }
    Ok(())
}

/// The wane lines are straight between stations, so they come nearest to a part at a station or
/// at one of the part's ends.
fn inside_wane(outline: &[OutlineStation], part: Rect) -> bool {
    let inside = |station: &OutlineStation| {
        Span::new(station.wane_low, station.wane_high).contains(part.y())
    };
    let inside_at = |x: Length| {
        let next = outline.partition_point(|station| station.x < x);
        match (outline[..next].last(), outline.get(next)) {
            (Some(a), Some(b)) => {
                let weigh = |at_a: Length, at_b: Length| {
                    at_a.wide() * (b.x - x).wide() + at_b.wide() * (x - a.x).wide()
                };
                weigh(a.wane_low, b.wane_low) <= weigh(part.y0, part.y0)
                    && weigh(a.wane_high, b.wane_high) >= weigh(part.y1, part.y1)
            }
            (before, after) => before.or(after).is_none_or(inside),
        }
    };
    let mut between = outline.iter().filter(|station| part.x().holds(station.x));
    inside_at(part.x0) && inside_at(part.x1) && between.all(inside)
}
