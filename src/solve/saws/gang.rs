//! A gang rip with movable blades: a dynamic program across the board, one blade at a time.

use super::buckets::UpperBounds;
use super::relaxation::GangRelaxation;
use super::{Candidate, Candidates, SawModel, Setting};
use crate::model::{Length, RipSaw, Span};
use crate::solve::bill::{BLADE_TIE, Score};
use crate::solve::cost;
use crate::solve::quota::Uses;
use crate::solve::step_function::{FAR, NONE, StepFunction};

/// A gang rip whose blades move one by one, in the coordinates of one board.
#[derive(Clone)]
pub struct Gang {
    /// Where each blade can be, in board coordinates. A blade that cannot lift out also keeps
    /// clear of the room that its neighbours need.
    reach: Vec<Span>,
    lift: bool,
    kerf: Length,
    spacing: Length,
    edging: Length,
    step: Length,
    far_edge: Length,
}

/// `[blades used up][capacity]`: the best score of the wood below a strip, by where it starts.
type Table = Vec<Vec<StepFunction>>;

/// The best score, the blades used up, where the last segment starts, and its candidate, if any.
type Ending = (Score, usize, Length, Option<(usize, Uses)>);

impl Gang {
    pub fn new(saw: &RipSaw, far_edge: Length) -> Self {
        let (step, anywhere) = (saw.resolution, FAR.floor_to(saw.resolution));
        let spacing = saw.spacing.max(step);
        let on_board = |it: &Span| Span::new(it.low - saw.fence_offset, it.high - saw.fence_offset);
        let reach = |blade| saw.travel.get(blade).map_or(Span::new(-anywhere, anywhere), on_board);
        let mut reach: Vec<Span> = (0..saw.blades).map(reach).collect();
        if !saw.lift {
            for (up, down) in (1..saw.blades).zip((1..saw.blades).rev()) {
                reach[up].low = reach[up].low.max(reach[up - 1].low + spacing);
                reach[down - 1].high = reach[down - 1].high.min(reach[down].high - spacing);
            }
        }
        let (lift, kerf, edging) = (saw.lift, saw.kerf, saw.narrowest_edging);
        Self { reach, lift, kerf, spacing, edging, step, far_edge }
    }

    /// Whether the first `count` blades can all keep out of the wood, on the fence's side.
    pub fn may_skip(&self, count: usize) -> bool {
        let placeable = || self.reach.iter().all(|reach| reach.low <= reach.high);
        let clear = || self.reach[..count].last().is_none_or(|reach| reach.low <= -self.kerf);
        self.lift || (placeable() && clear())
    }

    /// Whether the blades after the first `count` can all keep out of the wood.
    pub fn may_stop(&self, count: usize) -> bool {
        self.lift || self.reach.get(count).is_none_or(|reach| reach.high >= self.far_edge)
    }

    /// How many blades are used up once the next that can has been set at `y`.
    pub fn set_next(&self, used: usize, y: Length) -> Option<usize> {
        let free = self.reach[used..].iter().take(if self.lift { usize::MAX } else { 1 });
        free.into_iter().position(|reach| reach.holds(y)).map(|skipped| used + skipped + 1)
    }

    /// The nearest to the fence that a blade goes.
    pub fn lowest(&self, blade: usize) -> Length {
        self.reach[blade].low
    }

    /// Whether waste of this width may lie at the board's edge.
    pub fn clears(&self, edging: Length) -> bool {
        edging <= Length::ZERO || edging >= self.edging
    }

    /// Whether two blades can be this close, with a strip of `width` between them.
    pub fn spans(&self, width: Length) -> bool {
        width + self.kerf >= self.spacing
    }

    fn mirrored(&self) -> Self {
        let flip = |y: Length| self.far_edge - self.kerf - y;
        let reach = self.reach.iter().rev().map(|it| Span::new(flip(it.high), flip(it.low)));
        Self { reach: reach.collect(), ..*self }
    }

    /// The candidates, with those too narrow for two blades kept only at the board's edges.
    fn spaced(&self, candidates: &[Candidate]) -> Option<Vec<Candidate>> {
        let at_edges = |candidate: &Candidate| {
            let edges = [Length::ZERO, self.far_edge - candidate.size];
            let spans = edges.map(|y| (Span::new(y, y + self.step), candidate.scores.at(y)));
            Candidate { scores: StepFunction::envelope(&spans), ..*candidate }
        };
        let spaced = |it: &Candidate| if self.spans(it.size) { it.clone() } else { at_edges(it) };
        candidates
            .iter()
            .any(|it| !self.spans(it.size))
            .then(|| candidates.iter().map(spaced).collect())
    }

    fn relaxation(&self, candidates: Candidates<'_>) -> Option<GangRelaxation> {
        candidates.charge(
            cost::RELAXED_ROW
                * (candidates.list.len() + cost::RELAXED_ROWS_A_BLADE)
                * self.reach.len(),
        )?;
        let lengths = [self.far_edge, self.kerf, self.spacing, self.step];
        Some(GangRelaxation::new(candidates.list, &self.reach, lengths))
    }

    /// Fills the table by the recurrence at the head of [`crate::solve::exact`]. `prune` is given
    /// each new row with its count of blades, and may drop the scores that cannot matter.
    fn table(
        &self,
        candidates: Candidates<'_>,
        prune: impl Fn(usize, StepFunction) -> StepFunction,
    ) -> Option<Table> {
        let Self { kerf, step, far_edge, .. } = *self;
        let fence = |used| {
            let score = if self.may_skip(used) { 0 } else { NONE };
            StepFunction::flat(Span::new(Length::ZERO, step), score)
        };
        let first_edging = [Span::new(-FAR, step), Span::new(self.edging, FAR)];
        let first_edging = StepFunction::envelope(&first_edging.map(|span| (span, 0)));
        let mut table = vec![vec![fence(0); candidates.capacity + 1]];
        for (blade, reach) in self.reach.iter().enumerate() {
            let open = &table[blade];
            if self.lift
                && blade > 0
                && *reach == self.reach[blade - 1]
                && *open == table[blade - 1]
            {
                table.push(open.clone());
                continue;
            }
            let in_wood = Span::new(reach.low.max(step - kerf), (reach.high + step).min(far_edge));
            let in_wood = StepFunction::flat(in_wood, -BLADE_TIE);
            let next = |capacity: Uses| {
                let after_waste = open[capacity].best_so_far(step, far_edge + kerf);
                let mut set = candidates.stacked(open, capacity)?;
                set = set.max(&after_waste.shifted(self.spacing - kerf));
                if self.may_skip(blade) {
                    set = set.max(&first_edging);
                }
                let set = prune(blade + 1, set.plus(&in_wood, Length::ZERO).shifted(kerf));
                Some(if self.lift { set.max(&open[capacity]) } else { set.max(&fence(blade + 1)) })
            };
            table.push((0..=candidates.capacity).map(next).collect::<Option<_>>()?);
        }
        Some(table)
    }

    /// Follows the best score in the table back to the fence.
    fn trace(&self, table: &Table, candidates: Candidates<'_>) -> Setting {
        let Some((score, mut used, mut y, last)) = self.ending(table, candidates) else {
            return Setting::default();
        };
        let mut setting = Setting { score, ..Setting::default() };
        let mut capacity = candidates.capacity;
        if let Some((index, left)) = last {
            setting.taken.push((index, Span::new(y, self.far_edge)));
            capacity = left;
        }
        while y != Length::ZERO {
            let score = table[used][capacity].at(y);
            used -= 1;
            let open = &table[used];
            if self.lift && open[capacity].at(y) == score {
                continue;
            }
            let (blade, below) = (y - self.kerf, score + BLADE_TIE);
            setting.blades.push(blade);
            let strip = candidates.within(capacity).find(|&(_, candidate, left)| {
                open[left].at(blade - candidate.size) + candidate.scores.at(blade - candidate.size)
                    == below
            });
            y = if let Some((index, candidate, left)) = strip {
                setting.taken.push((index, Span::new(blade - candidate.size, blade)));
                capacity = left;
                blade - candidate.size
            } else if below == 0 && self.may_skip(used) && self.clears(blade) {
                Length::ZERO
            } else {
                open[capacity].peak(Span::new(self.step, y - self.spacing + self.step)).1
            };
        }
        setting.taken.reverse();
        setting.blades.reverse();
        if !self.lift {
            self.park(&mut setting.blades, used);
        }
        debug_assert!(setting.blades.len() <= self.reach.len(), "more blades than the saw has");
        debug_assert!(
            setting.blades.is_sorted_by(|&a, &b| b - a >= self.spacing),
            "blades too close"
        );
        setting
    }

    /// The best way to finish at the far edge: with waste, or with a strip that keeps the edge.
    fn ending(&self, table: &Table, candidates: Candidates<'_>) -> Option<Ending> {
        let far_edge = self.far_edge;
        let edgings =
            [Span::new(self.step, far_edge - self.edging + self.step), Span::new(far_edge, FAR)];
        let mut best = None;
        let mut top = 0;
        for (used, open) in table.iter().enumerate().filter(|&(used, _)| self.may_stop(used)) {
            let waste = edgings.map(|span| (open[candidates.capacity].peak(span), None));
            let strips = candidates.within(candidates.capacity).map(|(index, candidate, left)| {
                let y = far_edge - candidate.size;
                ((open[left].at(y) + candidate.scores.at(y), y), Some((index, left)))
            });
            for ((score, y), last) in waste.into_iter().chain(strips) {
                if score > top {
                    (top, best) = (score, Some((score, used, y, last)));
                }
            }
        }
        best
    }

    /// Adds the blades that stay beside the wood, as near to it as they can be.
    fn park(&self, blades: &mut Vec<Length>, skipped: usize) {
        for reach in self.reach[..skipped].iter().rev() {
            let room = blades.first().map_or(FAR, |&next| next - self.spacing);
            blades.insert(0, room.min(reach.high).min(-self.kerf));
        }
        for reach in &self.reach[blades.len()..] {
            let room = blades.last().map_or(-FAR, |&last| last + self.spacing);
            blades.push(room.max(reach.low).max(self.far_edge));
        }
    }
}

impl SawModel for Gang {
    fn step(&self) -> Length {
        self.step
    }

    fn best(&self, candidates: Candidates<'_>) -> Option<Setting> {
        let spaced = self.spaced(candidates.list);
        let candidates =
            Candidates { list: spaced.as_deref().unwrap_or(candidates.list), ..candidates };
        Some(self.trace(&self.table(candidates, |_, all| all)?, candidates))
    }

    fn surely_cuts(&self, strips: &[(usize, Span)]) -> bool {
        let (Some((_, first)), Some((_, last))) = (strips.first(), strips.last()) else {
            return true;
        };
        let sides = strips.iter().flat_map(|(_, strip)| [strip.low - self.kerf, strip.high]);
        let in_wood = sides.filter(|&y| -self.kerf < y && y < self.far_edge);
        let set = |(used, previous): (usize, Length), y: Length| match y - previous {
            Length::ZERO => Some((used, y)),
            gap if gap < self.spacing => None,
            _ => Some((self.set_next(used, y)?, y)),
        };
        let fits_after = |skipped| {
            self.may_skip(skipped)
                && (in_wood.clone().try_fold((skipped, -FAR), set))
                    .is_some_and(|(used, _)| self.may_stop(used))
        };
        self.clears(first.low - self.kerf)
            && self.clears(self.far_edge - last.high - self.kerf)
            && (0..=if self.lift { 0 } else { self.reach.len() }).any(fits_after)
    }

    fn relaxed_bounds(&self, candidates: Candidates<'_>) -> Option<UpperBounds> {
        Some(self.relaxation(candidates)?.plan_bounds())
    }

    fn best_with_bounds(
        &self,
        candidates: Candidates<'_>,
        cutoff: Score,
    ) -> Option<(Setting, Vec<StepFunction>)> {
        let spaced = self.spaced(candidates.list);
        let candidates =
            Candidates { list: spaced.as_deref().unwrap_or(candidates.list), ..candidates };
        let completions = self.relaxation(candidates)?.completions();
        let promising = |used, span: Span, score| score + completions.peak(used, span) > cutoff;
        let below = self.table(candidates, |used, all| {
            all.retain(|span, score| promising(used, span, score))
        })?;
        let mirrored = candidates.mirrored(self.far_edge, self.step);
        // The two sides share the blade between them, and both have paid for it.
        let prune = |used: usize, above: StepFunction| {
            let below = &below[below.len() - used][candidates.capacity];
            above.where_sum_exceeds(
                cutoff - BLADE_TIE,
                &below.mirrored(self.far_edge + self.kerf, self.step),
            )
        };
        let above = self.mirrored().table(Candidates { list: &mirrored, ..candidates }, prune)?;
        let mut completions = vec![StepFunction::default(); candidates.list.len()];
        for (below, above) in below.iter().zip(above.iter().rev()) {
            let above: Vec<_> =
                above.iter().map(|it| it.mirrored(self.far_edge, self.step)).collect();
            candidates.surround(below, &above, &mut completions)?;
        }
        Some((self.trace(&below, candidates), candidates.plan_bounds(&completions)))
    }
}
