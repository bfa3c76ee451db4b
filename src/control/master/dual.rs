//! The smoothed dual function `F`: its demands, its value at given prices, and its Hessian.

use super::{Columns, dot};

/// The function that Newton's method minimises: `scale / 2 * value²`, less the integral of each
/// demand.
pub struct Dual<'a> {
    pub columns: &'a Columns,
    pub demands: &'a [Demand],
    /// Each board's `τ`, in the unit of the prices.
    pub temperatures: Vec<f64>,
    /// The `s` of the squared term.
    pub scale: f64,
}

/// How the sample boards are cut at some prices.
pub struct Evaluation {
    /// `W`: the smoothed value of a mean board.
    pub value: f64,
    /// `r`: the parts of each size that a mean board yields.
    pub rates: Vec<f64>,
    /// How often each pattern is its board's choice. Each board's shares add up to 1.
    pub shares: Vec<f64>,
}

impl Dual<'_> {
    pub fn evaluate(&self, prices: &[f64]) -> Evaluation {
        let columns = self.columns;
        let weight = 1.0 / columns.boards.len() as f64;
        let (mut value, mut rates) = (0.0, vec![0.0; columns.sizes]);
        let mut shares: Vec<f64> =
            (0..columns.patterns.len()).map(|pattern| columns.value(pattern, prices)).collect();
        for (board, temperature) in
            columns.boards.iter().zip(&self.temperatures).filter(|it| !it.0.is_empty())
        {
            let own = &mut shares[board.clone()];
            let best = own.iter().copied().fold(0.0, f64::max);
            own.iter_mut().for_each(|share| *share = ((*share - best) / temperature).exp());
            let total: f64 = own.iter().sum();
            value += weight * (best + temperature * total.ln());
            for (pattern, share) in board.clone().zip(own) {
                *share /= total;
                for &(size, count) in columns.parts_of(pattern) {
                    rates[size] += weight * *share * count;
                }
            }
        }
        Evaluation { value, rates, shares }
    }

    pub fn objective(&self, prices: &[f64], evaluation: &Evaluation) -> f64 {
        let integral =
            |(demand, &price): (&Demand, &f64)| price * (demand.at(price) + demand.weight);
        self.scale / 2.0 * evaluation.value.powi(2)
            - self.demands.iter().zip(prices).map(integral).sum::<f64>()
    }
}

/// The parts of one size that are asked for, as a function that falls with the size's price.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub parts: f64,
    /// The price at which exactly `parts` are asked for. It is above zero.
    pub centre: f64,
    /// How firmly the price is held at the centre: at e times that price, this many fewer parts
    /// are asked for. It is above zero.
    pub weight: f64,
}

impl Demand {
    /// Several proximal terms, each a weight and a centre, add up to one whose centre is their
    /// weighted geometric mean.
    pub fn with_terms<const N: usize>(parts: f64, terms: [(f64, f64); N]) -> Self {
        let weight: f64 = terms.iter().map(|(weight, _)| weight).sum();
        let moment: f64 = terms.iter().map(|(weight, centre)| weight * centre.ln()).sum();
        Self { parts, centre: (moment / weight).exp(), weight }
    }

    pub(super) fn at(&self, price: f64) -> f64 {
        self.parts - self.weight * (price / self.centre).ln()
    }
}

/// Patterns that a board chooses less often than this are left out, to save time.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// A rough direction is enough, since the line search checks it. Conjugate gradients stop after
/// this many steps, or when the squared, preconditioned residual has fallen to this share.
const CONJUGATE_STEPS: usize = 25;
const RESIDUAL_SHARE: f64 = 1e-3;

/// The dual's second derivatives at some prices. The matrix is never written out, so that its cost
/// is linear in the sizes.
pub struct Hessian<'a> {
    dual: &'a Dual<'a>,
    evaluation: &'a Evaluation,
    /// For each board that mixes patterns, the factor on its covariance, and those patterns.
    mixed: Vec<(f64, Vec<usize>)>,
    /// The proximal terms' part of the matrix, which is diagonal.
    slopes: Vec<f64>,
}

impl<'a> Hessian<'a> {
    pub fn new(dual: &'a Dual<'a>, prices: &[f64], evaluation: &'a Evaluation) -> Self {
        let boards = &dual.columns.boards;
        let weight = dual.scale * evaluation.value / boards.len() as f64;
        let mixed = boards.iter().zip(&dual.temperatures).map(|(board, temperature)| {
            let likely = board.clone().filter(|&it| evaluation.shares[it] > NEGLIGIBLE_SHARE);
            (weight / temperature, likely.collect::<Vec<_>>())
        });
        let slopes = dual.demands.iter().zip(prices).map(|(demand, price)| demand.weight / price);
        Self {
            dual,
            evaluation,
            mixed: mixed.filter(|it| it.1.len() > 1).collect(),
            slopes: slopes.collect(),
        }
    }

    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let (columns, Evaluation { rates, shares, .. }) = (self.dual.columns, self.evaluation);
        let along = self.dual.scale * dot(rates, vector);
        let mut product: Vec<f64> =
            (0..vector.len()).map(|it| self.slopes[it] * vector[it] + along * rates[it]).collect();
        let mut values = Vec::new();
        for (weight, patterns) in &self.mixed {
            values.clear();
            values.extend(patterns.iter().map(|&it| (shares[it], columns.value(it, vector))));
            let mean = values.iter().map(|(share, value)| share * value).sum::<f64>()
                / values.iter().map(|it| it.0).sum::<f64>();
            for (&pattern, (share, value)) in patterns.iter().zip(&values) {
                let term = weight * share * (value - mean);
                columns.parts_of(pattern).iter().for_each(|&(size, n)| product[size] += term * n);
            }
        }
        product
    }

    fn diagonal(&self) -> Vec<f64> {
        let (columns, Evaluation { rates, shares, .. }) = (self.dual.columns, self.evaluation);
        let own = |(slope, rate): (&f64, &f64)| slope + self.dual.scale * rate * rate;
        let mut diagonal: Vec<f64> = self.slopes.iter().zip(rates).map(own).collect();
        let mut means = vec![0.0; diagonal.len()];
        for (weight, patterns) in &self.mixed {
            for &pattern in patterns {
                for &(size, count) in columns.parts_of(pattern) {
                    means[size] += shares[pattern] * count;
                    diagonal[size] += weight * shares[pattern] * count * count;
                }
            }
            for &(size, _) in patterns.iter().flat_map(|&pattern| columns.parts_of(pattern)) {
                diagonal[size] -= weight * std::mem::take(&mut means[size]).powi(2);
            }
        }
        diagonal
    }

    /// The vector that this matrix takes to `target`, by preconditioned conjugate gradients.
    pub fn solve(&self, target: &[f64]) -> Vec<f64> {
        let diagonal = self.diagonal();
        let scaled =
            |residual: &[f64]| residual.iter().zip(&diagonal).map(|(it, by)| it / by).collect();
        let (mut solution, mut residual) = (vec![0.0; target.len()], target.to_vec());
        let mut direction: Vec<f64> = scaled(&residual);
        let mut error = dot(&residual, &direction);
        let enough = RESIDUAL_SHARE * error;
        for _ in 0..CONJUGATE_STEPS {
            if error <= enough {
                break;
            }
            let image = self.times(&direction);
            let length = error / dot(&direction, &image);
            solution.iter_mut().zip(&direction).for_each(|(it, by)| *it += length * by);
            residual.iter_mut().zip(&image).for_each(|(it, by)| *it -= length * by);
            let fresh: Vec<f64> = scaled(&residual);
            let before = std::mem::replace(&mut error, dot(&residual, &fresh));
            direction.iter_mut().zip(fresh).for_each(|(it, new)| *it = new + error / before * *it);
        }
        solution
    }
}
