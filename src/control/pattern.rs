//! The ways that one board is known to be cut.

/// How many of each size a plan yields. Sizes are places in a list that the holder keeps.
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

    /// Each size and its count, leaving out what is not owed.
    pub fn within(&self, owed: &[u32]) -> impl Iterator<Item = (usize, f64)> {
        let counts = self.0.iter().map(|&(size, count)| (size as usize, count));
        counts.filter(|it| owed[it.0] > 0).map(|(size, n)| (size, f64::from(n.min(owed[size]))))
    }

    /// Follows the sizes to their `places` in a new list, and forgets those that have none.
    pub fn relist(&mut self, places: &[Option<usize>]) {
        let moved = |&(size, count): &(u32, u32)| Some((places[size as usize]? as u32, count));
        let mut counts: Box<[_]> = self.0.iter().filter_map(moved).collect();
        counts.sort_unstable();
        self.0 = counts;
    }

    /// Adds this to a board's `known` patterns. Past `most`, the one worth least makes way.
    pub fn join(self, known: &mut Vec<Self>, most: usize, prices: &[f64], owed: &[u32]) {
        if known.contains(&self) {
            return;
        }
        let worth = |at: &usize| known[*at].within(owed).map(|(size, n)| n * prices[size]).sum();
        if known.len() >= most
            && let Some(least) =
                (0..known.len()).min_by(|a, b| f64::total_cmp(&worth(a), &worth(b)))
        {
            known.swap_remove(least);
        }
        known.push(self);
    }
}
