//! RIPYLD (Stern and McDonald 1978): every combination of rip widths from the fence, with the
//! longest cuttings taken first and no re-rip.

mod combinations;
mod report;
#[cfg(test)]
mod tests;

use self::combinations::{Aim, Rips};
pub use self::report::{BestAndWorst, Combination, Lengths, on_grid};
use super::Problem;
use super::bill::{Bill, Cutting, Owed, distinct};
use super::budget::Budget;
use super::draft::{Draft, Segment};
use super::saws::Gang;
use super::wood::Wood;
use crate::model::{Amount, Length, Part, Product, Rect, Span};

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
                let widths = bill.densest(most, |it| it.width).into_iter();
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

/// More than any strip gives of one size, in any measure.
const PLENTY: Amount = 1 << 50;

/// Crosscuts strips into specified lengths: the paper's XCUT.
struct LongestFirst<'a> {
    wood: &'a Wood,
    /// By width and defect set, and then longest first.
    cuttings: Vec<Cutting>,
    kerf: Length,
}

impl<'a> LongestFirst<'a> {
    fn new(wood: &'a Wood, bill: &Bill, kerf: Length) -> Self {
        let mut cuttings = bill.cuttings.clone();
        cuttings.sort_by_key(|cutting| {
            (cutting.width, cutting.defect_set, -cutting.length, -cutting.score)
        });
        Self { wood, cuttings, kerf }
    }

    /// From each clear stretch, the longest length that fits, even where shorter ones yield more.
    fn cut(&self, strip: Span, owed: &Owed) -> Segment {
        let first = self.cuttings.partition_point(|cutting| cutting.width < strip.size());
        let count = self.cuttings[first..].partition_point(|cutting| cutting.width == strip.size());
        let mut runs = Vec::new();
        for cuttings in
            self.cuttings[first..first + count].chunk_by(|a, b| a.defect_set == b.defect_set)
        {
            self.wood.runs(cuttings[0].defect_set, strip, |run| runs.push((run, cuttings)));
        }
        let (mut segment, mut x) = (Segment::empty(strip), Length::ZERO);
        let is_plenty = |cutting: &Cutting| owed.of(cutting.want) >= PLENTY;
        loop {
            let is_owed = |cutting: &Cutting| {
                let cut = segment.parts.iter().filter_map(|part| owed.amount(part));
                let cut = cut.filter(|&(want, _)| want == cutting.want).map(|(_, amount)| amount);
                is_plenty(cutting) || owed.of(cutting.want) > cut.sum()
            };
            // With part grades, the stretches of different grades overlap.
            let mut next: Option<(Length, &Cutting)> = None;
            runs.retain(|&(run, cuttings)| {
                let start = x.max(run.low);
                let cutting =
                    cuttings.iter().find(|it| start + it.length <= run.high && is_owed(it));
                let rank =
                    |(start, cutting): (Length, &Cutting)| (start, -cutting.length, -cutting.score);
                next = next
                    .into_iter()
                    .chain(cutting.map(|cutting| (start, cutting)))
                    .min_by_key(|&it| rank(it));
                cutting.is_some()
            });
            let Some((start, cutting)) = next else { return segment };
            let rect = Rect::new(Span::new(start, start + cutting.length), strip);
            segment.add(Part::new(Product::Size(cutting.want), rect), cutting.score);
            x = rect.x1 + self.kerf;
        }
    }
}
