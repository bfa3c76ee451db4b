//! Branch and bound over the positions of the first saw's cuts.
//!
//! Each round sets the saw as though every bound on the chart were true. That gives a bound on the
//! whole board, a real plan from the same cuts, and each cell's prospect. The cells with the best
//! prospects are tightened, and those that cannot beat the plan in hand are left out from then on.
//!
//! The first rounds take their prospects from a glance, and set the saw only for a shortlist of
//! cells. That settles most boards. The later rounds survey every cell that is left.

use std::ops::RangeInclusive;

use super::Outcome;
use super::chart::Chart;
use super::cutter::{Cutter, FirstSaw};
use crate::model::Span;
use crate::solve::Job;
use crate::solve::bill::Score;
use crate::solve::draft::{Draft, Piece};
use crate::solve::quota::Quota;
use crate::solve::saws::{Offer, Offers, Setting};

/// Rounds that glance, and the cells on the first one's shortlist. Each doubles it.
const QUICK_ROUNDS: usize = 4;
const SHORTLIST: usize = 24;
/// The fewest and most glances in a round, and how many more cells each tightens than the last.
const GLANCES: RangeInclusive<usize> = 3..=8;
const BATCH: usize = 3;

pub struct Search<'a> {
    pub job: &'a Job<'a>,
    pub first: &'a FirstSaw<'a>,
    pub quota: &'a Quota,
}

impl Search<'_> {
    /// Improves on the draft and the bound until they meet, or the budget is spent.
    pub fn run<'a>(
        &self,
        chart: &mut Chart,
        cutter: &mut impl Cutter<'a>,
        mut best: Outcome,
    ) -> Outcome {
        let saw = &*self.first.saw;
        for round in 0..QUICK_ROUNDS {
            if best.is_proven() || self.glance(chart, cutter, best.draft.score).is_none() {
                break;
            }
            // A glance rounds upward, so cells that tie for the last place must all be let in.
            let floor = best.draft.score.max(chart.ranked(SHORTLIST << round) / 1024 * 1023);
            let list = chart.offers(floor);
            let Some(setting) = saw.best(self.terms(&list)) else { return best };
            best = self.take(&setting, &list, floor, cutter, best);
            if round > 0 && setting.score <= floor {
                // The glances promise a fit that the saw cannot quite make.
                break;
            }
        }
        while !best.is_proven() {
            self.job.budget.spend(4 * chart.effort());
            let floor = best.draft.score;
            let list = chart.offers(floor);

            let Some((setting, prospects)) = saw.survey(self.terms(&list), floor) else { break };
            best = self.take(&setting, &list, floor, cutter, best);
            chart.note(&list, floor, |offer, at| {
                prospects[offer].peak(Span::new(at.low, at.high + saw.step())).0
            });
            let bar = best.bound - (best.bound - best.draft.score) / 3 - 1;
            if best.is_proven() || !chart.refine(self.job, bar, cutter) {
                break;
            }
        }
        best
    }

    /// Tightens the most promising cells until the very best is true, if the saw can glance.
    /// After the first glance it looks only at those within a few per cent of the best.
    fn glance<'a>(
        &self,
        chart: &mut Chart,
        cutter: &mut impl Cutter<'a>,
        floor: Score,
    ) -> Option<()> {
        for count in 1..=*GLANCES.end() {
            let floor = if count > 1 { floor.max(chart.ranked(0) / 32 * 31) } else { floor };
            let list = chart.offers(floor);
            let prospects = self.first.saw.glance(self.terms(&list))?;
            chart.note(&list, floor, |offer, at| prospects.peak(offer, at));
            let is_settled = GLANCES.contains(&count) && chart.ranked_doubtful(0) < chart.ranked(0);
            let bar = floor.max(chart.ranked_doubtful(BATCH * (2 + count)) - 1);
            if is_settled || count == *GLANCES.end() || !chart.refine(self.job, bar, cutter) {
                break;
            }
        }
        Some(())
    }

    fn terms<'a>(&'a self, list: &'a [Offer]) -> Offers<'a> {
        Offers { list, quota: self.quota, allowance: self.quota.all(), budget: self.job.budget }
    }

    /// Learns from the best setting of the offers above `floor`: its bound, and its real plan.
    fn take<'a>(
        &self,
        setting: &Setting,
        list: &[Offer],
        floor: Score,
        cutter: &mut impl Cutter<'a>,
        mut best: Outcome,
    ) -> Outcome {
        best.bound = best.bound.min(setting.score.max(floor));
        if setting.score <= best.draft.score {
            return best;
        }
        let cut = |&(index, span): &(usize, Span)| cutter.cut(span, list[index].uses, &[]);
        let pieces: Vec<Piece> = setting.taken.iter().map(cut).collect();
        let is_true = |(piece, &(index, span)): (&Piece, &(usize, Span))| {
            list[index].scores.at(span.low) == piece.score
        };
        if pieces.iter().zip(&setting.taken).all(is_true) {
            best.draft = Draft::set(&*self.first.saw, setting.clone(), pieces);
        } else if pieces.iter().map(|piece| piece.score).sum::<Score>() > best.draft.score {
            best.draft = best.draft.or_better(Draft::settle(&*self.first.saw, pieces));
        }
        best
    }
}
