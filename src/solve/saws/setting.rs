//! A setting of the first saw, and how the solvers ask for the best.

use super::buckets::UpperBounds;
use super::candidate::{Candidate, Candidates};
use crate::model::{Length, Span, limits};
use crate::solve::bill::{BLADE_TIE, Score};
use crate::solve::step_function::StepFunction;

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

    /// Whether its segments are sections, not strips.
    fn crosscuts(&self) -> bool {
        false
    }

    /// The setting whose candidates score most between them. It is exact.
    fn best(&self, candidates: Candidates<'_>) -> Option<Setting>;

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
    let magnified = |it: &Candidate| Candidate { scores: it.scores.times(UNIT), ..*it };
    let list = &Vec::from_iter(candidates.list.iter().map(magnified));
    let setting = saw.best(Candidates { list, ..candidates })?;
    Some(Setting { score: (setting.score + UNIT - 1) / UNIT, ..setting })
}
