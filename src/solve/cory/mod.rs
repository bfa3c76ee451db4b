//! A heuristic after CORY, as section 4.1 of the FLCO thesis describes it.
//!
//! It finds the board's clear areas and values them. The edges of the best are the kerf lines
//! worth trying. A line is worth the clear areas that can still be recovered once it is sawn; the
//! best lines are ripped, and each strip is crosscut the same way.

mod areas;
mod crosscut;
mod worth;

use self::crosscut::Crosscutter;
pub use self::worth::Valuation;
use super::Job;
use super::bill::{Bill, distinct};
use super::draft::{Draft, offer_around};
use super::saws::{Offer, Offers, rip_saw};
use super::steps::Steps;
use crate::model::{Length, Rect, Span};

/// How many of the most valuable clear areas propose kerf lines.
const PROPOSERS: usize = 32;
/// How many strip widths are tried, at most.
const WIDTHS: usize = 16;

pub fn solve(job: &Job<'_>, valuation: Valuation) -> Draft {
    let saw = rip_saw(&job.machine.rip, job.stock);
    let areas = areas::find(job);
    Draft::ration(
        &*saw,
        job,
        |owed, kept| {
            let bill = job.bill.remaining(owed);
            let mut cutter = Crosscutter::new(job, &bill, valuation);
            let mut areas = areas.clone();
            areas.sort_by_cached_key(|&(view, area)| -cutter.worth.of_area(view, area));
            let best: Vec<Rect> = areas.iter().take(PROPOSERS).map(|&(_, area)| area).collect();
            let mut offers = Vec::new();
            for width in widths(job, &bill) {
                // At the deadline, the widths scored so far still make a plan.
                if offers.is_empty() || !job.budget.is_spent() {
                    offers.push(score_lines(job, &mut cutter, &best, width));
                }
            }
            let fresh = offers.len();
            offer_around(&mut offers, kept, job.stock.y_step);
            let unhurried = super::Budget::unlimited();
            let setting = saw.best(Offers::plain(&offers, &unhurried)).unwrap_or_default();
            let strips = setting.taken.into_iter().filter(|&(offer, _)| offer < fresh);
            strips.map(|(_, strip)| cutter.cut(strip)).collect()
        },
        |owed, strip| Crosscutter::new(job, &job.bill.remaining(owed), valuation).cut(strip),
    )
}

/// The strip widths to try: an arbor's pockets, then those of the sizes worth most for their area.
fn widths(job: &Job<'_>, bill: &Bill) -> Vec<Length> {
    let pockets = job.machine.rip.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied());
    let mut widths = distinct(pockets);
    widths.extend(
        bill.richest(WIDTHS, |item| item.width)
            .into_iter()
            .filter(|it| !widths.contains(it))
            .collect::<Vec<_>>(),
    );
    widths
}

/// Scores a strip of one width, once between each two places where it meets a proposed line.
fn score_lines(
    job: &Job<'_>,
    cutter: &mut Crosscutter<'_>,
    areas: &[Rect],
    width: Length,
) -> Offer {
    let (usable, step) = (job.stock.usable, job.stock.y_step);
    let lows = Span::new(usable.y0, usable.y1 - width + step);
    let lines = areas.iter().chain([&usable]).flat_map(|area| [area.y0, area.y1 - width + step]);
    let mut scores = Steps::default();
    for pair in distinct(lines.filter(|&line| lows.holds(line))).windows(2) {
        let y = pair[0] + step * ((pair[1] - pair[0]) / step / 2);
        let score = cutter.score(Span::new(y, y + width));
        if score > 0 {
            scores.append(Span::new(pair[0], pair[1]), score);
        }
    }
    Offer { size: width, uses: 0, scores }
}
