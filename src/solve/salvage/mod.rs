//! Takes finger-joint blocks and panel staves from the wood that the order's parts leave.
//!
//! The ordered parts stay where they are, and so a plan keeps its value. The rest is greedy.

mod offcuts;
#[cfg(test)]
mod tests;

use self::offcuts::Offcuts;
use super::Job;
use super::bill::{Score, distinct};
use super::budget::Budget;
use super::draft::{Draft, Piece, offer_around};
use super::saws::{ChopSaw, Offer, Offers, rip_saw, strips};
use super::steps::Steps;
use crate::model::{FirstCut, Length, Span};

/// What a strip with ordered parts scores here: more than a whole board of salvage.
const ORDERED: Score = 1 << 50;
/// A new strip is tried at this many places across the board.
const PLACES: i64 = 16;

/// The effort allowed, deadline or none. A real board takes a small part of it.
const STEPS: u64 = 10_000_000;

pub fn add(job: &Job<'_>, draft: Draft) -> Draft {
    let job = &Job { budget: &Budget::of(STEPS), ..*job };
    let Some(offcuts) = &Offcuts::new(job) else { return draft };
    if !draft.crosscuts_first && job.machine.first_cut != FirstCut::Crosscut {
        let top_up = |piece| offcuts.along(piece);
        let kept = draft.pieces.into_iter().map(top_up).collect();
        return rip_round(job, offcuts, (kept, &draft.blades), |strip| top_up(Piece::empty(strip)));
    }
    let top_up = |section: Piece| {
        if job.budget.is_spent() {
            return section;
        }
        let strip = |(part, score)| Piece {
            parts: vec![part],
            scores: vec![score],
            ..Piece::empty(part.rect.y())
        };
        let kept = (section.scored().map(strip).collect(), &section.blades[..]);
        let rip = rip_round(job, offcuts, kept, |strip| offcuts.across(section.span, strip));
        let mut piece = Piece::empty(section.span);
        rip.pieces.iter().flat_map(Piece::scored).for_each(|(part, score)| piece.add(part, score));
        Piece { blades: rip.blades, ..piece }
    };
    let (saw, usable) = (ChopSaw::new(job), job.stock.usable.x());
    let (mut pieces, mut x) = (Vec::new(), usable.low);
    for section in draft.pieces.into_iter().map(Some).chain([None]) {
        let mut gap =
            Span::new(x, section.as_ref().map_or(usable.high, |it| it.span.low - saw.kerf));
        let (lengths, cut) = (offcuts.lengths(gap.size()), |span| top_up(Piece::empty(span)));
        pieces.extend(std::iter::from_fn(|| saw.chop_next(&mut gap, &lengths, cut)));
        x = section.as_ref().map_or(x, |it| it.span.high + saw.kerf);
        pieces.extend(section.map(top_up));
    }
    Draft { crosscuts_first: true, pieces, ..draft }
}

/// Sets the rip saw anew, for the strips that these blades were to make and for salvage round them.
fn rip_round(
    job: &Job<'_>,
    offcuts: &Offcuts<'_>,
    (mut kept, blades): (Vec<Piece>, &[Length]),
    fill: impl Fn(Span) -> Piece,
) -> Draft {
    let (rip, far_edge, step) = (&job.machine.rip, job.stock.far_edge, job.stock.y_step);
    kept.iter_mut().for_each(|piece| piece.score = ORDERED);
    let pockets = rip.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied());
    let sizes = distinct(pockets.chain(offcuts.widths(far_edge)));
    let anywhere = |size: Length| {
        let scores = Steps::flat(Span::new(Length::ZERO, far_edge - size + step), 0);
        Offer { size, uses: 0, scores }
    };
    let mut offers: Vec<Offer> = sizes.into_iter().map(anywhere).collect();
    let fresh = offers.len();
    offer_around(&mut offers, &kept, step);
    let pitch = step * (far_edge / step / PLACES + 1);
    for offer in &mut offers[..fresh] {
        for (free, _) in std::mem::take(&mut offer.scores).spans() {
            for low in (0..=(free.size() - step) / pitch).map(|place| free.low + pitch * place) {
                let lows = Span::new(low, free.high.min(low + pitch));
                let score = fill(Span::new(low, low + offer.size)).score;
                if score > 0 {
                    offer.scores.append(lows, score);
                }
            }
        }
    }
    // The waste strips that fall anyway need no more blades.
    let is_waste = |strip: &Span| strip.low < strip.high && kept.iter().all(|it| it.span != *strip);
    let waste = strips(blades, rip.kerf, far_edge).filter(is_waste).map(&fill);
    offers.extend(waste.filter(|piece| piece.score > 0).map(|piece| piece.offer(step)));
    let saw = rip_saw(rip, job.stock);
    let setting = saw.best(Offers::plain(&offers, &Budget::unlimited())).unwrap_or_default();
    let ordered = fresh..fresh + kept.len();
    let fresh = setting.taken.into_iter().filter(|(offer, _)| !ordered.contains(offer));
    kept.extend(fresh.map(|(_, strip)| fill(strip)));
    Draft::settle(&*saw, kept)
}
