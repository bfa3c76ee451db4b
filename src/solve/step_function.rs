//! Scores as step functions of a position.
//!
//! What a strip is worth changes only where it meets a defect, so a few dozen steps stand for
//! every position that a saw can be set to, however fine its resolution.

use super::speed::costly_assert;
use crate::model::{Length, Span};

/// A value in fixed point. Whole numbers add up the same in any sequence, so ties are real ties.
pub type Score = i64;

/// The score of what cannot be done. Two of them add up without overflow.
pub const NONE: Score = Score::MIN / 4;
/// Stands for a position beyond every other.
pub const FAR: Length = Length::FAR;

/// A score for every position, held as the positions at which it changes.
///
/// Each score holds from its position up to the next one's. Before the first it is [`NONE`].
/// A span here includes its low end and leaves out its high end.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StepFunction(Vec<(Length, Score)>);

impl StepFunction {
    pub fn flat(span: Span, score: Score) -> Self {
        let mut steps = Self::default();
        steps.append(span, score);
        steps
    }

    /// The highest score at each position, of spans that may overlap.
    pub fn envelope(spans: &[(Span, Score)]) -> Self {
        if spans.is_sorted_by(|a, b| a.0.high <= b.0.low) {
            let mut steps = Self(Vec::with_capacity(2 * spans.len()));
            spans.iter().for_each(|&(span, score)| steps.append(span, score));
            return steps;
        }
        let (low, high) = spans.split_at(spans.len() / 2);
        Self::envelope(low).max(&Self::envelope(high))
    }

    /// Adds a span that lies above all the others.
    pub fn append(&mut self, span: Span, score: Score) {
        if span.low < span.high {
            costly_assert!(self.0.last().is_none_or(|last| last.0 <= span.low), "spans overlap");
            self.0.pop_if(|&mut (at, _)| at == span.low);
            self.push(span.low, score);
            self.push(span.high, NONE);
        }
    }

    fn push(&mut self, at: Length, score: Score) {
        if self.0.last().map_or(NONE, |last| last.1) != score {
            self.0.push((at, score));
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Where the score changes.
    pub fn edges(&self) -> impl Iterator<Item = Length> {
        self.0.iter().map(|&(at, _)| at)
    }

    /// Each span that has a score.
    pub fn spans(&self) -> impl Iterator<Item = (Span, Score)> {
        let scored = self.0.windows(2).filter(|pair| pair[0].1 != NONE);
        scored.map(|pair| (Span::new(pair[0].0, pair[1].0), pair[0].1))
    }

    pub fn at(&self, position: Length) -> Score {
        self.0[..self.0.partition_point(|&(at, _)| at <= position)].last().map_or(NONE, |s| s.1)
    }

    /// The highest score in the span, and the first position that has it.
    pub fn peak(&self, span: Span) -> (Score, Length) {
        let next = self.0.partition_point(|&(at, _)| at <= span.low);
        let first = self.0[..next].last().filter(|_| span.low < span.high).map_or(NONE, |s| s.1);
        let inside = self.0[next..].iter().take_while(|&&(at, _)| at < span.high);
        inside.fold((first, span.low), |best, &(at, s)| if s > best.0 { (s, at) } else { best })
    }

    pub fn shifted(mut self, by: Length) -> Self {
        self.0.iter_mut().for_each(|(at, _)| *at += by);
        self
    }

    pub fn times(&self, factor: Score) -> Self {
        let times = |score: Score| if score == NONE { NONE } else { score * factor };
        Self(self.0.iter().map(|&(at, score)| (at, times(score))).collect())
    }

    /// The function whose score at `y` is this one's at `about - y`, on a grid of `step`.
    pub fn mirrored(&self, about: Length, step: Length) -> Self {
        let below = |index: usize| index.checked_sub(1).map_or(NONE, |index| self.0[index].1);
        assert_eq!(below(self.len()), NONE, "an endless step has no mirror");
        Self((0..self.len()).rev().map(|i| (about + step - self.0[i].0, below(i))).collect())
    }

    /// At each position below `end`, the highest score from `start` up to there.
    pub fn best_so_far(&self, start: Length, end: Length) -> Self {
        let mut rising = Self(Vec::with_capacity(self.len() + 2));
        let mut best = self.at(start);
        rising.push(start, best);
        for &(at, score) in self.0.iter().filter(|&&(at, _)| start < at && at < end) {
            best = best.max(score);
            rising.push(at, best);
        }
        rising.push(end.max(start), NONE);
        rising
    }

    pub fn max(self, other: &Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (_, true) => self,
            (true, _) => other.clone(),
            _ => zip(&self.0, &other.0, Length::ZERO, Score::max),
        }
    }

    /// The function whose score at `y` is this one's at `y` plus the other's at `y + ahead`.
    pub fn plus(&self, other: &Self, ahead: Length) -> Self {
        let (Some(own), Some(its)) = (self.extent(), other.extent()) else {
            return Self::default();
        };
        let a = self.over(Span::new(its.low - ahead, its.high - ahead));
        let b = other.over(Span::new(own.low + ahead, own.high + ahead));
        zip(a, b, ahead, |a, b| if a.min(b) == NONE { NONE } else { a + b })
    }

    pub fn retain(&self, keep: impl Fn(Span, Score) -> bool) -> Self {
        let mut kept = Self(Vec::with_capacity(self.len()));
        self.spans()
            .filter(|it| keep(it.0, it.1))
            .for_each(|(span, score)| kept.append(span, score));
        kept
    }

    /// These scores, only where adding the other's brings them above `cutoff`.
    pub fn where_sum_exceeds(&self, cutoff: Score, other: &Self) -> Self {
        let keep = |a: Score, b| if a.min(b) != NONE && a + b > cutoff { a } else { NONE };
        zip(&self.0, &other.0, Length::ZERO, keep)
    }

    /// Outside this there is no score.
    pub fn extent(&self) -> Option<Span> {
        Some(Span::new(self.0.first()?.0, self.0.last()?.0))
    }

    /// The steps that bear on a span.
    fn over(&self, span: Span) -> &[(Length, Score)] {
        let first = self.0.partition_point(|&(at, _)| at <= span.low).saturating_sub(1);
        let rest = &self.0[first..];
        &rest[..rest.partition_point(|&(at, _)| at <= span.high)]
    }
}

fn zip(
    a: &[(Length, Score)],
    b: &[(Length, Score)],
    ahead: Length,
    join: impl Fn(Score, Score) -> Score,
) -> StepFunction {
    let mut out = vec![(Length::ZERO, NONE); a.len() + b.len()];
    let (mut i, mut j, mut kept) = (0, 0, 0);
    let (mut left, mut right, mut last) = (NONE, NONE, NONE);
    // Whether the score changes is a coin toss, so each step is written and then kept or not.
    let mut step = |at, score| {
        out[kept] = (at, score);
        (kept, last) = (kept + usize::from(score != last), score);
    };
    while i < a.len() && j < b.len() {
        let (p, q) = (a[i].0, b[j].0 - ahead);
        left = std::hint::select_unpredictable(p <= q, a[i].1, left);
        right = std::hint::select_unpredictable(q <= p, b[j].1, right);
        (i, j) = (i + usize::from(p <= q), j + usize::from(q <= p));
        step(p.min(q), join(left, right));
    }
    a[i..].iter().for_each(|&(at, left)| step(at, join(left, right)));
    b[j..].iter().for_each(|&(at, right)| step(at - ahead, join(left, right)));
    out.truncate(kept);
    StepFunction(out)
}
