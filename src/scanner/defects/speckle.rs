//! Takes out the small false marks that a scanner scatters over a board.
//!
//! One scan cannot tell a false cell from a pin hole. But pin holes belong to a few boards, and
//! speckle to the scanner, which puts it on all of them. So lone cells are taken out only while
//! most recent scans have several. A clean scanner's scans stay as they are, and so does a board
//! with far more lone cells than the scanner's rate explains.
//!
//! With a share p of N cells falsely marked, about N·p lie alone, 4N·p² touch in pairs and 20N·p³
//! in threes. Pairs and threes are taken out too once chance would leave them on many boards, as it
//! does with small cells. A thin split is many cells long, and always stays.

use std::collections::VecDeque;

use crate::model::{Board, Length, Rect, Unit};

/// The most marks on a board that are searched for speckle, which takes quadratic time at worst.
pub const MOST_MARKS: usize = 20_000;
/// How many scans decide whether the scanner speckles.
const RECENT_SCANS: usize = 7;
/// A scan with this many lone cells looks speckled. One red oak board in sixteen has as many pin
/// holes.
const SEVERAL: usize = 3;
/// The shapes that one, two and three touching cells can take.
const SHAPES: [f64; 3] = [1.0, 4.0, 20.0];
/// Groups of a size are taken out if chance would put this many on a board.
const TOLERATED: f64 = 0.1;
/// A board with this many times the lone cells expected, and [`SEVERAL`] more, has real holes.
const WORMY: f64 = 3.0;

/// What a scanner's recent scans say of its speckle.
#[derive(Default)]
pub struct Speckle(VecDeque<Past>);

/// One recent scan.
struct Past {
    id: String,
    lone: usize,
    /// The share of its cells that were lone marks, or 0 if there were not several.
    rate: f64,
    /// The most cells in a group that was taken out.
    largest: usize,
}

/// Marks that touch, at a side or a corner.
#[derive(Clone, Copy)]
struct Group {
    bounds: Rect,
    area: f64,
}

impl Speckle {
    /// The marks that are defects. `least_defect`, if the config gives it, alone decides.
    pub fn remove(
        &mut self,
        mut marks: Vec<Rect>,
        board: &Board,
        cell: Rect,
        least_defect: Option<Length>,
    ) -> Vec<Rect> {
        if marks.len() > MOST_MARKS {
            return marks;
        }
        marks.sort_by_key(|mark| (mark.y0, mark.x0));
        let groups = groups(&marks);
        let cells = |area: f64| (area / cell.area(Unit::Mm)).round().max(1.0) as usize;
        let is_defect: &dyn Fn(&Group) -> bool = match least_defect {
            Some(least) => &move |it| it.bounds.length().max(it.bounds.width()) >= least,
            None => {
                let lone = groups.iter().filter(|group| cells(group.area) == 1).count();
                let largest = self.largest(&board.id, lone, cells(board.rect().area(Unit::Mm)));
                &move |group| cells(group.area) > largest
            }
        };
        marks
            .into_iter()
            .zip(&groups)
            .filter(|(_, it)| is_defect(it))
            .map(|(mark, _)| mark)
            .collect()
    }

    /// The most cells in a group that is speckle, on a board with `lone` lone marks among `cells`.
    fn largest(&mut self, id: &str, lone: usize, cells: usize) -> usize {
        // A scan that is sent again must give the same board, or it would not be known as a repeat.
        if let Some(same) = self.0.iter().find(|past| past.id == id && past.lone == lone) {
            return same.largest;
        }
        if self.0.len() == RECENT_SCANS {
            self.0.pop_front();
        }
        let own = if lone >= SEVERAL { lone as f64 / cells as f64 } else { 0.0 };
        let mut rates: Vec<f64> = self.0.iter().map(|past| past.rate).chain([own]).collect();
        rates.sort_unstable_by(f64::total_cmp);
        let rate = rates[(rates.len() - 1) / 2];
        let expected = |size: usize| cells as f64 * SHAPES[size - 1] * rate.powi(size as i32);
        let largest = match lone as f64 > WORMY * expected(1) + SEVERAL as f64 {
            true => 0,
            false => (1..=SHAPES.len()).take_while(|&size| expected(size) >= TOLERATED).count(),
        };
        self.0.push_back(Past { id: id.to_owned(), lone, rate: own, largest });
        largest
    }
}

/// Each mark's group, by union-find. The marks are sorted by `y0`.
fn groups(marks: &[Rect]) -> Vec<Group> {
    let mut parents: Vec<usize> = (0..marks.len()).collect();
    let mut groups: Vec<Group> =
        marks.iter().map(|&bounds| Group { bounds, area: bounds.area(Unit::Mm) }).collect();
    for (at, mark) in marks.iter().enumerate() {
        let near = marks.iter().enumerate().skip(at + 1).take_while(|(_, it)| it.y0 <= mark.y1);
        for (other, _) in near.filter(|(_, it)| it.x0 <= mark.x1 && mark.x0 <= it.x1) {
            let (own, other) = (root(&mut parents, at), root(&mut parents, other));
            if own != other {
                parents[other] = own;
                groups[own] = groups[own].with(groups[other]);
            }
        }
    }
    (0..marks.len()).map(|at| groups[root(&mut parents, at)]).collect()
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}

impl Group {
    fn with(self, other: Self) -> Self {
        let (a, b) = (self.bounds, other.bounds);
        let bounds =
            Rect { x0: a.x0.min(b.x0), y0: a.y0.min(b.y0), x1: a.x1.max(b.x1), y1: a.y1.max(b.y1) };
        Self { bounds, area: self.area + other.area }
    }
}
