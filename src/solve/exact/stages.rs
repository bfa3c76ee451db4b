//! What the search needs to know about the saws that follow the first.

use crate::model::{Length, Part, Span};
use crate::solve::Problem;
use crate::solve::bill::{Bill, Score};
use crate::solve::counts::{Counts, ScarceSizes};
use crate::solve::draft::Segment;
use crate::solve::saws::SawModel;
use crate::solve::wood::SegmentRange;

/// So many parts of the scarce sizes, and the most that a segment can score if it cuts no more.
pub type ScoreBound = (Counts, Score);

/// How the first saw divides the board.
pub struct FirstStage<'a> {
    pub saw: Box<dyn SawModel + 'a>,
    /// The widths that a strip may have, or the lengths that a section may have.
    pub sizes: &'a [Length],
    /// Segments lie between zero and here.
    pub extent: Length,
    /// The width of the narrowest part when ripping first, or else the length of the shortest.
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

/// Cuts one segment into parts, and bounds its score over a range of positions. It keeps to the
/// limits of the scarce sizes that it was made with, and treats every other size as unlimited.
pub trait LaterStages<'a> {
    fn first_stage(problem: &Problem<'a>) -> FirstStage<'a>;

    fn new(problem: &Problem<'a>, bill: &Bill, scarce: &ScarceSizes) -> Self;

    /// Quick upper bounds for a segment of this size. Each is for a span of positions, both ends
    /// included, and the spans rise. Anywhere outside them the segment scores nothing.
    fn first_bounds(&mut self, size: Length) -> Vec<(Span, Score)>;

    /// Adds to `bounds` the most that the segment can score anywhere in its range. There is one
    /// bound for each combination of scarce parts that scores more than it would with a part fewer.
    ///
    /// Returns the positions at which the segment really scores that much. There are none if one
    /// part needs the segment above some position, and another needs it below a lower one. The
    /// span's `low` is then the first of those positions, and so lies above its `high`.
    ///
    /// It may instead return `None`, after adding only a quick bound that is well under the `known`
    /// one.
    fn evaluate(
        &mut self,
        range: SegmentRange,
        known: Score,
        bounds: &mut Vec<ScoreBound>,
    ) -> Option<Span>;

    /// The best parts for a segment at `span`, with no more scarce parts than `capacity`. The parts
    /// that are `kept` stay where they are, and the new ones go round them.
    fn cut(&mut self, span: Span, capacity: Counts, kept: &[(Part, Score)]) -> Segment;
}
