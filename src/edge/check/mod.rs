//! The one gate between an edging and an edger or a skewing infeed.
//!
//! It shares no logic with the search for an edging, or with the frame that a plan is made in. It
//! takes the board as scanned, and works out from the setpoints where each part would come from.

mod placed;
#[cfg(test)]
mod tests;

use std::ops::Deref;

use self::placed::{Placed, Placing, height};
use super::{Edging, Options};
use crate::model::{Board, Length, PartGrade, Rect, Span, Station};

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
fn standing_outline(scan: &Board, options: &Options) -> Vec<Station> {
    let has_wood = |at: &Station| at.edge_low < at.edge_high;
    let runs = Vec::from_iter(scan.outline.chunk_by(|a, b| has_wood(a) == has_wood(b)));
    let is_bridged = |run: usize| {
        let around = runs[..run].last().and_then(|before| before.last()).zip(runs.get(run + 1));
        let short = |gap| around.is_some_and(|(before, after)| after[0].x - before.x <= gap);
        !has_wood(&runs[run][0]) && options.filter.is_some_and(|filter| short(filter.gap))
    };
    let standing = (0..runs.len()).filter(|&run| !is_bridged(run)).flat_map(|run| runs[run]);
    let (low, high) = (Length::ZERO, scan.width);
    let square = Station { x: low, edge_low: low, wane_low: low, wane_high: high, edge_high: high };
    let start = Station { x: low, ..*scan.outline.first().unwrap_or(&square) };
    let end = Station { x: scan.length, ..*scan.outline.last().unwrap_or(&square) };
    let mut all = Vec::from_iter([start].into_iter().chain(standing.copied()).chain([end]));
    all.dedup_by_key(|at| at.x);
    all
}

/// The wane lines and the part's sides are straight, so they come nearest at a station or a corner.
fn is_inside_wane(outline: &[Station], part: &Placed) -> bool {
    let corner_is_inside = |(x, y): (Length, Length)| {
        let next = outline.partition_point(|at| at.x < x).clamp(1, outline.len() - 1);
        let (a, b) = (outline[next - 1], outline[next]);
        let low = height((a.x, a.wane_low), (b.x, b.wane_low), x);
        Span::new(low, height((a.x, a.wane_high), (b.x, b.wane_high), x)).holds(y)
    };
    let stays_out =
        |at: &Station| part.crossings(at.x).all(|y| Span::new(at.wane_low, at.wane_high).holds(y));
    let along = part.bounds().x();
    let onward = &outline[outline.partition_point(|at| at.x < along.low)..];
    part.corners().into_iter().all(corner_is_inside)
        && onward.iter().take_while(|at| at.x <= along.high).all(stays_out)
}
