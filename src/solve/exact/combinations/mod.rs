//! Closes the gap that the multipliers leave, by taking the rip combinations one at a time.
//!
//! The Lagrangian bound asks only that a mixture of plans keep the limits on average. Most of its
//! gap comes from mixing plans that have different strips, so little is left once the strips are
//! fixed.
//!
//! # Combinations
//!
//! The positions of each width are divided into intervals, wherever a part's side meets an
//! obstacle (`strip_table.rs`). A *combination* is a list of strips that may lie one above another,
//! each with a width and an interval. The strips of any plan form one. As in the main search, a
//! strip is credited with the clear areas that it has anywhere in its interval. These fall into
//! *groups* that share no wood, so only the limits tie a combination's groups together.
//!
//! Let K(g, λ) be the knapsack of group g at the scores sᵢ − λᵢ. For any λ ≥ 0, no plan in a
//! combination C that keeps the limits scores more than
//!
//! ```text
//! B(C, λ) = Σ λᵢ dᵢ + Σ K(g, λ)  over the groups g of C
//! ```
//!
//! # The search
//!
//! Let L be the score of the best plan so far.
//!
//! 1. List the combinations by their least B over a few multipliers that were good for the whole
//!    board, highest first (`listing.rs`). Stop at the first whose bound is no more than L.
//! 2. Take subgradient steps for that combination alone. Most are ruled out here, by B ≤ L.
//! 3. Otherwise find its best parts outright (`patterns.rs`, `choice.rs`). A *pattern* is a set of
//!    parts from one group, and its *loss* is K less its score at sᵢ − λᵢ. One pattern from each
//!    group, with nᵢ ≤ dᵢ parts of size i in all, scores exactly
//!    `B − Σ losses − Σ λᵢ (dᵢ − nᵢ)`. No term of those sums is negative, so only patterns that
//!    lose less than B − L can be in a better plan, and they are few.
//! 4. Set the saw so that those parts are clear, which raises L. If wane prevents that, halve one
//!    strip's interval, and take each half from step 2.
//!
//! Every plan is thus ruled out or beaten. If the budget ends first, the bound of the next
//! combination bounds all that are left. L is taken before its tie-breaks, so a plan of equal value
//! with fewer recuts or blades is not looked for.
//!
//! # Cost
//!
//! The combinations grow exponentially with the strips across the board, and step 3 is a set
//! packing. On a pine board some hundreds reach step 2, and a handful reach step 3.

mod choice;
mod listing;
mod patterns;
mod strip_table;
#[cfg(test)]
mod tests;

use self::listing::{Listing, TRIED};
use self::strip_table::{StripAreas, StripTable};
use super::lagrange::Multipliers;
use super::search::FirstStage;
use crate::model::{Direction, Length, Span};
use crate::solve::bill::{RECUT_TIE, Score, whole};
use crate::solve::draft::{BoundedDraft, Draft, Segment};
use crate::solve::saws::Setting;
use crate::solve::speed::Memo;
use crate::solve::strip::StripPart;
use crate::solve::wood::SegmentRange;
use crate::solve::{Problem, cost};

/// The table of strips has about one interval for each pair of widths and each obstacle. If that
/// would be more than this, it is not worth making.
const LARGEST_TABLE: usize = 30_000;
/// Combinations are listed in bands, from the highest bound down, and each band is 1/256 of the
/// board's bound deep. They grow quickly in number as the bound falls, and a better plan from one
/// band may rule out all the lower ones.
const LISTING_SHARE: Score = 256;
/// The most subgradient steps for one combination. After that, going on to step 3 is quicker.
const ROUNDS: usize = 64;
/// The subgradient steps aim at a bound that is 1/256 below L. If they aimed at L itself, they
/// would come ever nearer to it and never pass it.
const AIM_SHARE: Score = 256;
/// Step 3 first lists only the patterns that lose less than 1/1024 of B. It doubles that allowance
/// until it finds a plan, or the allowance reaches B − L. While L is still low, starting from B − L
/// would list far too many patterns.
const FIRST_LOSS_SHARE: Score = 1024;

/// Whether this search can take the problem: strips, solid parts, and not too many widths.
pub fn suits(problem: &Problem<'_>, first: &FirstStage<'_>) -> bool {
    let is_solid =
        problem.bill.cuttings.iter().all(|it| problem.bill.owed.count_of(it.want).is_some());
    let obstacles: usize =
        (0..problem.wood.defect_sets()).map(|it| problem.wood.defects(it).len()).sum();
    first.saw.direction() == Direction::Rip
        && is_solid
        && first.sizes.len().pow(2) * obstacles <= LARGEST_TABLE
}

/// Improves on the draft and the bound until they meet, or the budget is spent. `tried` has at
/// least one set of multipliers, the best first.
pub fn search<'a>(
    problem: &'a Problem<'a>,
    first: &'a FirstStage<'a>,
    tried: &[Vec<Score>],
    best: BoundedDraft,
) -> BoundedDraft {
    let Some(mut table) = StripTable::new(problem, first) else { return best };
    let tried = &tried[..tried.len().min(TRIED)];
    let Some(listing) = Listing::new(problem, &mut table, tried) else { return best };
    let mut search = CombinationSearch {
        problem,
        first,
        table,
        to_beat: before_tie_breaks(&best.draft),
        best: best.draft,
        unsettled: 0,
        latest: Memo::default(),
    };
    let (mut bound, fall) = (best.bound, best.bound / LISTING_SHARE + 1);
    'listings: while bound > search.to_beat {
        let cutoff = search.to_beat.max(bound - fall);
        let ceiling = if bound == best.bound { Score::MAX } else { bound };
        let Some(combinations) = listing.between(cutoff, ceiling) else { break };
        for combination in combinations {
            bound = bound.min(combination.bound);
            let strips = Vec::from_iter(
                combination.strips.iter().map(|&it| search.table.strips()[it].clone()),
            );
            if bound <= search.to_beat || search.settle(&strips, &tried[combination.by]).is_none() {
                break 'listings;
            }
        }
        bound = cutoff;
    }
    let bound = Some(bound.max(search.unsettled)).filter(|&bound| bound > search.to_beat);
    BoundedDraft { bound: bound.unwrap_or(search.best.score), draft: search.best }
}

/// The draft's score with its tie-breaks given back. The one extra `RECUT_TIE` covers all its
/// blades.
fn before_tie_breaks(draft: &Draft) -> Score {
    let recuts = draft.parts().filter(|part| part.recut.is_some()).count();
    draft.score + RECUT_TIE * (1 + recuts as Score)
}

/// Steps 2 to 4, and what they have found so far. A method gives `None` if the budget runs out.
struct CombinationSearch<'a> {
    problem: &'a Problem<'a>,
    first: &'a FirstStage<'a>,
    table: StripTable<'a>,
    best: Draft,
    /// L: the score of the best plan so far, before its tie-breaks.
    to_beat: Score,
    /// The highest score of any parts for which the saw could not be set, wherever their strips
    /// lay. They give no plan, but nor are they ruled out, so the bound cannot fall below this.
    unsettled: Score,
    /// For each list of widths, the best multipliers of the last combination that had them. They
    /// are a good start for the next.
    latest: Memo<Vec<Length>, Vec<Score>>,
}

impl CombinationSearch<'_> {
    /// Either shows that the combination has no plan that beats L, or finds its best plan and keeps
    /// it. `start` is the multipliers to begin from.
    fn settle(&mut self, strips: &[StripAreas], start: &[Score]) -> Option<()> {
        if self.set_saw(strips.iter().map(|it| it.range))?.is_none() {
            return Some(());
        }
        let (bound, multipliers) = self.lowest_bound(strips, start)?;
        let mut loss = 0;
        while bound - loss > self.to_beat {
            loss = (2 * loss).max(bound / FIRST_LOSS_SHARE + 1).min(bound - self.to_beat);
            let patterns = self.table.patterns(strips, &multipliers, loss)?;
            let Some(chosen) = choice::best(self.problem, &patterns, &multipliers, loss)? else {
                continue;
            };
            let mut chosen = chosen.into_iter();
            let of_strip = |strip: &StripAreas| {
                let patterns = chosen.by_ref().take(strip.groups.len());
                patterns.flat_map(|it| &it.parts).copied().collect()
            };
            return self.take(strips, &Vec::from_iter(strips.iter().map(of_strip)), &multipliers);
        }
        Some(())
    }

    /// The lowest B that subgradient steps find, and its multipliers. They stop once B ≤ L.
    fn lowest_bound(
        &mut self,
        strips: &[StripAreas],
        start: &[Score],
    ) -> Option<(Score, Vec<Score>)> {
        let widths = Vec::from_iter(strips.iter().map(|strip| strip.range.size));
        let mut multipliers = Multipliers::new(self.problem.bill);
        let aim = self.to_beat - self.to_beat / AIM_SHARE;
        for start in self.latest.get(&widths).map(Vec::as_slice).into_iter().chain([start]) {
            let (bound, excess) = self.table.bound(strips, start)?;
            if bound <= self.to_beat {
                return Some((bound, start.to_vec()));
            }
            if multipliers.start_from(start, bound) {
                multipliers.adjust(bound, &excess, aim);
            }
        }
        for _ in 0..ROUNDS {
            let (bound, excess) = self.table.bound(strips, multipliers.each())?;
            let has_moved = multipliers.adjust(bound, &excess, aim);
            if bound <= self.to_beat || !has_moved {
                break;
            }
        }
        let lowest = multipliers.into_lowest();
        self.latest.insert(widths, lowest.1.clone());
        Some(lowest)
    }

    /// Step 4: makes a plan of the combination's best `parts`, which are listed strip by strip. If
    /// they cannot all be clear at once, it halves one strip's interval and settles each half.
    fn take(
        &mut self,
        strips: &[StripAreas],
        parts: &[Vec<StripPart>],
        start: &[Score],
    ) -> Option<()> {
        let clear = |(strip, parts): (&StripAreas, &Vec<StripPart>)| {
            let mut at = strip.range.at;
            parts.iter().for_each(|it| it.confine(self.problem.wood, strip.range, &mut at));
            SegmentRange { at, ..strip.range }
        };
        let places = Vec::from_iter(strips.iter().zip(parts).map(clear));
        if let Some(setting) = self.set_saw(places.iter().copied())? {
            let segment = |&(index, span): &(usize, Span)| {
                Segment::with(
                    span,
                    parts[index].iter().map(|it| (it.in_strip(span), whole(it.score))),
                )
            };
            let segments = setting.taken.iter().map(segment).collect();
            let draft = Draft::from_segments(&*self.first.saw, segments);
            self.to_beat = self.to_beat.max(before_tie_breaks(&draft));
            self.best = std::mem::take(&mut self.best).or_better(draft);
        }
        let score: Score = parts.iter().flatten().map(|it| whole(it.score)).sum();
        if score <= self.to_beat {
            return Some(());
        }
        let Some(index) = strips.iter().zip(&places).position(|(it, clear)| it.range != *clear)
        else {
            // A strip gave no part, and is too narrow to be left as an edging.
            self.unsettled = self.unsettled.max(score);
            return Some(());
        };
        let mut halved = strips.to_vec();
        for half in self.table.halves(&strips[index]) {
            halved[index] = half;
            self.settle(&halved, start)?;
        }
        Some(())
    }

    /// A setting that cuts every one of these strips. The inner `None` means that there is none.
    fn set_saw(&self, strips: impl Iterator<Item = SegmentRange>) -> Option<Option<Setting>> {
        self.problem.budget.spend(cost::COMBINATION);
        self.first.saw.set_for_all(&Vec::from_iter(strips), self.problem.budget)
    }
}
