//! Lagrangian relaxation of the limits.
//!
//! Charge a multiplier for each part of a scarce size, and give back the multipliers of all that is
//! owed. No plan within the limits loses by that, so the best plan without limits gives a bound,
//! whatever the multipliers. Subgradient steps look for the multipliers that give the lowest.

use crate::solve::bill::{Bill, Rate, Score, share};
use crate::solve::draft::Draft;

/// The share of the last step's direction that carries over. It damps the zigzag of plain
/// subgradient steps, as plans swap one scarce size for another.
const MOMENTUM: f64 = 0.6;
/// The share of the gap that a step aims to close (Polyak's rule). The target is only the best plan
/// known, which may lie below the least bound, so a whole step would overshoot.
const STEP_SIZE: f64 = 0.5;

/// A Lagrange multiplier for each size's limit, and the state of the subgradient search.
pub struct Multipliers<'a> {
    bill: &'a Bill,
    /// For each want: the multiplier on its largest part, and the way that it last moved.
    each: Vec<Score>,
    direction: Vec<f64>,
}

impl<'a> Multipliers<'a> {
    pub fn new(bill: &'a Bill) -> Self {
        let wants = bill.owed.wants();
        Self { bill, each: vec![0; wants], direction: vec![0.0; wants] }
    }

    pub fn each(&self) -> &[Score] {
        &self.each
    }

    /// The sum of each multiplier times what is owed: the constant term of the bound.
    pub fn on_all_owed(&self) -> Score {
        let Bill { owed, rates, .. } = self.bill;
        (0..owed.wants()).map(|it| share(self.each[it], owed.of(it), rates[it].per)).sum()
    }

    /// Steps from the multipliers that gave this draft and `bound`, toward a bound of `target`.
    /// Says whether any multiplier changed.
    pub fn adjust(&mut self, draft: &Draft, bound: Score, target: Score) -> bool {
        let (excess, rates) = (self.bill.owed.excess(draft.parts()), &self.bill.rates);
        let mut norm_squared = 0.0;
        for (want, direction) in self.direction.iter_mut().enumerate() {
            *direction = excess[want] as f64 / rates[want].per as f64 + *direction * MOMENTUM;
            if self.each[want] == 0 {
                *direction = direction.max(0.0);
            }
            norm_squared += *direction * *direction * rates[want].score as f64;
        }
        let step_size = STEP_SIZE * (bound - target) as f64 / norm_squared.max(1.0);
        let before = self.each.clone();
        for ((multiplier, &Rate { score, .. }), direction) in
            self.each.iter_mut().zip(rates).zip(&self.direction)
        {
            *multiplier = multiplier
                .saturating_add((step_size * direction * score as f64) as Score)
                .clamp(0, score);
        }
        debug_assert!(self.each.iter().all(|&it| it >= 0), "a negative multiplier gives no bound");
        self.each != before
    }
}
