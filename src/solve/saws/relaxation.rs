//! Quick upper bounds on the best settings of a gang rip.
//!
//! This is the gang's own dynamic program with positions rounded into buckets, in vector
//! instructions. A strip may end in either of the two buckets that its width could bring it to, and
//! every blade may lift.

use std::ops::Range;

use super::Candidate;
use crate::model::{Length, Span};
use crate::solve::bill::Score;
use crate::solve::simd;

/// A row of this many scores is 4 kB, which stays in the nearest cache. On a board 12 in wide, a
/// bucket is then about 0.006 in.
const BUCKETS: i64 = 2048;
/// Scores are scaled so that no setting passes this. The rest of an `i16` is room for rounding up.
const TOP: Score = 32_000;
/// Any setting's strips add up to less than this takes away.
const NONE: i16 = i16::MIN;

/// The gang rip and its candidates, rounded so that every real setting remains possible and scores
/// no less. A position here is where a strip starts, just above its blade.
pub struct GangRelaxation {
    scale: Scale,
    /// The buckets that each blade reaches.
    reach: Vec<Range<usize>>,
    spacing: usize,
    /// How many buckets further than its pitch a strip may end.
    carry: usize,
    strips: Vec<Strip>,
}

struct Strip {
    /// Buckets from its start to the next strip's, rounded down.
    pitch: usize,
    /// Its scores, from the first bucket that has one.
    first: usize,
    scores: Vec<i16>,
    /// The bucket from which it ends at the far edge, and its score there.
    outermost: (usize, i16),
}

#[derive(Clone, Copy)]
struct Scale {
    bucket: Length,
    count: usize,
    /// How many low bits of a score are dropped.
    shift: u32,
}

/// Rows of upper bounds, each by position across the board.
pub struct UpperBounds {
    scale: Scale,
    /// Each row's first bucket, and its scores from there.
    rows: Vec<(usize, Vec<i16>)>,
}

impl GangRelaxation {
    /// `reach` is where each blade can be. The last `step` across the board is `far_edge`.
    pub fn new(
        candidates: &[Candidate],
        reach: &[Span],
        [far_edge, kerf, spacing, step]: [Length; 4],
    ) -> Self {
        let bucket = step * ((far_edge + kerf) / step / BUCKETS + 1);
        let count = ((far_edge + kerf) / bucket) as usize + 2;
        let pitch = |candidate: &Candidate| ((candidate.size + kerf) / bucket) as usize;
        let tops = candidates
            .iter()
            .map(|it| (it.scores.spans().fold(0, |top, s| s.1.max(top)), pitch(it)));
        let (top, rate) = tops.fold((0, 0), |(top, rate), (score, pitch)| {
            (score.max(top), (score / pitch.max(1) as Score + 1).max(rate))
        });
        // Strips narrower than a bucket take no room here, but there is a blade for each.
        let strips = reach.len() + 1;
        let most = (top * strips as Score).min(rate.saturating_mul((count + strips) as Score));
        let scale = Scale {
            bucket,
            count,
            shift: (most / TOP + 1).cast_unsigned().next_power_of_two().ilog2(),
        };
        let strip = |candidate: &Candidate| {
            let closed = |span: Span| scale.buckets(Span::new(span.low, span.high - step));
            let all = candidate.scores.extent().map_or(0..0, closed);
            let mut scores = vec![NONE; all.len()];
            for (span, score) in candidate.scores.spans() {
                let (Range { start, end }, score) = (closed(span), scale.reduced(score));
                let shared = scores[start - all.start];
                scores[start - all.start..end - all.start].fill(score);
                scores[start - all.start] = score.max(shared);
            }
            let y = far_edge - candidate.size;
            let outermost = ((y / bucket).max(0) as usize, scale.reduced(candidate.scores.at(y)));
            Strip { pitch: pitch(candidate), first: all.start, scores, outermost }
        };
        let reached = |it: &Span| scale.buckets(Span::new(it.low + kerf, it.high + kerf));
        Self {
            scale,
            reach: reach.iter().map(reached).collect(),
            spacing: ((spacing / bucket) as usize).min(scale.count),
            carry: usize::from(bucket > step),
            strips: candidates.iter().map(strip).collect(),
        }
    }

    /// By blades used up, the most that the wood can score from a strip's start to the far edge.
    pub fn completions(&self) -> UpperBounds {
        let table = simd::widest(
            #[inline(always)]
            || self.downward(|_, _, _| ()),
        );
        UpperBounds {
            scale: self.scale,
            rows: table.into_iter().rev().map(|row| (0, row)).collect(),
        }
    }

    /// By candidate, the most that a setting can score which takes it there.
    pub fn plan_bounds(&self) -> UpperBounds {
        let blank = |strip: &Strip| (strip.first, vec![NONE; strip.scores.len()]);
        let mut rows: Vec<_> = self.strips.iter().map(blank).collect();
        simd::widest(
            #[inline(always)]
            || {
                let below = self.upward();
                for (&Strip { outermost: (at, score), .. }, (first, row)) in
                    self.strips.iter().zip(&mut rows)
                {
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

    fn live(&self) -> impl Iterator<Item = (usize, &Strip)> {
        self.strips.iter().enumerate().filter(|(_, strip)| !strip.scores.is_empty())
    }

    /// By blades used up, the best score below a strip that starts in each bucket.
    #[inline(always)]
    fn upward(&self) -> Vec<Vec<i16>> {
        let mut table = vec![vec![NONE; self.scale.count]];
        table[0][0] = 0;
        let mut set = vec![0; self.scale.count];
        for (blade, reach) in self.reach.iter().enumerate() {
            let open = &table[blade];
            set.fill(0);
            raise_to_best::<false>(&mut set[self.spacing..], open);
            for (_, Strip { pitch, first, scores, .. }) in self.live() {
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
        for &Strip { outermost: (at, score), .. } in &self.strips {
            table[0][at] = score.max(table[0][at]);
        }
        let (mut set, mut gains) = (vec![NONE; self.scale.count], vec![NONE; self.scale.count]);
        for (blade, reach) in self.reach.iter().enumerate().rev() {
            let mut above = table[table.len() - 1].clone();
            set.fill(NONE);
            for carry in 0..=self.carry {
                let start = reach.start.max(carry);
                raise(
                    &mut set[start - carry..],
                    above[start..reach.end.max(start)].iter().copied(),
                );
            }
            raise_to_best::<true>(&mut above, &set[self.spacing..]);
            for (candidate, Strip { pitch, first, scores, .. }) in self.live() {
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

/// Raises each of `row` to the best of `scores` so far, taken from the start or from the end.
/// That best seldom changes, so whole runs are passed over in one step.
#[inline(always)]
fn raise_to_best<const FROM_END: bool>(row: &mut [i16], scores: &[i16]) {
    // One vector of AVX-512.
    const RUN: usize = 32;
    let (count, mut best) = (row.len().min(scores.len()), NONE);
    let nth = |index: usize, count: usize| if FROM_END { count - 1 - index } else { index };
    let runs = count.div_ceil(RUN);
    for start in (0..runs).map(|run| RUN * nth(run, runs)) {
        let run = start..count.min(start + RUN);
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
fn sums<'a>(a: &'a [i16], b: &'a [i16]) -> impl Iterator<Item = i16> {
    a.iter().zip(b).map(|(a, b)| a.saturating_add(*b))
}

#[inline(always)]
fn raise(row: &mut [i16], scores: impl Iterator<Item = i16>) {
    row.iter_mut().zip(scores).for_each(|(best, score)| *best = score.max(*best));
}

impl Scale {
    /// The buckets that a span touches, both ends included.
    fn buckets(self, span: Span) -> Range<usize> {
        let index = |y: Length| (y / self.bucket).clamp(0, self.count as i64) as usize;
        let first = index(span.low);
        first..index(span.high + self.bucket).max(first)
    }

    fn reduced(self, score: Score) -> i16 {
        if score < 0 { NONE } else { (score >> self.shift) as i16 + 1 }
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
