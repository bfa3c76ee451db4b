//! A heuristic after CORY, as section 4.1 of the FLCO thesis describes it.
//!
//! It finds the board's clear areas and values them. The edges of the best are the kerf lines
//! worth trying. A line is worth the clear areas that can still be recovered once it is sawn; the
//! best lines are ripped, and each strip is crosscut the same way.

mod areas;
mod crosscut;
mod values;

use self::crosscut::Crosscutter;
pub use self::values::Valuation;
use super::bill::{Bill, distinct};
use super::budget::Budget;
use super::draft::{Draft, place_around};
use super::problem::Problem;
use super::saws::{Candidate, Candidates, rip_saw};
use super::step_function::StepFunction;
use crate::model::{Length, Rect, Span};

/// How many of the most valuable clear areas propose kerf lines. Each line costs one more strip
/// to score for every width.
const BEST_AREAS: usize = 32;
/// How many strip widths are tried, at most, which bounds the time on a bill of many widths.
const WIDTHS: usize = 16;

pub fn solve(problem: &Problem<'_>, valuation: Valuation) -> Draft {
    let saw = rip_saw(problem.stock);
    let areas = areas::find(problem);
    Draft::within_limits(
        &*saw,
        problem,
        |owed, kept| {
            let bill = problem.bill.remaining(owed);
            let mut cutter = Crosscutter::new(problem, &bill, valuation);
            let mut areas = areas.clone();
            areas.sort_by_cached_key(|&(view, area)| -cutter.values.of_area(view, area));
            let best: Vec<Rect> = areas.iter().take(BEST_AREAS).map(|&(_, area)| area).collect();
            let mut candidates = Vec::new();
            for width in widths(problem, &bill) {
                // At the deadline, the widths scored so far still make a plan.
                if candidates.is_empty() || !problem.budget.is_spent() {
                    candidates.push(score_lines(problem, &mut cutter, &best, width));
                }
            }
            let fresh = candidates.len();
            place_around(&mut candidates, kept, problem.stock.y_step);
            let unlimited = Budget::unlimited();
            let setting = saw.best(Candidates::plain(&candidates, &unlimited)).unwrap_or_default();
            let strips = setting.taken.into_iter().filter(|&(candidate, _)| candidate < fresh);
            strips.map(|(_, strip)| cutter.cut(strip)).collect()
        },
        |owed, strip| {
            Crosscutter::new(problem, &problem.bill.remaining(owed), valuation).cut(strip)
        },
    )
}

/// The strip widths to try: an arbor's pockets, then those of the sizes worth most for their area.
fn widths(problem: &Problem<'_>, bill: &Bill) -> Vec<Length> {
    let pockets = problem.machine.rip.pockets();
    let mut widths = distinct(pockets);
    widths.extend(
        bill.densest(WIDTHS, |item| item.width)
            .into_iter()
            .filter(|it| !widths.contains(it))
            .collect::<Vec<_>>(),
    );
    widths
}

/// Scores a strip of one width, once between each two places where it meets a proposed line.
fn score_lines(
    problem: &Problem<'_>,
    cutter: &mut Crosscutter<'_>,
    areas: &[Rect],
    width: Length,
) -> Candidate {
    let (usable, step) = (problem.stock.usable, problem.stock.y_step);
    let lows = Span::new(usable.y0, usable.y1 - width + step);
    let lines = areas.iter().chain([&usable]).flat_map(|area| [area.y0, area.y1 - width + step]);
    let mut scores = StepFunction::default();
    for pair in distinct(lines.filter(|&line| lows.holds(line))).windows(2) {
        let y = pair[0] + step * ((pair[1] - pair[0]) / step / 2);
        let score = cutter.score(Span::new(y, y + width));
        if score > 0 {
            scores.append(Span::new(pair[0], pair[1]), score);
        }
    }
    Candidate { size: width, uses: 0, scores }
}
