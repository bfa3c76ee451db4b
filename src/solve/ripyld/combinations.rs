//! The best or worst combination of rip widths, without listing them all.
//!
//! Combinations that reach the same line with the same blades share all their endings, so each
//! ending is worked out once. That gives just what the paper's enumeration gives, ties included.

use crate::model::{Length, Span};
use crate::solve::bill::{Score, distinct};
use crate::solve::budget::Budget;
use crate::solve::cost;
use crate::solve::draft::Segment;
use crate::solve::speed::Memo;
use crate::solve::wood::{CLEAR, Wood};

/// The most lines that one search remembers, which bounds its memory to some 50 MB.
const MOST_LINES: usize = 500_000;

/// Which end of the ranking of combinations to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    Best,
    Worst,
}

/// The combinations of these widths that the saw can rip from one board.
pub struct Rips<'a> {
    pub wood: &'a Wood,
    /// Rising.
    pub widths: &'a [Length],
}

/// Where the next strip starts, and how many blades are used up.
type Line = (Length, usize);

/// The score of the way on from a line, and its first strip's width with the line after that.
type Ending = Option<(Score, Option<(Length, Line)>)>;

struct Search<'a, F> {
    rips: &'a Rips<'a>,
    aim: Aim,
    score: F,
    budget: &'a Budget,
    /// Where obstacles start and end. Strips between the same marks meet the same obstacles.
    marks: [Vec<Length>; 2],
    strips: Memo<(Length, usize, usize), Option<Score>>,
    endings: Memo<Line, Ending>,
    overrun: bool,
}

impl Rips<'_> {
    /// The strips of the best or worst combination, or `None` if there are too many to try.
    ///
    /// `score` refuses a strip that may not be cut. It depends only on which defects, wane and
    /// `kept` segments the strip meets.
    pub fn find(
        &self,
        aim: Aim,
        score: impl Fn(Span) -> Option<Score>,
        kept: &[Segment],
        budget: &Budget,
    ) -> Option<Vec<Span>> {
        let defects = self.wood.defects(CLEAR).iter().map(|rect| rect.y());
        let step = self.wood.y_step;
        // A strip that is a kept segment must be told from those a step to either side of it.
        let kept = kept.iter().flat_map(|&Segment { span, .. }| {
            [span, Span::new(span.high, span.low), Span::new(span.high - step, span.low + step)]
        });
        let spans = defects.chain(kept);
        let marks = [distinct(spans.clone().map(|y| y.low)), distinct(spans.map(|y| y.high))];
        let (strips, endings) = Default::default();
        let mut search =
            Search { rips: self, aim, score, budget, marks, strips, endings, overrun: false };
        let mut best = None;
        for line in self.starts() {
            let way = search.ending(line).map(|(score, _)| (score, Some((Length::ZERO, line))));
            best = search.prefer(best, way);
        }
        let mut strips = Vec::new();
        let mut next = best.and_then(|(_, next)| next).map(|(_, line)| line);
        while let Some(line) = next {
            let strip = search.endings.get(&line).copied().flatten().and_then(|ending| ending.1);
            strips.extend(strip.map(|(width, _)| Span::new(line.0, line.0 + width)));
            next = strip.map(|(_, line)| line);
        }
        (!search.overrun).then_some(strips)
    }

    /// The first strip lies at the fence, or as near to it as trim, wane and the saw allow.
    fn starts(&self) -> Vec<Line> {
        let saw = &self.wood.blades;
        let skips =
            (0..if saw.lift { 1 } else { saw.count() }).filter(|&count| saw.may_skip(count));
        let lowest = self.wood.usable.y0;
        let start = |skipped: usize| {
            let reached = |width: &Length| saw.set_next(skipped, *width).is_some();
            if lowest == Length::ZERO && self.widths.iter().any(reached) {
                return Some((lowest, skipped));
            }
            let mut blade = (lowest.max(saw.step) - saw.kerf).max(saw.reach[skipped].low);
            if !saw.allows_edging(blade) {
                blade = saw.narrowest_edging;
            }
            Some((blade + saw.kerf, saw.set_next(skipped, blade)?))
        };
        skips.filter_map(start).collect()
    }

    /// The line after a strip, if the saw can cut that strip next.
    fn after(&self, (y, used): Line, width: Length) -> Option<Line> {
        let (saw, end) = (&self.wood.blades, y + width);
        if end == self.wood.far_edge && used < saw.count() {
            return Some((end, used));
        }
        let spaced = y == Length::ZERO || saw.allows_strip(width);
        Some((end + saw.kerf, saw.set_next(used, end).filter(|_| spaced)?))
    }
}

impl<F: Fn(Span) -> Option<Score>> Search<'_, F> {
    fn ending(&mut self, line: Line) -> Ending {
        let Rips { wood, widths } = self.rips;
        let (saw, (y, used)) = (&wood.blades, line);
        let stop = saw.may_stop(used) && saw.allows_edging(wood.far_edge - y);
        let stop = stop.then_some((0, None));
        if used == saw.count() || widths.first().is_none_or(|&w| y + w > wood.usable.y1) {
            return stop;
        }
        if let Some(&known) = self.endings.get(&line) {
            return known;
        }
        self.overrun |= self.endings.len() > MOST_LINES
            || self.budget.charge(cost::RIPYLD_WIDTH * widths.len()).is_none();
        let mut best = None;
        for &width in widths.iter().take_while(|&&width| y + width <= wood.usable.y1) {
            let Some(next) = self.rips.after(line, width).filter(|_| !self.overrun) else {
                continue;
            };
            let Some(own) = self.strip(Span::new(y, y + width)) else { continue };
            let way = self.ending(next).map(|(rest, _)| (own + rest, Some((width, next))));
            best = self.prefer(best, way);
        }
        // A combination that is the start of a longer one does not count.
        best = best.or(stop);
        self.endings.insert(line, best);
        best
    }

    /// The later of two equals wins, as in the paper's listing.
    fn prefer(&self, old: Ending, new: Ending) -> Ending {
        match (old, new) {
            (Some((was, _)), Some((is, _)))
                if is != was && (is < was) == (self.aim == Aim::Best) =>
            {
                old
            }
            _ => new.or(old),
        }
    }

    fn strip(&mut self, strip: Span) -> Option<Score> {
        let Self { rips, score, budget, marks: [lows, highs], strips, overrun, .. } = self;
        let mut work_out = || {
            *overrun |= budget.charge(rips.wood.effort() + cost::STRIP).is_none();
            score(strip)
        };
        if rips.wood.is_waney(strip) {
            return work_out();
        }
        let begun = lows.partition_point(|&low| low < strip.high);
        let ended = highs.partition_point(|&high| high <= strip.low);
        *strips.entry((strip.size(), begun, ended)).or_insert_with(work_out)
    }
}
