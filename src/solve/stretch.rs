//! Grows staves and lineal parts from the steps that a search tried to all the wood that they can
//! have.
//!
//! Widening staves and lengthening lineal parts are the same work on different axes. A *piece* here
//! is whatever one saw cuts off: a strip, a section, or a part. First each piece that a part fills
//! grows at one side and then at the other, and pushes its neighbours along. Then each recut part
//! grows at its free side. Bisection finds how far the parts stay clear and the saw can be set.
//!
//! No part grows by a whole step, which the search would have found, and none gains a recut. So a
//! plan's value can only rise, and [`Bill::with_parts_stretched`] bounds by how much.
//!
//! [`Bill::with_parts_stretched`]: super::bill::Bill::with_parts_stretched

use super::Problem;
use super::budget::Budget;
use super::draft::{Draft, Segment};
use super::saws::{ChopSaw, SawModel, rip_saw};
use super::wood::SegmentRange;
use crate::model::{Length, Part, Rect, Side, Span, TallyBasis, Want, amount_in};

/// One saw, and the wood that it divides.
struct Stage<'a> {
    problem: &'a Problem<'a>,
    wants: &'a [Want],
    saw: &'a dyn SawModel,
    kerf: Length,
    /// For each want, how far one part may grow.
    growth: &'a [Length],
}

/// A piece with its parts, each with the greatest size that it may grow to.
#[derive(Clone)]
struct Piece {
    span: Span,
    parts: Vec<(Part, Length)>,
}

pub fn stretch(problem: &Problem<'_>, wants: &[Want], draft: &mut Draft) {
    if !problem.bill.can_stretch() {
        return;
    }
    let [widening, lengthening] = growth(problem, draft);
    let (machine, gang) = (problem.machine, rip_saw(problem.wood));
    let rip = Stage { problem, wants, saw: &*gang, kerf: machine.rip.kerf, growth: &widening };
    let (saw, kerf) = (&ChopSaw::new(problem), machine.crosscut.kerf);
    let chop = Stage { saw, kerf, growth: &lengthening, ..rip };
    let [first, second] = if draft.crosscuts_first { [chop, rip] } else { [rip, chop] };

    let pieces = draft.segments.iter().map(|segment| first.piece(segment.span, &segment.parts));
    if let Some((pieces, blades)) = first.grow(pieces.collect()) {
        for (segment, piece) in draft.segments.iter_mut().zip(pieces) {
            (segment.span, segment.parts) =
                (piece.span, piece.parts.iter().map(|it| it.0).collect());
        }
        draft.blades = blades;
    }
    for segment in &mut draft.segments {
        second.grow_parts_of(segment);
    }
}

/// For each want, how much wider and how much longer one part may grow. A size whose parts would
/// then pass what is owed does not grow.
fn growth(problem: &Problem<'_>, draft: &Draft) -> [Vec<Length>; 2] {
    let (bill, mut excess) = (problem.bill, problem.bill.owed.excess(draft.parts()));
    let own = |want: usize| match bill.owed.basis(want) {
        TallyBasis::Count => [Length::ZERO; 2],
        TallyBasis::Width { .. } => [bill.widening, Length::ZERO],
        TallyBasis::Length => [Length::ZERO, bill.rates[want].lengthening()],
    };
    for (want, _) in draft.parts().filter_map(|part| bill.owed.amount(part)) {
        excess[want] += amount_in(own(want).into_iter().sum()).cast_signed();
    }
    let allowed = |want: usize| if excess[want] > 0 { [Length::ZERO; 2] } else { own(want) };
    [0, 1].map(|axis| (0..excess.len()).map(|want| allowed(want)[axis]).collect())
}

impl Stage<'_> {
    /// A rectangle's extent the way that this saw measures.
    fn span(&self, rect: Rect) -> Span {
        self.saw.direction().span(rect)
    }

    fn place(&self, part: &mut Part, span: Span) {
        part.rect = self.saw.direction().with_span(part.rect, span);
    }

    fn piece(&self, span: Span, parts: &[Part]) -> Piece {
        let with_most = |&part: &Part| {
            let (machine, own) = (self.problem.machine, self.span(part.rect).size());
            let Some(want) = part.want() else { return (part, own) };
            let largest = machine.sawn_sides(&self.wants[want].size);
            (part, self.span(largest).high.min(own + self.growth[want]))
        };
        Piece { span, parts: parts.iter().map(with_most).collect() }
    }

    /// Grows the parts of one segment, each of which is a piece to this saw.
    fn grow_parts_of(&self, segment: &mut Segment) {
        let mut parts = Vec::from_iter(segment.scored());
        parts.sort_by_key(|(part, _)| self.span(part.rect).low);
        let pieces = parts.iter().map(|&(part, _)| self.piece(self.span(part.rect), &[part]));
        if let Some((pieces, blades)) = self.grow(pieces.collect()) {
            segment.parts = pieces.iter().map(|piece| piece.parts[0].0).collect();
            segment.scores = parts.iter().map(|&(_, score)| score).collect();
            segment.blades = blades;
        }
    }

    /// The rising pieces as grown, and the blades that cut them, unless nothing can grow.
    fn grow(&self, mut pieces: Vec<Piece>) -> Option<(Vec<Piece>, Vec<Length>)> {
        let mut has_grown = false;
        for (index, side) in (0..pieces.len()).flat_map(|it| [(it, Side::High), (it, Side::Low)]) {
            let Piece { span, parts } = &pieces[index];
            let filling = parts.iter().filter(|(part, _)| self.span(part.rect) == *span);
            let room = filling.map(|&(_, most)| most - span.size()).min().unwrap_or_default();
            let grown = |by| self.with_grown_piece(&pieces, (index, side), by);
            let clear = self.greatest(room, |by| grown(by).is_some());
            let by = self.greatest(clear, |by| grown(by).and_then(|it| self.blades(&it)).is_some());
            if let Some(grown) = grown(by).filter(|_| by > Length::ZERO) {
                (pieces, has_grown) = (grown, true);
            }
        }
        for Piece { span, parts } in &mut pieces {
            for (part, most) in parts {
                let own = self.span(part.rect);
                let free = if own.low == span.low { Side::High } else { Side::Low };
                let is_clear = |by| {
                    let mut part = *part;
                    self.place(&mut part, grown(own, free, by));
                    self.is_clear(&part)
                };
                let by = self.greatest(span.size().min(*most) - own.size(), is_clear);
                self.place(part, grown(own, free, by));
                if by > Length::ZERO {
                    has_grown = true;
                    // A part that has grown to fill its piece no longer needs its recut.
                    part.recut = part.recut.filter(|_| self.span(part.rect) != *span);
                }
            }
        }
        let blades = has_grown.then(|| self.blades(&pieces))??;
        Some((pieces, blades))
    }

    /// The pieces after one has grown at one side, if every part is then still clear. A part that
    /// keeps that side grows with it if it may, and otherwise moves with it.
    fn with_grown_piece(
        &self,
        pieces: &[Piece],
        (index, side): (usize, Side),
        by: Length,
    ) -> Option<Vec<Piece>> {
        let (mut pieces, sign) = (pieces.to_vec(), if side == Side::High { 1 } else { -1 });
        let edge = |span: Span| if side == Side::High { span.high } else { span.low };
        let Piece { span, parts } = &mut pieces[index];
        for (part, most) in parts.iter_mut().filter(|it| edge(self.span(it.0.rect)) == edge(*span))
        {
            let own = self.span(part.rect);
            let may_grow = own.size() + by <= *most;
            self.place(part, if may_grow { grown(own, side, by) } else { own.shifted(by * sign) });
            self.is_clear(part).then_some(())?;
        }
        *span = grown(*span, side, by);
        let mut pusher = *span;
        let (before, after) = pieces.split_at_mut(index);
        let neighbours = match side {
            Side::High => Vec::from_iter(&mut after[1..]),
            Side::Low => Vec::from_iter(before.iter_mut().rev()),
        };
        for Piece { span, parts } in neighbours {
            let gap =
                if side == Side::High { span.low - pusher.high } else { pusher.low - span.high };
            if gap >= self.kerf {
                break;
            }
            let shift = (self.kerf - gap) * sign;
            for (part, _) in parts {
                self.place(part, self.span(part.rect).shifted(shift));
                self.is_clear(part).then_some(())?;
            }
            *span = span.shifted(shift);
            pusher = *span;
        }
        Some(pieces)
    }

    fn is_clear(&self, part: &Part) -> bool {
        let (wood, Some(want)) = (self.problem.wood, part.want()) else { return false };
        wood.defect_sets_for(want)
            .iter()
            .any(|&defect_set| wood.room_along(defect_set, part.rect).is_some())
    }

    /// The fewest blades that cut all these pieces, if the saw can.
    fn blades(&self, pieces: &[Piece]) -> Option<Vec<Length>> {
        let ranges = Vec::from_iter(pieces.iter().map(|piece| SegmentRange::fixed(piece.span)));
        Some(self.saw.set_for_all(&ranges, &Budget::unlimited())??.blades)
    }

    /// A growth of up to `most` that `holds`, or none. It is the greatest if all below it hold too.
    fn greatest(&self, most: Length, holds: impl Fn(Length) -> bool) -> Length {
        let step = self.saw.step();
        if most < step || holds(most) {
            return most;
        }
        if !holds(step) {
            return Length::ZERO;
        }
        let (mut good, mut bad) = (1, most / step);
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            *(if holds(step * middle) { &mut good } else { &mut bad }) = middle;
        }
        step * good
    }
}

fn grown(span: Span, side: Side, by: Length) -> Span {
    match side {
        Side::Low => Span::new(span.low - by, span.high),
        Side::High => Span::new(span.low, span.high + by),
    }
}
