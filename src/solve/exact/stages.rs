//! What the search needs to know about the saws that follow the first.

use crate::model::{Length, Part, Span};
use crate::solve::Problem;
use crate::solve::bill::{Bill, Score};
use crate::solve::counts::{Counts, ScarceSizes};
use crate::solve::draft::Segment;
use crate::solve::saws::SawModel;
use crate::solve::wood::SegmentRange;

/// The most that a segment can score while it uses so much of the quota.
pub type ScoreBound = (Counts, Score);

/// How the first saw divides the board.
pub struct FirstStage<'a> {
    pub saw: Box<dyn SawModel + 'a>,
    /// What a segment may measure.
    pub sizes: &'a [Length],
    /// Segments lie between zero and here.
    pub extent: Length,
    /// The least that a part measures, the way that the segments are measured.
    pub smallest_part: Length,
    /// The search's first pass refines about this many intervals.
    pub first_batch: usize,
}

impl FirstStage<'_> {
    /// The sizes of segment that fit the board and can hold a part.
    pub fn useful_sizes(&self) -> impl Iterator<Item = Length> {
        self.sizes.iter().copied().filter(|&it| self.smallest_part <= it && it <= self.extent)
    }
}

/// Solves the later stages for one segment, and bounds them over a range of positions. It treats
/// the sizes that its quota does not count as unlimited.
pub trait LaterStages<'a> {
    fn first_stage(problem: &Problem<'a>) -> FirstStage<'a>;

    fn new(problem: &Problem<'a>, bill: &Bill, scarce: &ScarceSizes) -> Self;

    /// Spans of positions, rising, both ends included, each with a score that no segment of
    /// this size beats there. Anywhere else it scores nothing.
    fn first_bounds(&mut self, size: Length) -> Vec<(Span, Score)>;

    /// Adds to `bounds` the most that the segment can score anywhere in its range, for each use of
    /// the quota that is worth making. Returns the positions at which it is known to score that
    /// much. If there are none the span is inside out, and runs between two positions that
    /// different parts insist on.
    ///
    /// It may instead stop at a quick bound that is below the one `known`, and return `None`.
    fn evaluate(
        &mut self,
        range: SegmentRange,
        known: Score,
        bounds: &mut Vec<ScoreBound>,
    ) -> Option<Span>;

    /// The best parts for one segment, round those that are already `kept`.
    fn cut(&mut self, span: Span, capacity: Counts, kept: &[(Part, Score)]) -> Segment;
}
