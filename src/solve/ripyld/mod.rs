//! RIPYLD (Stern and McDonald 1978): every combination of rip widths from the fence, with the
//! longest cuttings taken first and no re-rip.

mod combinations;
mod report;
#[cfg(test)]
mod tests;

use self::combinations::{Aim, Rips};
pub use self::report::{Lengths, Solution, Study, on_grid};
use super::Job;
use super::bill::{Bill, Item, Owed, distinct};
use super::draft::{Draft, Piece};
use super::saws::Gang;
use super::stock::Stock;
use crate::model::{Length, Part, Product, Rect, Span};

/// The search grows with the number of widths to the power of the blades. When a bill's widths
/// give too many combinations, it makes do with this many of the best, and then fewer.
const FALLBACK_WIDTHS: [usize; 3] = [usize::MAX, 10, 3];

pub(super) fn solve(job: &Job<'_>) -> Draft {
    let Job { machine, stock, .. } = *job;
    let gang = Gang::new(&machine.rip, stock.far_edge);
    let kerf = machine.crosscut.kerf;
    Draft::ration(
        &gang,
        job,
        |owed, kept| {
            let bill = job.bill.remaining(owed);
            let cutter = Cutter::new(stock, &bill, kerf);
            let score = |strip: Span| match kept.iter().find(|it| it.span.overlaps(strip)) {
                Some(piece) => (piece.span == strip).then_some(piece.score),
                None => Some(cutter.cut(strip, owed).score),
            };
            let search = |most: usize| {
                let widths = bill.richest(most, |item| item.width).into_iter();
                let widths = distinct(widths.chain(kept.iter().map(|piece| piece.span.size())));
                let unhurried = super::Budget::unlimited();
                let budget = if most > FALLBACK_WIDTHS[2] { job.budget } else { &unhurried };
                Rips::new(&machine.rip, stock, &widths).find(Aim::Best, score, kept, budget)
            };
            let strips = FALLBACK_WIDTHS.into_iter().find_map(search).unwrap_or_default();
            let fresh = strips.into_iter().filter(|&strip| kept.iter().all(|it| it.span != strip));
            fresh.map(|strip| cutter.cut(strip, owed)).collect()
        },
        |owed, strip| Cutter::new(stock, job.bill, kerf).cut(strip, owed),
    )
}

/// Crosscuts strips into specified lengths: the paper's XCUT.
struct Cutter<'a> {
    stock: &'a Stock,
    /// By width and view, and then longest first.
    items: Vec<Item>,
    kerf: Length,
}

impl<'a> Cutter<'a> {
    fn new(stock: &'a Stock, bill: &Bill, kerf: Length) -> Self {
        let mut items = bill.items.clone();
        items.sort_by_key(|item| (item.width, item.view, -item.length, -item.score));
        Self { stock, items, kerf }
    }

    /// From each clear stretch, the longest length that fits, even where shorter ones yield more.
    fn cut(&self, strip: Span, owed: &Owed) -> Piece {
        let first = self.items.partition_point(|item| item.width < strip.size());
        let count = self.items[first..].partition_point(|item| item.width == strip.size());
        let mut runs = Vec::new();
        for items in self.items[first..first + count].chunk_by(|a, b| a.view == b.view) {
            self.stock.runs(items[0].view, strip, |run| runs.push((run, items)));
        }
        let (mut piece, mut x) = (Piece::empty(strip), Length::ZERO);
        loop {
            let is_owed = |item: &Item| {
                let cut = piece.parts.iter().filter(|it| it.product == Product::Size(item.want));
                let owed = owed.of(item.want) as usize;
                owed > piece.parts.len() || owed > cut.count()
            };
            // With part grades, the stretches of different grades overlap.
            let mut next: Option<(Length, &Item)> = None;
            runs.retain(|&(run, items)| {
                let start = x.max(run.low);
                let item = items.iter().find(|it| start + it.length <= run.high && is_owed(it));
                let rank = |(start, item): (Length, &Item)| (start, -item.length, -item.score);
                next = next
                    .into_iter()
                    .chain(item.map(|item| (start, item)))
                    .min_by_key(|&it| rank(it));
                item.is_some()
            });
            let Some((start, item)) = next else { return piece };
            let rect = Rect::new(Span::new(start, start + item.length), strip);
            piece.add(Part { product: Product::Size(item.want), rect }, item.score);
            x = rect.x1 + self.kerf;
        }
    }
}
