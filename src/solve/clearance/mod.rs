//! Spends a plan's slack as clearance, so that its parts survive an error between scanner and saw.
//!
//! The solvers pack parts hard against the defects behind them. This moves the same parts, in the
//! same strips or sections, and so changes neither the value nor the number of recuts.
//!
//! # The objective
//!
//! A part's *clearance* on one side is its distance to the nearest defect that its grade forbids,
//! to the wane, or to the end or edge of the board. Margins and trims limit where a part may lie,
//! but are sound wood, so they count as clearance. The aim is *lexicographic max-min*: make the
//! least clearance as large as it can be, then the next least, and so on. That needs no figure for
//! the size of the error, and for a small normal error the least clearance dominates the chance of
//! a spoiled part.
//!
//! A belt slips further than a fence strays, so the two axes are taken in turn:
//!
//! 1. [`along`] slides the parts of each strip, or the sections of the board, and chooses which
//!    side each recut part keeps.
//! 2. [`across`] slides the blades. It keeps the clearance along that step 1 won, up to
//!    [`along::AMPLE`] beyond the margin.
//!
//! Each slide is a chain of things that must keep their sequence and their distances, which
//! [`chain`] solves exactly. The sides of recuts and the use of a spare blade are chosen greedily,
//! one at a time. No part passes a defect or another part, so the result is the best near this
//! plan, and not the best of all plans of its value.
//!
//! The cost is one pass over the defects for each part and axis, and more for a recut part.

mod across;
mod along;
mod chain;
#[cfg(test)]
mod tests;

use self::across::{StripRoom, slide_blades};
use self::along::{Placed, slide_along};
use super::Problem;
use super::draft::{Draft, Segment};
use crate::model::{Direction, Length, Part, Rect, Span, Unit};

/// Moves the draft's parts and blades to where the parts stand clearest. They move by round
/// lengths in the board's unit, where the saws can be set so finely.
pub fn widen(problem: &Problem<'_>, draft: &mut Draft) {
    let grids =
        [problem.wood.x_step, problem.wood.y_step].map(|step| grid(problem.wood.unit, step));
    if draft.crosscuts_first {
        crosscut_first(problem, grids, &mut draft.segments);
    } else {
        rip_first(problem, grids, draft);
    }
}

fn rip_first(problem: &Problem<'_>, [x_grid, y_grid]: [Length; 2], draft: &mut Draft) {
    let mut strips = Vec::with_capacity(draft.segments.len());
    let (mut placed, mut spans) = (Vec::new(), Vec::new());
    for Segment { span, parts, .. } in &mut draft.segments {
        spans.clear();
        spans.extend(parts.iter().map(|part| part.rect.x()));
        spans.sort_unstable();
        placed.clear();
        placed.extend(parts.iter().map(|part| {
            let link = spans.partition_point(|x| x.low < part.rect.x0);
            let other_side = Rect::new(part.rect.x(), mirrored(part.rect.y(), *span));
            Placed::new(problem.wood, part, link, other_side)
        }));
        slide_along(problem, x_grid, &mut spans, &mut placed);
        parts.iter_mut().zip(&placed).for_each(|(part, placed)| {
            *part = Part::from_piece(part.product, placed.rect, Direction::Rip, *span);
        });
        strips.push(StripRoom::new(problem.wood, *span, &placed));
    }
    let shifts = slide_blades(problem, y_grid, &mut draft.blades, &strips);
    for (strip, shift) in draft.segments.iter_mut().zip(shifts) {
        strip.span = strip.span.shifted(shift);
        strip.parts.iter_mut().for_each(|part| part.rect = part.rect.raised(shift));
    }
}

fn crosscut_first(problem: &Problem<'_>, [x_grid, y_grid]: [Length; 2], sections: &mut [Segment]) {
    let mut spans = Vec::from_iter(sections.iter().map(|section| section.span));
    let mut placed = Vec::new();
    for (link, section) in sections.iter().enumerate() {
        placed.extend(section.parts.iter().map(|part| {
            let other_side = Rect::new(mirrored(part.rect.x(), section.span), part.rect.y());
            Placed::new(problem.wood, part, link, other_side)
        }));
    }
    slide_along(problem, x_grid, &mut spans, &mut placed);
    for placed in placed.chunk_by(|a, b| a.link == b.link) {
        let section = &mut sections[placed[0].link];
        section.span = spans[placed[0].link];
        let strip = |one: &[Placed]| StripRoom::new(problem.wood, one[0].rect.y(), one);
        let strips = Vec::from_iter(placed.chunks(1).map(strip));
        let shifts = slide_blades(problem, y_grid, &mut section.blades, &strips);
        for ((part, placed), shift) in section.parts.iter_mut().zip(placed).zip(shifts) {
            let rect = placed.rect.raised(shift);
            *part = Part::from_piece(part.product, rect, Direction::Crosscut, section.span);
        }
    }
}

/// Where a part would lie if it kept the other side of its segment.
fn mirrored(part: Span, segment: Span) -> Span {
    part.shifted((segment.high - part.high) - (part.low - segment.low))
}

/// The step that parts move by. On a saw with no real resolution it is a length that prints
/// exactly.
fn grid(unit: Unit, step: Length) -> Length {
    let round = match unit {
        Unit::In => [Length::inches(1.0 / 64.0), Length::inches(0.001)],
        Unit::Mm => [Length::millimetres(0.1), Length::millimetres(0.01)],
    };
    round.into_iter().find(|length| length.is_multiple_of(step)).unwrap_or(step)
}
