//! Sizes marks by the groups that they form, since a split or a knot is often many small rectangles.
//! Small groups can then be filtered out, and the groups on clear boards show how small to go.

use std::collections::BTreeSet;

use crate::model::{Board, Length, Rect, Unit};

/// The most marks on a board that are grouped, which takes quadratic time at worst.
pub const MOST_MARKS: usize = 20_000;

/// Parts the marks into those that are kept, and those whose group is both shorter and narrower than
/// `least`. All are kept if there are too many to group.
pub fn split_at_size(mut marks: Vec<Rect>, least: Length) -> (Vec<Rect>, Vec<Rect>) {
    if marks.len() > MOST_MARKS {
        return (marks, Vec::new());
    }
    let bounds = bounds_of_groups(&mut marks);
    let (mut kept, mut dropped) = (Vec::new(), Vec::new());
    for (mark, group) in marks.into_iter().zip(bounds) {
        if size(group) >= least { &mut kept } else { &mut dropped }.push(mark);
    }
    (kept, dropped)
}

/// The longer side of a group's bounds, which is what `least_defect` is compared with.
pub fn size(group: Rect) -> Length {
    group.length().max(group.width())
}

/// Sorts the marks, and gives for each the bounds of all that touch it at a side or a corner, directly
/// or through others. The groups are found by union-find.
fn bounds_of_groups(marks: &mut [Rect]) -> Vec<Rect> {
    marks.sort_by_key(|mark| (mark.y0, mark.x0));
    let mut parents: Vec<usize> = (0..marks.len()).collect();
    let mut bounds = marks.to_vec();
    for (at, mark) in marks.iter().enumerate() {
        let near = marks.iter().enumerate().skip(at + 1).take_while(|(_, it)| it.y0 <= mark.y1);
        for (other, _) in near.filter(|(_, it)| it.x0 <= mark.x1 && mark.x0 <= it.x1) {
            let (own, other) = (root(&mut parents, at), root(&mut parents, other));
            parents[other] = own;
            bounds[own] = around(bounds[own], bounds[other]);
        }
    }
    (0..marks.len()).map(|at| bounds[root(&mut parents, at)]).collect()
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}

fn around(a: Rect, b: Rect) -> Rect {
    Rect { x0: a.x0.min(b.x0), y0: a.y0.min(b.y0), x1: a.x1.max(b.x1), y1: a.y1.max(b.y1) }
}

/// On red oak, this many false marks in a square foot cost as much good yield as a filter does by
/// dropping real pin knots. `docs/scanners.md` has the measurement.
const TOLERATED: f64 = 0.5;
/// About three boards. At twice the tolerated rate, chance then hides the excess one time in fifty.
pub const LEAST_SQUARE_FEET: f64 = 15.0;
/// A filter for marks larger than this would also drop ordinary knots.
const LARGEST_FILTERED: Length = Length::inches(0.5);
/// A mark longer than this is a failing channel's, and one such is too many.
const STREAK: Length = Length::inches(12.0);

/// What a scanner has marked so far on boards that are known to be clear. Marks that touch count as
/// one.
#[derive(Default)]
pub struct FalseMarks {
    pub boards: usize,
    pub square_feet: f64,
    /// Each mark's longer side, from the largest down.
    sizes: Vec<Length>,
}

/// What to do about a scanner's false marks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Too little wood has been scanned to tell.
    ScanMore,
    /// They are too few to be worth a filter's risk.
    KeepEveryMark,
    /// This is the smallest round `least_defect` that leaves few of them.
    Filter(Length),
    /// They are too large for any filter.
    MendScanner,
}

impl FalseMarks {
    /// Takes a clear board, as it was scanned with no filter.
    pub fn add(&mut self, board: &Board) {
        self.boards += 1;
        self.square_feet += board.rect().area(Unit::In) / 144.0;
        let mut marks: Vec<Rect> = board.defects.iter().map(|it| it.rect).collect();
        let groups = BTreeSet::from_iter(bounds_of_groups(&mut marks));
        self.sizes.extend(groups.into_iter().map(size));
        self.sizes.sort_unstable_by(|a, b| b.cmp(a));
    }

    pub fn count(&self) -> usize {
        self.sizes.len()
    }

    /// The longer side of the largest mark.
    pub fn largest(&self) -> Option<Length> {
        self.sizes.first().copied()
    }

    /// A size in the advice is a round number of `unit`.
    pub fn advice(&self, unit: Unit) -> Advice {
        let step = match unit {
            Unit::In => Length::inches(0.01),
            Unit::Mm => Length::millimetres(0.5),
        };
        let tolerated = (TOLERATED * self.square_feet) as usize;
        match self.sizes.get(tolerated) {
            _ if self.largest() > Some(STREAK) => Advice::MendScanner,
            _ if self.square_feet < LEAST_SQUARE_FEET => Advice::ScanMore,
            None => Advice::KeepEveryMark,
            Some(&size) if size > LARGEST_FILTERED => Advice::MendScanner,
            Some(&size) => Advice::Filter(size.floor_to(step) + step),
        }
    }
}
