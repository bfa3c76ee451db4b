//! Cuts pieces again from what is owed, with the first cuts left where they are.

use super::cutter::{Cutter, FirstSaw};
use crate::model::{Part, Product, Span};
use crate::solve::Job;
use crate::solve::bill::{Owed, Score};
use crate::solve::draft::{Draft, Piece};
use crate::solve::quota::Quota;

/// The most combinations of counts that are tracked for one piece.
const PIECE_STATES: usize = 32;

/// A plan within the limits, from one that need not be. The best pieces keep what is owed of their
/// parts, and then each in turn is cut anew from what the others leave.
pub fn refill<'a, C: Cutter<'a>>(job: &Job<'a>, first: &FirstSaw<'_>, draft: &Draft) -> Draft {
    let (mut pieces, mut owed) = (draft.pieces.clone(), job.bill.owed.clone());
    pieces.sort_by_key(|piece| -piece.score);
    let mut shares: Vec<Vec<Part>> = Vec::new();
    for piece in &pieces {
        shares.push(
            piece.parts.iter().copied().filter(|it| owed.take_all([it]).is_empty()).collect(),
        );
    }
    for (piece, share) in pieces.iter_mut().zip(shares) {
        owed.give_back(&share);
        *piece = fill::<C>(job, &owed, piece.span);
        owed.take_all(&piece.parts);
    }
    Draft::settle(&*first.saw, pieces)
}

/// Cuts one piece from what is owed. Where too many sizes are scarce to count them all, the parts
/// that are owed are kept, and the wood of the others is cut again while the budget lasts.
pub fn fill<'a, C: Cutter<'a>>(job: &Job<'a>, owed: &Owed, span: Span) -> Piece {
    let (mut left, mut quota) = (owed.clone(), Quota::NONE);
    let mut kept: Vec<(Part, Score)> = Vec::new();
    loop {
        let piece = C::new(job, &job.bill.remaining(&left), &quota).cut(span, quota.all(), &kept);
        let fresh = piece.scored().filter(|part| !kept.contains(part));
        let mut after = left.clone();
        let (fits, surplus): (Vec<_>, Vec<_>) =
            fresh.partition(|(part, _)| after.take_all([part]).is_empty());
        let Some(Product::Size(want)) = surplus.first().map(|(part, _)| part.product) else {
            return piece;
        };
        if job.budget.is_spent() {
            kept.extend(fits);
            let mut nothing = job.bill.clone();
            nothing.items.clear();
            return C::new(job, &nothing, &Quota::NONE).cut(span, 0, &kept);
        }
        quota = quota.counting(want, left.of(want), PIECE_STATES).unwrap_or_else(|| {
            kept.extend(fits);
            left = after;
            Quota::NONE
        });
    }
}
