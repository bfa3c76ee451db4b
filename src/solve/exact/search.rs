//! Branch and bound over the positions of the first saw's cuts.
//!
//! Each round sets the saw as though every bound on the chart were true. That gives a bound on the
//! whole board, a real plan from the same cuts, and each cell's prospect. The cells with the best
//! prospects are tightened, and those that cannot beat the plan in hand are left out from then on.

use super::Outcome;
use super::chart::Chart;
use super::cutter::{Cutter, FirstSaw};
use crate::solve::Job;
use crate::solve::bill::Score;
use crate::solve::draft::{Draft, Piece, offer_around};
use crate::solve::quota::Quota;
use crate::solve::saws::Offers;

pub struct Search<'a> {
    pub job: &'a Job<'a>,
    pub first: &'a FirstSaw<'a>,
    pub quota: &'a Quota,
    /// Pieces that are already decided.
    pub kept: &'a [Piece],
}

impl Search<'_> {
    /// Improves on the draft and the bound until they meet, or the budget is spent.
    pub fn run<'a>(
        &self,
        chart: &mut Chart,
        cutter: &mut impl Cutter<'a>,
        mut best: Outcome,
    ) -> Outcome {
        let Self { job, quota, kept, .. } = *self;
        let saw = &*self.first.saw;
        while !best.is_proven() {
            let floor = best.draft.score;
            let mut list = chart.offers(floor);
            let fresh = list.len();
            offer_around(&mut list, kept, saw.step());
            let offers = Offers { list: &list, quota, allowance: quota.all(), budget: job.budget };
            let Some((setting, prospects)) = saw.survey(offers) else { break };
            best.bound = best.bound.min(setting.score.max(floor));
            if best.is_proven() {
                break;
            }
            let cut = |&(index, span): &(usize, _)| match index.checked_sub(fresh) {
                Some(index) => kept[index].clone(),
                None => cutter.cut(span, list[index].uses, &[]),
            };
            let pieces: Vec<Piece> = setting.taken.iter().map(cut).collect();
            if pieces.iter().map(|piece| piece.score).sum::<Score>() > floor {
                best.draft = best.draft.or_better(Draft::settle(saw, pieces));
            }
            chart.note(&list[..fresh], &prospects, floor);
            let bar = best.bound - (best.bound - best.draft.score) / 2 - 1;
            if best.is_proven() || !chart.refine(job, bar, cutter) {
                break;
            }
        }
        best
    }
}
