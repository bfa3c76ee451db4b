//! Branch and bound over the positions of the first saw's cuts.
//!
//! Each round sets the saw as though every interval reached its upper bound. That gives a bound on
//! the whole board, a real plan from the same cuts, and a plan bound for each interval. The
//! intervals with the highest plan bounds are refined, and those that cannot beat the best plan so
//! far are left out from then on. The head of [`super`] says why this ends at the optimum.
//!
//! The quick rounds take their plan bounds from the first saw's relaxation, and set the saw only
//! for a shortlist of intervals. That settles most boards. The full rounds take in every interval
//! left.
//!
//! The constants here only choose what to refine next. They change the time, and not the optimum.

use std::ops::RangeInclusive;

use super::partition::Partition;
use super::stages::{FirstStage, LaterStages};
use crate::model::Span;
use crate::solve::bill::Score;
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::{BoundedDraft, Draft, Segment};
use crate::solve::saws::{Candidate, Candidates, Setting};
use crate::solve::{Problem, cost};

/// After this many quick rounds the shortlist has grown eightfold, and a full round costs little
/// more.
const QUICK_ROUNDS: usize = 4;
/// The intervals on the first shortlist: a few choices for each strip of a plan. Each round doubles
/// it.
const SHORTLIST: usize = 24;
/// The shortlist also takes in whatever is within one part in this many of its last place. The
/// relaxation rounds upward, so intervals that differ by less may really tie.
const TIES_WITHIN: Score = 1024;
/// The fewest and most passes of the relaxation in a quick round. Fewer would set the saw on bounds
/// that are still loose. After the most, a real plan to prune with helps more than another pass.
const PASSES: RangeInclusive<usize> = 3..=8;
/// The batch of intervals that a pass refines grows by the first batch in this many passes, so that
/// a hard board needs few.
const PASSES_TO_GROW: usize = 3;
/// Later passes look only at intervals within one part in this many of the best, about 3%. The
/// others keep their bounds, and come back if the best falls that far.
const NEAR_BEST: Score = 32;
/// A full round refines the intervals in the top third of the gap between the plan and the bound.
/// Refining all would spend effort on those that a better plan is about to rule out, and refining
/// only the top would take a pass across the board for each.
const GAP_SHARES: Score = 3;

/// One run of branch and bound, for one first saw and one set of counted sizes.
pub struct Search<'a> {
    pub problem: &'a Problem<'a>,
    pub first: &'a FirstStage<'a>,
    pub scarce: &'a ScarceSizes,
}

impl Search<'_> {
    /// Improves on the draft and the bound until they meet, or the budget is spent.
    pub fn run<'a>(
        &self,
        partition: &mut Partition,
        stages: &mut impl LaterStages<'a>,
        mut best: BoundedDraft,
    ) -> BoundedDraft {
        let saw = &*self.first.saw;
        for round in 0..QUICK_ROUNDS {
            if best.is_proven()
                || self.refine_by_relaxation(partition, stages, best.draft.score).is_none()
            {
                break;
            }
            let last_place = partition.ranked(SHORTLIST << round);
            let cutoff = best.draft.score.max(just_under(last_place, TIES_WITHIN));
            let list = partition.candidates(cutoff);
            let Some(setting) = saw.best(self.choice(&list)) else { return best };
            best = self.take(&setting, &list, cutoff, stages, best);
            if round > 0 && setting.score <= cutoff {
                // The relaxation promises a fit that the saw cannot quite make.
                break;
            }
        }
        while !best.is_proven() {
            self.problem.budget.spend(cost::INTERVAL * partition.effort());
            let cutoff = best.draft.score;
            let list = partition.candidates(cutoff);

            let Some((setting, plan_bounds)) = saw.best_with_bounds(self.choice(&list), cutoff)
            else {
                break;
            };
            best = self.take(&setting, &list, cutoff, stages, best);
            partition.record_plan_bounds(&list, cutoff, |candidate, at| {
                plan_bounds[candidate].peak(Span::new(at.low, at.high + saw.step())).0
            });
            let threshold = best.bound - (best.bound - best.draft.score) / GAP_SHARES - 1;
            if best.is_proven() || !partition.refine(self.problem, threshold, stages) {
                break;
            }
        }
        best
    }

    /// Refines the intervals with the highest plan bounds until the highest of all is exact.
    /// `None` if the saw has no relaxation, or the budget ran out.
    fn refine_by_relaxation<'a>(
        &self,
        partition: &mut Partition,
        stages: &mut impl LaterStages<'a>,
        cutoff: Score,
    ) -> Option<()> {
        for count in 1..=*PASSES.end() {
            let cutoff = if count > 1 {
                cutoff.max(just_under(partition.ranked(0), NEAR_BEST))
            } else {
                cutoff
            };
            let list = partition.candidates(cutoff);
            let plan_bounds = self.first.saw.relaxed_bounds(self.choice(&list))?;
            partition
                .record_plan_bounds(&list, cutoff, |candidate, at| plan_bounds.peak(candidate, at));
            let is_settled =
                PASSES.contains(&count) && partition.ranked_open(0) < partition.ranked(0);
            let batch = self.first.first_batch * (PASSES_TO_GROW + count - 1) / PASSES_TO_GROW;
            let threshold = cutoff.max(partition.ranked_open(batch) - 1);
            if is_settled
                || count == *PASSES.end()
                || !partition.refine(self.problem, threshold, stages)
            {
                break;
            }
        }
        Some(())
    }

    fn choice<'a>(&'a self, list: &'a [Candidate]) -> Candidates<'a> {
        Candidates {
            list,
            scarce: self.scarce,
            capacity: self.scarce.all(),
            budget: self.problem.budget,
        }
    }

    /// Learns from the best setting of the candidates above `cutoff`: its bound, and its real plan.
    fn take<'a>(
        &self,
        setting: &Setting,
        list: &[Candidate],
        cutoff: Score,
        stages: &mut impl LaterStages<'a>,
        mut best: BoundedDraft,
    ) -> BoundedDraft {
        best.bound = best.bound.min(setting.score.max(cutoff));
        if setting.score <= best.draft.score {
            return best;
        }
        let cut = |&(index, span): &(usize, Span)| stages.cut(span, list[index].counts, &[]);
        let segments: Vec<Segment> = setting.taken.iter().map(cut).collect();
        debug_assert!(
            segments
                .iter()
                .zip(&setting.taken)
                .all(|(segment, &(index, span))| segment.score <= list[index].scores.at(span.low)),
            "a segment scores more than its upper bound"
        );
        let reaches_bound = |(segment, &(index, span)): (&Segment, &(usize, Span))| {
            list[index].scores.at(span.low) == segment.score
        };
        if segments.iter().zip(&setting.taken).all(reaches_bound) {
            best.draft = Draft::set(&*self.first.saw, setting.clone(), segments);
        } else if segments.iter().map(|segment| segment.score).sum::<Score>() > best.draft.score {
            best.draft = best.draft.or_better(Draft::from_segments(&*self.first.saw, segments));
        }
        best
    }
}

/// `score`, less one part in `parts`.
fn just_under(score: Score, parts: Score) -> Score {
    score / parts * (parts - 1)
}
