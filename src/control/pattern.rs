//! The ways that one board is known to be cut.

/// How many parts of each size one plan yields, which is one column of the linear program. It holds
/// pairs of a size's index and a count, with each index once and rising.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern(Box<[(u32, u32)]>);

impl Pattern {
    pub fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut sizes: Vec<usize> = sizes.into_iter().collect();
        sizes.sort_unstable();
        Self(
            sizes.chunk_by(|a, b| a == b).map(|same| (same[0] as u32, same.len() as u32)).collect(),
        )
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each size that is owed, and its count capped at what is owed.
    pub fn capped(&self, owed: &[u32]) -> impl Iterator<Item = (usize, f64)> {
        let counts = self.0.iter().map(|&(size, count)| (size as usize, count));
        counts.filter(|it| owed[it.0] > 0).map(|(size, n)| (size, f64::from(n.min(owed[size]))))
    }

    /// Moves the sizes to their `places` in a new list, and forgets those that have none.
    pub fn reindex(&mut self, places: &[Option<usize>]) {
        let moved = |&(size, count): &(u32, u32)| Some((places[size as usize]? as u32, count));
        let mut counts: Box<[_]> = self.0.iter().filter_map(moved).collect();
        counts.sort_unstable();
        debug_assert!(counts.is_sorted_by(|a, b| a.0 < b.0), "two sizes were given one place");
        self.0 = counts;
    }

    /// Adds this to a board's `known` patterns. If there are `most` already, it replaces the one
    /// of least value at `prices`.
    pub fn add_to(self, known: &mut Vec<Self>, most: usize, prices: &[f64], owed: &[u32]) {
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
        debug_assert!(known.len() <= most);
    }
}
