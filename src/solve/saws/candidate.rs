//! The strips or sections that the first saw may choose among.

use crate::model::{Length, Span};
use crate::solve::bill::Score;
use crate::solve::budget::Budget;
use crate::solve::cost;
use crate::solve::counts::{Counts, ScarceSizes};
use crate::solve::step_function::StepFunction;

/// A strip or section of one size, scored by the position of its low side. Where it would give
/// no part, it has no score.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub size: Length,
    /// How many of each counted size it takes.
    pub counts: Counts,
    pub scores: StepFunction,
}

/// The candidates to choose from, and the terms of the choice.
#[derive(Clone, Copy)]
pub struct Candidates<'a> {
    pub list: &'a [Candidate],
    pub scarce: &'a ScarceSizes,
    /// What the chosen candidates may use between them.
    pub capacity: Counts,
    pub budget: &'a Budget,
}

impl Candidate {
    /// A segment that can be taken in one place only.
    pub fn pinned(span: Span, score: Score, step: Length) -> Self {
        let scores = StepFunction::flat(Span::new(span.low, span.low + step), score);
        Self { size: span.size(), counts: 0, scores }
    }

    /// The same size and counts, with other scores.
    pub const fn with_scores(&self, scores: StepFunction) -> Self {
        Self { scores, ..*self }
    }
}

impl<'a> Candidates<'a> {
    /// Candidates of which any number may be taken.
    pub fn plain(list: &'a [Candidate], budget: &'a Budget) -> Self {
        const UNCOUNTED: &ScarceSizes = &ScarceSizes::NONE;
        Self { list, scarce: UNCOUNTED, capacity: 0, budget }
    }

    /// The candidates that fit a capacity: each with its index, and what it leaves.
    pub(super) fn within(
        self,
        capacity: Counts,
    ) -> impl Iterator<Item = (usize, &'a Candidate, Counts)> {
        let live =
            self.list.iter().enumerate().filter(|(_, candidate)| !candidate.scores.is_empty());
        live.filter_map(move |(i, candidate)| {
            Some((i, candidate, self.scarce.after(capacity, candidate.counts)?))
        })
    }

    /// The same candidates, as seen from `far_edge`.
    pub(super) fn mirrored(self, far_edge: Length, step: Length) -> Vec<Candidate> {
        let mirror = |it: &Candidate| it.with_scores(it.scores.mirrored(far_edge - it.size, step));
        self.list.iter().map(mirror).collect()
    }

    /// The best scores within `capacity` of one more segment on top of `open`, by its high side.
    pub(super) fn stacked(self, open: &[StepFunction], capacity: Counts) -> Option<StepFunction> {
        let mut best = StepFunction::default();
        for (_, candidate, left) in self.within(capacity) {
            let stacked = open[left].plus(&candidate.scores, Length::ZERO).shifted(candidate.size);
            best = if best.is_empty() { stacked } else { best.max(&stacked) };
            self.budget
                .charge(cost::CANDIDATE + best.len() + open[left].len() + candidate.scores.len())?;
        }
        Some(best)
    }

    /// Raises each candidate's `completions` to the best score of what can lie `below` and `above`
    /// it.
    pub(super) fn surround(
        self,
        below: &[StepFunction],
        above: &[StepFunction],
        completions: &mut [StepFunction],
    ) -> Option<()> {
        for (index, candidate, left) in self.within(self.capacity) {
            for (share, below) in below.iter().enumerate() {
                let Some(other) = self.scarce.after(left, share) else { continue };
                let rest = below.plus(&above[other], candidate.size);
                completions[index] = std::mem::take(&mut completions[index]).max(&rest);
                self.budget.charge(below.len() + above[other].len() + completions[index].len())?;
            }
        }
        Some(())
    }

    /// Adds each candidate's own scores to its `completions`, which gives the best setting that
    /// takes it.
    pub(super) fn plan_bounds(self, completions: &[StepFunction]) -> Vec<StepFunction> {
        self.list
            .iter()
            .zip(completions)
            .map(|(it, rest)| it.scores.plus(rest, Length::ZERO))
            .collect()
    }
}
