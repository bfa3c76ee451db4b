//! What may still be cut of each size, while a plan is being made.

use super::cutting::Cutting;
use crate::model::{Amount, Machine, Part, TallyBasis, Want};

/// More than any board holds.
const UNLIMITED: i64 = i64::MAX / 4;

/// For each want, its basis and the amount owed. The last part may take that below zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Owed(Vec<(TallyBasis, i64)>);

impl Owed {
    pub fn new(machine: &Machine, wants: &[Want]) -> Self {
        let limit =
            |want: &Want| want.limit.map_or(UNLIMITED, |it| it.min(UNLIMITED as u64) as i64);
        Self(wants.iter().map(|want| (machine.tally_basis(&want.size), limit(want))).collect())
    }

    pub fn of(&self, want: usize) -> Amount {
        self.0[want].1.max(0).cast_unsigned()
    }

    /// How many more of this cutting it would take to fill its size.
    pub fn parts_like(&self, cutting: &Cutting) -> u32 {
        self.of(cutting.want).div_ceil(cutting.amount).try_into().unwrap_or(u32::MAX)
    }

    /// The parts owed of a solid size. The others have no count.
    pub fn count_of(&self, want: usize) -> Option<u32> {
        (self.basis(want) == TallyBasis::Count)
            .then(|| self.of(want).try_into().unwrap_or(u32::MAX))
    }

    pub fn basis(&self, want: usize) -> TallyBasis {
        self.0[want].0
    }

    pub fn wants(&self) -> usize {
        self.0.len()
    }

    /// An ordered part's want, and what it adds to that tally.
    pub fn amount(&self, part: &Part) -> Option<(usize, Amount)> {
        part.want().map(|want| (want, self.basis(want).of(part.rect)))
    }

    /// Counts a part as cut, unless nothing is owed of its size.
    pub fn take(&mut self, part: &Part) -> bool {
        let Some((want, amount)) = self.amount(part) else { return true };
        let is_owed = self.of(want) > 0;
        self.0[want].1 -= if is_owed { amount.cast_signed() } else { 0 };
        is_owed
    }

    /// Counts these parts as cut, and says whether every one was owed.
    pub fn take_all<'a>(&mut self, parts: impl IntoIterator<Item = &'a Part>) -> bool {
        parts.into_iter().filter(|part| !self.take(part)).count() == 0
    }

    /// Counts these parts as owed again.
    pub fn give_back(&mut self, parts: &[Part]) {
        for part in parts {
            if let Some((want, amount)) = self.amount(part) {
                self.0[want].1 += amount.cast_signed();
            }
        }
    }

    /// For each want, how far these parts run past what is owed. Below zero, they fall short. No
    /// one part counts for more than is owed, just as it scores no more.
    pub fn excess<'a>(&self, parts: impl IntoIterator<Item = &'a Part>) -> Vec<i64> {
        let mut excess = Vec::from_iter((0..self.wants()).map(|it| -self.of(it).cast_signed()));
        for (want, amount) in parts.into_iter().filter_map(|part| self.amount(part)) {
            excess[want] += amount.min(self.of(want).max(1)).cast_signed();
        }
        excess
    }
}
