//! A gang rip with movable blades: a dynamic program across the board, one blade at a time.

use std::ops::Range;

use super::buckets::{BucketRow, Scale, UpperBounds, raise, raise_to_best, sums};
use super::{Candidate, Candidates, SawModel, Setting, buckets};
use crate::model::{BladeRules, Length, Span};
use crate::solve::bill::{BLADE_TIE, Score};
use crate::solve::cost;
use crate::solve::counts::Counts;
use crate::solve::speed::with_widest_vectors;
use crate::solve::step_function::{FAR, NONE, StepFunction};

/// A gang rip whose blades move one by one, in the coordinates of one board.
pub struct Gang<'a>(pub &'a BladeRules);

/// `[blades used up][capacity]`: the best score of the wood below a strip, by where it starts.
type Table = Vec<Vec<StepFunction>>;

/// The best score, the blades used up, where the last segment starts, and its candidate, if any.
type Ending = (Score, usize, Length, Option<(usize, Counts)>);

impl Gang<'_> {
    /// The candidates, with those too narrow for two blades kept only at the board's edges.
    fn spaced(&self, candidates: &[Candidate]) -> Option<Vec<Candidate>> {
        let saw = self.0;
        let at_edges = |candidate: &Candidate| {
            let edges = [Length::ZERO, saw.far_edge - candidate.size];
            let spans = edges.map(|y| (Span::new(y, y + saw.step), candidate.scores.at(y)));
            candidate.with_scores(StepFunction::envelope(&spans))
        };
        let spaced =
            |it: &Candidate| if saw.allows_strip(it.size) { it.clone() } else { at_edges(it) };
        let has_narrow = candidates.iter().any(|it| !saw.allows_strip(it.size));
        has_narrow.then(|| candidates.iter().map(spaced).collect())
    }

    fn relaxation(&self, candidates: Candidates<'_>) -> Option<GangRelaxation> {
        let rows = (candidates.list.len() + cost::RELAXED_ROWS_A_BLADE) * self.0.count();
        candidates.budget.charge(cost::RELAXED_ROW * rows)?;
        Some(GangRelaxation::new(candidates.list, self.0))
    }

    /// Fills the table by the recurrence at the head of [`crate::solve::exact`]. `prune` is given
    /// each new row with its count of blades, and may drop the scores that cannot matter.
    fn table(
        &self,
        candidates: Candidates<'_>,
        prune: impl Fn(usize, StepFunction) -> StepFunction,
    ) -> Option<Table> {
        let saw @ &BladeRules { kerf, step, far_edge, .. } = self.0;
        let fence = |used| {
            let score = if saw.may_skip(used) { 0 } else { NONE };
            StepFunction::flat(Span::new(Length::ZERO, step), score)
        };
        let first_edging = [Span::new(-FAR, step), Span::new(saw.narrowest_edging, FAR)];
        let first_edging = StepFunction::envelope(&first_edging.map(|span| (span, 0)));
        let mut table = vec![vec![fence(0); candidates.capacity + 1]];
        for (blade, reach) in saw.reach.iter().enumerate() {
            let open = &table[blade];
            if saw.lift && blade > 0 && *reach == saw.reach[blade - 1] && *open == table[blade - 1]
            {
                table.push(open.clone());
                continue;
            }
            let in_wood = Span::new(reach.low.max(step - kerf), (reach.high + step).min(far_edge));
            let in_wood = StepFunction::flat(in_wood, -BLADE_TIE);
            let next = |capacity: Counts| {
                let after_waste = open[capacity].best_so_far(step, far_edge + kerf);
                let mut set = candidates.stacked(open, capacity)?;
                set = set.max(&after_waste.shifted(saw.least_gap() - kerf));
                if saw.may_skip(blade) {
                    set = set.max(&first_edging);
                }
                let set = prune(blade + 1, set.plus(&in_wood, Length::ZERO).shifted(kerf));
                Some(if saw.lift { set.max(&open[capacity]) } else { set.max(&fence(blade + 1)) })
            };
            table.push((0..=candidates.capacity).map(next).collect::<Option<_>>()?);
        }
        Some(table)
    }

    /// Follows the best score in the table back to the fence.
    fn trace(&self, table: &Table, candidates: Candidates<'_>) -> Setting {
        let saw = self.0;
        let Some((score, mut used, mut y, last)) = self.ending(table, candidates) else {
            return Setting::default();
        };
        let mut setting = Setting { score, ..Setting::default() };
        let mut capacity = candidates.capacity;
        if let Some((index, left)) = last {
            setting.taken.push((index, Span::new(y, saw.far_edge)));
            capacity = left;
        }
        while y != Length::ZERO {
            let score = table[used][capacity].at(y);
            used -= 1;
            let open = &table[used];
            if saw.lift && open[capacity].at(y) == score {
                continue;
            }
            let (blade, below) = (y - saw.kerf, score + BLADE_TIE);
            setting.blades.push(blade);
            let strip = candidates.within(capacity).find(|&(_, candidate, left)| {
                open[left].at(blade - candidate.size) + candidate.scores.at(blade - candidate.size)
                    == below
            });
            y = if let Some((index, candidate, left)) = strip {
                setting.taken.push((index, Span::new(blade - candidate.size, blade)));
                capacity = left;
                blade - candidate.size
            } else if below == 0 && saw.may_skip(used) && saw.allows_edging(blade) {
                Length::ZERO
            } else {
                open[capacity].peak(Span::new(saw.step, y - saw.least_gap() + saw.step)).1
            };
        }
        setting.taken.reverse();
        setting.blades.reverse();
        if !saw.lift {
            saw.park(&mut setting.blades, used);
        }
        assert!(setting.blades.len() <= saw.count(), "more blades than the saw has");
        assert!(setting.blades.is_sorted_by(|&a, &b| b - a >= saw.least_gap()), "blades too close");
        setting
    }

    /// The best way to finish at the far edge: with waste, or with a strip that keeps the edge.
    fn ending(&self, table: &Table, candidates: Candidates<'_>) -> Option<Ending> {
        let saw @ &BladeRules { far_edge, .. } = self.0;
        let edgings = [
            Span::new(saw.step, far_edge - saw.narrowest_edging + saw.step),
            Span::new(far_edge, FAR),
        ];
        let mut best = None;
        let mut top = 0;
        for (used, open) in table.iter().enumerate().filter(|&(used, _)| saw.may_stop(used)) {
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
}

impl SawModel for Gang<'_> {
    fn step(&self) -> Length {
        self.0.step
    }

    fn best(&self, candidates: Candidates<'_>) -> Option<Setting> {
        let spaced = self.spaced(candidates.list);
        let candidates =
            Candidates { list: spaced.as_deref().unwrap_or(candidates.list), ..candidates };
        Some(self.trace(&self.table(candidates, |_, all| all)?, candidates))
    }

    fn surely_cuts(&self, strips: &[(usize, Span)]) -> bool {
        let saw = self.0;
        let (Some((_, first)), Some((_, last))) = (strips.first(), strips.last()) else {
            return true;
        };
        let sides = strips.iter().flat_map(|(_, strip)| [strip.low - saw.kerf, strip.high]);
        let in_wood = sides.filter(|&y| -saw.kerf < y && y < saw.far_edge);
        let set = |(used, previous): (usize, Length), y: Length| match y - previous {
            Length::ZERO => Some((used, y)),
            gap if gap < saw.least_gap() => None,
            _ => Some((saw.set_next(used, y)?, y)),
        };
        let fits_after = |skipped| {
            saw.may_skip(skipped)
                && (in_wood.clone().try_fold((skipped, -FAR), set))
                    .is_some_and(|(used, _)| saw.may_stop(used))
        };
        saw.allows_edging(first.low - saw.kerf)
            && saw.allows_edging(saw.far_edge - last.high - saw.kerf)
            && (0..=if saw.lift { 0 } else { saw.count() }).any(fits_after)
    }

    fn relaxed_bounds(&self, candidates: Candidates<'_>) -> Option<UpperBounds> {
        Some(self.relaxation(candidates)?.plan_bounds())
    }

    fn best_with_bounds(
        &self,
        candidates: Candidates<'_>,
        cutoff: Score,
    ) -> Option<(Setting, Vec<StepFunction>)> {
        let saw = self.0;
        let spaced = self.spaced(candidates.list);
        let candidates =
            Candidates { list: spaced.as_deref().unwrap_or(candidates.list), ..candidates };
        let completions = self.relaxation(candidates)?.completions();
        let promising = |used, span: Span, score| score + completions.peak(used, span) > cutoff;
        let below = self.table(candidates, |used, all| {
            all.retain(|span, score| promising(used, span, score))
        })?;
        let mirrored = candidates.mirrored(saw.far_edge, saw.step);
        // The two sides share the blade between them, and both have paid for it.
        let prune = |used: usize, above: StepFunction| {
            let below = &below[below.len() - used][candidates.capacity];
            above.where_sum_exceeds(
                cutoff - BLADE_TIE,
                &below.mirrored(saw.far_edge + saw.kerf, saw.step),
            )
        };
        let above =
            Gang(&saw.mirrored()).table(Candidates { list: &mirrored, ..candidates }, prune)?;
        let mut completions = vec![StepFunction::default(); candidates.list.len()];
        for (below, above) in below.iter().zip(above.iter().rev()) {
            let above: Vec<_> =
                above.iter().map(|it| it.mirrored(saw.far_edge, saw.step)).collect();
            candidates.surround(below, &above, &mut completions)?;
        }
        Some((self.trace(&below, candidates), candidates.plan_bounds(&completions)))
    }
}

/// Quick upper bounds on the best settings, from the gang's own dynamic program with positions
/// rounded into buckets, in vector instructions.
///
/// A strip may end in either of the two buckets that its width could bring it to, and every blade
/// may lift. So every real setting remains possible and scores no less. A position here is where a
/// strip starts, just above its blade.
struct GangRelaxation {
    scale: Scale,
    /// The buckets that each blade reaches.
    reach: Vec<Range<usize>>,
    spacing: usize,
    /// How many buckets further than its pitch a strip may end.
    carry: usize,
    strips: Vec<BucketRow>,
    /// For each strip, the bucket from which it ends at the far edge, and its score there.
    outermost: Vec<(usize, i16)>,
}

impl GangRelaxation {
    fn new(candidates: &[Candidate], saw: &BladeRules) -> Self {
        let &BladeRules { far_edge, kerf, step, ref reach, .. } = saw;
        let scale = Scale::new(candidates, far_edge, kerf, step, reach.len() + 1);
        let bucket = scale.bucket;
        let outermost = |candidate: &Candidate| {
            let y = far_edge - candidate.size;
            ((y / bucket).max(0) as usize, scale.reduced(candidate.scores.at(y)))
        };
        let reached = |it: &Span| scale.buckets(Span::new(it.low + kerf, it.high + kerf));
        Self {
            scale,
            reach: reach.iter().map(reached).collect(),
            spacing: ((saw.least_gap() / bucket) as usize).min(scale.count),
            carry: usize::from(bucket > step),
            strips: candidates.iter().map(|it| scale.row(it, kerf, step)).collect(),
            outermost: candidates.iter().map(outermost).collect(),
        }
    }

    /// By blades used up, the most that the wood can score from a strip's start to the far edge.
    fn completions(&self) -> UpperBounds {
        let table = with_widest_vectors(
            #[inline(always)]
            || self.downward(|_, _, _| ()),
        );
        UpperBounds {
            scale: self.scale,
            rows: table.into_iter().rev().map(|row| (0, row)).collect(),
        }
    }

    /// By candidate, the most that a setting can score which takes it there.
    fn plan_bounds(&self) -> UpperBounds {
        let blank = |strip: &BucketRow| (strip.first, vec![buckets::NONE; strip.scores.len()]);
        let mut rows: Vec<_> = self.strips.iter().map(blank).collect();
        with_widest_vectors(
            #[inline(always)]
            || {
                let below = self.upward();
                for (&(at, score), (first, row)) in self.outermost.iter().zip(&mut rows) {
                    if score > 0 {
                        row[at - *first] = below[self.reach.len()][at] + score;
                    }
                }
                self.downward(
                    #[inline(always)]
                    |blade, candidate, gains| {
                        let (first, row) = &mut rows[candidate];
                        raise(row, sums(gains, &below[blade][*first..]));
                    },
                );
            },
        );
        UpperBounds { scale: self.scale, rows }
    }

    fn live(&self) -> impl Iterator<Item = (usize, &BucketRow)> {
        self.strips.iter().enumerate().filter(|(_, strip)| !strip.scores.is_empty())
    }

    /// By blades used up, the best score below a strip that starts in each bucket.
    #[inline(always)]
    fn upward(&self) -> Vec<Vec<i16>> {
        let mut table = vec![vec![buckets::NONE; self.scale.count]];
        table[0][0] = 0;
        let mut set = vec![0; self.scale.count];
        for (blade, reach) in self.reach.iter().enumerate() {
            let open = &table[blade];
            set.fill(0);
            raise_to_best::<false>(&mut set[self.spacing..], open);
            for (_, BucketRow { pitch, first, scores }) in self.live() {
                raise(&mut set[first + pitch..], sums(scores, &open[*first..]));
            }
            let mut next = open.clone();
            for carry in 0..=self.carry {
                let start = reach.start.max(carry);
                raise(&mut next[start..reach.end.max(start)], set[start - carry..].iter().copied());
            }
            table.push(next);
        }
        table
    }

    /// Works back from the far edge and the last blade. It reports what each candidate scores with
    /// all that can lie above it, when that blade is the next.
    #[inline(always)]
    fn downward(&self, mut report: impl FnMut(usize, usize, &[i16])) -> Vec<Vec<i16>> {
        let mut table = vec![vec![0; self.scale.count]];
        for &(at, score) in &self.outermost {
            table[0][at] = score.max(table[0][at]);
        }
        let (mut set, mut gains) =
            (vec![buckets::NONE; self.scale.count], vec![buckets::NONE; self.scale.count]);
        for (blade, reach) in self.reach.iter().enumerate().rev() {
            let mut above = table[table.len() - 1].clone();
            set.fill(buckets::NONE);
            for carry in 0..=self.carry {
                let start = reach.start.max(carry);
                raise(
                    &mut set[start - carry..],
                    above[start..reach.end.max(start)].iter().copied(),
                );
            }
            raise_to_best::<true>(&mut above, &set[self.spacing..]);
            for (candidate, BucketRow { pitch, first, scores }) in self.live() {
                let gains = &mut gains[..scores.len()];
                gains
                    .iter_mut()
                    .zip(sums(scores, &set[first + pitch..]))
                    .for_each(|(gain, sum)| *gain = sum);
                raise(&mut above[*first..], gains.iter().copied());
                report(blade, candidate, gains);
            }
            table.push(above);
        }
        table
    }
}
