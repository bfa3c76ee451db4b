//! Cuts segments again from what is owed, with the first cuts left where they are.

use super::stages::{FirstStage, LaterStages};
use crate::model::{Part, Product, Span};
use crate::solve::Problem;
use crate::solve::bill::{Owed, Score};
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::{Draft, Segment};

/// The most combinations of counts that are tracked for one segment. It is lower than the
/// board's, since every segment of every draft is cut anew.
const PIECE_STATES: usize = 32;

/// A plan within the limits, from one that need not be. The best segments keep what is owed of
/// their parts, and then each in turn is cut anew from what the others leave.
pub fn refill<'a, C: LaterStages<'a>>(
    problem: &Problem<'a>,
    first: &FirstStage<'_>,
    draft: &Draft,
) -> Draft {
    let (mut segments, mut owed) = (draft.segments.clone(), problem.bill.owed.clone());
    segments.sort_by_key(|segment| -segment.score);
    let mut shares: Vec<Vec<Part>> = Vec::new();
    for segment in &segments {
        shares.push(segment.parts.iter().copied().filter(|it| owed.take(it)).collect());
    }
    for (segment, share) in segments.iter_mut().zip(shares) {
        owed.give_back(&share);
        *segment = fill::<C>(problem, &owed, segment.span);
        owed.take_all(&segment.parts);
    }
    Draft::from_segments(&*first.saw, segments).scored_within(problem.bill)
}

/// Cuts one segment from what is owed. Where too many sizes are scarce to count them all, the parts
/// that are owed are kept, and the wood of the others is cut again while the budget lasts.
pub fn fill<'a, C: LaterStages<'a>>(problem: &Problem<'a>, owed: &Owed, span: Span) -> Segment {
    let (mut left, mut scarce) = (owed.clone(), ScarceSizes::NONE);
    let mut kept: Vec<(Part, Score)> = Vec::new();
    loop {
        let segment =
            C::new(problem, &problem.bill.remaining(&left), &scarce).cut(span, scarce.all(), &kept);
        let fresh = segment.scored().filter(|part| !kept.contains(part));
        let mut after = left.clone();
        let (fits, surplus): (Vec<_>, Vec<_>) = fresh.partition(|(part, _)| after.take(part));
        let Some(Product::Size(want)) = surplus.first().map(|(part, _)| part.product) else {
            return segment;
        };
        if problem.budget.is_spent() {
            kept.extend(fits);
            let mut nothing = problem.bill.clone();
            nothing.cuttings.clear();
            return C::new(problem, &nothing, &ScarceSizes::NONE).cut(span, 0, &kept);
        }
        let counted = left.count_of(want).and_then(|it| scarce.counting(want, it, PIECE_STATES));
        scarce = counted.unwrap_or_else(|| {
            kept.extend(fits);
            left = after;
            ScarceSizes::NONE
        });
    }
}
