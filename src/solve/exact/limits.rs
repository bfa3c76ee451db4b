//! Keeps a plan within what is owed.
//!
//! The board is first solved as though every size were unlimited, which is usually the end of it.
//! If that plan cuts too many of something, rationing finds a good plan that does not. Then the
//! sizes that were overcut are counted in the search itself, one more at a time, until its optimum
//! is within every limit or the effort allowed is spent.

use super::chart::Chart;
use super::cutter::FirstSaw;
use super::search::Search;
use super::{Cutter, Outcome};
use crate::model::{Part, Product, Span};
use crate::solve::Job;
use crate::solve::bill::{Owed, Score};
use crate::solve::draft::{Draft, Piece};
use crate::solve::quota::Quota;

/// The most combinations of counts that are tracked for the board, and for one piece.
const BOARD_STATES: usize = 256;
const PIECE_STATES: usize = 32;
/// The effort allowed for proving a plan that the limits bear on.
const PROOF_STEPS: u64 = 4_000_000;

/// The best plan with this first cut, or `rival` if none beats it.
pub fn solve<'a, C: Cutter<'a>>(job: &Job<'a>, rival: Draft) -> Outcome {
    let first = &C::first_saw(job);
    let mut cutter = C::new(job, job.bill, &Quota::NONE);
    let start = Outcome { bound: job.bill.most_from(job.stock.usable), draft: rival };
    let Some(mut chart) = Chart::new(job, first, &mut cutter) else { return start };
    let search = Search { job, first, quota: &Quota::NONE, kept: &[] };
    let relaxed = search.run(&mut chart, &mut cutter, start.clone());
    if overcut(job, &relaxed.draft).is_none() {
        return relaxed;
    }
    let draft = start.draft.or_better(ration::<C>(job, first, &chart, &relaxed));
    let best = Outcome { draft, bound: relaxed.bound };
    job.budget.lend(PROOF_STEPS, || count::<C>(job, first, chart, relaxed.draft, best))
}

/// Of the sizes that the draft cuts too many of, the one whose surplus scores most.
fn overcut(job: &Job<'_>, draft: &Draft) -> Option<usize> {
    let mut surplus = job.bill.owed.clone().take_all(draft.parts());
    surplus.sort_unstable();
    let worth = |same: &&[usize]| job.bill.score_of(same[0]) * same.len() as Score;
    surplus.chunk_by(|a, b| a == b).max_by_key(worth).map(|same| same[0])
}

/// Counts more and more sizes, for as long as the `relaxed` optimum cuts too many of one.
fn count<'a, C: Cutter<'a>>(
    job: &Job<'a>,
    first: &FirstSaw<'_>,
    mut chart: Chart,
    mut relaxed: Draft,
    mut best: Outcome,
) -> Outcome {
    let mut quota = Quota::NONE;
    while let Some(want) = overcut(job, &relaxed) {
        let wider = quota.counting(want, job.bill.owed.of(want), BOARD_STATES);
        let Some(wider) = wider.filter(|_| !best.is_proven() && !job.budget.is_spent()) else {
            return best;
        };
        quota = wider;
        chart.doubt();
        let search = Search { job, first, quota: &quota, kept: &[] };
        let outcome = search.run(&mut chart, &mut C::new(job, job.bill, &quota), best.clone());
        (relaxed, best.bound) = (outcome.draft, outcome.bound);
        if overcut(job, &relaxed).is_some() {
            best.draft = best.draft.or_better(refill::<C>(job, first, &relaxed));
        }
    }
    Outcome { draft: relaxed, ..best }
}

/// Keeps the best pieces that are owed, and solves the rest of the board again.
fn ration<'a, C: Cutter<'a>>(
    job: &Job<'a>,
    first: &FirstSaw<'_>,
    chart: &Chart,
    relaxed: &Outcome,
) -> Draft {
    let mut chart = chart.clone();
    let choose = |owed: &Owed, kept: &[Piece]| {
        let mut pieces = relaxed.draft.pieces.clone();
        if !kept.is_empty() {
            chart.doubt();
            let mut cutter = C::new(job, &job.bill.remaining(owed), &Quota::NONE);
            let search = Search { job, first, quota: &Quota::NONE, kept };
            let start = Outcome { draft: Draft::default(), bound: relaxed.bound };
            pieces = search.run(&mut chart, &mut cutter, start).draft.pieces;
            pieces.retain(|piece| kept.iter().all(|it| it.span != piece.span));
        }
        pieces.into_iter().map(|piece| within::<C>(job, owed, piece)).collect()
    };
    Draft::ration(&*first.saw, job.bill.owed.clone(), choose, |owed, span| {
        fill::<C>(job, owed, span)
    })
}

/// The same first cuts, with the best pieces served first.
fn refill<'a, C: Cutter<'a>>(job: &Job<'a>, first: &FirstSaw<'_>, draft: &Draft) -> Draft {
    let (mut pieces, mut owed) = (draft.pieces.clone(), job.bill.owed.clone());
    pieces.sort_by_key(|piece| -piece.score);
    let serve = |piece| {
        let piece = within::<C>(job, &owed, piece);
        owed.take_all(&piece.parts);
        piece
    };
    Draft::settle(&*first.saw, pieces.into_iter().map(serve).collect())
}

/// The piece as it is if all its parts are owed, and otherwise cut anew.
fn within<'a, C: Cutter<'a>>(job: &Job<'a>, owed: &Owed, piece: Piece) -> Piece {
    if owed.clone().take_all(&piece.parts).is_empty() {
        piece
    } else {
        fill::<C>(job, owed, piece.span)
    }
}

/// Cuts one piece from what is owed. Where too many sizes are scarce to count them all, the parts
/// that are owed are kept, and the wood of the others is cut again.
fn fill<'a, C: Cutter<'a>>(job: &Job<'a>, owed: &Owed, span: Span) -> Piece {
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
        quota = quota.counting(want, left.of(want), PIECE_STATES).unwrap_or_else(|| {
            kept.extend(fits);
            left = after;
            Quota::NONE
        });
    }
}
