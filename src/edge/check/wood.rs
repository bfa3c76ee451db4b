//! Is the scanned wood under a part good enough for it?

use super::placed::{Placed, height};
use crate::edge::Options;
use crate::model::{Allowance, Board, Defect, Face, Length, PartGrade, Span, Station};

/// The scan's stations from one end to the other, less the dropped readings that may be bridged.
pub fn outline(scan: &Board, options: &Options) -> Vec<Station> {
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
pub fn is_inside_wane(outline: &[Station], part: &Placed) -> bool {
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

/// Whether a part of this grade may hold all of these defects, with one face up or the other.
pub fn meets_grade(defects: &[&Defect], grade: Option<&PartGrade>) -> bool {
    let Some(PartGrade { face, back, .. }) = grade else { return defects.is_empty() };
    let may_show = |allowed: &[Allowance], hidden: Face| {
        defects.iter().filter(|it| it.face != hidden).all(|Defect { rect, kind, .. }| {
            allowed.iter().any(|it| {
                kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case(&it.kind))
                    && it.max_size.is_none_or(|most| rect.length().max(rect.width()) <= most)
            })
        })
    };
    let passes = |top, bottom| may_show(top, Face::Bottom) && may_show(bottom, Face::Top);
    passes(face, back) || passes(back, face)
}
