//! Lagrangian relaxation of the limits on demand.
//!
//! Give each nearly filled size a *multiplier*, which is a fee for each part of it that is cut.
//! Then refund the fee for every part that is owed, whether or not it is cut. A plan that keeps the
//! limits is refunded at least what it pays, so it scores no less than before. The best plan with
//! no limits at all, scored this way, is therefore an upper bound, whatever the multipliers are.
//!
//! Subgradient steps look for the multipliers that give the lowest bound. Each step raises the
//! multipliers of the sizes that the last plan cut too many of, and lowers the others.
//!
//! Even the lowest bound can be above the optimum. In effect it asks only that a mixture of plans
//! keep the limits on average, so a plan that cuts two of a size can make up for one that cuts
//! none. Counting the most overcut sizes in the search, in place of their multipliers, rules that
//! out.

use crate::solve::bill::{Bill, Rate, Score};
use crate::solve::counts::ScarceSizes;

/// The share of the last step's direction that is added to the next. Without it the steps zigzag,
/// as each plan swaps one nearly filled size for another.
const MOMENTUM: f64 = 0.6;
/// The first step is long enough to bring the bound down to the best plan's score, if the bound
/// fell in a straight line (Polyak's rule). The lowest bound lies above that score, so such steps
/// would overshoot for ever. Each step is therefore shortened by this factor more than the last.
const STEP_DECAY: f64 = 0.95;
/// When the most overcut sizes are chosen, each earlier plan counts for this share of the one after
/// it. The early plans say little, because their multipliers were far from the best.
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
    /// For each want, the score of the parts that recent plans cut past its limit, added up.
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

    /// Takes one subgradient step, aimed at a bound of `target`. The present multipliers gave this
    /// `bound`, with a plan that ran past each limit by its `excess`. Says whether any multiplier
    /// changed.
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
        assert!(self.each.iter().all(|&it| it >= 0), "a negative multiplier gives no bound");
        self.each != before
    }

    /// Goes back to the multipliers that gave the lowest bound. Then has the search count the most
    /// overcut sizes, as many as fit in `states` combinations of counts. Says whether any did.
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
