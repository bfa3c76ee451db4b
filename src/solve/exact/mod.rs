//! The best plan within the rules below, or a plan and a bound that no such plan beats.
//!
//! The method is branch and bound over the positions of the first saw's cuts, with dynamic programs
//! for the bounds. Paths below are relative to `src/solve`.
//!
//! # The problem
//!
//! The first saw divides the board into *segments*: strips if it rips, sections if it crosscuts.
//! The later stages cut each segment into parts. Ripping first, a plan must obey these rules:
//!
//! - A strip that gives parts is as wide as an ordered size, even a filled one, or as an arbor's
//!   pocket, and lies inside the scan (`overhang.rs`). The blades keep to their number, spacing and
//!   travel, and leave no edging that is too narrow.
//! - The parts of a strip are at least a kerf apart. Each is as wide as the strip, or is re-ripped
//!   and keeps one of the strip's edges.
//! - No part meets an *obstacle*: wane, a trim, or a defect that its grade forbids, with its
//!   margin.
//! - Every cut is on a step of its saw's resolution, and sizes are rounded up to those steps, so
//!   the plans are finite in number.
//! - Size i is cut at most dᵢ times, if it has a limit.
//!
//! Crosscutting first is the mirror image: a section is as long as an ordered size, and each strip
//! of it gives one part, which keeps one of the section's ends. "Optimal" means best among these
//! plans, with salvage left out. The checker enforces the same rules, but they are a restriction: a
//! strip of some other width, with every part re-ripped, could be worth more. Rounding obstacles
//! outward to the saws' steps (`wood/mod.rs`) loses none of these plans, because parts begin and
//! end on those steps. Adding salvage and moving parts for clearance, afterwards, keep the value.
//!
//! The aim is the greatest *score*: the sum of the parts' values sᵢ, less the cost of each recut,
//! in whole numbers scaled so that the best size scores about 2⁴³ (`bill/`). Sums and
//! comparisons are therefore exact. To break ties, 256 units are taken off for each recut and 4 for
//! each movable blade in the wood, or 8 for each part of a section, and no size scores under 512.
//! The proof is about scores, so a plan may fall short of the best value by these few units, each
//! about 10⁻¹³ of the best size's.
//!
//! # Two dynamic programs
//!
//! Leave out the limits for now. Segments then share nothing but the first saw, so the problem
//! falls into two levels. Let f(w, y) be the best score of a segment of size w whose low side is at
//! y.
//!
//! **One strip** (`exact/strips.rs`). A sweep along each edge lists the largest clear areas
//! (`wood/clear.rs`, `strip/areas.rs`), and every part that can be cut lies inside one. With k the
//! kerf, let g(x) be the best score of parts that end, with their kerf, by x:
//!
//! ```text
//! g(x) = max( g(x − step),  g(x − k − lᵢ) + sᵢ  for each size i that is clear on [x − k − lᵢ, x − k] )
//! ```
//!
//! Here lᵢ is the size's length, and sᵢ is net of the recut if the size is narrower than the strip.
//! g starts at 0, and f is its last value. This is a knapsack. g is a rising step function, so only
//! its breakpoints are stored, and nothing is rounded (`strip/knapsack.rs`). A size is left out
//! where another fits that is no longer and scores no less, since swapping them never loses
//! (`strip/part_lists.rs`).
//!
//! **The first saw** (`saws/`). For movable blades (`saws/gang.rs`), let G(b, y) be the best score
//! of the wood below y, where a strip starts at y and b blades are used up. G(0, 0) = 0, and for
//! each y that blade b + 1 can reach:
//!
//! ```text
//! G(b + 1, y + k) = max( G(b, y − w) + f(w, y − w)  for each width w,        a strip with parts
//!                        G(b, y′)  for 0 < y′ ≤ y + k − spacing,             a waste strip
//!                        0  if the wood below y may be an edging )           the first blade
//! ```
//!
//! Here k is the rip saw's kerf, and a strip between two blades needs w + k ≥ spacing.
//! A blade may also be lifted, or parked beside the wood, if the saw allows it. The best plan ends
//! at the far edge with an edging or with a strip that keeps that edge. A fixed arbor moves only as a
//! whole, so its travel is divided wherever any strip's score changes, and one position is tried
//! in each piece (`saws/arbor.rs`).
//!
//! Each table is a step function of y (`step_function.rs`), so the work follows
//! the number of steps in f, and not the saw's resolution.
//!
//! **Crosscutting first** swaps the two levels. The first saw follows the recurrence for g, with
//! sections for parts and f for s (`saws/chop.rs`). A section's f comes from the rip saw's program,
//! with one part to a strip (`exact/sections.rs`). A knapsack across the section, which ignores the
//! limits on the blades, gives an upper bound on that program. Usually the saw can cut the
//! knapsack's strips as they are, and the program is not needed (`saws/packing.rs`).
//! A machine that can do either solves both ways, and keeps the better plan and the higher bound.
//!
//! Given f at every position, the first saw's program would give the optimum outright. But each
//! value of f costs a knapsack, so the search works out only those that matter.
//!
//! # Upper bounds
//!
//! The positions of each size of segment are divided into *intervals* (`exact/partition.rs`). The
//! search keeps two invariants, and each bound in them is the optimum of a relaxation: a problem
//! that allows every real plan and scores it no lower.
//!
//! **1. An interval I has a bound u(I) ≥ f(w, y) for every y in I.** Outside the intervals, f is 0.
//!
//! - To *evaluate* I, solve one segment that counts an obstacle only where it would be in a part's
//!   way at every position in I (`SegmentRange` in `wood/clear.rs`). Whatever can be cut at one
//!   position can be cut there too, so its score is such a bound. If the parts of that solution are
//!   all really clear at some y, then f(w, y) = u(I), and the bound is *exact* at y. It always is
//!   when I is a single position. An interval is *closed* once its bound is known to be exact at
//!   all its positions, and *open* until then.
//! - The first bounds come from the same idea for 128 intervals at once, in vector
//!   instructions (`strip/relaxation.rs`). Lengths and obstacles are rounded down to cells and
//!   scores are rounded up, which can only admit more. A section is bounded in the same way, as a
//!   strip of the board turned by a right angle.
//!
//! **2. An interval has a *plan bound* p(I), which no plan with a segment in I beats.** Run the
//! first saw's program with u in place of f, once from each side of the board. The best score below
//! a position, plus u, plus the best score above it, is such a bound (`best_with_bounds` in
//! `saws/`). For movable blades, a quicker and looser one comes from rounding positions into
//! buckets, letting a strip end in either bucket that it might, and letting every blade lift
//! (`saws/gang.rs`). The crosscut saw has the same (`saws/chop.rs`).
//!
//! So p(I) bounds more than the real plans: it bounds every setting of the first saw through I,
//! scored with u. That stays true as the search goes on, because refining never raises u.
//!
//! # The search, and why it ends at the optimum
//!
//! The search holds the best real plan so far, with score L, and a bound U on every plan. U starts
//! as the whole board at the best score for its area. One round (`exact/search.rs`) does this:
//!
//! 1. Take a *cutoff* c ≥ L, and leave out each interval with p(I) ≤ c.
//! 2. Set the first saw for the rest, with u in place of f, and call the score S. A plan either
//!    uses an interval that was left out and scores at most c, or does not and scores at most S. So
//!    U falls to max(S, c), and by the same argument each p(I) falls to its new value or to c.
//! 3. Solve that setting's segments at their own positions. That is a real plan, which may raise L.
//! 4. Stop if U ≤ L, which proves the plan optimal. Otherwise *refine* the intervals with the
//!    highest plan bounds: evaluate each, close the positions where its bound is exact, and leave
//!    the rest as smaller intervals. If the bound is exact nowhere, the next refinement splits the
//!    interval between the positions that its parts ask for.
//!
//! A few quick rounds come first, with a high cutoff and the looser plan bounds. They keep both
//! invariants, and the proof rests on the full rounds that follow, which have c = L. If every
//! interval of a full round's setting is closed, step 3 gives a plan that scores S, and U ≤ L. If
//! one is open and U > L, then S ≥ U, and that interval's plan bound is at least S, since it bounds
//! this very setting. Step 4 refines every open interval whose plan bound is at least U, so this
//! one is closed, divided, or marked to be divided next. There are finitely many positions, so that
//! cannot go on for ever, and the search ends with U ≤ L.
//!
//! # Staves and lineal parts
//!
//! A stave may have any width in a range, and a lineal part any length. Each scores in proportion
//! to that measure, and a strip or a section may then have any measure in that range.
//!
//! - Ripping first, a lineal part is exact: g becomes piecewise linear (`strip/lineal.rs`).
//! - Staves are searched in steps of 1/8 in or 3 mm, with the order's widths, the pockets, and some
//!   widths that end at the far edge. So are lineal parts when crosscutting first, in up to 32
//!   lengths (`bill/steps.rs`). Where the board and the machine are measured in the same steps
//!   as the staves, the steps lose nothing. Otherwise the plan is the best in those steps, and is
//!   given no bound.
//! - Each part is then stretched into the wood that the steps left (`stretch.rs`).
//!
//! # Limits on counts
//!
//! Dropping a limit is one more relaxation, so each U below bounds the real problem
//! (`exact/limits.rs`).
//!
//! 1. Solve with no limits. If that plan is within them all, it is optimal.
//! 2. Otherwise *count* a size that was overcut. Each of g, G and u gains an index, for how many of
//!    the counted sizes may be used (`counts.rs`), and no size is left out in favour of a counted one.
//!    The old bounds still hold, so the search reopens its intervals and goes on. This repeats, one
//!    more size at a time, until the optimum is within every limit and hence optimal.
//! 3. If that would take too many combinations of counts or too long, use Lagrange multipliers
//!    λ ≥ 0 (`exact/lagrange.rs`). A plan that cuts nᵢ ≤ dᵢ of each size scores at most
//!    `score + Σ λᵢ (dᵢ − nᵢ)`. So the optimum with no limits at the scores sᵢ − λᵢ, plus Σ λᵢ dᵢ,
//!    is a bound for any λ. Subgradient steps look for a low one.
//! 4. Even the lowest such bound is often 2% above the optimum. Ripping solid parts first, each rip
//!    combination that could beat L is then settled alone, with multipliers of its own, which
//!    closes the gap (`exact/combinations/`, whose head has the proof). Otherwise the few sizes
//!    that are overcut the most are counted, with λᵢ = 0, which narrows it.
//!
//! A glued or lineal size has no count, but an amount owed, and what is cut past that scores
//! nothing. Only the multipliers apply to it, with nᵢ and dᵢ as amounts.
//!
//! Within one of these searches, L may belong to a plan that overcuts. Such a plan is never
//! returned. Its segments are cut again from what is owed (`refill`), and the best plan
//! within all the limits is the L that is finally compared with U.
//!
//! # When there is no proof
//!
//! A plan is marked optimal only if U ≤ L. A gap can remain in three cases:
//!
//! - The limits' steps do not close it. Step 4 may only narrow it, and steps 2 to 4 each have a
//!   small budget of their own, even with no deadline.
//! - The deadline or the board's budget of steps ends the search (`budget.rs`).
//! - A knapsack has so many breakpoints that it is *thinned*: it skips those that gain little, and
//!   adds the most that it can have lost to u. Even a closed interval's bound is then not exact.
//!
//! U is a true bound in all three. CORY's plan or a greedy one is then taken if it is better.
//!
//! # Cost
//!
//! The problem holds the knapsack problem, so it is NP-hard, and the method is pseudo-polynomial.
//! One strip takes a sweep of the obstacles, then O(B·A) steps for B breakpoints and A pairs of a
//! size and a clear area that are open at once. One pass of the gang takes O(blades · W · N) for W
//! widths and step functions of N steps. Counting multiplies both by the number of combinations,
//! and the plan bounds by its square. At worst every position is evaluated, but intervals are split
//! only where the best parts change and a good plan could pass. docs/solvers.md has measured times.

#[cfg(test)]
mod bound_tests;
mod combinations;
mod lagrange;
mod limits;
mod partition;
mod search;
mod sections;
mod strips;
#[cfg(test)]
mod tests;

use self::sections::{Sections, greedy_sections};
use self::strips::Strips;
use super::Problem;
use super::cory::{self, Valuation};
use super::draft::{BoundedDraft, Draft};
use crate::model::FirstCut;

/// When crosscutting first, the time for the first bounds grows as the square of the number of
/// cuttings. Up to this many, it is some milliseconds.
const LONG_BILL: usize = 100;

/// The best plan found for the machine's first cut, with a score that no plan beats.
pub fn solve(problem: &Problem<'_>) -> BoundedDraft {
    let in_steps = &Problem { bill: &problem.bill.in_steps(), ..*problem };
    let best = match problem.machine.first_cut {
        FirstCut::Rip => rip_first(problem, in_steps),
        FirstCut::Crosscut => crosscut_first(in_steps),
        FirstCut::Both => {
            let ripped = rip_first(problem, in_steps);
            let either = limits::solve::<Sections<'_>>(in_steps, ripped.draft);
            BoundedDraft { bound: either.bound.max(ripped.bound), ..either }
        }
    };
    let (owed, excess) = (&problem.bill.owed, problem.bill.owed.excess(best.draft.parts()));
    let keeps_limit = |want: usize| excess[want] <= 0 || owed.count_of(want).is_none();
    assert!((0..excess.len()).all(keeps_limit), "the plan cuts more solid parts than are owed");
    best
}

/// A search that was stopped early may have found little, so CORY's plan is tried too.
fn rip_first(problem: &Problem<'_>, in_steps: &Problem<'_>) -> BoundedDraft {
    let mut found = limits::solve::<Strips<'_>>(problem, Draft::default());
    if !found.is_proven() {
        found.draft = found.draft.or_better(cory::solve(in_steps, Valuation::Pattern));
    }
    found
}

/// The greedy plan is tried if the search was stopped early. For a long bill it is made beforehand,
/// since the first bounds alone may use up the time.
fn crosscut_first(problem: &Problem<'_>) -> BoundedDraft {
    if problem.bill.cuttings.len() > LONG_BILL {
        return limits::solve::<Sections<'_>>(problem, greedy_sections(problem));
    }
    let mut found = limits::solve::<Sections<'_>>(problem, Draft::default());
    if !found.is_proven() {
        found.draft = found.draft.or_better(greedy_sections(problem));
    }
    found
}
