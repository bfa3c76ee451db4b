//! Makes one board of the two scanners' halves.

use crate::line::board_record::Reject;
use crate::line::rules::Rules;
use crate::model::{BadScan, Board, Length, OutlineStation, Span};

/// The two scanners measure a crooked or tapered board's width differently, so they may disagree by
/// this much more than the tolerance. It is the worst crook that a mill cuts. Without a limit, the
/// wandering edges of an unedged flitch would excuse any difference at all.
const MOST_CROOK: Length = Length::inches(0.75);

/// Joins the ultrasonic scan of the `inside` to the laser's scan of the `outside`.
///
/// Parts come only from wood that both scanners saw. If one saw a wider board than the other, the
/// extra wood may well be there. So it stays on the board as wane, and a blade takes it off.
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
        // The laser's outline may already reach past the laser's own width. The board is widened
        // only by what the ultrasonic scan shows beyond that outline.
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
    // A defect may lie in wood that has just been left out. Parts must still keep their margin from
    // it, so it is moved to the board's end or edge instead of being dropped.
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

/// The outline up to `length`. Its last station takes the worst wane of the stations that are left out.
fn shortened(mut outline: Vec<OutlineStation>, length: Length) -> Vec<OutlineStation> {
    let kept = outline.partition_point(|station| station.x < length);
    let end = outline.split_off(kept).into_iter().reduce(|a, b| {
        let wane_low = a.wane_low.max(b.wane_low).min(a.wane_high);
        OutlineStation { wane_low, wane_high: a.wane_high.min(b.wane_high).max(wane_low), ..a }
    });
    outline.extend(end.map(|station| OutlineStation { x: length, ..station }));
    outline
}
