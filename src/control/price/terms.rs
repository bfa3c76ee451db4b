//! What the market is asked for.

use super::worth;
use crate::control::market::{Demand, Market};
use crate::control::{Need, guess};

#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub needs: &'a [Need],
    pub prices: &'a [f64],
    pub anchors: &'a [f64],
}

pub fn demands(Position { needs, prices, anchors }: Position<'_>, market: &Market) -> Vec<Demand> {
    let sampled = market.boards() as f64;
    let boards_left = worth(needs, prices.iter().copied());
    let guess_scale = boards_left / worth(needs, needs.iter().map(|need| guess(&need.size)));
    let demand = |((need, &anchor), top_rate): ((&Need, &f64), f64)| {
        let owed = f64::from(need.owed());
        let alone = 1.0 / (top_rate + 0.5 / sampled);
        let strain = (owed * alone / boards_left.max(1.0)).min(1.0);
        let ties = [
            (2.0 * owed, anchor),
            (4.0 * owed / sampled, guess_scale * guess(&need.size)),
            (0.05 * owed.sqrt(), alone),
        ];
        let give: f64 = ties.iter().map(|(give, _)| give).sum();
        let anchor = (ties.iter().map(|(give, to)| give * to.ln()).sum::<f64>() / give).exp();
        Demand { parts: owed + 0.5 * strain * strain * owed.sqrt(), anchor, give }
    };
    needs.iter().zip(anchors).zip(market.top_rates()).map(demand).collect()
}
