//! Slides the rip saw's blades, and with them the strips.
//!
//! The blades are the links of one chain. The two that make a strip with parts move as one, as do
//! all those of a fixed arbor. A strip that keeps an edge of the board cannot move, unless the saw
//! has a blade to spare for that side.

use super::along;
use super::along::Placed;
use super::chain::{Link, best_shifts, ranking};
use crate::model::{BladeRules, Length, Rect, Span};
use crate::solve::Problem;
use crate::solve::step_function::FAR;
use crate::solve::wood::{Room, Wood, shifts_within};

/// A spare blade goes down only for a part that is nearer than this to a defect or wane, since it
/// makes one more edging to clear. A fence and a scanner seldom disagree by so much.
const AMPLE: Length = Length::inches(0.25);

/// A strip with parts, and the room that they leave it.
pub struct StripRoom {
    span: Span,
    /// Between defects and wane.
    flaws: Room,
    /// Between the edges of the scan.
    edges: Room,
}

impl StripRoom {
    pub fn new(wood: &Wood, span: Span, parts: &[Placed]) -> Self {
        let mut flaws = Room::OPEN;
        let mut edges = Room::allowing(shifts_within(span, wood.scanned));
        for &Placed { rect, defect_set, along: Room { allowed, .. }, .. } in parts {
            // The clear wood at the part's ends moves with it, so that it stays clear.
            let (behind, ahead) = (allowed.low.max(-along::AMPLE), allowed.high.min(along::AMPLE));
            let swept = Rect { x0: rect.x0 + behind, x1: rect.x1 + ahead, ..rect };
            flaws = flaws.and(wood.room_across(defect_set, swept).unwrap_or(Room::FIXED));
            edges =
                edges.and(Room { touching: shifts_within(rect.y(), wood.scanned), ..Room::OPEN });
        }
        Self { span, flaws, edges }
    }
}

/// The blades after a slide, and how far each strip went.
struct Slide {
    blades: Vec<Length>,
    shifts: Vec<Length>,
}

/// Moves the `blades`, perhaps with one more at each edge, and returns the shift of each strip.
pub fn slide_blades(
    problem: &Problem<'_>,
    grid: Length,
    blades: &mut Vec<Length>,
    strips: &[StripRoom],
) -> Vec<Length> {
    let saw @ &BladeRules { far_edge, .. } = &problem.wood.blades;
    let slide = |blades: &[Length]| Slide::best(saw, grid, blades, strips);
    let Some(mut best) = slide(blades) else { return vec![Length::ZERO; strips.len()] };
    let merit = |slide: &Slide| ranking(strips.iter().map(|it| it.flaws), &slide.shifts, AMPLE);
    let is_bare = [
        strips
            .iter()
            .any(|it| it.span.low == Length::ZERO && blades.iter().all(|&y| y >= it.span.high)),
        strips.iter().any(|it| {
            it.span.high == far_edge && blades.iter().all(|&y| y + saw.kerf <= it.span.low)
        }),
    ];
    let is_close =
        |it: &StripRoom| it.flaws.clearances(Length::ZERO).into_iter().any(|gap| gap < AMPLE);
    if !saw.is_arbor() && saw.lift && strips.iter().any(is_close) {
        // A blade beside the wood, just touching it, changes no strip until it moves.
        let spares = match is_bare {
            [true, true] => &[[true, false], [false, true], [true, true]][..],
            [false, false] => &[],
            _ => &[is_bare],
        };
        for &[near, far] in spares {
            let (near, far) = (near.then_some(-saw.kerf), far.then_some(far_edge));
            let more = Vec::from_iter(near.into_iter().chain(blades.iter().copied()).chain(far));
            if let Some(tried) = slide(&more).filter(|tried| merit(tried) > merit(&best)) {
                best = tried;
            }
        }
    }
    *blades = best.blades;
    best.shifts
}

impl Slide {
    /// `None` if the saw cannot be set to these blades.
    fn best(
        saw: &BladeRules,
        grid: Length,
        blades: &[Length],
        strips: &[StripRoom],
    ) -> Option<Self> {
        let mut links = links(saw, blades)?;
        // Waste or parts, for the wood below each blade and then above the last.
        let mut is_waste = vec![true; blades.len() + 1];
        let above = |strip: &StripRoom| blades.partition_point(|&y| y < strip.span.high);
        for strip in strips {
            let (index, Span { low, high }) = (above(strip), strip.span);
            is_waste[index] = false;
            let sides = index.saturating_sub(1)..blades.len().min(index + 1);
            if blades[sides.clone()] == [low - saw.kerf, high] {
                let room = links[index].room.and(strip.flaws).and(strip.edges);
                links[index] = Link { room, slack: None };
            } else {
                // One side is the board's edge, so the strip would change its width.
                links[sides].iter_mut().for_each(|link| link.room = Room::FIXED);
            }
        }
        for (index, link) in links.iter_mut().enumerate() {
            if !saw.is_arbor() && is_waste[index] && is_waste[index + 1] {
                link.room = Room::FIXED;
            }
        }
        if saw.narrowest_edging > saw.step {
            keep_edgings(saw, blades, &is_waste, &mut links);
        }
        let shifts = best_shifts(&links, grid);
        let shift = |strip| shifts.get(above(strip)).copied().unwrap_or_default();
        Some(Self {
            shifts: strips.iter().map(shift).collect(),
            blades: blades.iter().zip(&shifts).map(|(&y, &shift)| y + shift).collect(),
        })
    }
}

/// Each blade with its travel and its spacing, unless the saw cannot be set to these.
fn links(saw: &BladeRules, blades: &[Length]) -> Option<Vec<Link>> {
    let mut assigned = saw.assigned(blades);
    let link = |(index, &y): (usize, &Length)| {
        let room = Room::allowing(saw.travel[assigned.next()?].shifted(-y));
        if saw.is_arbor() {
            return Some(Link { room, slack: None });
        }
        let slack = blades[..index].last().map_or(Length::ZERO, |&last| y - last - saw.least_gap());
        (slack >= Length::ZERO).then_some(Link { room, slack: Some(slack) })
    };
    blades.iter().enumerate().map(link).collect()
}

/// Keeps each waste strip from becoming a sliver at an edge. An edging is either nothing or wide
/// enough, and stays whichever it is.
fn keep_edgings(saw: &BladeRules, blades: &[Length], is_waste: &[bool], links: &mut [Link]) {
    let mut limit = |index: usize, low: Length, high: Length| {
        links[index].room = links[index].room.and(Room::allowing(Span::new(low, high)));
    };
    let BladeRules { narrowest_edging: narrowest, step, far_edge, .. } = *saw;
    for (index, &y) in blades.iter().enumerate() {
        let (below, above) = (y, far_edge - y - saw.kerf);
        if is_waste[index] {
            match below {
                _ if below <= Length::ZERO => limit(index, -FAR, -below),
                _ if below >= narrowest => limit(index, narrowest - below, FAR),
                // It is no edging while the blade before it stays in the wood.
                _ if index > 0 => limit(index - 1, step - saw.kerf - blades[index - 1], FAR),
                _ => {}
            }
        }
        if is_waste[index + 1] {
            match blades.get(index + 1) {
                _ if above <= Length::ZERO => limit(index, above, FAR),
                _ if above >= narrowest => limit(index, -FAR, above - narrowest),
                Some(&next) => limit(index + 1, -FAR, far_edge - step - next),
                None => {}
            }
        }
    }
}
