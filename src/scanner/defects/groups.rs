//! Sizes marks by the groups that they form, since a split or a knot is often many small rectangles.

use crate::model::{Length, Rect};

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

/// The size of each group that the marks form.
pub fn sizes(mut marks: Vec<Rect>) -> Vec<Length> {
    let mut groups = bounds_of_groups(&mut marks);
    groups.sort_unstable();
    groups.dedup();
    groups.into_iter().map(size).collect()
}
