//! Given what a strip or section would be worth at each position, where to set the first saw.

mod arbor;
mod buckets;
mod chop;
mod gang;
mod packing;
#[cfg(test)]
mod tests;

use self::arbor::FixedArbor;
use self::buckets::UpperBounds;
pub use self::chop::ChopSaw;
pub use self::gang::Gang;
pub use self::packing::Packing;
use super::bill::{BLADE_TIE, RECUT_TIE, Score};
use super::budget::Budget;
use super::cost;
use super::counts::{Counts, ScarceSizes};
use super::step_function::StepFunction;
use super::wood::{SegmentRange, Wood};
use crate::model::{Direction, Length, Span, limits};

/// The rip saw, for this board.
pub fn rip_saw(Wood { blades, scanned, .. }: &Wood) -> Box<dyn SawModel + '_> {
    let saw: Box<dyn SawModel> =
        if blades.is_arbor() { Box::new(FixedArbor(blades)) } else { Box::new(Gang(blades)) };
    if scanned.size() == blades.far_edge { saw } else { Box::new(Confined { saw, band: *scanned }) }
}

/// One way to set the saw. The default cuts nothing.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub score: Score,
    pub blades: Vec<Length>,
    /// Each candidate taken, and where it lies, rising.
    pub taken: Vec<(usize, Span)>,
}

/// The dynamic program that sets one kind of first saw. Each method gives `None` if the budget runs
/// out.
pub trait SawModel {
    /// The distance between two positions that the saw can be set to.
    fn step(&self) -> Length;

    /// Which way it cuts: ripping gives strips, and crosscutting gives sections.
    fn direction(&self) -> Direction {
        Direction::Rip
    }

    /// The setting whose candidates score most between them. It is exact.
    fn best(&self, candidates: Candidates<'_>) -> Option<Setting>;

    /// The setting with the fewest blades that cuts every one of these segments, each somewhere in
    /// its range. The inner `None` means that the saw has no such setting.
    fn set_for_all(&self, segments: &[SegmentRange], budget: &Budget) -> Option<Option<Setting>> {
        // Each scores more than all the blades cost, so none is left out to save a blade. A range
        // must be shorter than its segment, or the segment could be taken twice.
        let candidate = |&SegmentRange { at, size }: &SegmentRange| {
            let scores = StepFunction::flat(Span::new(at.low, at.high + self.step()), RECUT_TIE);
            Candidate { size, counts: 0, scores }
        };
        let list = Vec::from_iter(segments.iter().map(candidate));
        let setting = self.best(Candidates::plain(&list, budget))?;
        Some((setting.taken.len() == list.len()).then_some(setting))
    }

    /// The best setting, and for each candidate, at each position, at least the score of the best
    /// setting that takes it there, if that is above `cutoff`.
    fn best_with_bounds(
        &self,
        candidates: Candidates<'_>,
        cutoff: Score,
    ) -> Option<(Setting, Vec<StepFunction>)>;

    /// Whether the saw can cut these rising strips just where they lie. It is a quick test, which
    /// may say no when it could.
    fn surely_cuts(&self, _: &[(usize, Span)]) -> bool {
        false
    }

    /// For each candidate, looser bounds than [`SawModel::best_with_bounds`] gives, if they can be
    /// had much sooner.
    fn relaxed_bounds(&self, _: Candidates<'_>) -> Option<UpperBounds> {
        None
    }
}

/// [`SawModel::best`], scored by its candidates alone. Blades still break ties, because the
/// candidates' scores are first multiplied until a unit of theirs outweighs every blade.
pub fn best_of_parts(saw: &dyn SawModel, candidates: Candidates<'_>) -> Option<Setting> {
    const UNIT: Score = 2 * BLADE_TIE * limits::BLADES as Score;
    let magnified = |it: &Candidate| it.with_scores(it.scores.times(UNIT));
    let list = &Vec::from_iter(candidates.list.iter().map(magnified));
    let setting = saw.best(Candidates { list, ..candidates })?;
    Some(Setting { score: (setting.score + UNIT - 1) / UNIT, ..setting })
}

/// Any rip saw, with each candidate withdrawn from where it would reach outside `band`. That is the
/// scanned band of a board whose wood overhangs its scan.
struct Confined<'a> {
    saw: Box<dyn SawModel + 'a>,
    band: Span,
}

impl Confined<'_> {
    fn inside(&self, candidates: Candidates<'_>) -> Vec<Candidate> {
        let confine = |candidate: &Candidate| {
            let lows = Span::new(self.band.low, self.band.high - candidate.size + self.step());
            candidate.with_scores(candidate.scores.plus(&StepFunction::flat(lows, 0), Length::ZERO))
        };
        candidates.list.iter().map(confine).collect()
    }
}

impl SawModel for Confined<'_> {
    fn step(&self) -> Length {
        self.saw.step()
    }

    fn best(&self, candidates: Candidates<'_>) -> Option<Setting> {
        self.saw.best(Candidates { list: &self.inside(candidates), ..candidates })
    }

    fn best_with_bounds(
        &self,
        candidates: Candidates<'_>,
        cutoff: Score,
    ) -> Option<(Setting, Vec<StepFunction>)> {
        self.saw
            .best_with_bounds(Candidates { list: &self.inside(candidates), ..candidates }, cutoff)
    }

    fn surely_cuts(&self, strips: &[(usize, Span)]) -> bool {
        strips.iter().all(|it| self.band.contains(it.1)) && self.saw.surely_cuts(strips)
    }

    fn relaxed_bounds(&self, candidates: Candidates<'_>) -> Option<UpperBounds> {
        self.saw.relaxed_bounds(Candidates { list: &self.inside(candidates), ..candidates })
    }
}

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
    fn within(self, capacity: Counts) -> impl Iterator<Item = (usize, &'a Candidate, Counts)> {
        let live =
            self.list.iter().enumerate().filter(|(_, candidate)| !candidate.scores.is_empty());
        live.filter_map(move |(i, candidate)| {
            Some((i, candidate, self.scarce.after(capacity, candidate.counts)?))
        })
    }

    /// The same candidates, as seen from `far_edge`.
    fn mirrored(self, far_edge: Length, step: Length) -> Vec<Candidate> {
        let mirror = |it: &Candidate| it.with_scores(it.scores.mirrored(far_edge - it.size, step));
        self.list.iter().map(mirror).collect()
    }

    /// The best scores within `capacity` of one more segment on top of `open`, by its high side.
    fn stacked(self, open: &[StepFunction], capacity: Counts) -> Option<StepFunction> {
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
    fn surround(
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
    fn plan_bounds(self, completions: &[StepFunction]) -> Vec<StepFunction> {
        self.list
            .iter()
            .zip(completions)
            .map(|(it, rest)| it.scores.plus(rest, Length::ZERO))
            .collect()
    }
}
