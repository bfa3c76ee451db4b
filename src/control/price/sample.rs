//! The latest boards, which stand for those to come, and the ways that each is known to be cut.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::control::master::Columns;
use crate::control::pattern::Pattern;
use crate::model::{Board, Unit};

/// The most boards, and the most patterns for each. They bound the time and the memory.
const MOST_BOARDS: usize = 200;
const MOST_PATTERNS: usize = 16;
/// Standard deviations by which newer boards must differ from older ones to be other lumber. It is
/// high because every split of the sample is tested in every round.
const CHANGE_DEVIATIONS: f64 = 4.2;

/// A sliding window of the latest boards, each with the patterns that have been found for it.
#[derive(Default)]
pub struct Sample {
    /// Oldest first.
    entries: VecDeque<Entry>,
    solves: u64,
}

struct Entry {
    board: Arc<Board>,
    /// Empty until it has been solved for some size that is listed now.
    patterns: Vec<Pattern>,
    /// When it was last solved, in solves, or 0 if it is due.
    solved: u64,
}

impl Sample {
    pub fn add(&mut self, board: Arc<Board>, cut: Option<Pattern>) {
        if self.entries.len() >= MOST_BOARDS {
            self.entries.pop_front();
        }
        self.entries.push_back(Entry { board, patterns: Vec::from_iter(cut), solved: 0 });
    }

    pub fn boards(&self) -> usize {
        self.entries.len()
    }

    /// Follows the sizes to their `places` in a new list.
    pub fn reindex(&mut self, places: &[Option<usize>]) {
        let patterns = self.entries.iter_mut().flat_map(|entry| &mut entry.patterns);
        patterns.for_each(|pattern| pattern.reindex(places));
    }

    /// There are new sizes, so every board is due, and one that gave nothing may give something.
    pub fn mark_all_due(&mut self) {
        for Entry { patterns, solved, .. } in &mut self.entries {
            patterns.retain(|pattern| !pattern.is_empty());
            *solved = 0;
        }
    }

    /// Adds a pattern to the board that has waited longest for one, the newest of equals.
    pub fn extend(&mut self, prices: &[f64], owed: &[f64], solve: impl FnOnce(&Board) -> Pattern) {
        if let Some(entry) = self.entries.iter_mut().rev().min_by_key(|entry| entry.solved) {
            self.solves += 1;
            entry.solved = self.solves;
            solve(&entry.board).add_to(&mut entry.patterns, MOST_PATTERNS, prices, owed);
        }
    }

    /// The columns of the boards that have been solved.
    pub fn columns(&self, owed: &[f64]) -> Columns {
        Columns::new(self.solved().map(|entry| entry.patterns.as_slice()), owed)
    }

    /// Forgets the boards from before a change of lumber, if the `values` of the solved boards
    /// show one. Says whether they did.
    pub fn forget_before_change(&mut self, values: &[f64]) -> bool {
        assert_eq!(values.len(), self.solved().count());
        let density = |(entry, value): (&Entry, &f64)| value / entry.board.rect().area(Unit::In);
        let densities: Vec<f64> = self.solved().zip(values).map(density).collect();
        let places = (0..self.entries.len()).filter(|&at| !self.entries[at].patterns.is_empty());
        let first = change_point(&densities).and_then(|older| places.clone().nth(older));
        first.map(|first| self.entries.drain(..first)).is_some()
    }

    fn solved(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| !entry.patterns.is_empty())
    }
}

/// Where the series shifts, if it clearly does: the split with the strongest Mann-Whitney test.
/// Ranks are used because one board with a rare size can be worth fifty without.
fn change_point(series: &[f64]) -> Option<usize> {
    let mut sorted = series.to_vec();
    sorted.sort_by(f64::total_cmp);
    let count = series.len() as f64;
    let (mut rank_sum, mut strongest) = (0.0, (CHANGE_DEVIATIONS, None));
    for (older, value) in (1..series.len()).zip(series) {
        let below = sorted.partition_point(|other| other < value);
        let above = sorted.len() - sorted.partition_point(|other| other <= value);
        rank_sum += below as f64 - above as f64;
        let deviation = (older as f64 * (count - older as f64) * (count + 1.0) / 3.0).sqrt();
        if rank_sum.abs() / deviation > strongest.0 {
            strongest = (rank_sum.abs() / deviation, Some(older));
        }
    }
    strongest.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shift_is_found_where_it_is_and_scatter_is_no_shift() {
        let scatter = |at: usize| (at * 37 % 101) as f64;
        let mut series: Vec<f64> = (0..100).map(scatter).collect();
        assert_eq!(change_point(&series), None);
        series[99] = 1e6;
        assert_eq!(change_point(&series), None);
        series.extend((0..10).map(|at| scatter(at) - 100.0));
        assert_eq!(change_point(&series), Some(100));
        assert_eq!(change_point(&[0.0; 50]), None);
    }
}
