//! Slides parts or sections along the board, and chooses the side that each recut part keeps.

use super::chain::{Link, best_shifts, ranking};
use super::placed::Placed;
use crate::model::{Length, Rect, Span};
use crate::solve::problem::Problem;
use crate::solve::stock::{Room, shifts_within};

/// More clearance along than this is worth nothing beside clearance across. It is four standard
/// deviations of a belt that slips by 1/8 in.
pub const AMPLE: Length = Length::inches(0.5);

/// Moves the rising `spans`, which stay a kerf apart, and with each the `parts` that it carries.
pub fn slide_along(problem: &Problem<'_>, grid: Length, spans: &mut [Span], parts: &mut [Placed]) {
    let stock = problem.stock;
    let solve = |parts: &[Placed]| best_shifts(&links(problem, spans, parts), grid);
    let mut shifts = solve(parts);
    for index in 0..parts.len() {
        let Some(other) = parts[index].on_other_side(stock) else { continue };
        let merit = |parts: &[Placed], shifts: &[Length]| {
            let each = Vec::from_iter(parts.iter().map(|part| shifts[part.link]));
            let Placed { view, rect, .. } = parts[index];
            let across = stock.room_across(view, moved(rect, each[index]));
            let across = across.and_then(|room| room.clearances(Length::ZERO).into_iter().min());
            (ranking(parts.iter().map(|part| part.along), &each, AMPLE), across)
        };
        let before = merit(parts, &shifts);
        let kept = std::mem::replace(&mut parts[index], other);
        let tried = solve(parts);
        if merit(parts, &tried) > before {
            shifts = tried;
        } else {
            parts[index] = kept;
        }
    }
    round_down(&links(problem, spans, parts), spans, grid, &mut shifts);
    for part in parts {
        let (shift, Room { allowed, touching }) = (shifts[part.link], part.along);
        (part.rect, part.other_side) = (moved(part.rect, shift), moved(part.other_side, shift));
        part.along = Room { allowed: allowed.shifted(-shift), touching: touching.shifted(-shift) };
    }
    spans.iter_mut().zip(shifts).for_each(|(span, shift)| *span = span.shifted(shift));
}

/// A solver may leave a span a few nanometres off a round length, and a round shift keeps that.
fn round_down(links: &[Link], spans: &[Span], grid: Length, shifts: &mut [Length]) {
    for (index, (link, span)) in links.iter().zip(spans).enumerate() {
        let rounded = (span.low + shifts[index]).floor_to(grid) - span.low;
        let clears_the_last = link.slack.is_none_or(|slack| rounded >= shifts[index - 1] - slack);
        if clears_the_last && link.room.allowed.holds(rounded) {
            shifts[index] = rounded;
        }
    }
}

fn links(problem: &Problem<'_>, spans: &[Span], parts: &[Placed]) -> Vec<Link> {
    let board = Span::new(Length::ZERO, problem.stock.far_end);
    let link = |(index, &span): (usize, &Span)| {
        let before = spans[..index].last();
        let slack = before.map(|before| span.low - before.high - problem.machine.crosscut.kerf);
        Link { room: Room::allowing(shifts_within(span, board)), slack }
    };
    let mut links = Vec::from_iter(spans.iter().enumerate().map(link));
    for part in parts {
        links[part.link].room = links[part.link].room.and(part.along);
    }
    links
}

fn moved(rect: Rect, by: Length) -> Rect {
    Rect::new(rect.x().shifted(by), rect.y())
}
