//! The clear areas that lie along one edge of a strip, or at one end of a section.

use super::Wood;
use crate::model::{Length, Rect, Side, Span};
use crate::solve::step_function::FAR;

/// A strip or section of this `size`, whose low side lies somewhere from `at.low` to `at.high`.
///
/// Only what is in a part's way at every one of those positions counts as being in its way. So a
/// range of positions is worth at least as much as any position in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SegmentRange {
    pub at: Span,
    pub size: Length,
}

/// A stretch, and how much `room` it leaves a part that keeps the side in question.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stretch<R> {
    pub along: Span,
    pub room: R,
}

impl SegmentRange {
    pub fn fixed(span: Span) -> Self {
        Self { at: Span::new(span.low, span.low), size: span.size() }
    }

    /// What a part of this size covers wherever the segment lies in its range. It may be inside
    /// out.
    pub fn core(self, side: Side, size: Length) -> Span {
        let inset = if side == Side::Low { Length::ZERO } else { self.size - size };
        Span::new(self.at.high + inset, self.at.low + inset + size)
    }

    /// Narrows `clear_at` to the positions at which a part of this size misses the obstacle.
    #[inline]
    pub fn confine(self, clear_at: &mut Span, side: Side, size: Length, obstacle: Span) {
        let core = self.core(side, size);
        let (below, above) = (core.low - obstacle.high, obstacle.low - core.high);
        if below >= above || above < Length::ZERO {
            clear_at.low = clear_at.low.max(self.at.high - below.max(Length::ZERO));
        }
        if above > below || below < Length::ZERO {
            clear_at.high = clear_at.high.min(self.at.low + above.max(Length::ZERO));
        }
    }

    /// How large a part can be and still miss an obstacle that overlaps the whole core.
    fn room(self, side: Side, obstacle: Span) -> Length {
        match side {
            Side::Low => obstacle.low - self.at.low,
            Side::High => self.at.high + self.size - obstacle.high,
        }
    }

    /// The obstacles among these, each with how many of the rising `sizes` can pass it. `turn` puts
    /// the segment's own measure along y.
    fn hits(
        self,
        (side, sizes): (Side, &[Length]),
        obstacles: &[Rect],
        turn: impl Fn(Rect) -> Rect + Copy,
    ) -> Vec<Stretch<usize>> {
        let (core, mut hits) =
            (self.core(side, self.size), Vec::with_capacity(obstacles.len() + 1));
        for chunk in obstacles.chunks(u64::BITS as usize) {
            // Whether an obstacle is in the way is a coin toss, so all are tested without a branch.
            let in_the_way = |(place, &rect): (usize, &Rect)| {
                let Span { low, high } = turn(rect).y();
                // A chunk has no more places than a `u64` has bits, so the shift cannot wrap.
                u64::from((low < core.high) & (core.low < high)).wrapping_shl(place as u32)
            };
            let mut places = chunk.iter().enumerate().map(in_the_way).fold(0, |all, it| all | it);
            while places != 0 {
                let rect = turn(chunk[places.trailing_zeros() as usize]);
                let room = self.room(side, rect.y());
                hits.push(Stretch {
                    along: rect.x(),
                    room: sizes.partition_point(|&it| it <= room),
                });
                places &= places - 1;
            }
        }
        hits
    }
}

impl Wood {
    /// Reports the clear stretches along one side of a strip. A stretch's room is how many of the
    /// rising `widths` fit it.
    pub fn along_strip(
        &self,
        defect_set: usize,
        (range, side): (SegmentRange, Side),
        widths: &[Length],
        report: impl FnMut(Stretch<usize>),
    ) {
        let mut hits = range.hits((side, widths), self.defects(defect_set), |rect| rect);
        if !self.is_waney(range.core(side, range.size)) {
            return sweep(self.usable.x(), widths.len(), hits.into_iter(), report);
        }
        for (room, &width) in widths.iter().enumerate() {
            let core = range.core(side, width);
            // The edge that the parts keep is the same for them all.
            if room == 0 || side == Side::High {
                self.wane.under(core.low, |along| hits.push(Stretch { along, room }));
            }
            if room == 0 || side == Side::Low {
                self.wane.over(core.high, |along| hits.push(Stretch { along, room }));
            }
        }
        hits.sort_unstable_by_key(|hit| hit.along.low);
        sweep(self.usable.x(), widths.len(), hits.into_iter(), report);
    }

    /// Reports the clear stretches across one end of a section. A stretch's room is how many of
    /// the rising `lengths` fit it.
    pub fn across_section(
        &self,
        defect_set: usize,
        (range, side): (SegmentRange, Side),
        lengths: &[Length],
        report: impl FnMut(Stretch<usize>),
    ) {
        let mut hits = range.hits((side, lengths), self.defects(defect_set), Rect::transposed);
        if self.is_waney(self.usable.y()) {
            for (room, &length) in lengths.iter().enumerate() {
                let core = range.core(side, length);
                if core.low <= core.high {
                    let band = self.wane.band(core);
                    let sides = [Span::new(-FAR, band.low), Span::new(band.high, FAR)];
                    hits.extend(sides.map(|along| Stretch { along, room }));
                }
            }
        }
        hits.sort_unstable_by_key(|hit| hit.along.low);
        sweep(self.usable.y(), lengths.len(), hits.into_iter(), report);
    }

    /// Reports how far across the board each obstacle reaches, of those beside this stretch.
    pub fn beside(&self, defect_set: usize, x: Span, mut report: impl FnMut(Span)) {
        let begun = self.defects(defect_set).iter().take_while(|rect| rect.x0 < x.high);
        begun.filter(|rect| rect.x1 > x.low).for_each(|rect| report(rect.y()));
        if self.wane.stations() > 0 {
            let band = self.wane.band(x);
            report(Span::new(-FAR, band.low));
            report(Span::new(band.high, FAR));
        }
    }

    /// Reports how far along the board each obstacle reaches, of those in this lane.
    pub fn in_line(&self, defect_set: usize, y: Span, mut report: impl FnMut(Span)) {
        let hit = self.defects(defect_set).iter().filter(|rect| rect.y().overlaps(y));
        hit.for_each(|rect| report(rect.x()));
        self.wane.under(y.low, &mut report);
        self.wane.over(y.high, report);
    }

    /// The stretches where a lane is clear from edge to edge, rising.
    pub fn runs(&self, defect_set: usize, lane: Span, mut report: impl FnMut(Span)) {
        let place = (SegmentRange::fixed(lane), Side::Low);
        self.along_strip(defect_set, place, &[lane.size()], |stretch| report(stretch.along));
    }
}

/// Reports the largest clear rectangles under a skyline of `hits`, which are sorted by
/// their starts. Where nothing hangs down the room is `open`; the default room is none at all.
pub fn sweep<R: Copy + Ord + Default>(
    extent: Span,
    open: R,
    hits: impl Iterator<Item = Stretch<R>>,
    mut report: impl FnMut(Stretch<R>),
) {
    // Each room, and since where it has been clear. Both rise.
    let mut levels: Vec<(R, Length)> = Vec::with_capacity(16);
    levels.push((open, extent.low));
    let end = Stretch { along: Span::new(extent.high, FAR), room: R::default() };
    for hit in hits.filter(|hit| hit.room < open).chain([end]) {
        let first = levels.iter().take_while(|level| level.0 <= hit.room).count();
        let closed = levels[first..].iter().take_while(|level| level.1 < hit.along.high).count();
        if closed == 0 {
            continue;
        }
        let stop = hit.along.low.min(extent.high);
        for &(room, since) in levels[first..first + closed].iter().filter(|level| level.1 < stop) {
            report(Stretch { along: Span::new(since, stop), room });
        }
        let (since, top) = (levels[first].1, levels[first + closed - 1].0);
        levels[first] = (top, hit.along.high);
        levels.drain(first + 1..first + closed);
        if hit.room > levels[..first].last().map_or_else(R::default, |level| level.0) {
            levels.insert(first, (hit.room, since));
        }
    }
}
