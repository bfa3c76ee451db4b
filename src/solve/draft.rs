//! A plan in the making: strips or sections with their parts, and the saw's setting for them.

use super::Problem;
use super::bill::{Bill, Owed, Score};
use super::budget::Budget;
use super::saws::{Candidate, Candidates, SawModel, Setting};
use super::step_function::{FAR, StepFunction};
use crate::model::{Direction, Layout, Length, Machine, Part, Plan, Section, Span, Want};

/// What the first saw cuts off: a strip, or a section with the blades that then rip it.
#[derive(Clone, Debug)]
pub struct Segment {
    pub span: Span,
    pub score: Score,
    pub parts: Vec<Part>,
    /// What each part scores.
    pub scores: Vec<Score>,
    /// The blades that rip a section. A strip has none.
    pub blades: Vec<Length>,
}

/// A plan as the solvers hold it: the segments that the first saw makes, and their score.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub score: Score,
    /// The rip saw's, when it cuts first.
    pub blades: Vec<Length>,
    pub crosscuts_first: bool,
    pub segments: Vec<Segment>,
}

/// The best draft found, and a score that no draft beats.
#[derive(Clone, Default)]
pub struct BoundedDraft {
    pub draft: Draft,
    pub bound: Score,
}

impl BoundedDraft {
    pub const fn is_proven(&self) -> bool {
        self.bound <= self.draft.score
    }
}

impl Segment {
    pub const fn empty(span: Span) -> Self {
        Self { span, score: 0, parts: Vec::new(), scores: Vec::new(), blades: Vec::new() }
    }

    /// A segment with these parts, each with its score.
    pub fn with(span: Span, parts: impl IntoIterator<Item = (Part, Score)>) -> Self {
        let mut segment = Self::empty(span);
        parts.into_iter().for_each(|(part, score)| segment.add(part, score));
        segment
    }

    pub fn add(&mut self, part: Part, score: Score) {
        self.parts.push(part);
        self.scores.push(score);
        self.score += score;
    }

    pub fn scored(&self) -> impl Iterator<Item = (Part, Score)> {
        assert_eq!(self.parts.len(), self.scores.len());
        self.parts.iter().copied().zip(self.scores.iter().copied())
    }

    /// This strip with only the parts that are `owed`, which are counted as cut.
    fn owed_only(&self, owed: &mut Owed) -> Self {
        Self::with(self.span, self.scored().filter(|(part, _)| owed.take(part)))
    }

    pub fn candidate(&self, step: Length) -> Candidate {
        Candidate::pinned(self.span, self.score, step)
    }
}

impl Draft {
    /// Sets the saw for as much of these segments as it can cut, with no blade that is not needed.
    pub fn from_segments(saw: &dyn SawModel, mut segments: Vec<Segment>) -> Self {
        segments.retain(|segment| !segment.parts.is_empty());
        let candidates: Vec<Candidate> =
            segments.iter().map(|segment| segment.candidate(saw.step())).collect();
        let setting =
            saw.best(Candidates::plain(&candidates, &Budget::unlimited())).unwrap_or_default();
        let segments = setting.taken.iter().map(|&(index, _)| segments[index].clone()).collect();
        Self::set(saw, setting, segments)
    }

    /// The segments that a setting takes.
    pub fn set(
        saw: &dyn SawModel,
        Setting { score, blades, .. }: Setting,
        segments: Vec<Segment>,
    ) -> Self {
        assert!(segments.is_sorted_by(|a, b| a.span.high <= b.span.low), "segments overlap");
        Self { score, blades, crosscuts_first: saw.direction() == Direction::Crosscut, segments }
    }

    /// Plans within what is owed, with a method that can only see to that one segment at a time.
    ///
    /// `choose` is given what is owed and the segments kept so far. It lays out more segments round
    /// them, and fills each as though it were the only one. The best is kept, with any others that
    /// are still owed in full, and the rest of the board is chosen again. `refill` cuts a segment
    /// anew from what is owed, so that every round ends in a whole plan.
    pub fn within_limits(
        saw: &dyn SawModel,
        problem: &Problem<'_>,
        mut choose: impl FnMut(&Owed, &[Segment]) -> Vec<Segment>,
        mut refill: impl FnMut(&Owed, Span) -> Segment,
    ) -> Self {
        let (mut best, mut kept, mut owed) =
            (Self::default(), Vec::new(), problem.bill.owed.clone());
        loop {
            let mut fresh = choose(&owed, &kept);
            fresh.sort_by_key(|segment| -segment.score);
            let (before, mut short) = (kept.len(), Vec::new());
            for segment in fresh.into_iter().filter(|segment| !segment.parts.is_empty()) {
                let mut left = owed.clone();
                if left.take_all(&segment.parts) {
                    owed = left;
                    kept.push(segment);
                } else {
                    short.push(segment);
                }
            }
            let (mut segments, mut left) = (kept.clone(), owed.clone());
            for segment in &short {
                let anew = (!problem.budget.is_spent()).then(|| refill(&left, segment.span));
                segments.push(anew.as_ref().unwrap_or(segment).owed_only(&mut left));
            }
            best = best.or_better(Self::from_segments(saw, segments).scored_within(problem.bill));
            if short.is_empty() || kept.len() == before || problem.budget.is_spent() {
                return best;
            }
        }
    }

    /// Takes off the score of whatever its last staves and lineal parts give past what is owed.
    pub fn scored_within(mut self, bill: &Bill) -> Self {
        let (excess, mut owed) = (bill.owed.excess(self.parts()), bill.owed.clone());
        for segment in &mut self.segments {
            for (part, score) in segment.parts.iter().zip(&mut segment.scores) {
                let Some((want, amount)) = owed.amount(part).filter(|it| excess[it.0] > 0) else {
                    continue;
                };
                let recut = part.recut.map_or(0, |_| bill.recut_cost());
                let change = bill.rates[want].score_of(amount.min(owed.of(want))) - recut - *score;
                owed.take(part);
                *score += change;
                segment.score += change;
                self.score += change;
            }
        }
        self
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.score > self.score { other } else { self }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.segments.iter().flat_map(|segment| &segment.parts)
    }

    pub fn into_plan(self, machine: &Machine, wants: &[Want]) -> Plan {
        let section = |it: &Segment| Section { x: it.span, blades: it.blades.clone() };
        let (layout, second_cut) = if self.crosscuts_first {
            let sections = self.segments.iter().map(section).collect();
            (Layout::CrosscutFirst { sections }, Direction::Rip)
        } else {
            (Layout::RipFirst { blades: self.blades }, Direction::Crosscut)
        };
        let mut plan = Plan { layout, ..Plan::default() };
        let mut owed = Owed::new(machine, wants);
        for mut segment in self.segments {
            for part in &segment.parts {
                let Some((want, amount)) = owed.amount(part) else { continue };
                let cost = part.recut.map_or(0.0, |_| machine.recut.cost);
                plan.value += wants[want].value_of(amount.min(owed.of(want))) - cost;
                owed.take(part);
            }
            segment.parts.sort_by_key(|part| second_cut.span(part.rect));
            plan.parts.append(&mut segment.parts);
        }
        plan
    }
}

/// Withdraws candidates from where they would overlap a kept segment, and adds the kept segments
/// last.
pub fn place_around(candidates: &mut Vec<Candidate>, kept: &[Segment], step: Length) {
    for segment in kept {
        for candidate in candidates.iter_mut() {
            let below = Span::new(-FAR, segment.span.low - candidate.size + step);
            let free =
                StepFunction::envelope(&[(below, 0), (Span::new(segment.span.high, FAR), 0)]);
            candidate.scores = candidate.scores.plus(&free, Length::ZERO);
        }
    }
    candidates.extend(kept.iter().map(|segment| segment.candidate(step)));
}
