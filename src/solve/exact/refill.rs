//! Turns a plan that cuts too much into one that keeps the limits. The first saw's cuts stay where
//! they are, and each segment is cut again from what is owed.

use super::stages::{FirstStage, LaterStages};
use crate::model::{Part, Product, Span};
use crate::solve::Problem;
use crate::solve::bill::{Owed, Score};
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::{Draft, Segment};

/// The most combinations of counts that are kept track of for one segment. It is lower than for a
/// whole board, because this is done for every segment of every plan that is tried.
const SEGMENT_STATES: usize = 32;

/// A plan within the limits, from a draft that may break them.
///
/// First what is owed is shared out among the segments, with the best segment served first. Then
/// each in turn gives its share back, and is cut again from all that the others have not taken.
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

/// Cuts one segment from what is owed.
///
/// Whenever the best parts include too many of a size, that size is counted and the segment is cut
/// again. If no more sizes can be counted, the parts that are owed are fixed in place, and only the
/// rest of the wood is cut again. That goes on while the budget lasts.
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
        let counted = left.count_of(want).and_then(|it| scarce.counting(want, it, SEGMENT_STATES));
        scarce = counted.unwrap_or_else(|| {
            kept.extend(fits);
            left = after;
            ScarceSizes::NONE
        });
    }
}
