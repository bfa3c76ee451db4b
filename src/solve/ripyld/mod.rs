//! RIPYLD (Stern and McDonald 1978): every combination of rip widths from the fence, with the
//! longest cuttings taken first and no re-rip.

mod combinations;
mod crosscut;
mod report;
#[cfg(test)]
mod tests;

use self::combinations::{Aim, Rips};
use self::crosscut::LongestFirst;
pub use self::report::{BestAndWorst, Combination, Lengths, on_grid};
use super::Problem;
use super::bill::distinct;
use super::budget::Budget;
use super::draft::Draft;
use super::saws::Gang;
use crate::model::Span;

/// The search grows with the number of widths to the power of the blades. When a bill's widths
/// give too many combinations, it makes do with this many of the best, and then fewer.
const FALLBACK_WIDTHS: [usize; 3] = [usize::MAX, 10, 3];

pub(super) fn solve(problem: &Problem<'_>) -> Draft {
    let Problem { machine, wood, .. } = *problem;
    let kerf = machine.crosscut.kerf;
    Draft::within_limits(
        &Gang(&wood.blades),
        problem,
        |owed, kept| {
            let bill = problem.bill.remaining(owed);
            let cutter = LongestFirst::new(wood, &bill, kerf);
            let score = |strip: Span| match kept.iter().find(|it| it.span.overlaps(strip)) {
                Some(segment) => (segment.span == strip).then_some(segment.score),
                None => Some(cutter.cut(strip, owed).score),
            };
            let search = |most: usize| {
                let widths = bill.densest(most, |cutting| cutting.width).into_iter();
                let widths = distinct(widths.chain(kept.iter().map(|segment| segment.span.size())));
                let unlimited = Budget::unlimited();
                let budget = if most > FALLBACK_WIDTHS[2] { problem.budget } else { &unlimited };
                Rips { wood, widths: &widths }.find(Aim::Best, score, kept, budget)
            };
            let strips = FALLBACK_WIDTHS.into_iter().find_map(search).unwrap_or_default();
            let fresh = strips.into_iter().filter(|&strip| kept.iter().all(|it| it.span != strip));
            fresh.map(|strip| cutter.cut(strip, owed)).collect()
        },
        |owed, strip| LongestFirst::new(wood, problem.bill, kerf).cut(strip, owed),
    )
}
