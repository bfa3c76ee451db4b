//! The scale of scores, their arithmetic, and what any amount of one size scores.

use super::steps::Steps;
use crate::model::{Amount, Length};
pub use crate::solve::step_function::Score;

/// The most valuable part scores about this, which leaves room to add up a board's parts.
pub const TOP_SCORE: f64 = (1u64 << 43) as f64;
/// Too little to outweigh any value: of two equal plans, the one with fewer blades down wins.
pub const BLADE_TIE: Score = 4;
/// More than all the blades together: of two equal plans, the one with fewer recuts wins.
pub const RECUT_TIE: Score = 256;
/// So that no tie-break outweighs a part.
pub const LEAST_SCORE: Score = 2 * RECUT_TIE;

/// A score with 32 more bits, in which a lineal part's score is exactly linear in its
/// length.
pub type FineScore = i128;
const FRACTION_BITS: u32 = 32;

pub fn fine(score: Score) -> FineScore {
    FineScore::from(score) << FRACTION_BITS
}

/// Rounds down.
pub const fn whole(score: FineScore) -> Score {
    (score >> FRACTION_BITS) as Score
}

/// The score of `amount`, when `per` scores `score`. It is rounded down, and cannot overflow a sum.
pub fn share(score: Score, amount: Amount, per: Amount) -> Score {
    if amount == per {
        return score;
    }
    (i128::from(score) * i128::from(amount) / i128::from(per)).min((Score::MAX / 4).into()) as Score
}

/// What a size's largest part scores, and its amount. Any other amount scores in proportion.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub score: Score,
    pub per: Amount,
    /// The lengths of a lineal size.
    pub(super) lengths: Option<Steps>,
}

impl Rate {
    pub fn score_of(&self, amount: Amount) -> Score {
        share(self.score, amount, self.per)
    }

    /// How much longer than its step a part may be made afterwards.
    pub fn lengthening(&self) -> Length {
        self.lengths.map_or(Length::ZERO, |steps| steps.gap())
    }

    /// The [`FineScore`] for each nanometre of a lineal size, if its largest part scores `score`.
    pub(super) fn slope(&self, score: Score) -> i64 {
        self.lengths.map_or(0, |_| (fine(score) / FineScore::from(self.per)) as i64)
    }
}
