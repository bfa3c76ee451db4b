//! Lower bounds on the sheets and the cost of an order.
//!
//! Give each size any value `v[i] ≥ 0`, and let `H[s]` be at least the value of any pattern on sheet
//! `s`. A plan that saws `n[s]` of each sheet cuts the whole order, so
//!
//! ```text
//! Σ[s] H[s] n[s] ≥ Σ[i] v[i] d[i],   with 0 ≤ n[s] ≤ stock[s]
//! ```
//!
//! The least cost of any real `n` that satisfies this is a lower bound. That is a fractional
//! knapsack, which is solved exactly by taking the sheets of least cost for their `H` first. With
//! every cost set to 1 and the result rounded up, it bounds the number of sheets. That number times
//! the cheapest sheet's cost is a second bound on the cost. If no `n` satisfies it, the stock is
//! proved too small, and the bounds are those for a stock without limit.
//!
//! Area is one such value, with a sheet's usable area as `H`. Dual prices are usually better, with
//! the knapsack recurrence giving `H`; this is Farley's bound. It holds at any prices, so it does not
//! depend on the linear program being solved accurately, or to the end.

use super::instance::{Instance, area};
use super::run::{COST_TOLERANCE, Run, shortfall_and_cost};

/// The order's value is lowered by this share, so that rounding in its sum cannot raise a bound.
const SLACK: f64 = 1e-11;

/// The fewest sheets and the least cost that any plan has been proved to need.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bound {
    pub sheets: u64,
    pub cost: f64,
    /// Whether the stock is proved too small.
    pub is_stock_short: bool,
}

pub fn by_area(instance: &Instance) -> Bound {
    let mut bound = Bound::default();
    let rooms = Vec::from_iter(instance.rooms.iter().copied().map(area));
    bound.raise(instance, &instance.areas, &rooms);
    let is_stocked = |size| {
        let mut sheets = instance.sheets.iter().enumerate();
        sheets.any(|(at, sheet)| sheet.stock != Some(0) && instance.holds(at, size))
    };
    let mut sizes = instance.order.iter().enumerate();
    bound.is_stock_short |= sizes.any(|(at, size)| size.demand > 0 && !is_stocked(at));
    bound
}

impl Bound {
    /// Takes in a value for each size, and the most of it that each sheet can hold.
    pub fn raise(&mut self, instance: &Instance, values: &[f64], capacities: &[f64]) {
        assert!(values.len() == instance.order.len() && capacities.len() == instance.sheets.len());
        assert!(values.iter().all(|&value| value >= 0.0), "the bound needs v ≥ 0");
        let total =
            instance.order.iter().zip(values).map(|(size, each)| f64::from(size.demand) * each);
        let total = total.sum::<f64>() * (1.0 - SLACK);
        let cheapest = |costs: &[f64], limited: bool| {
            let mut sheets: Vec<usize> =
                (0..capacities.len()).filter(|&at| capacities[at] > 0.0).collect();
            sheets.sort_by(|&a, &b| {
                (costs[a] / capacities[a]).total_cmp(&(costs[b] / capacities[b]))
            });
            let (mut rest, mut cost) = (total, 0.0);
            for sheet in sheets {
                let stock = instance.sheets[sheet].stock.filter(|_| limited);
                let stock = stock.map_or(f64::INFINITY, f64::from);
                if rest / capacities[sheet] <= stock {
                    return Some(cost + costs[sheet] * rest / capacities[sheet]);
                }
                (rest, cost) = (rest - stock * capacities[sheet], cost + stock * costs[sheet]);
            }
            (rest <= 0.0).then_some(cost)
        };
        let ones = vec![1.0; capacities.len()];
        if !self.is_stock_short && cheapest(&ones, true).is_none() {
            *self = Self { is_stock_short: true, ..Self::default() };
        }
        let limited = !self.is_stock_short;
        self.sheets = self.sheets.max(cheapest(&ones, limited).unwrap_or(0.0).ceil() as u64);
        let sheets = instance.sheets.iter().zip(&instance.costs);
        let stocked = sheets.filter(|(sheet, _)| !limited || sheet.stock != Some(0));
        let least = stocked.map(|(_, &cost)| cost).reduce(f64::min).unwrap_or(0.0);
        let by_value = cheapest(&instance.costs, limited).unwrap_or(0.0);
        self.cost = self.cost.max(by_value).max(least * self.sheets as f64);
    }

    pub fn is_met_at(self, cost: f64) -> bool {
        cost <= self.cost * (1.0 + COST_TOLERANCE)
    }

    pub fn is_met_by(self, instance: &Instance, runs: &[Run]) -> bool {
        let (missing, cost) = shortfall_and_cost(instance, runs);
        missing == 0.0 && self.is_met_at(cost)
    }
}
