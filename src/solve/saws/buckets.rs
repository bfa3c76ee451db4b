//! Rows of small scores by position, on which the first saws' relaxations run as vector code.

use std::ops::Range;

use super::Candidate;
use crate::model::{Length, Span};
use crate::solve::bill::Score;

/// A row of this many scores is 4 kB, which stays in the nearest cache. On a board 12 in wide, a
/// bucket is then about 0.006 in.
const BUCKETS: i64 = 2048;
/// Scores are scaled so that no setting passes this. The rest of an `i16` is room for rounding up.
const TOP: Score = 32_000;
/// Any setting's segments add up to less than this takes away.
pub const NONE: i16 = i16::MIN;

/// How positions are rounded into buckets, and scores up into an `i16`.
#[derive(Clone, Copy)]
pub struct Scale {
    pub bucket: Length,
    pub count: usize,
    /// How many low bits of a score are dropped.
    shift: u32,
}

/// One candidate, with its positions rounded into buckets.
pub struct BucketRow {
    /// Buckets from its start to the next segment's, rounded down.
    pub pitch: usize,
    /// Its best score in each bucket, from the `first` that has one.
    pub first: usize,
    pub scores: Vec<i16>,
}

/// Rows of upper bounds, each by the position of the first saw's cut.
pub struct UpperBounds {
    pub(super) scale: Scale,
    /// Each row's first bucket, and its scores from there.
    pub(super) rows: Vec<(usize, Vec<i16>)>,
}

/// Raises each of `row` to the best of `scores` so far, taken from the start or from the end.
/// That best seldom changes, so whole runs are passed over in one step.
#[inline(always)]
pub fn raise_to_best<const FROM_END: bool>(row: &mut [i16], scores: &[i16]) {
    // One vector of AVX-512.
    const RUN: usize = 32;
    let (count, mut best) = (row.len().min(scores.len()), NONE);
    // An index is always below its count, and a row is short, so none of this arithmetic can wrap.
    let nth = |index: usize, count: usize| {
        if FROM_END { count.wrapping_sub(index).wrapping_sub(1) } else { index }
    };
    let runs = count.div_ceil(RUN);
    for start in (0..runs).map(|run| RUN.wrapping_mul(nth(run, runs))) {
        let run = start..count.min(start.wrapping_add(RUN));
        let (row, scores) = (&mut row[run.clone()], &scores[run]);
        if scores.iter().copied().fold(NONE, i16::max) <= best {
            raise(row, std::iter::repeat(best));
            continue;
        }
        for index in (0..row.len()).map(|index| nth(index, scores.len())) {
            best = best.max(scores[index]);
            row[index] = best.max(row[index]);
        }
    }
}

#[inline(always)]
pub fn sums<'a>(a: &'a [i16], b: &'a [i16]) -> impl Iterator<Item = i16> {
    a.iter().zip(b).map(|(a, b)| a.saturating_add(*b))
}

#[inline(always)]
pub fn raise(row: &mut [i16], scores: impl Iterator<Item = i16>) {
    row.iter_mut().zip(scores).for_each(|(best, score)| *best = score.max(*best));
}

impl Scale {
    /// The scale for settings of up to `segments` of these candidates, between zero and `extent`.
    pub fn new(
        candidates: &[Candidate],
        extent: Length,
        kerf: Length,
        step: Length,
        segments: usize,
    ) -> Self {
        let bucket = step * ((extent + kerf) / step / BUCKETS + 1);
        let count = ((extent + kerf) / bucket) as usize + 2;
        let pitch = |candidate: &Candidate| (candidate.size + kerf) / bucket;
        let tops = candidates
            .iter()
            .map(|it| (it.scores.spans().fold(0, |top, s| s.1.max(top)), pitch(it)));
        let (top, rate) = tops.fold((0, 0), |(top, rate), (score, pitch)| {
            (score.max(top), (score / pitch.max(1) + 1).max(rate))
        });
        // A segment smaller than a bucket takes no room here, but still counts among `segments`.
        let most = (top * segments as Score).min(rate.saturating_mul((count + segments) as Score));
        Self { bucket, count, shift: (most / TOP + 1).cast_unsigned().next_power_of_two().ilog2() }
    }

    pub fn row(self, candidate: &Candidate, kerf: Length, step: Length) -> BucketRow {
        let closed = |span: Span| self.buckets(Span::new(span.low, span.high - step));
        let all = candidate.scores.extent().map_or(0..0, closed);
        let mut scores = vec![NONE; all.len()];
        for (span, score) in candidate.scores.spans() {
            let (Range { start, end }, score) = (closed(span), self.reduced(score));
            let shared = scores[start - all.start];
            scores[start - all.start..end - all.start].fill(score);
            scores[start - all.start] = score.max(shared);
        }
        let pitch = ((candidate.size + kerf) / self.bucket) as usize;
        BucketRow { pitch, first: all.start, scores }
    }

    /// The buckets that a span touches, both ends included.
    pub fn buckets(self, span: Span) -> Range<usize> {
        let index = |y: Length| (y / self.bucket).clamp(0, self.count as i64) as usize;
        let first = index(span.low);
        first..index(span.high + self.bucket).max(first)
    }

    pub fn reduced(self, score: Score) -> i16 {
        if score < 0 { NONE } else { (score >> self.shift) as i16 + 1 }
    }
}

impl BucketRow {
    /// Its scores from bucket `low` up to `high`, and the bucket of the first.
    #[inline(always)]
    pub fn within(&self, low: usize, high: usize) -> Option<(usize, &[i16])> {
        let (low, high) = (low.max(self.first), high.min(self.first + self.scores.len()));
        (low < high).then(|| (low, &self.scores[low - self.first..high - self.first]))
    }
}

impl UpperBounds {
    /// The highest in a span of one row, both ends included, and never below zero.
    pub fn peak(&self, row: usize, at: Span) -> Score {
        let ((first, row), Range { start, end }) = (&self.rows[row], self.scale.buckets(at));
        let [start, end] = [start, end].map(|index| index.saturating_sub(*first).min(row.len()));
        Score::from(row[start..end].iter().copied().fold(0, i16::max)) << self.scale.shift
    }
}
