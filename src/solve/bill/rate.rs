//! What any amount of one size scores.

use super::score::{FineScore, Score, fine, share};
use super::steps::Steps;
use crate::model::{Amount, Length};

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
