//! RIPYLD's crosscuts for specified lengths.

use crate::model::{Amount, Length, Part, Product, Rect, Span};
use crate::solve::bill::{Bill, Cutting, Owed};
use crate::solve::draft::Segment;
use crate::solve::wood::Wood;

/// More than any strip gives of one size, in any measure.
const PLENTY: Amount = 1 << 50;

/// Crosscuts strips into specified lengths: the paper's XCUT.
pub struct LongestFirst<'a> {
    wood: &'a Wood,
    /// By width and defect set, and then longest first.
    cuttings: Vec<Cutting>,
    kerf: Length,
}

impl<'a> LongestFirst<'a> {
    pub fn new(wood: &'a Wood, bill: &Bill, kerf: Length) -> Self {
        let mut cuttings = bill.cuttings.clone();
        cuttings.sort_by_key(|cutting| {
            (cutting.width, cutting.defect_set, -cutting.length, -cutting.score)
        });
        Self { wood, cuttings, kerf }
    }

    /// From each clear stretch, the longest length that fits, even where shorter ones yield more.
    pub fn cut(&self, strip: Span, owed: &Owed) -> Segment {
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
