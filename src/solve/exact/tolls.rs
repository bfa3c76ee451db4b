//! Lagrangian relaxation of the limits.
//!
//! Charge a toll for each part of a scarce size, and give back the tolls of all that is owed. No
//! plan within the limits loses by that, so the best plan without limits gives a bound, whatever
//! the tolls. Subgradient steps look for the tolls that give the lowest.

use crate::model::Product;
use crate::solve::bill::{Bill, Score};
use crate::solve::draft::Draft;

/// The share of the last step's heading that carries over, and of the gap that a step aims to close.
const MOMENTUM: f64 = 0.6;
const STRIDE: f64 = 0.5;

pub struct Tolls<'a> {
    bill: &'a Bill,
    /// For each want: its toll, its score, and the way that the toll last moved.
    each: Vec<Score>,
    scores: Vec<Score>,
    heading: Vec<f64>,
}

impl<'a> Tolls<'a> {
    pub fn new(bill: &'a Bill) -> Self {
        let mut scores = vec![0; bill.owed.wants()];
        bill.items.iter().for_each(|item| scores[item.want] = item.score);
        Self { bill, each: vec![0; scores.len()], heading: vec![0.0; scores.len()], scores }
    }

    pub fn each(&self) -> &[Score] {
        &self.each
    }

    pub fn on_all_owed(&self) -> Score {
        let owed = |want| Score::from(self.bill.owed.of(want));
        self.each.iter().enumerate().map(|(want, toll)| toll * owed(want)).sum()
    }

    /// Steps from the tolls that gave this draft and `bound`, toward a bound of `target`. Says
    /// whether any toll changed.
    pub fn adjust(&mut self, draft: &Draft, bound: Score, target: Score) -> bool {
        let mut excess =
            Vec::from_iter((0..self.each.len()).map(|it| -f64::from(self.bill.owed.of(it))));
        for part in draft.parts() {
            if let Product::Size(want) = part.product {
                excess[want] += 1.0;
            }
        }
        let mut steepness = 0.0;
        for (want, heading) in self.heading.iter_mut().enumerate() {
            *heading = excess[want] + *heading * MOMENTUM;
            if self.each[want] == 0 {
                *heading = heading.max(0.0);
            }
            steepness += *heading * *heading * self.scores[want] as f64;
        }
        let stride = STRIDE * (bound - target) as f64 / steepness.max(1.0);
        let before = self.each.clone();
        for ((toll, &score), heading) in self.each.iter_mut().zip(&self.scores).zip(&self.heading) {
            *toll = toll.saturating_add((stride * heading * score as f64) as Score).clamp(0, score);
        }
        self.each != before
    }
}
