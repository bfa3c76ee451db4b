//! The program's right-hand side, with the proximal term that steadies each price.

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
