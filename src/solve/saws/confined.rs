//! A rip saw that takes strips only from the scanned band of a board that overhangs its scan.

use super::buckets::UpperBounds;
use super::{Candidate, Candidates, SawModel, Setting};
use crate::model::{Length, Span};
use crate::solve::bill::Score;
use crate::solve::step_function::StepFunction;

/// Any rip saw, with each candidate withdrawn from where it would reach outside `band`.
pub struct Confined<'a> {
    pub saw: Box<dyn SawModel + 'a>,
    pub band: Span,
}

impl Confined<'_> {
    fn inside(&self, candidates: Candidates<'_>) -> Vec<Candidate> {
        let confine = |candidate: &Candidate| {
            let lows = Span::new(self.band.low, self.band.high - candidate.size + self.step());
            Candidate {
                scores: candidate.scores.plus(&StepFunction::flat(lows, 0), Length::ZERO),
                ..*candidate
            }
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
