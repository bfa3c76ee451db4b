//! Branch and bound over the positions of the first saw's cuts.
//!
//! Each round sets the saw as though every interval really scored its upper bound. That gives three
//! things: a bound on the whole board, a real plan from the same cuts, and for each interval a
//! *plan bound*, which no plan that uses the interval can beat. The intervals with the highest plan
//! bounds are then refined. Those that cannot beat the best plan so far are left out from then on.
//! The head of [`super`] says why this ends at the optimum.
//!
//! The first few rounds are quick ones. They get looser plan bounds from the first saw's
//! relaxation, and set the saw only for a shortlist of the best intervals. That settles most
//! boards. The full rounds that follow take in every interval that is left.
//!
//! The constants here only choose what to refine next. They change the time, and not the optimum.

use std::ops::RangeInclusive;

use super::partition::Partition;
use crate::model::{Length, Part, Span};
use crate::solve::bill::{Bill, Score};
use crate::solve::counts::{Counts, ScarceSizes};
use crate::solve::draft::{BoundedDraft, Draft, Segment};
use crate::solve::saws::{Candidate, Candidates, SawModel, Setting};
use crate::solve::wood::SegmentRange;
use crate::solve::{Problem, cost};

/// How many quick rounds there are. By the last, the shortlist is eight times as long as at first,
/// so a full round would cost little more.
const QUICK_ROUNDS: usize = 4;
/// How many intervals are on the first shortlist, which is a few choices for each strip of a plan.
/// Each round doubles it.
const SHORTLIST: usize = 24;
/// An interval also joins the shortlist if its bound is within 1/1024 of the last one that got on.
/// The relaxation rounds upward, so bounds that differ by less than this may really be equal.
const TIES_WITHIN: Score = 1024;
/// The fewest and the most times that a quick round runs the relaxation and refines. With fewer,
/// the saw would be set on bounds that are still loose. After the most, finding a real plan rules
/// out more intervals than another pass would.
const PASSES: RangeInclusive<usize> = 3..=8;
/// Later passes refine more intervals at once, so that a hard board needs few passes. After this
/// many, the batch is twice its first size.
const PASSES_TO_GROW: usize = 3;
/// After the first pass, only intervals whose plan bounds are within 1/32 of the highest are looked
/// at. The others keep their bounds, and are looked at again if the highest falls that far.
const NEAR_BEST: Score = 32;
/// A full round refines the intervals whose plan bounds lie in the top third of the gap between the
/// best plan and the board's bound. Refining all of them would spend effort on some that a better
/// plan is about to rule out. Refining only the highest would take a whole round for each.
const GAP_SHARES: Score = 3;

/// One run of branch and bound, for one first saw and one set of scarce sizes.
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
            let Some(setting) = saw.best(self.offered(&list)) else { return best };
            best = self.learn_from(&setting, &list, cutoff, stages, best);
            if round > 0 && setting.score <= cutoff {
                // The relaxation favours intervals that the real saw cannot combine, so more
                // quick rounds would not help.
                break;
            }
        }
        while !best.is_proven() {
            self.problem.budget.spend(cost::INTERVAL * partition.effort());
            let cutoff = best.draft.score;
            let list = partition.candidates(cutoff);

            let Some((setting, plan_bounds)) = saw.best_with_bounds(self.offered(&list), cutoff)
            else {
                break;
            };
            best = self.learn_from(&setting, &list, cutoff, stages, best);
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

    /// Refines the intervals with the highest plan bounds, until the very highest belongs to one
    /// that needs no more refining. `None` if the saw has no relaxation, or the budget ran out.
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
            let plan_bounds = self.first.saw.relaxed_bounds(self.offered(&list))?;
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

    /// These candidates, as the saw is offered them: with everything that is owed still to be cut.
    fn offered<'a>(&'a self, list: &'a [Candidate]) -> Candidates<'a> {
        Candidates {
            list,
            scarce: self.scarce,
            capacity: self.scarce.all(),
            budget: self.problem.budget,
        }
    }

    /// Takes in the best setting of the candidates above `cutoff`. Its score lowers the bound, and
    /// its segments are then really cut, which may give a better plan.
    fn learn_from<'a>(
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
        let shortfall = |(segment, &(index, span)): (&Segment, &(usize, Span))| {
            list[index].scores.at(span.low) - segment.score
        };
        let mut shortfalls = segments.iter().zip(&setting.taken).map(shortfall);
        assert!(shortfalls.clone().all(|it| it >= 0), "a segment scores more than its upper bound");
        if shortfalls.all(|it| it == 0) {
            best.draft = Draft::set(&*self.first.saw, setting.clone(), segments);
        } else if segments.iter().map(|segment| segment.score).sum::<Score>() > best.draft.score {
            best.draft = best.draft.or_better(Draft::from_segments(&*self.first.saw, segments));
        }
        best
    }
}

/// `score`, lowered by the fraction 1/`parts` of itself.
fn just_under(score: Score, parts: Score) -> Score {
    score / parts * (parts - 1)
}

/// So many parts of the scarce sizes, and the most that a segment can score if it cuts no more.
pub type ScoreBound = (Counts, Score);

/// How the first saw divides the board.
pub struct FirstStage<'a> {
    pub saw: Box<dyn SawModel + 'a>,
    /// The widths that a strip may have, or the lengths that a section may have.
    pub sizes: &'a [Length],
    /// Segments lie between zero and here.
    pub extent: Length,
    /// The width of the narrowest part when ripping first, or else the length of the shortest.
    pub smallest_part: Length,
    /// The search's first pass refines about this many intervals.
    pub first_batch: usize,
}

impl FirstStage<'_> {
    /// The sizes of segment that fit the board and can hold a part.
    pub fn useful_sizes(&self) -> impl Iterator<Item = Length> {
        self.sizes.iter().copied().filter(|&it| self.smallest_part <= it && it <= self.extent)
    }
}

/// Cuts one segment into parts, and bounds its score over a range of positions. It keeps to the
/// limits of the scarce sizes that it was made with, and treats every other size as unlimited.
pub trait LaterStages<'a> {
    fn first_stage(problem: &Problem<'a>) -> FirstStage<'a>;

    fn new(problem: &Problem<'a>, bill: &Bill, scarce: &ScarceSizes) -> Self;

    /// Quick upper bounds for a segment of this size. Each is for a span of positions, both ends
    /// included, and the spans rise. Anywhere outside them the segment scores nothing.
    fn first_bounds(&mut self, size: Length) -> Vec<(Span, Score)>;

    /// Adds to `bounds` the most that the segment can score anywhere in its range. There is one
    /// bound for each combination of scarce parts that scores more than it would with a part fewer.
    ///
    /// Returns the positions at which the segment really scores that much. There are none if one
    /// part needs the segment above some position, and another needs it below a lower one. The
    /// span's `low` is then the first of those positions, and so lies above its `high`.
    ///
    /// It may instead return `None`, after adding only a quick bound that is well under the `known`
    /// one.
    fn evaluate(
        &mut self,
        range: SegmentRange,
        known: Score,
        bounds: &mut Vec<ScoreBound>,
    ) -> Option<Span>;

    /// The best parts for a segment at `span`, with no more scarce parts than `capacity`. The parts
    /// that are `kept` stay where they are, and the new ones go round them.
    fn cut(&mut self, span: Span, capacity: Counts, kept: &[(Part, Score)]) -> Segment;
}
