//! The program's matrix: the known patterns of each sample board.

use std::ops::Range;

use crate::control::pattern::Pattern;

/// Every known pattern of every sample board, packed as the columns of a sparse matrix.
pub struct Columns {
    pub(super) sizes: usize,
    /// Each board's patterns, as a range of `patterns`.
    pub(super) boards: Vec<Range<usize>>,
    /// Each pattern's sizes and counts, as a range of `parts`.
    pub(super) patterns: Vec<Range<usize>>,
    parts: Vec<(usize, f64)>,
}

impl Columns {
    /// A pattern counts for no more than is `owed` of each size.
    pub fn new<'a>(boards: impl IntoIterator<Item = &'a [Pattern]>, owed: &[f64]) -> Self {
        let mut columns =
            Self { sizes: owed.len(), boards: Vec::new(), patterns: Vec::new(), parts: Vec::new() };
        for patterns in boards {
            let first = columns.patterns.len();
            for pattern in patterns {
                let start = columns.parts.len();
                columns.parts.extend(pattern.capped(owed));
                columns.patterns.push(start..columns.parts.len());
            }
            columns.boards.push(first..columns.patterns.len());
        }
        columns
    }

    pub const fn boards(&self) -> usize {
        self.boards.len()
    }

    /// The value of each board's best pattern.
    pub fn values(&self, prices: &[f64]) -> Vec<f64> {
        let best = |board: &Range<usize>| {
            board.clone().map(|pattern| self.value(pattern, prices)).fold(0.0, f64::max)
        };
        self.boards.iter().map(best).collect()
    }

    /// The most of each size that a mean board is known to yield.
    pub fn highest_rates(&self) -> Vec<f64> {
        let (mut rates, mut most) = (vec![0.0; self.sizes], vec![0.0; self.sizes]);
        for board in &self.boards {
            let parts = || board.clone().flat_map(|pattern| self.parts_of(pattern));
            parts().for_each(|&(size, count)| most[size] = count.max(most[size]));
            parts().for_each(|&(size, _)| rates[size] += std::mem::take(&mut most[size]));
        }
        rates.iter().map(|total| total / self.boards.len() as f64).collect()
    }

    /// One pattern's sizes and counts.
    pub(super) fn parts_of(&self, pattern: usize) -> &[(usize, f64)] {
        &self.parts[self.patterns[pattern].clone()]
    }

    /// The value of one pattern's parts.
    pub(super) fn value(&self, pattern: usize, prices: &[f64]) -> f64 {
        self.parts_of(pattern).iter().map(|&(size, count)| count * prices[size]).sum()
    }
}
