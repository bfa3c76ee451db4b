//! Takes finger-joint blocks and panel staves from the wood that the order's parts leave.
//!
//! The ordered parts stay where they are, and so a plan keeps its value. The rest is greedy.

#[cfg(test)]
mod tests;

use super::bill::{Score, distinct};
use super::budget::Budget;
use super::draft::{Draft, Segment, place_around};
use super::saws::{Candidate, Candidates, ChopSaw, rip_saw};
use super::step_function::{FAR, StepFunction};
use super::wood::{CLEAR, SegmentRange};
use super::{Problem, cost};
use crate::model::{Direction, FirstCut, Length, Part, Product, Rect, Side, Span, Stages, Unit};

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
        let strip = |(part, score): (Part, Score)| Segment::with(part.rect.y(), [(part, score)]);
        let kept = (section.scored().map(strip).collect(), &section.blades[..]);
        let rip = rip_around(problem, offcuts, kept, |strip| offcuts.across(section.span, strip));
        let segment = Segment::with(section.span, rip.segments.iter().flat_map(Segment::scored));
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

/// How many widths are tried between the narrowest salvage and the widest that fits.
const WIDTHS: i64 = 6;

/// One product, with its limits on the saws' own steps.
struct Kind {
    product: Product,
    widths: Span,
    /// A fixed length is a span of no size.
    lengths: Span,
}

/// Finds salvage in the wood of one board, for the kinds that the mill takes.
struct Offcuts<'a> {
    problem: &'a Problem<'a>,
    kinds: Vec<Kind>,
}

impl<'a> Offcuts<'a> {
    /// `None` if the mill takes no salvage.
    fn new(problem: &'a Problem<'a>) -> Option<Self> {
        let (salvage, x_step, y_step) =
            (&problem.machine.salvage, problem.wood.x_step, problem.wood.y_step);
        let within =
            |it: Span, step| Span::new(it.low.ceil_to(step).max(step), it.high.floor_to(step));
        let blocks = salvage.random_length.iter().map(|kind| Kind {
            product: Product::RandomLength,
            widths: within(Span::new(kind.min_width, FAR), y_step),
            lengths: within(kind.lengths, x_step),
        });
        let staves = salvage.random_width.iter().flat_map(|kind| {
            kind.lengths.iter().map(|length| length.ceil_to(x_step)).map(|length| Kind {
                product: Product::RandomWidth,
                widths: within(kind.widths, y_step),
                lengths: Span::new(length, length),
            })
        });
        let possible =
            |it: &Kind| it.widths.low <= it.widths.high && it.lengths.low <= it.lengths.high;
        let kinds: Vec<Kind> = blocks.chain(staves).filter(possible).collect();
        (!kinds.is_empty()).then_some(Self { problem, kinds })
    }

    /// The widths worth trying, up to the `widest`, rising.
    fn widths(&self, widest: Length) -> Vec<Length> {
        let step = self.problem.wood.y_step;
        let spread = |kind: &Kind| {
            let Span { low, high } = kind.widths;
            let steps = (high.min(widest) - low) / step;
            (0..=WIDTHS)
                .filter(move |_| steps >= 0)
                .map(move |nth| low + step * (steps * nth / WIDTHS))
        };
        distinct(self.kinds.iter().flat_map(spread))
    }

    /// The section lengths worth trying in a gap of this length, rising.
    fn lengths(&self, gap: Length) -> Vec<Length> {
        let ends =
            |kind: &Kind| [kind.lengths.low, kind.lengths.high.min(gap).max(kind.lengths.low)];
        distinct(self.kinds.iter().flat_map(ends))
    }

    /// Adds salvage along a strip of the whole board, largest first.
    fn along(&self, mut strip: Segment) -> Segment {
        let (span, kerf) = (strip.span, self.problem.machine.crosscut.kerf);
        let range = SegmentRange::fixed(span);
        let widths = self.widths(range.size);
        if !self.afford(2 * widths.len()) {
            return strip;
        }
        let mut areas: Vec<(Side, Span, Length)> = Vec::new();
        for side in [Side::Low, Side::High].into_iter().filter(|_| !widths.is_empty()) {
            self.problem.wood.along_strip(CLEAR, (range, side), &widths, |stretch| {
                areas.push((side, stretch.along, widths[stretch.room - 1]));
            });
        }
        let take = |areas: &mut Vec<(Side, Span, Length)>, part: &Part| {
            let sides = |&(side, x, room): &(Side, Span, Length)| {
                x.beside(part.rect.x(), kerf).map(move |x| (side, x, room))
            };
            *areas = areas.iter().flat_map(sides).collect();
        };
        strip.parts.iter().for_each(|part| take(&mut areas, part));
        let best_in = |&(side, x, room): &(Side, Span, Length)| {
            largest(self.kinds.iter().filter_map(|kind| {
                let (length, width) =
                    (kind.length_from(x.size(), self.problem)?, room.min(kind.widths.high));
                let rect = Rect::new(Span::new(x.low, x.low + length), range.core(side, width));
                let can_be_sawn = width == range.size || self.may_recut(length);
                (width >= kind.widths.low && can_be_sawn).then_some(Part::from_piece(
                    kind.product,
                    rect,
                    Direction::Rip,
                    span,
                ))
            }))
        };
        while let Some(part) = largest(areas.iter().filter_map(best_in)) {
            take(&mut areas, &part);
            strip.add(part, area(&part));
        }
        strip
    }

    /// The one part of salvage from a strip of a section, which keeps one of the section's ends.
    fn across(&self, section: Span, strip: Span) -> Segment {
        if !self.afford(1) {
            return Segment::empty(strip);
        }
        let mut parts = Vec::new();
        self.problem.wood.runs(CLEAR, strip, |run| {
            let clear = run.intersection(section);
            let side = if clear.low == section.low { Side::Low } else { Side::High };
            for kind in self.kinds.iter().filter(|kind| kind.widths.holds(strip.size())) {
                let length = clear.size().min(kind.lengths.high);
                let x = SegmentRange::fixed(section).core(side, length);
                let can_be_sawn = x == section || self.may_recut(length);
                if length >= kind.lengths.low && clear.contains(x) && can_be_sawn {
                    let rect = Rect::new(x, strip);
                    parts.push(Part::from_piece(kind.product, rect, Direction::Crosscut, section));
                }
            }
        });
        Segment::with(strip, largest(parts.into_iter()).map(|part| (part, area(&part))))
    }

    /// Whether there is effort left to look over this many lanes.
    fn afford(&self, lanes: usize) -> bool {
        self.problem.budget.spend(lanes * (cost::SALVAGE_LANE + self.problem.wood.effort()));
        !self.problem.budget.is_spent()
    }

    fn may_recut(&self, length: Length) -> bool {
        self.problem.machine.stages == Stages::Three
            && length >= self.problem.machine.recut.shortest
    }
}

impl Kind {
    /// The first length to cut from this much clear wood. Equal lengths leave no useless end.
    fn length_from(&self, clear: Length, problem: &Problem<'_>) -> Option<Length> {
        let (kerf, step) = (problem.machine.crosscut.kerf, problem.wood.x_step);
        let count = (clear + kerf - step) / (self.lengths.high + kerf) + 1;
        let equal = step * ((clear + kerf) / step / count) - kerf;
        [equal, self.lengths.high].into_iter().find(|&it| self.lengths.holds(it) && it <= clear)
    }
}

/// In hundredths of a square millimetre, so that the least salvage outweighs a blade's tie-break.
fn area(part: &Part) -> Score {
    (100.0 * part.rect.area(Unit::Mm)) as Score
}

fn largest(parts: impl Iterator<Item = Part>) -> Option<Part> {
    parts.max_by_key(area)
}
