//! Keeps a plan within what is owed.
//!
//! The board is first solved as though every size were unlimited, which is usually the end of it.
//! If that plan cuts too many of a few sizes, they are counted in the search itself, one more at a
//! time, until its optimum is within every limit. If they are too many to count, multipliers on
//! them give a bound and a series of plans. The rip combinations are then searched one by one, or,
//! where that cannot be done, the worst few sizes are counted beside the multipliers.

use super::combinations;
use super::lagrange::Multipliers;
use super::partition::Partition;
use super::refill::refill;
use super::search::Search;
use super::stages::{FirstStage, LaterStages};
use crate::solve::Problem;
use crate::solve::bill::Score;
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::{BoundedDraft, Draft};

/// The most combinations of counts that are tracked for the board. Every table of the search
/// grows by this factor, and the bounds through a candidate by its square.
const BOARD_STATES: usize = 256;
/// How often the board is solved with multipliers, at most: first with those alone, and then with a
/// few sizes counted too, in this many combinations. Each time is a whole search, and more
/// combinations cost far more time than they take off the bound.
const LAGRANGE_ROUNDS: usize = 36;
const COUNTED_ROUNDS: usize = 10;
const COUNTED_STATES: usize = 8;
/// Rip combinations need only fair multipliers to start from, and then find their own.
const ROUNDS_BEFORE_COMBINATIONS: usize = 24;
/// The effort allowed for each method, so that a nearly filled order does not hold up the line for
/// the last fraction of a per cent. Most boards take a fraction of it.
const COUNTING_STEPS: u64 = 5_000_000;
const LAGRANGE_STEPS: u64 = 40_000_000;
const COMBINATION_STEPS: u64 = 30_000_000;
/// On a hard board the multipliers may still take as long as this many solves without limits, since
/// fewer steps would hardly move them.
const LAGRANGE_SOLVES: u64 = 3;

/// The best plan with this first cut, or `rival` if none beats it.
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
    let mut relaxation = Relaxation::new(problem, first, relaxed, best);
    let steps = LAGRANGE_STEPS.max(LAGRANGE_SOLVES * one_solve);
    if !combinations::suits(problem, first) {
        problem.budget.capped(steps, || {
            relaxation.run::<C>(LAGRANGE_ROUNDS);
            relaxation.count_the_most_overcut::<C>();
        });
        return relaxation.best;
    }
    problem.budget.capped(steps, || relaxation.run::<C>(ROUNDS_BEFORE_COMBINATIONS));
    let (tried, best) = relaxation.finish();
    if best.is_proven() {
        return best;
    }
    problem.budget.capped(COMBINATION_STEPS, || combinations::search(problem, first, &tried, best))
}

/// Solves the board again and again without limits, but with a multiplier on each scarce size.
struct Relaxation<'a, 'b> {
    problem: &'b Problem<'a>,
    first: &'b FirstStage<'b>,
    multipliers: Multipliers<'a>,
    /// The bound with no multipliers, and the latest plan and bound with them.
    unlimited: Score,
    last: BoundedDraft,
    /// Each set of multipliers that has been tried, after its bound.
    tried: Vec<(Score, Vec<Score>)>,
    /// The best plan within the limits, and the lowest bound.
    best: BoundedDraft,
}

impl<'a, 'b> Relaxation<'a, 'b> {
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

/// Counts more and more sizes, for as long as the `relaxed` optimum cuts too many of one.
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
