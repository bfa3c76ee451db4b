//! A quick plan that crosscuts first, for the search to beat or to fall back on.

use super::cutter::Cutter;
use super::refill::fill;
use super::sections::Sections;
use crate::model::Span;
use crate::solve::Job;
use crate::solve::bill::distinct;
use crate::solve::draft::{Draft, Piece};
use crate::solve::quota::Quota;
use crate::solve::saws::ChopSaw;

/// A section has the length of one of this many of the richest sizes owed, or of the shortest.
const LENGTHS: usize = 6;

pub fn chop(job: &Job<'_>) -> Draft {
    let (saw, mut wood) = (ChopSaw::new(job), job.stock.usable.x());
    let (mut owed, mut sections) = (job.bill.owed.clone(), Vec::new());
    loop {
        let bill = job.bill.remaining(&owed);
        let richest = bill.richest(if job.budget.is_spent() { 1 } else { LENGTHS }, |it| it.length);
        let lengths =
            distinct(bill.items.iter().map(|it| it.length).min().into_iter().chain(richest));
        let mut cutter = Sections::new(job, &bill, &Quota::NONE);
        let cut = |span: Span| -> Piece {
            let piece = cutter.cut(span, 0, &[]);
            let is_owed = owed.clone().take_all(&piece.parts).is_empty();
            if is_owed { piece } else { fill::<Sections<'_>>(job, &owed, span) }
        };
        let Some(section) = saw.chop_next(&mut wood, &lengths, cut) else {
            return Draft::settle(&saw, sections);
        };
        owed.take_all(&section.parts);
        sections.push(section);
    }
}
