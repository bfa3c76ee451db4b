//! Keeps a plan within what is owed.
//!
//! The board is first solved as though every size were unlimited. Usually that plan keeps the
//! limits anyway, and nothing more is needed.
//!
//! If it cuts too many of a few sizes, the search is run again with a count of one of them, then of
//! two, and so on, until its optimum keeps every limit.
//!
//! If there are too many such sizes to count, Lagrange multipliers give a bound and a series of
//! plans. To close the gap that is left, the rip combinations are then searched one by one. Where
//! that cannot be done, the most overcut sizes are counted, and the others keep their multipliers.

use super::combinations;
use super::lagrange::Multipliers;
use super::partition::Partition;
use super::search::{FirstStage, LaterStages, Search};
use crate::model::{Part, Product, Span};
use crate::solve::Problem;
use crate::solve::bill::{Owed, Score};
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::{BoundedDraft, Draft, Segment};

/// The most combinations of counts that the search keeps track of. Its tables grow in proportion to
/// this number, and the work of finding plan bounds grows as its square.
const BOARD_STATES: usize = 256;
/// The most times that the board is solved with multipliers alone. Each time is a whole search.
const LAGRANGE_ROUNDS: usize = 36;
/// The most times that it is then solved with a few sizes counted too, and the most combinations of
/// their counts. More combinations would cost much time, and lower the bound little.
const COUNTED_ROUNDS: usize = 10;
const COUNTED_STATES: usize = 8;
/// The search of rip combinations improves the multipliers for itself, so fewer rounds come before
/// it.
const ROUNDS_BEFORE_COMBINATIONS: usize = 24;
/// The effort allowed for each method, so that a nearly filled order does not hold up the line for
/// the last fraction of a per cent. Most boards take a fraction of it.
const COUNTING_STEPS: u64 = 5_000_000;
const LAGRANGE_STEPS: u64 = 40_000_000;
const COMBINATION_STEPS: u64 = 30_000_000;
/// On a board that is slow to solve, the multipliers get at least this many times the effort of the
/// first search. With less, they would hardly move from zero.
const LAGRANGE_SOLVES: u64 = 3;

/// The best plan with this first cut. `rival` is a plan that is already known, and is returned if
/// nothing beats it.
pub fn solve<'a, C: LaterStages<'a>>(problem: &Problem<'a>, rival: Draft) -> BoundedDraft {
    let (first, spent) = (&C::first_stage(problem), problem.budget.spent());
    let mut stages = C::new(problem, problem.bill, &ScarceSizes::NONE);
    let start = BoundedDraft { bound: problem.bill.most_from(problem.wood.usable), draft: rival };
    let Some(mut partition) = Partition::new(problem, first, &mut stages) else { return start };
    let search = Search { problem, first, scarce: &ScarceSizes::NONE };
    let relaxed = search.run(&mut partition, &mut stages, start.clone());
    if overcut(problem, &relaxed.draft).is_empty() {
        return relaxed;
    }
    let one_solve = (problem.budget.spent() - spent) as u64;
    let draft = start.draft.or_better(refill::<C>(problem, first, &relaxed.draft));
    let best = BoundedDraft { draft, bound: relaxed.bound.min(problem.bill.all_owed()) };
    let best = problem.budget.capped(COUNTING_STEPS, || {
        count::<C>(problem, first, partition, relaxed.draft.clone(), best)
    });
    let mut lagrangian = LagrangianSearch::new(problem, first, relaxed, best);
    let steps = LAGRANGE_STEPS.max(LAGRANGE_SOLVES * one_solve);
    if !combinations::suits(problem, first) {
        problem.budget.capped(steps, || {
            lagrangian.run::<C>(LAGRANGE_ROUNDS);
            lagrangian.count_the_most_overcut::<C>();
        });
        return lagrangian.best;
    }
    problem.budget.capped(steps, || lagrangian.run::<C>(ROUNDS_BEFORE_COMBINATIONS));
    let (tried, best) = lagrangian.finish();
    if best.is_proven() {
        return best;
    }
    problem.budget.capped(COMBINATION_STEPS, || combinations::search(problem, first, &tried, best))
}

/// Solves the board again and again without limits, but with a multiplier on each scarce size.
struct LagrangianSearch<'a, 'b> {
    problem: &'b Problem<'a>,
    first: &'b FirstStage<'b>,
    multipliers: Multipliers<'a>,
    /// The bound that was found with no multipliers.
    unlimited: Score,
    /// The plan and the bound from the latest multipliers. That plan may break the limits.
    last: BoundedDraft,
    /// Each bound so far, with the multipliers that gave it.
    tried: Vec<(Score, Vec<Score>)>,
    /// The best plan within the limits, and the lowest bound.
    best: BoundedDraft,
}

impl<'a, 'b> LagrangianSearch<'a, 'b> {
    fn new(
        problem: &'b Problem<'a>,
        first: &'b FirstStage<'b>,
        relaxed: BoundedDraft,
        best: BoundedDraft,
    ) -> Self {
        let multipliers = Multipliers::new(problem.bill);
        let tried = vec![(relaxed.bound, multipliers.each().to_vec())];
        Self { problem, first, multipliers, unlimited: relaxed.bound, last: relaxed, tried, best }
    }

    /// Takes up to this many subgradient steps.
    fn run<C: LaterStages<'a>>(&mut self, rounds: usize) {
        for _ in 0..rounds {
            let excess = self.problem.bill.owed.excess(self.last.draft.parts());
            if self.best.is_proven()
                || !self.multipliers.adjust(self.last.bound, &excess, self.best.draft.score)
                || self.solve::<C>().is_none()
            {
                break;
            }
        }
    }

    /// Goes on with a few sizes counted in place of their multipliers.
    fn count_the_most_overcut<C: LaterStages<'a>>(&mut self) {
        if !self.best.is_proven()
            && self.multipliers.count_the_most_overcut(COUNTED_STATES)
            && self.solve::<C>().is_some()
        {
            self.run::<C>(COUNTED_ROUNDS - 1);
        }
    }

    /// Solves the board at the present multipliers, unless the budget is spent.
    fn solve<C: LaterStages<'a>>(&mut self) -> Option<()> {
        let Self { problem, first, multipliers, last, best, .. } = self;
        let (each, scarce) = (multipliers.each(), multipliers.scarce());
        let mut stages = C::new(problem, &problem.bill.less(each), scarce);
        let mut partition = Partition::new(problem, first, &mut stages)?;
        let start = BoundedDraft { draft: Draft::default(), bound: self.unlimited };
        *last = Search { problem, first, scarce }.run(&mut partition, &mut stages, start);
        last.bound += problem.bill.on_all_owed(each);
        self.tried.push((last.bound, each.to_vec()));
        best.bound = best.bound.min(last.bound.max(best.draft.score));
        best.draft =
            std::mem::take(&mut best.draft).or_better(refill::<C>(problem, first, &last.draft));
        Some(())
    }

    /// The multipliers that were tried, by rising bound, and the best plan.
    fn finish(mut self) -> (Vec<Vec<Score>>, BoundedDraft) {
        self.tried.sort();
        (self.tried.into_iter().map(|it| it.1).collect(), self.best)
    }
}

/// The sizes that the draft cuts too much of, starting with the one whose surplus scores most.
fn overcut(problem: &Problem<'_>, draft: &Draft) -> Vec<usize> {
    let excess = problem.bill.owed.excess(draft.parts());
    let mut sizes = Vec::from_iter((0..excess.len()).filter(|&want| excess[want] > 0));
    sizes.sort_by_key(|&want| -problem.bill.rates[want].score_of(excess[want].cast_unsigned()));
    sizes
}

/// Counts one more size and searches again, for as long as the best plan cuts too many of some
/// size. `relaxed` is the best plan with no limits, and `best` is the best that keeps them. It
/// gives up once the overcut sizes are too many to count.
fn count<'a, C: LaterStages<'a>>(
    problem: &Problem<'a>,
    first: &FirstStage<'_>,
    mut partition: Partition,
    mut relaxed: Draft,
    mut best: BoundedDraft,
) -> BoundedDraft {
    let mut scarce = ScarceSizes::NONE;
    while let sizes @ [worst, ..] = &overcut(problem, &relaxed)[..] {
        let count = |scarce: ScarceSizes, &want| {
            scarce.counting(want, problem.bill.owed.count_of(want)?, BOARD_STATES)
        };
        let can_count_all = sizes.iter().try_fold(scarce.clone(), count).is_some();
        let wider = count(scarce, worst).filter(|_| can_count_all);
        let Some(wider) = wider.filter(|_| !best.is_proven() && !problem.budget.is_spent()) else {
            return best;
        };
        scarce = wider;
        partition.reopen();
        let search = Search { problem, first, scarce: &scarce };
        let found =
            search.run(&mut partition, &mut C::new(problem, problem.bill, &scarce), best.clone());
        (relaxed, best.bound) = (found.draft, found.bound);
        if !overcut(problem, &relaxed).is_empty() {
            best.draft = best.draft.or_better(refill::<C>(problem, first, &relaxed));
        }
    }
    BoundedDraft { draft: relaxed, ..best }
}

/// The most combinations of counts that are kept track of for one segment. It is lower than for a
/// whole board, because this is done for every segment of every plan that is tried.
const SEGMENT_STATES: usize = 32;

/// A plan within the limits, from a draft that may break them. The first saw's cuts stay where they
/// are, and each segment is cut again from what is owed.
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
