//! The bill as a search in steps takes it, and as it stands once its parts are stretched.

use std::borrow::Cow;

use super::cutting_bill::Bill;
use super::distinct::distinct;
use super::item::Item;
use super::rate::Rate;
use super::steps::is_main;
use crate::model::{FirstCut, Length, TallyBasis, amount_in};

impl Bill {
    /// The bill with each lineal size in a few lengths, for a method that cannot take a range.
    pub fn in_steps(&self) -> Cow<'_, Self> {
        if self.rates.iter().all(|rate| rate.lengths.is_none()) {
            return Cow::Borrowed(self);
        }
        let lengths = |rate: &Rate| {
            let steps = rate.lengths.iter();
            Vec::from_iter(steps.flat_map(|it| it.measures(&self.section_lengths, it.range.high)))
        };
        let mut bill = self.clone();
        bill.items.clear();
        for item in &self.items {
            let rate = &self.rates[item.want];
            let mut lengths = lengths(rate);
            lengths.retain(|&length| item.length < length && length < item.longest);
            let lengths = distinct(lengths.into_iter().chain([item.length, item.longest]));
            for (place, &length) in lengths.iter().enumerate() {
                let more = if self.is_stretched { rate.lengthening() } else { Length::ZERO };
                let Item { score, amount, .. } = item.exactly(item.longest.min(length + more));
                let is_main = item.is_main && is_main(place, lengths.len());
                bill.items.push(Item { score, amount, is_main, ..item.exactly(length) });
            }
        }
        let own = bill.items.iter().map(|item| item.length);
        bill.section_lengths =
            distinct(self.rates.iter().flat_map(lengths).chain(own).chain(bill.section_lengths));
        bill.cap_items();
        Cow::Owned(bill)
    }

    /// The bill whose optimum bounds every plan even after its parts are stretched.
    pub fn with_parts_stretched(mut self) -> Self {
        self.is_stretched = true;
        for item in &mut self.items {
            if matches!(self.owed.basis(item.want), TallyBasis::Width { .. }) {
                let amount = item.amount + amount_in(self.widening);
                *item = item.giving(amount.min(self.rates[item.want].per));
            }
        }
        self.cap_items();
        self
    }

    /// Whether the exact solver leaves out widths or lengths that might give a better plan.
    pub fn is_searched_in_steps(&self, first_cut: FirstCut) -> bool {
        self.widening > Length::ZERO || (first_cut != FirstCut::Rip && self.can_stretch())
    }

    /// Whether a plan made in steps could gain by stretching its parts.
    pub fn can_stretch(&self) -> bool {
        self.widening > Length::ZERO || self.rates.iter().any(|it| it.lengthening() > Length::ZERO)
    }
}
