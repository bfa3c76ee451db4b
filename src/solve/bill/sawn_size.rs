//! One want, with the sides that its parts may have on this machine.

use super::item::Item;
use super::rate::Rate;
use super::score::{LEAST_SCORE, Score, TOP_SCORE};
use super::steps::{Steps, is_main};
use crate::model::{Amount, Length, Machine, Rect, Span, TallyBasis, Want};
use crate::solve::stock::Stock;

/// A want and its place among the wants, with its sides on the saws' own steps.
pub struct SawnSize<'a> {
    pub index: usize,
    pub want: &'a Want,
    /// Both ends are included.
    pub lengths: Span,
    pub widths: Span,
    basis: TallyBasis,
    /// The amount in its largest part.
    pub largest: Amount,
}

impl<'a> SawnSize<'a> {
    pub fn new(index: usize, want: &'a Want, machine: &Machine) -> Self {
        let (lengths, widths) = (machine.sawn_lengths(&want.size), machine.sawn_widths(&want.size));
        let basis = machine.tally_basis(&want.size);
        let largest = basis.of(Rect::sized(lengths.high, widths.high));
        Self { index, want, lengths, widths, basis, largest }
    }

    pub const fn is_glued(&self) -> bool {
        matches!(self.basis, TallyBasis::Width { .. })
    }

    /// Whether it is asked for, suits this lumber, and could fit the board.
    pub fn is_worth_trying(&self, stock: &Stock) -> bool {
        self.want.is_asked_for()
            && !stock.views_for(self.index).is_empty()
            && self.lengths.low <= stock.usable.length()
            && self.widths.low <= stock.usable.width()
    }

    /// `scale` is the score of one unit of value.
    pub fn rate(&self, scale: f64, stock: &Stock) -> Rate {
        let has_a_range = self.lengths.low < self.lengths.high;
        Rate {
            score: self.score(self.largest, scale),
            per: self.largest,
            lengths: has_a_range.then(|| Steps::of_lengths(self.lengths, stock)),
        }
    }

    /// Adds an item for each way up and each of the rising `widths`.
    pub fn add_items(
        &self,
        widths: &[Length],
        (scale, rate): (f64, &Rate),
        stock: &Stock,
        items: &mut Vec<Item>,
    ) {
        let (want, length, slope) = (self.index, self.lengths.low, rate.slope(rate.score));
        let longest = self.lengths.high.min(stock.usable.length());
        for &view in stock.views_for(want) {
            items.extend(widths.iter().enumerate().map(|(place, &width)| {
                let amount = self.basis.of(Rect::sized(length, width));
                let (score, is_main) = (self.score(amount, scale), is_main(place, widths.len()));
                Item { want, view, length, longest, width, score, amount, slope, is_main }
            }));
        }
    }

    fn score(&self, amount: Amount, scale: f64) -> Score {
        ((self.want.value_of(amount) * scale).min(TOP_SCORE).round() as Score).max(LEAST_SCORE)
    }
}
