//! Prices each size at what it costs in boards.
//!
//! After every board it finds the prices at which boards like the latest would yield what is still
//! owed from the fewest of them. Linear programming over a sample of boards is the idea of
//! Hamilton's thesis on the cutting-order problem (2000). Here it runs live: the [`sample`] is the
//! boards just cut, and the [`pricer`] solves the program over them on the [`terms`] of the moment.

mod pricer;
mod sample;
mod stored;
mod terms;
#[cfg(test)]
mod tests;
mod worker;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::pricer::{News, Pricer};
use self::stored::PricesV1;
use self::worker::Worker;
use super::{Controller, Need, SizeKey, Start, guess};
use crate::model::{Board, Want};

pub struct Price {
    worker: Worker,
    /// What the worker was last told is owed.
    told: Vec<(SizeKey, u32)>,
}

/// The latest prices.
#[derive(Clone, Debug, Default)]
struct Quote {
    /// In boards, once `settled`.
    prices: BTreeMap<SizeKey, f64>,
    /// Whether enough boards stand behind the prices to forecast from.
    settled: bool,
}

impl Quote {
    /// One price for each need. A size that has none yet is guessed from those that have.
    fn prices_of(&self, needs: &[Need]) -> Vec<f64> {
        let known = |need: &Need| self.prices.get(&need.key).copied().filter(|it| it.is_normal());
        let (mut priced, mut guessed) = (0.0, 0.0);
        for need in needs.iter().filter(|need| need.owed() > 0) {
            if let Some(price) = known(need) {
                (priced, guessed) = (priced + price, guessed + guess(&need.size));
            }
        }
        let scale = if guessed > 0.0 { priced / guessed } else { 1.0 };
        needs.iter().map(|need| known(need).unwrap_or_else(|| scale * guess(&need.size))).collect()
    }
}

impl Price {
    pub fn new(start: Start<'_>) -> Self {
        let saved: PricesV1 = serde_json::from_value(start.saved.clone()).unwrap_or_default();
        Self {
            worker: Worker::start(Pricer::new(&start, saved.into()), start.live),
            told: Vec::new(),
        }
    }

    fn tell(&mut self, needs: &[Need], board: Option<(Arc<Board>, Vec<SizeKey>)>) {
        let owed: Vec<_> = needs.iter().map(|need| (need.key, need.owed())).collect();
        if board.is_some() || owed != self.told {
            self.told = owed;
            self.worker.tell(News { needs: needs.to_vec(), board });
        }
    }
}

impl Controller for Price {
    fn wants(&mut self, needs: &[Need]) -> Vec<Want> {
        self.tell(needs, None);
        wants_at(needs, &self.worker.quote().prices_of(needs))
    }

    fn step(&mut self, needs: &[Need], board: &Arc<Board>, cut: &[SizeKey]) {
        self.tell(needs, Some((board.clone(), cut.to_vec())));
    }

    fn foresees(&self) -> bool {
        true
    }

    fn boards_left(&self, needs: &[Need]) -> Option<f64> {
        let quote = self.worker.quote();
        let is_priced = |need: &Need| need.owed() == 0 || quote.prices.contains_key(&need.key);
        (quote.settled && needs.iter().all(is_priced)).then(|| worth(needs, quote.prices_of(needs)))
    }

    fn has_stopped(&self) -> bool {
        self.worker.has_stopped()
    }

    fn save(&self) -> serde_json::Value {
        serde_json::to_value(PricesV1::from(&*self.worker.quote())).unwrap_or_default()
    }
}

/// What is owed, at these prices.
fn worth(needs: &[Need], prices: impl IntoIterator<Item = f64>) -> f64 {
    needs.iter().zip(prices).map(|(need, price)| f64::from(need.owed()) * price).sum()
}

/// Scales the prices to the order's own values, in which the machine's cost of a recut is given.
fn wants_at(needs: &[Need], prices: &[f64]) -> Vec<Want> {
    let scale =
        worth(needs, needs.iter().map(|need| need.value)) / worth(needs, prices.iter().copied());
    let scale = if scale.is_normal() { scale } else { 1.0 };
    needs.iter().zip(prices).map(|(need, price)| need.want(scale * price)).collect()
}
