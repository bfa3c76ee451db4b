//! The smoothed dual function `F`, and its value at given prices.

use super::columns::Columns;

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
