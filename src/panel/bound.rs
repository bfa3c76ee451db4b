//! Lower bounds on the sheets and the cost of an order.
//!
//! Put any worth on each size. If no sheet can hold more than a known worth, the order's total
//! needs at least so many sheets. Area is one such worth; the linear program's prices are the best.

use super::Error;
use super::job::{Job, area};
use super::layout::Run;

/// Covers the rounding in sums of floating-point worths.
const SLACK: f64 = 1e-11;

#[derive(Clone, Copy, Debug, Default)]
pub struct Bound {
    pub sheets: u64,
    pub cost: f64,
}

pub fn by_area(job: &Job) -> Result<Bound, Error> {
    let mut bound = Bound::default();
    bound.raise(job, &job.areas, &job.rooms.iter().copied().map(area).collect::<Vec<_>>())?;
    Ok(bound)
}

impl Bound {
    /// Takes in a worth for each size, and the most of it that each sheet can hold.
    pub fn raise(&mut self, job: &Job, worths: &[f64], holds: &[f64]) -> Result<(), Error> {
        let total = job.order.iter().zip(worths).map(|(size, each)| f64::from(size.demand) * each);
        let total = total.sum::<f64>() * (1.0 - SLACK);
        let cheapest = |costs: &[f64]| {
            let mut sheets: Vec<usize> = (0..holds.len()).filter(|&at| holds[at] > 0.0).collect();
            sheets.sort_by(|&a, &b| (costs[a] / holds[a]).total_cmp(&(costs[b] / holds[b])));
            let (mut rest, mut cost) = (total, 0.0);
            for sheet in sheets {
                let stock = job.sheets[sheet].stock.map_or(f64::INFINITY, f64::from);
                if rest / holds[sheet] <= stock {
                    return Ok(cost + costs[sheet] * rest / holds[sheet]);
                }
                (rest, cost) = (rest - stock * holds[sheet], cost + stock * costs[sheet]);
            }
            (rest <= 0.0).then_some(cost).ok_or(Error::Input {
                problem: "the sheets in stock cannot hold the order".into(),
                remedy: "Add sheets, or cut down the order.",
            })
        };
        self.sheets = self.sheets.max(cheapest(&vec![1.0; holds.len()])?.ceil() as u64);
        let stocked = job.sheets.iter().zip(&job.costs).filter(|(sheet, _)| sheet.stock != Some(0));
        let least = stocked.map(|(_, &cost)| cost).reduce(f64::min).unwrap_or(0.0);
        self.cost = self.cost.max(cheapest(&job.costs)?).max(least * self.sheets as f64);
        Ok(())
    }

    pub fn is_met_at(self, cost: f64) -> bool {
        cost <= self.cost * (1.0 + 1e-9)
    }

    pub fn is_met_by(self, job: &Job, runs: &[Run]) -> bool {
        let (missing, cost) = job.shortfall_and_cost(runs);
        missing == 0 && self.is_met_at(cost)
    }
}
