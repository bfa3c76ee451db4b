//! Quick upper bounds on the best settings of a gang rip.
//!
//! This is the gang's own dynamic program with positions rounded into buckets, in vector
//! instructions. A strip may end in either of the two buckets that its width could bring it to, and
//! every blade may lift.

use std::ops::Range;

use super::Candidate;
use super::buckets::{BucketRow, NONE, Scale, UpperBounds, raise, raise_to_best, sums};
use crate::model::{BladeRules, Span};
use crate::solve::speed::with_widest_vectors;

/// The gang rip and its candidates, rounded so that every real setting remains possible and scores
/// no less. A position here is where a strip starts, just above its blade.
pub struct GangRelaxation {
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
    pub fn new(candidates: &[Candidate], saw: &BladeRules) -> Self {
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
    pub fn completions(&self) -> UpperBounds {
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
    pub fn plan_bounds(&self) -> UpperBounds {
        let blank = |strip: &BucketRow| (strip.first, vec![NONE; strip.scores.len()]);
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
        let mut table = vec![vec![NONE; self.scale.count]];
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
