//! Makes one board of the two scanners' halves.

use crate::line::reject::Reject;
use crate::line::rules::Rules;
use crate::model::{BadScan, Board, Length, Span, Station};

/// The most that crook and taper may add to the scanners' disagreement on a width. It is the worst
/// crook that a mill cuts, so that an unedged flitch does not excuse any difference at all.
const MOST_CROOK: Length = Length::inches(0.75);

/// One scanner's defects with the other's outline. Only wood that both saw is used. A width that
/// only one saw may be real, so it stays on the board as wane, for a blade to take off.
pub fn pair(
    inside: Result<Board, BadScan>,
    outside: Result<Board, BadScan>,
    rules: &Rules,
) -> Result<Board, Reject> {
    let (inside, outside) = (inside?, outside?);
    let widths = widths(&outside);
    let apart = (widths.low - inside.width).max(inside.width - widths.high);
    let apart = apart.max((inside.length - outside.length).abs());
    if apart > rules.pairing.tolerance {
        let (ultrasonic, laser) = (inside.rect(), outside.rect());
        return Err(Reject::SizesDiffer { ultrasonic, laser, unit: rules.unit });
    }
    let length = inside.length.min(outside.length);
    let agreed = (inside.width != outside.width).then(|| inside.width.min(outside.width));
    let mut board = Board {
        length,
        // What the outline shows as overhang needs no more width to be ripped off.
        width: outside.width + (inside.width - outside.extent().size()).max(Length::ZERO),
        thickness: outside.thickness.or(inside.thickness),
        species: inside.species.or(outside.species),
        grade: inside.grade.or(outside.grade),
        lot: inside.lot.or(outside.lot),
        outline: shortened(outside.outline, length),
        ..inside
    };
    for station in &mut board.outline {
        let Some(width) = agreed else { break };
        station.wane_high = station.wane_high.min(width);
        station.wane_low = station.wane_low.min(width);
        station.edge_low = station.edge_low.min(width);
    }
    board.defects.extend(outside.defects);
    // A defect in disputed wood still has its margin, so it moves to the board's end or edge.
    for defect in &mut board.defects {
        defect.rect.x0 = defect.rect.x0.min(length);
        defect.rect.y0 = defect.rect.y0.min(board.width);
    }
    Ok(board)
}

/// What another scanner may rightly call the width of the board that the laser saw: anything from
/// the wood at its narrowest to its bounding box.
fn widths(laser: &Board) -> Span {
    let across = laser.outline.iter().map(|at| at.edge_high - at.edge_low);
    let narrowest = across.filter(|&width| width > Length::ZERO).fold(laser.width, Length::min);
    Span::new(
        narrowest.max(laser.width - MOST_CROOK),
        laser.extent().size().min(laser.width + MOST_CROOK),
    )
}

/// The outline up to `length`, ending on the worst wane of what is cut off.
fn shortened(mut outline: Vec<Station>, length: Length) -> Vec<Station> {
    let kept = outline.partition_point(|station| station.x < length);
    let end = outline.split_off(kept).into_iter().reduce(|a, b| {
        let wane_low = a.wane_low.max(b.wane_low).min(a.wane_high);
        Station { wane_low, wane_high: a.wane_high.min(b.wane_high).max(wane_low), ..a }
    });
    outline.extend(end.map(|station| Station { x: length, ..station }));
    outline
}
