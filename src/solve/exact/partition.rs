//! What is known so far of each segment's score at each position.
//!
//! The positions of one size of segment are divided into intervals. An interval has one upper bound
//! for all its positions, and splitting the interval tightens that bound.
//!
//! The bound comes with the parts that would earn it. If there is a position at which all those
//! parts are clear, the bound is exact there. An interval is split only when there is none, because
//! one part needs the segment lower and another needs it higher. So the many edges of defects that
//! make no difference to the best parts are never looked at.

use std::cmp::Reverse;
use std::ops::Range;

use super::search::{FirstStage, LaterStages, ScoreBound};
use crate::model::{Length, Span};
use crate::solve::Problem;
use crate::solve::bill::Score;
use crate::solve::saws::Candidate;
use crate::solve::speed::costly_assert;
use crate::solve::step_function::StepFunction;
use crate::solve::wood::SegmentRange;

/// What refining an interval would do.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    /// Nothing is left to do, since the segment really scores its bound at every position.
    Nothing,
    /// Work out the bound afresh. The present one came from the relaxation, or from a wider
    /// interval, or from before another size was counted.
    Evaluate,
    /// Split it in two, with the upper half starting at this position, and evaluate both.
    Split(Length),
}

/// A range of positions for one size of segment: a node of the branch and bound.
struct Interval {
    /// Where the segment's low side may lie, both ends included.
    at: Span,
    /// Where its upper bounds are in the partition's list. It has one for each combination of
    /// scarce parts that is worth cutting from it.
    bounds: Range<usize>,
    next: Next,
    /// No plan with a segment in this interval scores more.
    plan_bound: Score,
}

/// The intervals of one size of segment, from low to high. At a position that is in none of them,
/// the segment gives no part.
struct Row {
    size: Length,
    intervals: Vec<Interval>,
}

/// Every position of every size of segment, divided into intervals with upper bounds.
pub struct Partition {
    rows: Vec<Row>,
    bounds: Vec<ScoreBound>,
    step: Length,
}

impl Partition {
    /// The first partition, with the quick bounds of the relaxation. `None` if the budget runs out.
    pub fn new<'a>(
        problem: &Problem<'_>,
        first: &FirstStage<'_>,
        stages: &mut impl LaterStages<'a>,
    ) -> Option<Self> {
        let step = first.saw.step();
        let mut partition = Self { rows: Vec::new(), bounds: Vec::new(), step };
        for size in first.useful_sizes() {
            let interval = |(at, score)| {
                partition.bounds.push((0, score));
                let bounds = partition.bounds.len() - 1..partition.bounds.len();
                Interval { at, bounds, next: Next::Evaluate, plan_bound: Score::MAX }
            };
            let intervals = stages.first_bounds(size).into_iter().map(interval).collect();
            partition.rows.push(Row { size, intervals });
            if problem.budget.is_spent() {
                return None;
            }
        }
        Some(partition)
    }

    /// Marks every interval to be evaluated again, because one more size is now counted. The old
    /// bounds are still upper bounds, but the segments may no longer reach them.
    pub fn reopen(&mut self) {
        let intervals = self.rows.iter_mut().flat_map(|row| &mut row.intervals);
        intervals.for_each(|interval| interval.next = Next::Evaluate);
    }

    /// What the budget is charged for, when a round looks at every interval.
    pub fn effort(&self) -> usize {
        self.rows.iter().map(|row| row.intervals.len()).sum()
    }

    /// The intervals that could be in a plan that scores more than `cutoff`, by rising size.
    pub fn candidates(&self, cutoff: Score) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = Vec::new();
        for Row { size, intervals } in &self.rows {
            let first = candidates.len();
            for interval in intervals.iter().filter(|interval| interval.plan_bound > cutoff) {
                for &(counts, score) in &self.bounds[interval.bounds.clone()] {
                    let known =
                        candidates[first..].iter().position(|candidate| candidate.counts == counts);
                    let index = known.map_or(candidates.len(), |place| first + place);
                    if known.is_none() {
                        let scores = StepFunction::default();
                        candidates.push(Candidate { size: *size, counts, scores });
                    }
                    let span = Span::new(interval.at.low, interval.at.high + self.step);
                    candidates[index].scores.append(span, score);
                }
            }
        }
        candidates
    }

    /// Lowers the plan bound of each interval that went into these `candidates`, which were listed
    /// at this `cutoff`. `peak` takes a candidate's index and an interval's positions, and gives
    /// the best score of a setting that has the candidate there.
    pub fn record_plan_bounds(
        &mut self,
        candidates: &[Candidate],
        cutoff: Score,
        peak: impl Fn(usize, Span) -> Score,
    ) {
        for row in &mut self.rows {
            let first = candidates.partition_point(|candidate| candidate.size < row.size);
            let last = candidates.partition_point(|candidate| candidate.size <= row.size);
            for interval in row.intervals.iter_mut().filter(|interval| interval.plan_bound > cutoff)
            {
                let peaks = (first..last).map(|candidate| peak(candidate, interval.at));
                interval.plan_bound = peaks.fold(cutoff, Score::max).min(interval.plan_bound);
            }
        }
    }

    /// The plan bound at this rank, where the highest has rank 0. It is zero if there are too few
    /// intervals.
    pub fn ranked(&self, rank: usize) -> Score {
        self.ranked_among(rank, |_| true)
    }

    /// The same, counting only the intervals that can still be refined.
    pub fn ranked_open(&self, rank: usize) -> Score {
        self.ranked_among(rank, |interval| interval.next != Next::Nothing)
    }

    fn ranked_among(&self, rank: usize, is_ranked: impl Fn(&&Interval) -> bool) -> Score {
        let intervals = self.rows.iter().flat_map(|row| &row.intervals).filter(is_ranked);
        let plan_bounds = intervals.map(|interval| interval.plan_bound);
        if rank == 0 {
            return plan_bounds.max().unwrap_or(0);
        }
        let mut plan_bounds = Vec::from_iter(plan_bounds.map(Reverse));
        if rank < plan_bounds.len() { plan_bounds.select_nth_unstable(rank).1.0 } else { 0 }
    }

    /// Refines each interval whose plan bound is above `threshold`. Says whether there was one to
    /// refine.
    pub fn refine<'a>(
        &mut self,
        problem: &Problem<'_>,
        threshold: Score,
        stages: &mut impl LaterStages<'a>,
    ) -> bool {
        let is_due =
            |interval: &Interval| interval.plan_bound > threshold && interval.next != Next::Nothing;
        let mut refined = false;
        for index in 0..self.rows.len() {
            if !self.rows[index].intervals.iter().any(is_due) || problem.budget.is_spent() {
                continue;
            }
            refined = true;
            let (size, old) =
                (self.rows[index].size, std::mem::take(&mut self.rows[index].intervals));
            let mut intervals = Vec::with_capacity(2 * old.len());
            for interval in old {
                if !is_due(&interval) || problem.budget.is_spent() {
                    intervals.push(interval);
                    continue;
                }
                let Span { mut low, high } = interval.at;
                if let Next::Split(middle) = interval.next {
                    let at = Span::new(low, middle - self.step);
                    self.evaluate(SegmentRange { at, size }, &interval, stages, &mut intervals);
                    low = middle;
                }
                let at = Span::new(low, high);
                self.evaluate(SegmentRange { at, size }, &interval, stages, &mut intervals);
            }
            costly_assert!(
                intervals.is_sorted_by(|a, b| a.at.high < b.at.low),
                "intervals overlap"
            );
            self.rows[index].intervals = intervals;
        }
        refined
    }

    /// Works out the bound for this range, which is all or half of the `old` interval. Adds the
    /// range to `intervals` in up to three pieces: where the bound is exact, and what lies on each
    /// side of that.
    fn evaluate<'a>(
        &mut self,
        range: SegmentRange,
        old: &Interval,
        stages: &mut impl LaterStages<'a>,
        intervals: &mut Vec<Interval>,
    ) {
        let (first, at, step) = (self.bounds.len(), range.at, self.step);
        assert!(at.low <= at.high && at.low.is_multiple_of(step), "not a range of positions");
        let known = self.bounds[old.bounds.clone()].iter().fold(0, |most, it| it.1.max(most));
        let exact_at = stages.evaluate(range, known, &mut self.bounds);
        let (bounds, plan_bound) = (first..self.bounds.len(), old.plan_bound);
        // The old bound may be the lower of the two. The relaxation works in narrow bands of
        // positions, and neighbouring bands with equal bounds were joined to make the interval.
        self.bounds[first..].iter_mut().for_each(|bound| bound.1 = bound.1.min(known));
        let mut add =
            |at, next| intervals.push(Interval { at, bounds: bounds.clone(), next, plan_bound });
        let middle = |span: Span| span.low + step * (span.size() / step / 2 + 1);
        if bounds.is_empty() {
            return;
        }
        let Some(exact_at) = exact_at else { return add(at, Next::Evaluate) };
        if at.low == at.high {
            add(at, Next::Nothing);
        } else if exact_at.low > exact_at.high {
            add(at, Next::Split(middle(Span::new(exact_at.high, exact_at.low - step))));
        } else {
            // If the bound is exact at a single position, the parts probably touch sloping wane.
            // Evaluating the rest would then close only one more position each time, so it is
            // halved instead.
            let rest = |span: Span| match exact_at.low == exact_at.high && span.low < span.high {
                true => (span, Next::Split(middle(Span::new(span.low, span.high - step)))),
                false => (span, Next::Evaluate),
            };
            let below = rest(Span::new(at.low, exact_at.low - step));
            let above = rest(Span::new(exact_at.high + step, at.high));
            for (span, next) in [below, (exact_at, Next::Nothing), above] {
                if span.low <= span.high {
                    add(span, next);
                }
            }
        }
    }
}
