//! Keeps a plan within what is owed.
//!
//! The board is first solved as though every size were unlimited, which is usually the end of it.
//! If that plan cuts too many of a few sizes, they are counted in the search itself, one more at a
//! time, until its optimum is within every limit. If they are too many to count, tolls on them
//! give a bound and a series of plans.

use super::chart::Chart;
use super::cutter::FirstSaw;
use super::refill::refill;
use super::search::Search;
use super::tolls::Tolls;
use super::{Cutter, Outcome};
use crate::solve::Job;
use crate::solve::bill::{Score, distinct};
use crate::solve::draft::Draft;
use crate::solve::quota::Quota;

/// The most combinations of counts that are tracked for the board.
const BOARD_STATES: usize = 256;
/// How often the board is solved with tolls, at most.
const TOLLINGS: usize = 12;
/// The effort allowed for each method. Tolls may always take as long as three plain solves.
const COUNTING_STEPS: u64 = 3_000_000;
const TOLLING_STEPS: u64 = 10_000_000;

/// The best plan with this first cut, or `rival` if none beats it.
pub fn solve<'a, C: Cutter<'a>>(job: &Job<'a>, rival: Draft) -> Outcome {
    let (first, spent) = (&C::first_saw(job), job.budget.spent());
    let mut cutter = C::new(job, job.bill, &Quota::NONE);
    let start = Outcome { bound: job.bill.most_from(job.stock.usable), draft: rival };
    let Some(mut chart) = Chart::new(job, first, &mut cutter) else { return start };
    let search = Search { job, first, quota: &Quota::NONE };
    let relaxed = search.run(&mut chart, &mut cutter, start.clone());
    if overcut(job, &relaxed.draft).is_empty() {
        return relaxed;
    }
    let one_solve = (job.budget.spent() - spent) as u64;
    let draft = start.draft.or_better(refill::<C>(job, first, &relaxed.draft));
    let best = Outcome { draft, bound: relaxed.bound.min(job.bill.all_owed()) };
    let best = job
        .budget
        .lend(COUNTING_STEPS, || count::<C>(job, first, chart, relaxed.draft.clone(), best));
    job.budget.lend(TOLLING_STEPS.max(3 * one_solve), || toll::<C>(job, first, &relaxed, best))
}

/// Solves the board again and again without limits, but with a toll on each scarce size.
fn toll<'a, C: Cutter<'a>>(
    job: &Job<'a>,
    first: &FirstSaw<'_>,
    relaxed: &Outcome,
    mut best: Outcome,
) -> Outcome {
    let (mut tolls, mut last) = (Tolls::new(job.bill), relaxed.clone());
    for _ in 0..TOLLINGS {
        if best.is_proven() || !tolls.adjust(&last.draft, last.bound, best.draft.score) {
            break;
        }
        let mut cutter = C::new(job, &job.bill.less(tolls.each()), &Quota::NONE);
        let Some(mut chart) = Chart::new(job, first, &mut cutter) else { break };
        let search = Search { job, first, quota: &Quota::NONE };
        last = search.run(
            &mut chart,
            &mut cutter,
            Outcome { draft: Draft::default(), bound: relaxed.bound },
        );
        last.bound += tolls.on_all_owed();
        best.bound = best.bound.min(last.bound.max(best.draft.score));
        best.draft = best.draft.or_better(refill::<C>(job, first, &last.draft));
    }
    best
}

/// The sizes that the draft cuts too many of, starting with the one whose surplus scores most.
fn overcut(job: &Job<'_>, draft: &Draft) -> Vec<usize> {
    let surplus = job.bill.owed.clone().take_all(draft.parts());
    let mut sizes = distinct(surplus.iter().copied());
    let count = |want| surplus.iter().filter(|&&it| it == want).count() as Score;
    sizes.sort_by_cached_key(|&want| -job.bill.score_of(want) * count(want));
    sizes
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
    while let sizes @ [worst, ..] = &overcut(job, &relaxed)[..] {
        let count =
            |quota: Quota, &want| quota.counting(want, job.bill.owed.of(want), BOARD_STATES);
        let is_hopeful = sizes.iter().try_fold(quota.clone(), count).is_some();
        let wider = count(quota, worst).filter(|_| is_hopeful);
        let Some(wider) = wider.filter(|_| !best.is_proven() && !job.budget.is_spent()) else {
            return best;
        };
        quota = wider;
        chart.doubt();
        let search = Search { job, first, quota: &quota };
        let outcome = search.run(&mut chart, &mut C::new(job, job.bill, &quota), best.clone());
        (relaxed, best.bound) = (outcome.draft, outcome.bound);
        if !overcut(job, &relaxed).is_empty() {
            best.draft = best.draft.or_better(refill::<C>(job, first, &relaxed));
        }
    }
    Outcome { draft: relaxed, ..best }
}
