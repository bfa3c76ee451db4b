//! A quick plan that crosscuts first, for the search to beat or to fall back on.

use super::refill::fill;
use super::sections::Sections;
use super::stages::LaterStages;
use crate::model::Span;
use crate::solve::bill::distinct;
use crate::solve::draft::{Draft, Segment};
use crate::solve::problem::Problem;
use crate::solve::quota::Quota;
use crate::solve::saws::ChopSaw;

/// A section has the length of one of this many of the densest sizes owed, or of the shortest.
/// Each length costs one more rip of every section, and this plan is only a start.
const LENGTHS: usize = 6;

pub fn chop(problem: &Problem<'_>) -> Draft {
    let (saw, mut wood) = (ChopSaw::new(problem), problem.stock.usable.x());
    let (mut owed, mut sections) = (problem.bill.owed.clone(), Vec::new());
    loop {
        let bill = problem.bill.remaining(&owed);
        let densest =
            bill.densest(if problem.budget.is_spent() { 1 } else { LENGTHS }, |it| it.length);
        let lengths =
            distinct(bill.items.iter().map(|it| it.length).min().into_iter().chain(densest));
        let mut stages = Sections::new(problem, &bill, &Quota::NONE);
        let cut = |span: Span| -> Segment {
            let segment = stages.cut(span, 0, &[]);
            let is_owed = owed.clone().take_all(&segment.parts);
            if is_owed { segment } else { fill::<Sections<'_>>(problem, &owed, span) }
        };
        let Some(section) = saw.chop_next(&mut wood, &lengths, cut) else {
            return Draft::from_segments(&saw, sections).scored_within(problem.bill);
        };
        owed.take_all(&section.parts);
        sections.push(section);
    }
}
