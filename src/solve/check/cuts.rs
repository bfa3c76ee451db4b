//! Do the machine's stages really free each part?

use super::fault::{Fault, ensure};
use super::{Facts, blades};
use crate::model::{FirstCut, Layout, Length, Part, Plan, Section, Side, Span, Stages};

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
    let strips = blades::strips(facts, blades)?;
    let shares = share_out(&strips, parts, |part| part.rect.y())?;
    let (waste, used): (Vec<_>, Vec<_>) =
        strips.into_iter().zip(shares).partition(|(_, held)| held.is_empty());
    blades::edgings(facts, waste.into_iter().map(|(strip, _)| strip))?;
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
