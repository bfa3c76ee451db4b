//! The ways that one board is known to be cut.

use crate::model::{Machine, Plan, Want};

/// How many parts of each size one plan yields, which is one column of the linear program. It holds
/// pairs of a size's index and a count, with each index once and rising. Staves and lineal parts
/// count as fractions of their usual parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern(Box<[(u32, f32)]>);

impl Pattern {
    /// From each part's size, and how many usual parts it makes.
    pub fn new(parts: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|&(size, _)| size);
        let sum = |same: &[(usize, f64)]| {
            (same[0].0 as u32, same.iter().map(|it| it.1).sum::<f64>() as f32)
        };
        Self(parts.chunk_by(|a, b| a.0 == b.0).map(sum).collect())
    }

    pub fn of_plan(plan: &Plan, machine: &Machine, wants: &[Want]) -> Self {
        let amounts = plan.amounts(machine, wants);
        Self::new(amounts.map(|(size, amount)| (size, wants[size].size.parts(amount))))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each size that is owed, and its count capped at what is owed.
    pub fn capped(&self, owed: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let counts = self.0.iter().map(|&(size, count)| (size as usize, count));
        counts.filter(|it| owed[it.0] > 0.0).map(|(size, n)| (size, f64::from(n).min(owed[size])))
    }

    /// Moves the sizes to their `places` in a new list, and forgets those that have none.
    pub fn reindex(&mut self, places: &[Option<usize>]) {
        let moved = |&(size, count): &(u32, f32)| Some((places[size as usize]? as u32, count));
        let mut counts: Box<[_]> = self.0.iter().filter_map(moved).collect();
        counts.sort_unstable_by_key(|&(size, _)| size);
        assert!(counts.is_sorted_by(|a, b| a.0 < b.0), "two sizes were given one place");
        self.0 = counts;
    }

    /// Adds this to a board's `known` patterns. If there are `most` already, it replaces the one
    /// of least value at `prices`.
    pub fn add_to(self, known: &mut Vec<Self>, most: usize, prices: &[f64], owed: &[f64]) {
        if known.contains(&self) {
            return;
        }
        let value = |at: &usize| known[*at].capped(owed).map(|(size, n)| n * prices[size]).sum();
        if known.len() >= most
            && let Some(least) =
                (0..known.len()).min_by(|a, b| f64::total_cmp(&value(a), &value(b)))
        {
            known.swap_remove(least);
        }
        known.push(self);
        assert!(known.len() <= most);
    }
}
