//! What the search needs to know about the saws that follow the first.

use crate::model::{Length, Part, Span};
use crate::solve::Job;
use crate::solve::bill::{Bill, Score};
use crate::solve::draft::Piece;
use crate::solve::quota::{Quota, Uses};
use crate::solve::saws::Saw;
use crate::solve::stock::Berth;

/// The most that a piece can score while it uses so much of the quota.
pub type Worth = (Uses, Score);

/// How the first saw divides the board.
pub struct FirstSaw<'a> {
    pub saw: Box<dyn Saw>,
    /// What a piece may measure.
    pub sizes: &'a [Length],
    /// Pieces lie between zero and here.
    pub extent: Length,
    /// The least that a part measures, the way that the pieces are measured.
    pub smallest_part: Length,
}

/// Cuts pieces into parts. It treats the sizes that its quota does not count as unlimited.
pub trait Cutter<'a> {
    fn first_saw(job: &Job<'a>) -> FirstSaw<'a>;

    fn new(job: &Job<'a>, bill: &Bill, quota: &Quota) -> Self;

    /// Spans of positions in rising order, both ends included, each with a score that no piece of
    /// this size beats there. Anywhere else it scores nothing.
    fn sketch(&mut self, size: Length) -> Vec<(Span, Score)>;

    /// Adds to `worths` the most that the piece can score anywhere in its berth, for each use of
    /// the quota that is worth making. Returns the positions at which it is known to score that
    /// much. If there are none the span is inside out, and runs between two positions that
    /// different parts insist on.
    fn appraise(&mut self, berth: Berth, worths: &mut Vec<Worth>) -> Span;

    /// The best parts for one piece, round those that are already `kept`.
    fn cut(&mut self, span: Span, allowance: Uses, kept: &[(Part, Score)]) -> Piece;
}
