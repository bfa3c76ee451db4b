//! Takes finger-joint blocks and panel staves from the wood that the order's parts leave.
//!
//! The ordered parts stay where they are, and so a plan keeps its value. The rest is greedy.

mod offcuts;
#[cfg(test)]
mod tests;

use self::offcuts::Offcuts;
use super::Problem;
use super::bill::{Score, distinct};
use super::budget::Budget;
use super::draft::{Draft, Segment, place_around};
use super::saws::{Candidate, Candidates, ChopSaw, rip_saw};
use super::step_function::StepFunction;
use crate::model::{FirstCut, Length, Span};

/// What a strip with ordered parts scores here: more than a whole board of salvage.
const ORDERED: Score = 1 << 50;
/// A new strip is tried at this many places across the board. Salvage has no value to the
/// order, so a coarse search is enough.
const PLACES: i64 = 16;

/// The effort allowed, deadline or none. A real board takes a small part of it.
const STEPS: u64 = 10_000_000;

pub fn add(problem: &Problem<'_>, draft: Draft) -> Draft {
    let problem = &Problem { budget: &Budget::of(STEPS), ..*problem };
    let Some(offcuts) = &Offcuts::new(problem) else { return draft };
    if !draft.crosscuts_first && problem.machine.first_cut != FirstCut::Crosscut {
        let top_up = |segment| offcuts.along(segment);
        let kept = draft.segments.into_iter().map(top_up).collect();
        return rip_around(problem, offcuts, (kept, &draft.blades), |strip| {
            top_up(Segment::empty(strip))
        });
    }
    let top_up = |section: Segment| {
        if problem.budget.is_spent() {
            return section;
        }
        let strip = |(part, score)| Segment {
            parts: vec![part],
            scores: vec![score],
            ..Segment::empty(part.rect.y())
        };
        let kept = (section.scored().map(strip).collect(), &section.blades[..]);
        let rip = rip_around(problem, offcuts, kept, |strip| offcuts.across(section.span, strip));
        let mut segment = Segment::empty(section.span);
        rip.segments
            .iter()
            .flat_map(Segment::scored)
            .for_each(|(part, score)| segment.add(part, score));
        Segment { blades: rip.blades, ..segment }
    };
    let (saw, usable) = (ChopSaw::new(problem), problem.wood.usable.x());
    let (mut segments, mut x) = (Vec::new(), usable.low);
    for section in draft.segments.into_iter().map(Some).chain([None]) {
        let mut gap =
            Span::new(x, section.as_ref().map_or(usable.high, |it| it.span.low - saw.kerf));
        let (lengths, cut) = (offcuts.lengths(gap.size()), |span| top_up(Segment::empty(span)));
        segments.extend(std::iter::from_fn(|| saw.chop_next(&mut gap, &lengths, cut)));
        x = section.as_ref().map_or(x, |it| it.span.high + saw.kerf);
        segments.extend(section.map(top_up));
    }
    Draft { crosscuts_first: true, segments, ..draft }
}

/// Sets the rip saw anew, for the strips that these blades were to make and for salvage round them.
fn rip_around(
    problem: &Problem<'_>,
    offcuts: &Offcuts<'_>,
    (mut kept, blades): (Vec<Segment>, &[Length]),
    fill: impl Fn(Span) -> Segment,
) -> Draft {
    let (far_edge, step) = (problem.wood.far_edge, problem.wood.y_step);
    kept.iter_mut().for_each(|segment| segment.score = ORDERED);
    let sizes = distinct(problem.machine.rip.pockets().chain(offcuts.widths(far_edge)));
    let anywhere = |size: Length| {
        let scores = StepFunction::flat(Span::new(Length::ZERO, far_edge - size + step), 0);
        Candidate { size, counts: 0, scores }
    };
    let mut candidates: Vec<Candidate> = sizes.into_iter().map(anywhere).collect();
    let fresh = candidates.len();
    place_around(&mut candidates, &kept, step);
    let pitch = step * (far_edge / step / PLACES + 1);
    for candidate in &mut candidates[..fresh] {
        for (free, _) in std::mem::take(&mut candidate.scores).spans() {
            for low in (0..=(free.size() - step) / pitch).map(|place| free.low + pitch * place) {
                let lows = Span::new(low, free.high.min(low + pitch));
                let score = fill(Span::new(low, low + candidate.size)).score;
                if score > 0 {
                    candidate.scores.append(lows, score);
                }
            }
        }
    }
    // The waste strips that fall anyway need no more blades.
    let is_waste = |strip: &Span| kept.iter().all(|it| it.span != *strip);
    let waste = problem.wood.blades.strips(blades).filter(is_waste).map(&fill);
    candidates
        .extend(waste.filter(|segment| segment.score > 0).map(|segment| segment.candidate(step)));
    let saw = rip_saw(problem.wood);
    let setting =
        saw.best(Candidates::plain(&candidates, &Budget::unlimited())).unwrap_or_default();
    let ordered = fresh..fresh + kept.len();
    let fresh = setting.taken.into_iter().filter(|(candidate, _)| !ordered.contains(candidate));
    kept.extend(fresh.map(|(_, strip)| fill(strip)));
    Draft::from_segments(&*saw, kept)
}
