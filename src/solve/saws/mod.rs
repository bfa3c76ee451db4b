//! Given what a strip or section would be worth at each position, where to set the first saw.

mod arbor;
mod buckets;
mod candidate;
mod chop;
mod gang;
mod packing;
mod relaxation;
#[cfg(test)]
mod tests;

use self::arbor::FixedArbor;
use self::buckets::UpperBounds;
pub use self::candidate::{Candidate, Candidates};
pub use self::chop::ChopSaw;
pub use self::gang::Gang;
pub use self::packing::Packing;
use super::bill::{BLADE_TIE, RECUT_TIE, Score};
use super::budget::Budget;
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
