//! Can the gang rip be set as the plan says, and do the machine's stages then free each part?

use super::{Facts, Fault, ensure};
use crate::model::{FirstCut, Layout, Length, Part, Plan, RipSaw, Section, Side, Span, Stages};

/// A part and its number in the plan.
type Numbered<'a> = (usize, &'a Part);

/// Checks the cuts, and returns how many ordered parts need a recut.
pub fn check(facts: Facts<'_>, plan: &Plan) -> Result<usize, Fault> {
    let machine = facts.machine;
    for Part { rect, .. } in &plan.parts {
        let along = [rect.x0, rect.x1].map(|x| x.is_multiple_of(machine.crosscut.resolution));
        let across = [rect.y0, rect.y1].map(|y| y.is_multiple_of(machine.rip.resolution));
        ensure(along == [true; 2] && across == [true; 2], Fault::OffResolution)?;
    }
    let parts: Vec<Numbered<'_>> = plan.parts.iter().enumerate().collect();
    match &plan.layout {
        Layout::RipFirst { blades } if machine.first_cut != FirstCut::Crosscut => {
            rip_first(facts, blades, &parts)
        }
        Layout::CrosscutFirst { sections } if machine.first_cut != FirstCut::Rip => {
            crosscut_first(facts, sections, &parts)
        }
        _ => Err(Fault::WrongFirstCut),
    }
}

fn rip_first(facts: Facts<'_>, blades: &[Length], parts: &[Numbered<'_>]) -> Result<usize, Fault> {
    let machine = facts.machine;
    let mut recuts = 0;
    for (strip, mut held) in rip(facts, blades, parts)? {
        let usual = facts.is_strip_width(strip.size());
        for &(number, part) in &held {
            ensure(usual || part.want().is_none(), Fault::OddPiece(number))?;
            recuts += recut(facts, (number, part), part.rect.y(), strip)?;
        }
        held.sort_by_key(|(_, part)| part.rect.x0);
        for pair in held.windows(2) {
            let gap = pair[1].1.rect.x0 - pair[0].1.rect.x1;
            ensure(gap >= machine.crosscut.kerf, Fault::Crowded(pair[1].0))?;
        }
    }
    Ok(recuts)
}

/// The mirror of ripping first: a section has a length of the order, a strip of it is one part
/// wide, and that part keeps at least one end of the section.
fn crosscut_first(
    facts: Facts<'_>,
    sections: &[Section],
    parts: &[Numbered<'_>],
) -> Result<usize, Fault> {
    let saw = &facts.machine.crosscut;
    let spans: Vec<Span> = sections.iter().map(|section| section.x).collect();
    let on_board = spans.iter().all(|&x| x.low < x.high && facts.board.rect().x().contains(x));
    let apart = spans.windows(2).all(|pair| pair[1].low - pair[0].high >= saw.kerf);
    ensure(on_board && apart, Fault::BadSection)?;
    let mut ends = spans.iter().flat_map(|x| [x.low, x.high]);
    ensure(ends.all(|x| x.is_multiple_of(saw.resolution)), Fault::OffResolution)?;

    let mut recuts = 0;
    for (section, held) in sections.iter().zip(share_out(&spans, parts, |part| part.rect.x())?) {
        ensure(!held.is_empty(), Fault::BadSection)?;
        let usual = facts.is_section_length(section.x.size());
        for (strip, held) in rip(facts, &section.blades, &held)? {
            let (number, part) = held[0];
            ensure(held.len() == 1, Fault::Crowded(number))?;
            ensure(part.rect.y() == strip, Fault::Recut(number))?;
            ensure(usual || part.want().is_none(), Fault::OddPiece(number))?;
            recuts += recut(facts, (number, part), part.rect.x(), section.x)?;
        }
    }
    Ok(recuts)
}

/// Rips at `blades`, and returns the strips that hold parts, each with its parts.
fn rip<'a>(
    facts: Facts<'_>,
    blades: &[Length],
    parts: &[Numbered<'a>],
) -> Result<Vec<(Span, Vec<Numbered<'a>>)>, Fault> {
    let strips = strips(facts, blades)?;
    let shares = share_out(&strips, parts, |part| part.rect.y())?;
    let (waste, used): (Vec<_>, Vec<_>) =
        strips.into_iter().zip(shares).partition(|(_, held)| held.is_empty());
    edgings(facts, waste.into_iter().map(|(strip, _)| strip))?;
    // A side of a strip is a kerf or the wood's edge. Inside the scan that edge is straight
    // wherever a part lies on it, or else the part would cross a wane line.
    for (strip, held) in &used {
        ensure(facts.board.rect().y().contains(*strip), Fault::BentEdge(held[0].0))?;
    }
    Ok(used)
}

/// Gives each part to the piece that holds all of it.
fn share_out<'a>(
    pieces: &[Span],
    parts: &[Numbered<'a>],
    extent: impl Fn(&Part) -> Span,
) -> Result<Vec<Vec<Numbered<'a>>>, Fault> {
    let mut shares = vec![Vec::new(); pieces.len()];
    for &(number, part) in parts {
        let piece = pieces.iter().position(|piece| piece.contains(extent(part)));
        shares[piece.ok_or(Fault::CutThrough(number))?].push((number, part));
    }
    Ok(shares)
}

/// Checks that the part's recorded recut, or its lack of one, leaves just the span that it keeps
/// of its piece. Returns 1 for an ordered part that is recut, and 0 for any other.
fn recut(
    facts: Facts<'_>,
    (number, part): Numbered<'_>,
    kept: Span,
    piece: Span,
) -> Result<usize, Fault> {
    let is_as_recorded = match part.recut {
        None => return ensure(kept == piece, Fault::Recut(number)).map(|()| 0),
        Some(Side::Low) => kept.low == piece.low && kept.high < piece.high,
        Some(Side::High) => kept.high == piece.high && kept.low > piece.low,
    };
    let possible = is_as_recorded
        && facts.machine.stages == Stages::Three
        && part.rect.length() >= facts.machine.recut.shortest;
    ensure(possible, Fault::Recut(number))?;
    Ok(usize::from(part.want().is_some()))
}

/// Checks one setting of the blades, and returns the strips that it leaves.
///
/// The last strip ends at the wood's far edge rounded down to the resolution, so that it can be a
/// width of the order. The wood check looks at the hair beyond.
fn strips(facts: Facts<'_>, blades: &[Length]) -> Result<Vec<Span>, Fault> {
    let saw = &facts.machine.rip;
    ensure(blades.iter().all(|y| y.is_multiple_of(saw.resolution)), Fault::OffResolution)?;
    let setpoints: Vec<Length> = blades.iter().map(|&y| y + saw.fence_offset).collect();
    reachable(saw, &setpoints)?;

    let Span { low: near_edge, high: far_edge } = facts.edges;
    let starts = [near_edge].into_iter().chain(blades.iter().map(|&y| y + saw.kerf));
    let ends = blades.iter().copied().chain([far_edge]);
    Ok(starts
        .zip(ends)
        .map(|(low, high)| Span::new(low.max(near_edge), high.min(far_edge)))
        .filter(|strip| strip.low < strip.high)
        .collect())
}

/// Checks the strips at the board's two edges, of those that give no part. One with a bent edge
/// is measured where it is widest.
fn edgings(facts: Facts<'_>, mut waste: impl Iterator<Item = Span>) -> Result<(), Fault> {
    let saw = &facts.machine.rip;
    let Span { low: near_edge, high: far_edge } = facts.edges;
    let sliver = |strip: Span| {
        (strip.low == near_edge || strip.high == far_edge) && strip.size() < saw.narrowest_edging
    };
    ensure(!waste.any(sliver), Fault::Sliver)
}

fn reachable(saw: &RipSaw, setpoints: &[Length]) -> Result<(), Fault> {
    let count = setpoints.len();
    let mut gaps = setpoints.windows(2).map(|pair| pair[1] - pair[0]);
    if let Some(arbor) = &saw.arbor {
        ensure(count == arbor.pockets.len() + 1, Fault::BladeCount(count))?;
        ensure(gaps.eq(arbor.pockets.iter().map(|&width| width + saw.kerf)), Fault::ArborMismatch)?;
        return ensure(arbor.travel.holds(setpoints[0]), Fault::BladeTravel);
    }
    ensure(count == saw.blades || (saw.lift && count < saw.blades), Fault::BladeCount(count))?;
    ensure(gaps.all(|gap| gap >= saw.spacing && gap > Length::ZERO), Fault::BladeSpacing)?;
    // Giving each position the first free blade that reaches it leaves the most for the rest.
    let mut free = saw.travel.iter();
    let served = setpoints.iter().all(|&setpoint| free.any(|range| range.holds(setpoint)));
    ensure(saw.travel.is_empty() || served, Fault::BladeTravel)
}
