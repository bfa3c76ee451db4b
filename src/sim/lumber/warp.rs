//! What drying does to a board's edges: crook, and the taper of the log that it came from.
//!
//! With s running from 0 to 1 along the board, a crook of c moves all the wood across by
//! 4·c·s·(1 − s). A taper of t takes t·s, or t·(1 − s), off the far edge.

use rand::{Rng, RngExt};

use crate::model::{Board, Defect, Length, OutlineStation, Rect, Span, Unit};

/// In inches: the most that a rough mill is expected to cut.
const MOST_CROOK: f64 = 0.75;
/// In inches, from end to end. A narrow board loses at most an eighth of its width.
const MOST_TAPER: f64 = 0.5;
/// Stations this close follow the curve to within a few thousandths of an inch.
const PITCH: Length = Length::inches(6.0);
/// What the laser reads to.
const READING: Length = Length::inches(0.001);
/// Defects move by whole steps of this, outward, so that a scanner's cells stay coarse.
const CELL: Length = Length::inches(0.0625);
/// A defect of twice this length or more follows the curve in several rectangles.
const DEFECT_STRETCH: Length = Length::inches(12.0);

/// The board with a random crook of either sign and a taper. Half of the boards keep their width,
/// so that the outline overhangs the scan. The others get the width of their bounding box.
pub fn warp(mut board: Board, random: &mut impl Rng) -> Board {
    let crook = random.random_range(-MOST_CROOK..=MOST_CROOK);
    let taper = random.random_range(0.0..=MOST_TAPER.min(board.width.to_f64(Unit::In) / 8.0));
    let narrow_end = f64::from(u8::from(random.random_bool(0.5)));
    let length = board.length;
    let share = |x: Length| (x.to_f64(Unit::In) / length.to_f64(Unit::In)).clamp(0.0, 1.0);
    let reading = |inches: f64| READING * (inches / READING.to_f64(Unit::In)).round() as i64;
    let bend = |x: Length| reading(4.0 * crook * share(x) * (1.0 - share(x)));

    let mut places: Vec<Length> = (0..=length / PITCH).map(|count| PITCH * count).collect();
    places.extend(board.outline.iter().map(|at| at.x).chain([length]));
    places.sort_unstable();
    places.dedup();
    let station = |x: Length| {
        let [edge_low, wane_low, wane_high, edge_high] = lines_at(&board, x);
        let lost = reading(taper * (1.0 - (share(x) - narrow_end).abs()));
        let edge_high = (edge_high - lost).max(wane_low);
        OutlineStation { x, edge_low, wane_low, wane_high: wane_high.min(edge_high), edge_high }
            .raised(bend(x))
    };
    board.outline = places.into_iter().map(station).collect();

    let wood = board.extent();
    let boxed = random.random_bool(0.5);
    let lift = if boxed { -wood.low } else { Length::ZERO };
    let middle = Length::nanometres(length.as_nanometres() / 2);
    let moved = |rect: Rect| {
        let bends = [rect.x0, middle.clamp(rect.x0, rect.x1), rect.x1].map(|x| bend(x) + lift);
        let (least, most) = bends
            .into_iter()
            .fold((bends[0], bends[0]), |(least, most), by| (least.min(by), most.max(by)));
        Rect { y0: rect.y0 + least.floor_to(CELL), y1: rect.y1 + most.ceil_to(CELL), ..rect }
    };
    let defects = board.defects.iter().flat_map(|defect| {
        stretches(defect.rect).map(|rect| Defect { rect: moved(rect), ..defect.clone() })
    });
    board.defects = defects.collect();
    if boxed {
        board.outline.iter_mut().for_each(|at| *at = at.raised(lift));
        board.width = wood.size();
    }
    let wood = board.extent();
    board.defects.retain(|defect| defect.rect.y().overlaps(wood));
    board
}

/// The board as it lies on a belt, where no wood can overhang the fence, and its width is as far as
/// its wood reaches.
pub fn against_the_fence(mut board: Board) -> Board {
    let far_edge = board.outline.iter().map(|at| at.edge_high).max();
    let wood = Span::new(board.extent().low, far_edge.unwrap_or(board.width));
    board.width = wood.size();
    board.defects.retain(|defect| defect.rect.y().overlaps(wood));
    board.outline.iter_mut().for_each(|at| *at = at.raised(-wood.low));
    board.defects.iter_mut().for_each(|defect| defect.rect = defect.rect.raised(-wood.low));
    board
}

fn stretches(rect: Rect) -> impl Iterator<Item = Rect> {
    let count = (rect.length() / DEFECT_STRETCH).max(1);
    (1..=count).map(move |number| {
        let start = rect.x0 + DEFECT_STRETCH * (number - 1);
        let end = if number == count { rect.x1 } else { start + DEFECT_STRETCH };
        Rect::new(Span::new(start, end), rect.y())
    })
}

/// The outline's four lines at `x`.
fn lines_at(board: &Board, x: Length) -> [Length; 4] {
    let next = board.outline.partition_point(|at| at.x <= x);
    match (board.outline[..next].last(), board.outline.get(next)) {
        (Some(a), Some(b)) => {
            let along = (x - a.x).to_f64(Unit::In) / (b.x - a.x).to_f64(Unit::In);
            let mut lines = std::array::from_fn(|line| {
                let (from, to) = (a.lines()[line], b.lines()[line]);
                from + READING * (along * ((to - from) / READING) as f64) as i64
            });
            lines.sort_unstable();
            lines
        }
        (Some(only), None) | (None, Some(only)) => only.lines(),
        (None, None) => [Length::ZERO, Length::ZERO, board.width, board.width],
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::rngs::StdRng;

    use super::*;
    use crate::files;
    use crate::sim::lumber::{Grade, Lumber};

    #[test]
    fn warped_boards_are_valid_and_come_in_both_forms_and_both_signs() {
        let random = &mut StdRng::seed_from_u64(1);
        let (mut below, mut above, mut boxed) = (0, 0, 0);
        let stack = |waney| Lumber::new(3, Grade::Common, waney).take(100);
        for board in stack(false).chain(stack(true)).map(|board| warp(board, random)) {
            assert_eq!(files::boards::parse(&files::boards::to_line(&board)).as_ref(), Ok(&board));
            below += usize::from(board.extent().low < Length::ZERO);
            above += usize::from(board.extent().high > board.width);
            boxed += usize::from(board.extent() == board.rect().y());
        }
        assert!(below > 15 && above > 15 && boxed > 70, "{below} {above} {boxed}");
    }

    #[test]
    fn an_unedged_board_on_a_belt_is_as_wide_as_its_wood() {
        for board in Lumber::new(3, Grade::Shop, true).take(20).map(against_the_fence) {
            assert_eq!(board.outline.iter().map(|at| at.edge_high).max(), Some(board.width));
        }
    }

    #[test]
    fn a_knot_keeps_its_distance_from_the_edge() {
        let random = &mut StdRng::seed_from_u64(2);
        for _ in 0..100 {
            let board = warp(Board::inches(96.0, 6.0, &[[47.0, 2.0, 49.0, 3.0]]), random);
            let edge = lines_at(&board, Length::inches(48.0))[0];
            let (knot, was) = (board.defects[0].rect, Rect::inches(47.0, 2.0, 49.0, 3.0));
            assert!(
                knot.contains(was.raised(edge)) && was.raised(edge).grown(CELL * 2).contains(knot)
            );
        }
    }
}
