//! RIPYLD's crosscuts for specified lengths.

use crate::model::{Amount, Length, Part, Product, Rect, Span};
use crate::solve::bill::{Bill, Item, Owed};
use crate::solve::draft::Segment;
use crate::solve::stock::Stock;

/// More than any strip gives of one size, in any measure.
const PLENTY: Amount = 1 << 50;

/// Crosscuts strips into specified lengths: the paper's XCUT.
pub struct LongestFirst<'a> {
    stock: &'a Stock,
    /// By width and view, and then longest first.
    items: Vec<Item>,
    kerf: Length,
}

impl<'a> LongestFirst<'a> {
    pub fn new(stock: &'a Stock, bill: &Bill, kerf: Length) -> Self {
        let mut items = bill.items.clone();
        items.sort_by_key(|item| (item.width, item.view, -item.length, -item.score));
        Self { stock, items, kerf }
    }

    /// From each clear stretch, the longest length that fits, even where shorter ones yield more.
    pub fn cut(&self, strip: Span, owed: &Owed) -> Segment {
        let first = self.items.partition_point(|item| item.width < strip.size());
        let count = self.items[first..].partition_point(|item| item.width == strip.size());
        let mut runs = Vec::new();
        for items in self.items[first..first + count].chunk_by(|a, b| a.view == b.view) {
            self.stock.runs(items[0].view, strip, |run| runs.push((run, items)));
        }
        let (mut segment, mut x) = (Segment::empty(strip), Length::ZERO);
        let is_plenty = |item: &Item| owed.of(item.want) >= PLENTY;
        loop {
            let is_owed = |item: &Item| {
                let cut = segment.parts.iter().filter_map(|part| owed.amount(part));
                let cut = cut.filter(|&(want, _)| want == item.want).map(|(_, amount)| amount);
                is_plenty(item) || owed.of(item.want) > cut.sum()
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
            let Some((start, item)) = next else { return segment };
            let rect = Rect::new(Span::new(start, start + item.length), strip);
            segment.add(Part::new(Product::Size(item.want), rect), item.score);
            x = rect.x1 + self.kerf;
        }
    }
}
