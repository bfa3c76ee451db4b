//! The one gate between an edging and an edger or a skewing infeed.
//!
//! It shares no logic with the search for an edging, or with the frame that a plan is made in. It
//! takes the board as scanned, and works out from the setpoints where each part would come from.

#[cfg(test)]
mod tests;

use std::ops::Deref;

use super::{Edging, Options};
use crate::model::{Board, Length, OutlineStation, PartGrade, Rect, Span};

/// Setpoints that the machine can take, and that leave a plan's parts on sound wood. Only
/// [`check`] makes one, and only these become jobs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CheckedEdging(Edging);

impl Deref for CheckedEdging {
    type Target = Edging;

    fn deref(&self) -> &Edging {
        &self.0
    }
}

/// What the machine does with an edging.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// An edger saws along both lines.
    Cut,
    /// A skewing infeed brings the near line to y = 0, and saws nothing.
    Skew,
}

/// Why an edging cannot be used. Parts are numbered from 0, as the plan lists them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("a setpoint falls between two steps of the edger's resolution")]
    OffResolution,
    #[error("a setpoint lies off the board")]
    OutOfRange,
    #[error("the cuts turn further than the edger can")]
    TooSkewed,
    #[error("the edged board is under the minimum width")]
    TooNarrow,
    #[error("the edged board is under the minimum length, or has lost an end that it must keep")]
    TooShort,
    #[error("wood lies outside the lines that the infeed is given, where no blade expects it")]
    Overhang,
    #[error("part {0} lies outside the edged board or the scan")]
    OffBoard(usize),
    #[error("part {0} crosses a wane line of the scan")]
    Wane(usize),
    #[error("part {0} holds a defect of the scan or comes within the margin of one")]
    Defective(usize),
}

/// `parts` are in the edged board's coordinates, each with its grade unless it must be clear.
pub fn check<'a>(
    scan: &Board,
    options: &Options,
    mode: Mode,
    edging: Edging,
    parts: impl IntoIterator<Item = (Rect, Option<&'a PartGrade>)>,
) -> Result<CheckedEdging, Fault> {
    setpoints(scan, options, mode, edging)?;
    let outline = standing_outline(scan, options);
    let placing = Placing::new(edging, &outline);
    ensure(mode == Mode::Cut || placing.holds_all(&outline), Fault::Overhang)?;
    let kept = Rect::new(edging.x, scan.rect().y());
    for (number, (part, grade)) in parts.into_iter().enumerate() {
        let placed = placing.place(part);
        let between_cuts = Length::ZERO <= part.y0 && part.y1 <= edging.width;
        ensure(between_cuts && kept.contains(placed.bounds()), Fault::OffBoard(number))?;
        ensure(is_inside_wane(&outline, &placed), Fault::Wane(number))?;
        let guarded = placing.place(part.grown(options.defect_margin));
        let near = Vec::from_iter(scan.defects.iter().filter(|it| guarded.overlaps(it.rect)));
        ensure(PartGrade::permits(grade, &near), Fault::Defective(number))?;
    }
    Ok(CheckedEdging(edging))
}

fn setpoints(scan: &Board, options: &Options, mode: Mode, edging: Edging) -> Result<(), Fault> {
    let (Edging { x, near_start, near_end, width }, step) = (edging, options.resolution);
    let all = [x.low, x.high, near_start, near_end, width];
    ensure(all.iter().all(|length| length.is_multiple_of(step)), Fault::OffResolution)?;

    // Each line meets the wood's extent somewhere. A line-up is rounded outward, by a step a side.
    let wood = scan.extent();
    let across = near_start.max(near_end) >= wood.low - step
        && near_start.min(near_end) + width <= wood.high + step * 2;
    let along = x.low < x.high && scan.rect().x().contains(x);
    ensure(along && across && width > Length::ZERO, Fault::OutOfRange)?;

    let [rise, run] = [(near_end - near_start).abs(), x.size()].map(|it| it.as_nanometres() as f64);
    let within = |degrees: f64| rise <= (degrees.to_radians().tan() * run).ceil();
    ensure(options.max_skew_degrees.is_none_or(within), Fault::TooSkewed)?;
    ensure(mode == Mode::Skew || width >= options.min_width, Fault::TooNarrow)?;
    let whole = scan.length.floor_to(step);
    let shortest = options.min_length.filter(|_| mode == Mode::Cut).unwrap_or(whole);
    ensure(x.size() >= shortest, Fault::TooShort)
}

fn ensure(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

/// The scan's stations from one end to the other, less the dropped readings that may be bridged.
fn standing_outline(scan: &Board, options: &Options) -> Vec<OutlineStation> {
    let has_wood = |at: &OutlineStation| at.edge_low < at.edge_high;
    let runs = Vec::from_iter(scan.outline.chunk_by(|a, b| has_wood(a) == has_wood(b)));
    let is_bridged = |run: usize| {
        let around = runs[..run].last().and_then(|before| before.last()).zip(runs.get(run + 1));
        let short = |gap| around.is_some_and(|(before, after)| after[0].x - before.x <= gap);
        !has_wood(&runs[run][0]) && options.filter.is_some_and(|filter| short(filter.gap))
    };
    let standing = (0..runs.len()).filter(|&run| !is_bridged(run)).flat_map(|run| runs[run]);
    let (low, high) = (Length::ZERO, scan.width);
    let square =
        OutlineStation { x: low, edge_low: low, wane_low: low, wane_high: high, edge_high: high };
    let start = OutlineStation { x: low, ..*scan.outline.first().unwrap_or(&square) };
    let end = OutlineStation { x: scan.length, ..*scan.outline.last().unwrap_or(&square) };
    let mut all = Vec::from_iter([start].into_iter().chain(standing.copied()).chain([end]));
    all.dedup_by_key(|at| at.x);
    all
}

/// The wane lines and the part's sides are straight, so they come nearest at a station or a corner.
fn is_inside_wane(outline: &[OutlineStation], part: &Placed) -> bool {
    let corner_is_inside = |(x, y): (Length, Length)| {
        let next = outline.partition_point(|at| at.x < x).clamp(1, outline.len() - 1);
        let (a, b) = (outline[next - 1], outline[next]);
        let low = height((a.x, a.wane_low), (b.x, b.wane_low), x);
        Span::new(low, height((a.x, a.wane_high), (b.x, b.wane_high), x)).holds(y)
    };
    let stays_out = |at: &OutlineStation| {
        part.crossings(at.x).all(|y| Span::new(at.wane_low, at.wane_high).holds(y))
    };
    let along = part.bounds().x();
    let onward = &outline[outline.partition_point(|at| at.x < along.low)..];
    part.0.into_iter().all(corner_is_inside)
        && onward.iter().take_while(|at| at.x <= along.high).all(stays_out)
}

/// Each division here is out by a nanometre or two, so a part is judged by all but this much of
/// its rim. It is a thousandth of a saw's usual step.
const ROUNDING: Length = Length::nanometres(20);

type Point = (Length, Length);

/// The turn and the move that an edging makes, in whole numbers.
///
/// The near cut starts at (x₀, y₀) and rises by r over a run of l, so that h = √(l² + r²). The
/// edged board's x starts at its leading tip: the corner of the wood between the lines that comes
/// first. If that lies d beyond the near line, it is t = −d·r / h ahead of where that line starts.
/// The edged board's point (u, v) lay at
///
/// ```text
/// x = x₀ + ((u − t)·l − v·r) / h        y = y₀ + ((u − t)·r + v·l) / h
/// ```
struct Placing {
    edging: Edging,
    run: i128,
    rise: i128,
    hypotenuse: i128,
    tip: i128,
}

/// A turned rectangle in the scan's coordinates, by its corners, taken in turn round it.
struct Placed([Point; 4]);

const fn wide(length: Length) -> i128 {
    length.wide()
}

fn narrow(nanometres: i128) -> Length {
    Length::nanometres(nanometres as i64)
}

/// The y at `x` of the line through two points that differ in x.
fn height(a: Point, b: Point, x: Length) -> Length {
    a.1 + narrow(wide(b.1 - a.1) * wide(x - a.0) / wide(b.0 - a.0))
}

impl Placing {
    /// `outline` runs from one end of the scan to the other.
    fn new(edging: Edging, outline: &[OutlineStation]) -> Self {
        let (run, rise) = (wide(edging.x.size()), wide(edging.near_end - edging.near_start));
        let hypotenuse = (run * run + rise * rise).isqrt();
        let (start, seen) =
            (edging.x.low, || outline.iter().filter(|at| at.edge_low < at.edge_high));
        let corner =
            |at: &OutlineStation| (at.x, if rise < 0 { at.edge_high } else { at.edge_low });
        let edge = match (seen().rfind(|at| at.x <= start), seen().find(|at| at.x > start)) {
            (Some(before), Some(after)) => height(corner(before), corner(after), start),
            (Some(only), None) | (None, Some(only)) => corner(only).1,
            (None, None) => edging.near_start,
        };
        let beyond = wide(edge - edging.near_start).clamp(0, wide(edging.width) * hypotenuse / run);
        Self { edging, run, rise, hypotenuse, tip: -beyond * rise / hypotenuse }
    }

    fn place(&self, rect: Rect) -> Placed {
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
    fn holds_all(&self, outline: &[OutlineStation]) -> bool {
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
    fn bounds(&self) -> Rect {
        let span = |mut ends: [Length; 4]| {
            ends.sort_unstable();
            Span::new(ends[0], ends[3])
        };
        Rect::new(span(self.0.map(|at| at.0)), span(self.0.map(|at| at.1)))
    }

    /// The y of each side that passes `x`.
    fn crossings(&self, x: Length) -> impl Iterator<Item = Length> {
        let passes = move |(a, b): &(Point, Point)| a.0.min(b.0) < x && x < a.0.max(b.0);
        self.sides().filter(passes).map(move |(a, b)| height(a, b, x))
    }

    /// Two rectangles overlap unless one lies wholly beyond a side of the other.
    fn overlaps(&self, rect: Rect) -> bool {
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
