//! The restricted master problem of column generation: the linear program that prices sizes in
//! boards. The price controller and the floor both solve it.
//!
//! # The program
//!
//! There are `N` sample boards. Board `b` has known patterns `k`, and the column `a[b,k]` counts
//! the parts of each size that one yields. The vector `d` is what is owed. The primal program asks
//! for the fewest boards `T`, drawn evenly from the sample, that yield `d`:
//!
//! ```text
//! minimise T   subject to   (1/N) Σ[b,k] y[b,k] a[b,k] ≥ d,   Σ[k] y[b,k] ≤ T for each b,   y ≥ 0
//! ```
//!
//! At prices `p`, a mean board is worth `V(p) = (1/N) Σ[b] max[k] p·a[b,k]`. The dual program is
//!
//! ```text
//! maximise p·d   subject to   V(p) ≤ 1,   p ≥ 0
//! ```
//!
//! So a dual price is in mean boards, and at the optimum `p·d = T`.
//!
//! # What is solved instead
//!
//! The simplex method's prices would jump from vertex to vertex as the sample changes. Three
//! changes make the dual smooth, strictly convex and free of constraints but `p > 0`:
//!
//! 1. Each board's maximum becomes `τ[b] ln Σ[k] exp(p·a[b,k] / τ[b])`, with a small temperature
//!    `τ[b]`. Call the mean of these `W(p)`. Its gradient `r(p)` is the yield of a mean board when
//!    each board mixes its patterns in their softmax shares.
//! 2. The constraint becomes a term `(s/2) W(p)²`. `V` is homogeneous, so with the exact `V` this
//!    would change only the scale of the best prices, and not their ratios.
//! 3. An entropic proximal term of weight `w[i]` holds each price near a centre `c[i]`. In effect
//!    the demand falls as the price rises: `d[i](p) = d[i] − w[i] ln(p[i] / c[i])`.
//!
//! ```text
//! minimise   F(p) = (s/2) W(p)² − Σ[i] p[i] (d[i](p) + w[i])
//! gradient   s W r − d(p)
//! Hessian    s r rᵀ + (s W / N) Σ[b] Cov[b] / τ[b] + diag(w / p)
//! ```
//!
//! `Cov[b]` is the covariance of board `b`'s columns under its shares. The gradient is the yield of
//! `s W` boards less the demand, so at the minimum those boards yield just what is asked for.
//!
//! [`solve`] takes damped Newton steps from the prices that it is given, and finds each direction
//! by conjugate gradients. It may stop short of the minimum. Nothing is proved from its prices, so
//! poor ones can cost boards or weaken the floor, but cannot make either wrong.
//!
//! # Cost
//!
//! Evaluating `F`, or multiplying by the Hessian, takes time linear in the sizes and the nonzero
//! counts of all the columns. A Newton step takes at most 8 evaluations and 25 multiplications.

mod dual;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use self::dual::Demand;
use self::dual::{Dual, Evaluation, Hessian};
use super::pattern::Pattern;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The most that one step changes the logarithm of a price. The quadratic model is poor far away.
const LONGEST_STEP: f64 = 1.0;
/// The step lengths that are tried, each half the last, before a direction is given up.
const HALVINGS: usize = 8;
/// In boards. It keeps every logarithm finite.
const LEAST_PRICE: f64 = 1e-9;
/// A board's temperature follows its own value plus this share of the mean, so that a board that
/// is worth nothing still has a temperature above zero.
const MEAN_SHARE_IN_TEMPERATURE: f64 = 0.1;
/// When the scale is chosen, a demand counts for at least this share of its parts. A price far
/// above its centre could otherwise make the scale negative.
const LEAST_DEMAND_SHARE: f64 = 0.1;
/// A step whose squared Newton decrement is under this share of the boards' value is not worth
/// taking.
const TOLERANCE: f64 = 1e-7;

/// Moves `prices` toward those at which the boards yield `demands`, by at most `steps` Newton
/// steps. A board mixes patterns whose values differ by about the share `smoothing` of its own.
///
/// Returns the parts of each size that a mean board then yields. If the boards are worth nothing,
/// the prices stay as they are.
pub fn solve(
    columns: &Columns,
    demands: &[Demand],
    smoothing: f64,
    steps: usize,
    prices: &mut [f64],
) -> Vec<f64> {
    assert!(demands.len() == columns.sizes && prices.len() == columns.sizes);
    assert!(smoothing > 0.0 && demands.iter().all(|demand| demand.weight > 0.0));
    let values = columns.values(prices);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    if mean <= 0.0 || mean.is_nan() {
        return vec![0.0; columns.sizes];
    }
    let temperatures =
        values.iter().map(|value| smoothing * (value + MEAN_SHARE_IN_TEMPERATURE * mean)).collect();
    let mut dual = Dual { columns, demands, temperatures, scale: 0.0 };
    let mut evaluation = dual.evaluate(prices);
    let asked =
        |size: usize| demands[size].at(prices[size]).max(LEAST_DEMAND_SHARE * demands[size].parts);
    let supplied = (0..columns.sizes).filter(|&size| evaluation.rates[size] > 0.0);
    let asked_value: f64 = supplied.map(|size| prices[size] * asked(size)).sum();
    // With this scale, supply and demand start equal in value, so the prices keep their unit.
    dual.scale = asked_value / dot(prices, &evaluation.rates) / evaluation.value;
    for _ in 0..steps {
        match step(&dual, prices, &evaluation) {
            Some(better) => evaluation = better,
            None => break,
        }
    }
    evaluation.rates
}

/// Takes one Newton step, unless there is nothing left to gain.
fn step(dual: &Dual<'_>, prices: &mut [f64], evaluation: &Evaluation) -> Option<Evaluation> {
    let boards = dual.scale * evaluation.value;
    let shortfall =
        |size: usize| dual.demands[size].at(prices[size]) - boards * evaluation.rates[size];
    let shortfalls: Vec<f64> = (0..prices.len()).map(shortfall).collect();
    let hessian = Hessian::new(dual, prices, evaluation);
    let direction = hessian.solve(&shortfalls);
    if dot(&direction, &shortfalls) < TOLERANCE * boards * evaluation.value {
        return None;
    }
    let objective = dual.objective(prices, evaluation);
    (0..HALVINGS).find_map(|halvings| {
        let moved = |(price, change): (&f64, &f64)| {
            let step = (change / price).clamp(-LONGEST_STEP, LONGEST_STEP);
            (price * (step / f64::from(1 << halvings)).exp()).max(LEAST_PRICE)
        };
        let tried: Vec<f64> = prices.iter().zip(&direction).map(moved).collect();
        let evaluation = dual.evaluate(&tried);
        (dual.objective(&tried, &evaluation) < objective).then(|| {
            prices.copy_from_slice(&tried);
            evaluation
        })
    })
}

/// Every known pattern of every sample board, packed as the columns of a sparse matrix.
pub struct Columns {
    sizes: usize,
    /// Each board's patterns, as a range of `patterns`.
    boards: Vec<Range<usize>>,
    /// Each pattern's sizes and counts, as a range of `parts`.
    patterns: Vec<Range<usize>>,
    parts: Vec<(usize, f64)>,
}

impl Columns {
    /// A pattern counts for no more than is `owed` of each size.
    pub fn new<'a>(boards: impl IntoIterator<Item = &'a [Pattern]>, owed: &[f64]) -> Self {
        let mut columns =
            Self { sizes: owed.len(), boards: Vec::new(), patterns: Vec::new(), parts: Vec::new() };
        for patterns in boards {
            let first = columns.patterns.len();
            for pattern in patterns {
                let start = columns.parts.len();
                columns.parts.extend(pattern.capped(owed));
                columns.patterns.push(start..columns.parts.len());
            }
            columns.boards.push(first..columns.patterns.len());
        }
        columns
    }

    pub const fn boards(&self) -> usize {
        self.boards.len()
    }

    /// The value of each board's best pattern.
    pub fn values(&self, prices: &[f64]) -> Vec<f64> {
        let best = |board: &Range<usize>| {
            board.clone().map(|pattern| self.value(pattern, prices)).fold(0.0, f64::max)
        };
        self.boards.iter().map(best).collect()
    }

    /// The most of each size that a mean board is known to yield.
    pub fn highest_rates(&self) -> Vec<f64> {
        let (mut rates, mut most) = (vec![0.0; self.sizes], vec![0.0; self.sizes]);
        for board in &self.boards {
            let parts = || board.clone().flat_map(|pattern| self.parts_of(pattern));
            parts().for_each(|&(size, count)| most[size] = count.max(most[size]));
            parts().for_each(|&(size, _)| rates[size] += std::mem::take(&mut most[size]));
        }
        rates.iter().map(|total| total / self.boards.len() as f64).collect()
    }

    /// One pattern's sizes and counts.
    fn parts_of(&self, pattern: usize) -> &[(usize, f64)] {
        &self.parts[self.patterns[pattern].clone()]
    }

    /// The value of one pattern's parts.
    fn value(&self, pattern: usize, prices: &[f64]) -> f64 {
        self.parts_of(pattern).iter().map(|&(size, count)| count * prices[size]).sum()
    }
}
