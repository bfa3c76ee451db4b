//! What is known so far of each segment's score at each position.
//!
//! The positions of one size of segment are divided into intervals. An interval has an upper bound
//! over all its positions, which tightens as the interval is split. Intervals are split only where
//! the parts behind that bound disagree about where the segment should lie, so the many defect
//! edges that make no difference are never looked at.

use std::ops::Range;

use super::stages::{FirstStage, LaterStages, ScoreBound};
use crate::model::{Length, Span};
use crate::solve::Problem;
use crate::solve::bill::Score;
use crate::solve::saws::Candidate;
use crate::solve::step_function::StepFunction;
use crate::solve::wood::SegmentRange;

/// What refining an interval would do.
#[derive(Clone, Copy, PartialEq)]
enum Next {
    /// The bound is reached at every position.
    Nothing,
    /// The bound came from the relaxation, or was found for a wider interval or a looser quota.
    Evaluate,
    /// This position is to start an interval of its own.
    Split(Length),
}

/// A range of positions for one size of segment: a node of the branch and bound.
struct Interval {
    /// Both ends are included.
    at: Span,
    /// Its upper bounds, one for each use of the quota, as places in the partition's list.
    bounds: Range<usize>,
    next: Next,
    /// No plan with a segment in this interval scores more.
    plan_bound: Score,
}

/// The intervals of one size of segment, rising. Between them it gives no part.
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
    /// A coarse partition, unless the budget runs out first.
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

    /// Keeps every bound, but trusts none to be reached: the quota is now tighter.
    pub fn reopen(&mut self) {
        let intervals = self.rows.iter_mut().flat_map(|row| &mut row.intervals);
        intervals.for_each(|interval| interval.next = Next::Evaluate);
    }

    /// The steps that it takes to pass over the partition.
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
                        candidates.push(Candidate {
                            size: *size,
                            counts,
                            scores: StepFunction::default(),
                        });
                    }
                    let span = Span::new(interval.at.low, interval.at.high + self.step);
                    candidates[index].scores.append(span, score);
                }
            }
        }
        candidates
    }

    /// Records the plan bounds of the `candidates` that were made above `cutoff`. `peak` gives a
    /// candidate's best within an interval.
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

    /// The plan bound of the interval that has this many better than it, or zero if there is none.
    pub fn ranked(&self, rank: usize) -> Score {
        self.ranked_among(rank, |_| true)
    }

    /// The same, among the intervals that are open: yet to be refined.
    pub fn ranked_open(&self, rank: usize) -> Score {
        self.ranked_among(rank, |interval| interval.next != Next::Nothing)
    }

    fn ranked_among(&self, rank: usize, is_ranked: impl Fn(&&Interval) -> bool) -> Score {
        let intervals = self.rows.iter().flat_map(|row| &row.intervals).filter(is_ranked);
        let mut plan_bounds: Vec<Score> = intervals.map(|interval| -interval.plan_bound).collect();
        if rank < plan_bounds.len() { -*plan_bounds.select_nth_unstable(rank).1 } else { 0 }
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
            debug_assert!(intervals.is_sorted_by(|a, b| a.at.high < b.at.low), "intervals overlap");
            self.rows[index].intervals = intervals;
        }
        refined
    }

    /// Adds the intervals that evaluating this range divides it into.
    fn evaluate<'a>(
        &mut self,
        range: SegmentRange,
        old: &Interval,
        stages: &mut impl LaterStages<'a>,
        intervals: &mut Vec<Interval>,
    ) {
        let (first, at, step) = (self.bounds.len(), range.at, self.step);
        debug_assert!(at.low <= at.high && at.low.is_multiple_of(step), "not a range of positions");
        let known = self.bounds[old.bounds.clone()].iter().fold(0, |most, it| it.1.max(most));
        let attained = stages.evaluate(range, known, &mut self.bounds);
        let (bounds, plan_bound) = (first..self.bounds.len(), old.plan_bound);
        // The relaxation's bound, lane by lane, can be tighter than one for the whole range.
        self.bounds[first..].iter_mut().for_each(|bound| bound.1 = bound.1.min(known));
        let mut add =
            |at, next| intervals.push(Interval { at, bounds: bounds.clone(), next, plan_bound });
        let middle = |span: Span| span.low + step * (span.size() / step / 2 + 1);
        if bounds.is_empty() {
            return;
        }
        let Some(attained) = attained else { return add(at, Next::Evaluate) };
        if at.low == at.high {
            add(at, Next::Nothing);
        } else if attained.low > attained.high {
            add(at, Next::Split(middle(Span::new(attained.high, attained.low - step))));
        } else {
            // Parts pushed against a slope of wane cannot move at all, and would give way step by
            // step.
            let rest = |span: Span| match attained.low == attained.high && span.low < span.high {
                true => (span, Next::Split(middle(Span::new(span.low, span.high - step)))),
                false => (span, Next::Evaluate),
            };
            let below = rest(Span::new(at.low, attained.low - step));
            let above = rest(Span::new(attained.high + step, at.high));
            for (span, next) in [below, (attained, Next::Nothing), above] {
                if span.low <= span.high {
                    add(span, next);
                }
            }
        }
    }
}
