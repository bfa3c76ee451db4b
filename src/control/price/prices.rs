//! The dual prices that the controller publishes, and the values that they give a solver.

use std::collections::BTreeMap;

use crate::control::need::{Need, SizeKey};
use crate::control::prior::prior_price;
use crate::model::Want;

/// What one part of each size costs in boards, as last estimated.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// In boards, once `settled`.
    pub by_size: BTreeMap<SizeKey, f64>,
    /// Whether enough boards stand behind the prices to forecast from.
    pub settled: bool,
}

impl Prices {
    /// One price for each need. A size that has none yet takes its prior price, scaled to
    /// match those that have.
    pub fn for_needs(&self, needs: &[Need]) -> Vec<f64> {
        let known = |need: &Need| self.by_size.get(&need.key).copied().filter(|it| it.is_normal());
        let (mut priced, mut prior) = (0.0, 0.0);
        for need in needs.iter().filter(|need| need.owed() > 0) {
            if let Some(price) = known(need) {
                (priced, prior) = (priced + price, prior + prior_price(&need.size));
            }
        }
        let scale = if prior > 0.0 { priced / prior } else { 1.0 };
        needs
            .iter()
            .map(|need| known(need).unwrap_or_else(|| scale * prior_price(&need.size)))
            .collect()
    }
}

/// What is owed, at these prices.
pub fn owed_value(needs: &[Need], prices: impl IntoIterator<Item = f64>) -> f64 {
    needs.iter().zip(prices).map(|(need, price)| need.parts_owed() * price).sum()
}

/// Scales the prices to the order's own values, in which the machine's cost of a recut is given.
pub fn wants_at(needs: &[Need], prices: &[f64]) -> Vec<Want> {
    let scale = owed_value(needs, needs.iter().map(Need::part_value))
        / owed_value(needs, prices.iter().copied());
    let scale = if scale.is_normal() { scale } else { 1.0 };
    needs.iter().zip(prices).map(|(need, price)| need.want(scale * price)).collect()
}
