//! Slides parts or sections along the board, and chooses the side that each recut part keeps.

use super::chain::{Link, best_shifts, ranking};
use crate::model::{Length, Part, Rect, Span};
use crate::solve::Problem;
use crate::solve::wood::{CLEAR, Room, Wood, shifts_within};

/// More clearance along than this is worth nothing beside clearance across. It is four standard
/// deviations of a belt that slips by 1/8 in.
pub const AMPLE: Length = Length::inches(0.5);

/// Moves the rising `spans`, which stay a kerf apart, and with each the `parts` that it carries.
pub fn slide_along(problem: &Problem<'_>, grid: Length, spans: &mut [Span], parts: &mut [Placed]) {
    let wood = problem.wood;
    let solve = |parts: &[Placed]| best_shifts(&links(problem, spans, parts), grid);
    let mut shifts = solve(parts);
    for index in 0..parts.len() {
        let Some(other) = parts[index].on_other_side(wood) else { continue };
        let merit = |parts: &[Placed], shifts: &[Length]| {
            let each = Vec::from_iter(parts.iter().map(|part| shifts[part.link]));
            let Placed { defect_set, rect, .. } = parts[index];
            let across = wood.room_across(defect_set, moved(rect, each[index]));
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
    let board = Span::new(Length::ZERO, problem.wood.far_end);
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

/// One part of a draft while it is being moved.
#[derive(Clone, Copy)]
pub struct Placed {
    pub rect: Rect,
    /// The defect set in which it is clear. It stays the same way up.
    pub defect_set: usize,
    pub along: Room,
    /// The link of the chain along the board that carries it: its own, or its section's.
    pub link: usize,
    /// Where it would lie if its recut kept the other side. With no recut, that is where it is.
    pub other_side: Rect,
}

impl Placed {
    pub fn new(wood: &Wood, part: &Part, link: usize, other_side: Rect) -> Self {
        let defect_sets = part.want().map_or(&[CLEAR][..], |want| wood.defect_sets_for(want));
        let clear = defect_sets
            .iter()
            .find_map(|&defect_set| Some((defect_set, wood.room_along(defect_set, part.rect)?)));
        let (defect_set, along) = clear.expect("a solver places no part on an obstacle");
        Self { rect: part.rect, defect_set, along, link, other_side }
    }

    /// The part on the other side of its segment, if it is recut and the wood there is clear.
    pub fn on_other_side(&self, wood: &Wood) -> Option<Self> {
        let rect = Some(self.other_side).filter(|&other| other != self.rect)?;
        let along = wood.room_along(self.defect_set, rect)?;
        Some(Self { rect, along, other_side: self.rect, ..*self })
    }
}
