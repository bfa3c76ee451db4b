//! Lagrangian relaxation of the limits.
//!
//! Charge a multiplier for each part of a scarce size, and give back the multipliers of all that is
//! owed. No plan within the limits loses by that, so the best plan without limits gives a bound,
//! whatever the multipliers. Subgradient steps look for the multipliers that give the lowest.
//!
//! Even the lowest is the score of a mixture of plans, in which one that cuts two of a size can
//! make up for one that cuts none. Counting the sizes that are overcut the most, in place of their
//! multipliers, rules out those mixtures.

use crate::solve::bill::{Bill, Rate, Score};
use crate::solve::counts::ScarceSizes;

/// The share of the last step's direction that carries over. It damps the zigzag of plain
/// subgradient steps, as plans swap one scarce size for another.
const MOMENTUM: f64 = 0.6;
/// The first step aims to close the whole gap (Polyak's rule), and each later one this share of
/// what the last did. The target is only the best plan known, which lies below the least bound, so
/// steps that did not shrink would overshoot for ever.
const STEP_DECAY: f64 = 0.95;
/// The weight of each earlier plan's overcuts falls by this factor, since the first multipliers are
/// far from the best.
const OVERCUT_DECAY: f64 = 0.92;

/// A Lagrange multiplier for each size's limit, and the state of the subgradient search.
pub struct Multipliers<'a> {
    bill: &'a Bill,
    /// For each want: the multiplier on its largest part, and the way that it last moved.
    each: Vec<Score>,
    direction: Vec<f64>,
    step_size: f64,
    /// The lowest bound so far, and its multipliers.
    lowest: (Score, Vec<Score>),
    /// For each want, the score of what the latest plans cut past its limit.
    overcuts: Vec<f64>,
    /// The sizes that the search counts. They have no multipliers.
    scarce: ScarceSizes,
}

impl<'a> Multipliers<'a> {
    pub fn new(bill: &'a Bill) -> Self {
        let (each, zeros) = (vec![0; bill.owed.wants()], vec![0.0; bill.owed.wants()]);
        let (lowest, overcuts) = ((Score::MAX, each.clone()), zeros.clone());
        Self {
            bill,
            each,
            direction: zeros,
            step_size: 1.0,
            lowest,
            overcuts,
            scarce: ScarceSizes::NONE,
        }
    }

    pub fn each(&self) -> &[Score] {
        &self.each
    }

    pub const fn scarce(&self) -> &ScarceSizes {
        &self.scarce
    }

    /// The lowest bound so far, and its multipliers.
    pub fn into_lowest(self) -> (Score, Vec<Score>) {
        self.lowest
    }

    /// Starts again from these multipliers, if their `bound` is the lowest so far. Says whether it
    /// is.
    pub fn start_from(&mut self, each: &[Score], bound: Score) -> bool {
        let is_lowest = bound < self.lowest.0;
        if is_lowest {
            *self = Self { each: each.to_vec(), ..Self::new(self.bill) };
        }
        is_lowest
    }

    /// Steps toward a bound of `target`, from multipliers that gave this `bound`, with a plan that
    /// ran past the limits by `excess`. Says whether any multiplier changed.
    pub fn adjust(&mut self, bound: Score, excess: &[i64], target: Score) -> bool {
        if bound < self.lowest.0 {
            self.lowest = (bound, self.each.clone());
        }
        let rates = &self.bill.rates;
        let mut norm_squared = 0.0;
        for (want, direction) in self.direction.iter_mut().enumerate() {
            let (parts, score) =
                (excess[want] as f64 / rates[want].per as f64, rates[want].score as f64);
            self.overcuts[want] = self.overcuts[want] * OVERCUT_DECAY + parts.max(0.0) * score;
            *direction = parts + *direction * MOMENTUM;
            if self.each[want] == 0 {
                *direction = direction.max(0.0);
            }
            norm_squared += *direction * *direction * score;
        }
        let step = self.step_size * (bound - target) as f64 / norm_squared.max(1.0);
        self.step_size *= STEP_DECAY;
        let before = self.each.clone();
        for ((multiplier, &Rate { score, .. }), direction) in
            self.each.iter_mut().zip(rates).zip(&self.direction)
        {
            *multiplier = multiplier
                .saturating_add((step * direction * score as f64) as Score)
                .clamp(0, score);
        }
        debug_assert!(self.each.iter().all(|&it| it >= 0), "a negative multiplier gives no bound");
        self.each != before
    }

    /// Goes back to the best multipliers, and counts the most overcut sizes, in up to `states`
    /// combinations. Says whether any could be counted.
    pub fn count_the_most_overcut(&mut self, states: usize) -> bool {
        let mut sizes = Vec::from_iter((0..self.each.len()).filter(|&it| self.overcuts[it] > 0.0));
        sizes.sort_by(|&a, &b| self.overcuts[b].total_cmp(&self.overcuts[a]));
        self.each.clone_from(&self.lowest.1);
        for want in sizes {
            let limit = self.bill.owed.count_of(want);
            if let Some(scarce) = limit.and_then(|limit| self.scarce.counting(want, limit, states))
            {
                (self.scarce, self.each[want], self.direction[want]) = (scarce, 0, 0.0);
            }
        }
        self.scarce.states() > 1
    }
}
