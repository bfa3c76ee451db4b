//! Measures a passage as a board: its ends, outline and thickness, and what the laser can tell of its
//! defects.

use std::ops::Range;

use super::ends::Ends;
use super::passages::Passage;
use super::profile::CrossSection;
use super::surface::Surface;
use super::{NARROWEST_BOARD, median_of_three, rounded};
use crate::model::{Board, Defect, Length, OutlineStation, Rect, ScanFlaw, Span, Unit, Warp};
use crate::scanner::assembler::Unnamed;
use crate::scanner::defects::unseen;
use crate::scanner::quantile;

/// An end is taken to lie midway between two profiles, if they are no further apart than this or
/// than [`Passage::bridged`].
const END_GAP: f64 = 25.4;
/// The config's defect margin is expected to cover this much doubt about where the leading end
/// lies. Defects are lengthened by any more.
const TOLERATED_DOUBT: f64 = 3.175;
/// A dent of this many points in one profile alone is a dark spot at the edge.
const DENT_POINTS: f32 = 2.5;
/// Anything lower all along is a trail of sawdust, and no board.
const THINNEST_BOARD: f32 = 6.0;
/// A hollow in one profile alone is dust, unless it is this wide.
const LONE_HOLLOW: f32 = 6.0;

/// A board as the laser saw it, and where it lies on the belt.
pub struct Outline {
    /// It has no id yet.
    pub board: Board,
    /// The place of its leading end.
    pub lead: f64,
    /// The places of the first and last profiles that showed it.
    pub seen: Range<f64>,
    /// The places between which profiles are missing.
    pub gaps: Vec<Range<f64>>,
    /// How far its defects must be lengthened each way.
    pub doubt: Length,
    /// How far from the outline's edges the true ones may lie.
    pub edge_doubt: Length,
    pub ends: Ends,
    pub warp: Warp,
}

/// Why a passage gives no [`Outline`].
pub enum Unmeasured {
    /// Nothing can be placed on it, and nothing can name it.
    Unnamed(Unnamed),
    /// Its leading end is at this place.
    Flawed(f64, ScanFlaw),
}

impl Outline {
    /// The board's lengths are rounded in `unit`. An edging or sawdust gives `None`.
    pub fn measure(passage: &Passage, unit: Unit) -> Result<Option<Self>, Unmeasured> {
        let median = |of: fn(&CrossSection) -> f32| {
            quantile(passage.sections.iter().map(|(_, section)| of(section)).collect(), 0.5)
        };
        let is_board = median(CrossSection::width) >= NARROWEST_BOARD
            && median(CrossSection::height) >= THINNEST_BOARD;
        if !is_board && !passage.is_endless() {
            return Ok(None);
        }
        let end = |wood: f64, beyond: Option<f64>| {
            let is_near = |beyond: &f64| (beyond - wood).abs() <= END_GAP.max(passage.bridged());
            beyond.filter(is_near).map(|beyond| wood.midpoint(beyond))
        };
        let seen = passage.first()..passage.last();
        let lead = end(seen.start, passage.before)
            .ok_or(Unmeasured::Unnamed(Unnamed::LeadingEndUnseen))?;
        if passage.is_endless() {
            return Err(Unmeasured::Flawed(lead, ScanFlaw::Endless));
        }
        if passage.is_abreast {
            return Err(Unmeasured::Flawed(lead, ScanFlaw::Abreast));
        }
        let tail =
            end(seen.end, passage.after).ok_or(Unmeasured::Flawed(lead, ScanFlaw::EndUnseen))?;

        let x = |place: f64| rounded(place - lead, unit);
        let (length, surface) = (x(tail), Surface::of(passage));
        let outline = stations(passage, x, length, unit);
        let width = outline.iter().map(|at| at.edge_high).max().unwrap_or_default();
        let mut board = Board { unit, length, width, outline, ..Board::default() };
        board.thickness = Some(rounded(surface.thickness.into(), unit));

        let places = passage.sections.windows(2).map(|pair| pair[0].0..pair[1].0);
        let gaps: Vec<_> = places.filter(|gap| passage.is_gap(gap)).collect();
        // Each profile stands for the wood within half a pitch, and so may an end for as much again.
        let half = passage.pitch / 2.0;
        let ends = [lead..seen.start - half, seen.end + half..tail];
        let missed = gaps.iter().map(|gap| gap.start + half..gap.end - half);
        let missed = missed.chain(ends.into_iter().filter(|end| end.end - end.start > half / 2.0));
        let across = board.extent();
        let stripe = |along: Range<f64>| Rect::new(Span::new(x(along.start), x(along.end)), across);
        board.defects = missed.map(stripe).map(unseen).collect();
        board.defects.extend(uneven(passage, &surface).into_iter().map(|(along, across)| {
            let [low, high] = [across.start, across.end].map(|y| rounded(y.into(), unit));
            let along = Span::new(x(along.start.max(lead)), x(along.end.min(tail)));
            Defect::plain(Rect::new(along, Span::new(low, high)))
        }));

        let doubt = rounded((seen.start - lead - TOLERATED_DOUBT).max(0.0), unit);
        let edge_doubt = rounded(median(|section| section.step).into(), unit);
        let (ends, warp) = (Ends::of(passage), surface.warp(unit));
        Ok(Some(Self { board, lead, seen, gaps, doubt, edge_doubt, ends, warp }))
    }
}

/// A station for each profile at which a line bends, and one at each end.
fn stations(
    passage: &Passage,
    x: impl Fn(f64) -> Length,
    length: Length,
    unit: Unit,
) -> Vec<OutlineStation> {
    let sections = &passage.sections;
    let station = |at: usize| {
        let middle = at.min(sections.len().saturating_sub(2)).max(1);
        let (place, own) = &sections[at];
        let mut lines = own.lines;
        if let Some([a, b, c]) = sections.get(middle - 1..=middle + 1) {
            // A median along the board takes out dust beside an edge, but fills no real notch.
            let dent = DENT_POINTS * own.step;
            for (line, y) in lines.iter_mut().enumerate() {
                let median = median_of_three(a.1.lines[line], b.1.lines[line], c.1.lines[line]);
                *y = if line < 2 { median.max(*y - dent) } else { median.min(*y + dent) };
            }
        }
        lines.sort_unstable_by(f32::total_cmp);
        let [edge_low, wane_low, wane_high, edge_high] = lines.map(|y| rounded(y.into(), unit));
        OutlineStation { x: x(*place), edge_low, wane_low, wane_high, edge_high }
    };
    let mut all: Vec<OutlineStation> = (0..sections.len()).map(station).collect();
    all.insert(0, OutlineStation { x: Length::ZERO, ..all[0] });
    all.push(OutlineStation { x: length, ..all[all.len() - 1] });
    all.dedup_by_key(|at| at.x);
    bends(&all)
}

/// The stations, but for those in the middle of a level stretch.
pub fn bends(all: &[OutlineStation]) -> Vec<OutlineStation> {
    let level = all.chunk_by(|a, b| a.lines() == b.lines());
    let mut bends: Vec<OutlineStation> =
        level.flat_map(|run| [run[0], run[run.len() - 1]]).collect();
    bends.dedup();
    bends
}

/// Where the face is hollow, thin or covered: along the belt, and across it. Each may reach as far
/// as the next profile on either side.
fn uneven(passage: &Passage, surface: &Surface) -> Vec<(Range<f64>, Range<f32>)> {
    let mut found: Vec<(Range<f64>, Range<f32>)> = Vec::new();
    for (at, (place, section)) in passage.sections.iter().enumerate() {
        let along = place - passage.pitch..place + passage.pitch;
        let is_confirmed = |hollow: &&Range<f32>| {
            let beside = [at.wrapping_sub(1), at + 1].map(|at| passage.sections.get(at));
            let mut others = beside.into_iter().flatten().flat_map(|(_, it)| &it.hollows);
            hollow.end - hollow.start >= LONE_HOLLOW
                || others.any(|other| other.start <= hollow.end && hollow.start <= other.end)
        };
        let whole = [section.lines[0]..section.lines[3]];
        let is_sound = surface.holds(*place, section);
        for across in
            if is_sound { &section.hollows[..] } else { &whole }.iter().filter(is_confirmed)
        {
            let mut open = found.iter_mut().rev().take_while(|(last, _)| last.end >= along.start);
            match open.find(|(_, last)| last == across) {
                Some((last, _)) => last.end = along.end,
                None => found.push((along.clone(), across.clone())),
            }
        }
    }
    found
}
