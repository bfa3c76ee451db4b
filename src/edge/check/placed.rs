//! Where a rectangle of the edged board lay in the scan, in whole numbers.
//!
//! The near cut starts at (x₀, y₀) and rises by r over a run of l, so that h = √(l² + r²). The
//! edged board's x starts at its leading tip: the corner of the wood between the lines that comes
//! first. If that lies d beyond the near line, it is t = −d·r / h ahead of where that line starts.
//! The edged board's point (u, v) lay at
//!
//! ```text
//! x = x₀ + ((u − t)·l − v·r) / h        y = y₀ + ((u − t)·r + v·l) / h
//! ```

use crate::edge::Edging;
use crate::model::{Length, Rect, Span, Station};

/// Each division here is out by a nanometre or two, so a part is judged by all but this much of
/// its rim. It is a thousandth of a saw's usual step.
const ROUNDING: Length = Length::nanometres(20);

type Point = (Length, Length);

/// The turn and the move that an edging makes.
pub struct Placing {
    edging: Edging,
    run: i128,
    rise: i128,
    hypotenuse: i128,
    tip: i128,
}

/// A turned rectangle in the scan's coordinates, by its corners, taken in turn round it.
pub struct Placed([Point; 4]);

const fn wide(length: Length) -> i128 {
    length.wide()
}

fn narrow(nanometres: i128) -> Length {
    Length::nanometres(nanometres as i64)
}

/// The y at `x` of the line through two points that differ in x.
pub fn height(a: Point, b: Point, x: Length) -> Length {
    a.1 + narrow(wide(b.1 - a.1) * wide(x - a.0) / wide(b.0 - a.0))
}

impl Placing {
    /// `outline` runs from one end of the scan to the other.
    pub fn new(edging: Edging, outline: &[Station]) -> Self {
        let (run, rise) = (wide(edging.x.size()), wide(edging.near_end - edging.near_start));
        let hypotenuse = (run * run + rise * rise).isqrt();
        let (start, seen) =
            (edging.x.low, || outline.iter().filter(|at| at.edge_low < at.edge_high));
        let corner = |at: &Station| (at.x, if rise < 0 { at.edge_high } else { at.edge_low });
        let edge = match (seen().rfind(|at| at.x <= start), seen().find(|at| at.x > start)) {
            (Some(before), Some(after)) => height(corner(before), corner(after), start),
            (Some(only), None) | (None, Some(only)) => corner(only).1,
            (None, None) => edging.near_start,
        };
        let beyond = wide(edge - edging.near_start).clamp(0, wide(edging.width) * hypotenuse / run);
        Self { edging, run, rise, hypotenuse, tip: -beyond * rise / hypotenuse }
    }

    pub fn place(&self, rect: Rect) -> Placed {
        let Self { edging, run, rise, hypotenuse, tip } = *self;
        let Rect { x0, y0, x1, y1 } = rect.grown(-ROUNDING);
        Placed([(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|(u, v)| {
            let (u, v) = (wide(u) - tip, wide(v));
            (
                edging.x.low + narrow((u * run - v * rise) / hypotenuse),
                edging.near_start + narrow((u * rise + v * run) / hypotenuse),
            )
        }))
    }

    /// Whether both edges of the board lie between the two lines, from end to end.
    pub fn holds_all(&self, outline: &[Station]) -> bool {
        let Self { edging, run, rise, hypotenuse, .. } = *self;
        let between = Span::new(-ROUNDING, edging.width + ROUNDING);
        let holds = |x: Length, y: Length| {
            let across = wide(y - edging.near_start) * run - wide(x - edging.x.low) * rise;
            between.holds(narrow(across / hypotenuse))
        };
        let mut seen = outline.iter().filter(|at| at.edge_low < at.edge_high);
        seen.all(|at| holds(at.x, at.edge_low) && holds(at.x, at.edge_high))
    }
}

impl Placed {
    pub const fn corners(&self) -> [Point; 4] {
        self.0
    }

    pub fn bounds(&self) -> Rect {
        let span = |mut ends: [Length; 4]| {
            ends.sort_unstable();
            Span::new(ends[0], ends[3])
        };
        Rect::new(span(self.0.map(|at| at.0)), span(self.0.map(|at| at.1)))
    }

    /// The y of each side that passes `x`.
    pub fn crossings(&self, x: Length) -> impl Iterator<Item = Length> {
        let passes = move |(a, b): &(Point, Point)| a.0.min(b.0) < x && x < a.0.max(b.0);
        self.sides().filter(passes).map(move |(a, b)| height(a, b, x))
    }

    /// Two rectangles overlap unless one lies wholly beyond a side of the other.
    pub fn overlaps(&self, rect: Rect) -> bool {
        let Rect { x0, y0, x1, y1 } = rect;
        let is_beyond = |(a, b): (Point, Point)| {
            let outside =
                |(x, y): Point| wide(b.0 - a.0) * wide(y - a.1) <= wide(b.1 - a.1) * wide(x - a.0);
            [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].into_iter().all(outside)
        };
        self.bounds().overlaps(rect) && !self.sides().any(is_beyond)
    }

    fn sides(&self) -> impl Iterator<Item = (Point, Point)> {
        (0..4).map(|side| (self.0[side], self.0[(side + 1) % 4]))
    }
}
