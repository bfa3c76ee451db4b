//! The Hessian of the smoothed dual, and the solution of Newton's equations with it.

use super::dot;
use super::dual::{Dual, Evaluation};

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
