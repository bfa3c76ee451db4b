//! One way to cut a size, and what it scores.

use super::score::{FineScore, Score, fine, share, whole};
use crate::model::{Amount, Length, Rect, Unit, amount_in};
use crate::solve::counts::Counts;

/// One size, one way up, in one width. A lineal size has a range of lengths.
#[derive(Clone, Copy, Debug)]
pub struct Cutting {
    pub want: usize,
    /// The index of the set of defects that it must avoid.
    pub defect_set: usize,
    pub length: Length,
    pub longest: Length,
    pub width: Length,
    /// At `length`: its score, and how much of what is owed it gives.
    pub score: Score,
    pub amount: Amount,
    /// The [`FineScore`] that each further nanometre of length adds.
    pub slope: i64,
    /// Whether it is among the few of its size that a heuristic tries first.
    pub is_main: bool,
    /// What one such part adds to the counts of scarce sizes. It is set only on a part list.
    pub counts: Counts,
}

impl Cutting {
    /// Whether it scores more when it is cut longer.
    pub fn is_lineal(&self) -> bool {
        self.longest > self.length && self.slope > 0
    }

    pub fn fine_score_at(&self, length: Length) -> FineScore {
        let more = FineScore::from((length - self.length).as_nanometres());
        fine(self.score) + FineScore::from(self.slope) * more
    }

    /// The same cutting, with nothing shorter than `length`.
    pub fn at_least(self, length: Length) -> Self {
        let amount = self.amount + if self.slope > 0 { amount_in(length - self.length) } else { 0 };
        Self { length, score: whole(self.fine_score_at(length)), amount, ..self }
    }

    /// The same cutting, in one length only.
    pub fn exactly(self, length: Length) -> Self {
        Self { longest: length, ..self.at_least(length) }
    }

    /// The same cutting, scored for another amount.
    pub fn giving(self, amount: Amount) -> Self {
        Self { score: share(self.score, amount, self.amount), amount, ..self }
    }

    /// The cutting where only so much is `owed`: the lengths that give no more, and those that would.
    /// The latter score just what is owed. Lengths are multiples of `step`.
    pub fn within(self, owed: Amount, step: Length) -> [Option<Self>; 2] {
        let last = Length::nanometres(owed.cast_signed()).floor_to(step);
        let filling = |cutting: Self| Self { slope: 0, ..cutting.giving(owed) };
        if self.amount > owed {
            [None, Some(filling(self))]
        } else if self.is_lineal() && self.longest > last {
            [Some(Self { longest: last, ..self }), Some(filling(self.at_least(last + step)))]
        } else {
            [Some(self), None]
        }
    }

    /// What it scores for the wood that it takes.
    pub fn density(&self, length: Length, width: Length) -> f64 {
        self.score as f64 / Rect::sized(length, width).area(Unit::In)
    }
}
