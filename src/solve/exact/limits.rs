//! Keeps a plan within what is owed.
//!
//! The board is first solved as though every size were unlimited, which is usually the end of it.
//! If that plan cuts too many of a few sizes, they are counted in the search itself, one more at a
//! time, until its optimum is within every limit. If they are too many to count, multipliers on
//! them give a bound and a series of plans, and the worst few are then counted beside the
//! multipliers.

use super::lagrange::Multipliers;
use super::partition::Partition;
use super::refill::refill;
use super::search::Search;
use super::stages::{FirstStage, LaterStages};
use crate::solve::draft::{BoundedDraft, Draft};
use crate::solve::problem::Problem;
use crate::solve::quota::Quota;

/// The most combinations of counts that are tracked for the board. Every table of the search
/// grows by this factor, and the bounds through a candidate by its square.
const BOARD_STATES: usize = 256;
/// How often the board is solved with multipliers, at most: first with those alone, and then with a
/// few sizes counted too, in this many combinations. Each time is a whole search, and more
/// combinations cost far more time than they take off the bound.
const LAGRANGE_ROUNDS: usize = 36;
const COUNTED_ROUNDS: usize = 10;
const COUNTED_STATES: usize = 8;
/// The effort allowed for each method. Together they take under half of the default deadline, so
/// that a nearly filled order does not hold up the line for the last fraction of a per cent.
const COUNTING_STEPS: u64 = 5_000_000;
const LAGRANGE_STEPS: u64 = 40_000_000;
/// On a hard board the multipliers may still take as long as this many solves without limits, since
/// fewer steps would hardly move them.
const LAGRANGE_SOLVES: u64 = 3;

/// The best plan with this first cut, or `rival` if none beats it.
pub fn solve<'a, C: LaterStages<'a>>(problem: &Problem<'a>, rival: Draft) -> BoundedDraft {
    let (first, spent) = (&C::first_stage(problem), problem.budget.spent());
    let mut stages = C::new(problem, problem.bill, &Quota::NONE);
    let start = BoundedDraft { bound: problem.bill.most_from(problem.stock.usable), draft: rival };
    let Some(mut partition) = Partition::new(problem, first, &mut stages) else { return start };
    let search = Search { problem, first, quota: &Quota::NONE };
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
    problem.budget.capped(LAGRANGE_STEPS.max(LAGRANGE_SOLVES * one_solve), || {
        relax_limits::<C>(problem, first, &relaxed, best)
    })
}

/// Solves the board again and again without limits, but with a multiplier on each scarce size.
fn relax_limits<'a, C: LaterStages<'a>>(
    problem: &Problem<'a>,
    first: &FirstStage<'_>,
    relaxed: &BoundedDraft,
    mut best: BoundedDraft,
) -> BoundedDraft {
    let (mut multipliers, mut last) = (Multipliers::new(problem.bill), relaxed.clone());
    let mut rounds = 0..LAGRANGE_ROUNDS;
    while !best.is_proven() {
        if rounds.next().is_none() || !multipliers.adjust(&last, best.draft.score) {
            let is_counting = multipliers.quota().states() > 1;
            if is_counting || !multipliers.count_the_most_overcut(COUNTED_STATES) {
                break;
            }
            rounds = 1..COUNTED_ROUNDS;
        }
        let quota = multipliers.quota();
        let mut stages = C::new(problem, &multipliers.bill(), quota);
        let Some(mut partition) = Partition::new(problem, first, &mut stages) else { break };
        let search = Search { problem, first, quota };
        last = search.run(
            &mut partition,
            &mut stages,
            BoundedDraft { draft: Draft::default(), bound: relaxed.bound },
        );
        last.bound += multipliers.on_all_owed();
        best.bound = best.bound.min(last.bound.max(best.draft.score));
        best.draft = best.draft.or_better(refill::<C>(problem, first, &last.draft));
    }
    best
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
    let mut quota = Quota::NONE;
    while let sizes @ [worst, ..] = &overcut(problem, &relaxed)[..] {
        let count = |quota: Quota, &want| {
            quota.counting(want, problem.bill.owed.count_of(want)?, BOARD_STATES)
        };
        let can_count_all = sizes.iter().try_fold(quota.clone(), count).is_some();
        let wider = count(quota, worst).filter(|_| can_count_all);
        let Some(wider) = wider.filter(|_| !best.is_proven() && !problem.budget.is_spent()) else {
            return best;
        };
        quota = wider;
        partition.reopen();
        let search = Search { problem, first, quota: &quota };
        let found =
            search.run(&mut partition, &mut C::new(problem, problem.bill, &quota), best.clone());
        (relaxed, best.bound) = (found.draft, found.bound);
        if !overcut(problem, &relaxed).is_empty() {
            best.draft = best.draft.or_better(refill::<C>(problem, first, &relaxed));
        }
    }
    BoundedDraft { draft: relaxed, ..best }
}
