//! A heuristic after CORY, as section 4.1 of the FLCO thesis describes it.
//!
//! It finds the board's clear areas and values them. The edges of the best are the kerf lines
//! worth trying. A line is worth the clear areas that can still be recovered once it is sawn; the
//! best lines are ripped, and each strip is crosscut the same way.

mod crosscut;

use self::crosscut::Crosscutter;
pub use self::crosscut::Valuation;
use super::Problem;
use super::bill::{Bill, distinct};
use super::budget::Budget;
use super::draft::{Draft, place_around};
use super::saws::{Candidate, Candidates, rip_saw};
use super::step_function::StepFunction;
use super::wood::{Stretch, sweep};
use crate::model::{Length, Rect, Span};

/// How many of the most valuable clear areas propose kerf lines. Each line costs one more strip
/// to score for every width.
const BEST_AREAS: usize = 32;
/// How many strip widths are tried, at most, which bounds the time on a bill of many widths.
const WIDTHS: usize = 16;

pub fn solve(problem: &Problem<'_>, valuation: Valuation) -> Draft {
    let saw = rip_saw(problem.wood);
    let areas = clear_areas(problem);
    Draft::within_limits(
        &*saw,
        problem,
        |owed, kept| {
            let bill = problem.bill.remaining(owed);
            let mut cutter = Crosscutter::new(problem, &bill, valuation);
            let mut areas = areas.clone();
            areas
                .sort_by_cached_key(|&(defect_set, area)| -cutter.values.of_area(defect_set, area));
            let best: Vec<Rect> = areas.iter().take(BEST_AREAS).map(|&(_, area)| area).collect();
            let mut candidates = Vec::new();
            for width in widths(problem, &bill) {
                // At the deadline, the widths scored so far still make a plan.
                if candidates.is_empty() || !problem.budget.is_spent() {
                    candidates.push(score_lines(problem, &mut cutter, &best, width));
                }
            }
            let fresh = candidates.len();
            place_around(&mut candidates, kept, problem.wood.y_step);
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
    let pockets = distinct(problem.machine.rip.pockets());
    let others = bill.densest(WIDTHS, |it| it.width).into_iter().filter(|it| !pockets.contains(it));
    pockets.iter().copied().chain(others).collect()
}

/// Scores a strip of one width, once between each two places where it meets a proposed line.
fn score_lines(
    problem: &Problem<'_>,
    cutter: &mut Crosscutter<'_>,
    areas: &[Rect],
    width: Length,
) -> Candidate {
    let (usable, step) = (problem.wood.usable, problem.wood.y_step);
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
    Candidate { size: width, counts: 0, scores }
}

/// Wane is taken as this many steps along the board. The parts themselves follow its true line.
const WANE_STEPS: i64 = 16;
/// On a board riddled with defects, only so many of their edges are tried as an area's low edge.
const MOST_BASES: usize = 96;

/// Each clear area that could hold a part, with the defect set that it is clear in. A clear area
/// is a rectangle that cannot grow in any direction.
fn clear_areas(problem: &Problem<'_>) -> Vec<(usize, Rect)> {
    let usable = problem.wood.usable;
    let mut areas = Vec::new();
    for defect_set in distinct(problem.bill.cuttings.iter().map(|it| it.defect_set)) {
        let cuttings =
            problem.bill.cuttings.iter().filter(|cutting| cutting.defect_set == defect_set);
        let shortest = cuttings.clone().map(|it| it.length).min().unwrap_or_default();
        let narrowest = cuttings.map(|it| it.width).min().unwrap_or_default();
        let tread = Length::nanometres(usable.length().as_nanometres() / WANE_STEPS + 1);
        let mut obstacles = problem.wood.wane_steps(usable, tread);
        obstacles.extend(problem.wood.defects(defect_set));
        obstacles.sort_unstable();
        let bases = obstacles.iter().map(|rect| rect.y1).chain([usable.y0]);
        let bases = distinct(bases.filter(|&y| usable.y0 <= y && y + narrowest <= usable.y1));
        for &base in bases.iter().step_by(bases.len().div_ceil(MOST_BASES).max(1)) {
            let footing: Vec<Span> =
                obstacles.iter().filter(|rect| rect.y1 == base).map(|rect| rect.x()).collect();
            let above = obstacles.iter().filter(|rect| rect.y1 > base).map(|rect| Stretch {
                along: rect.x(),
                room: if rect.y0 - base < narrowest { Length::ZERO } else { rect.y0 - base },
            });
            sweep(usable.x(), usable.y1 - base, above, |Stretch { along, room }| {
                let rests = base == usable.y0 || footing.iter().any(|x| x.overlaps(along));
                if along.size() >= shortest && rests {
                    areas.push((defect_set, Rect::new(along, Span::new(base, base + room))));
                }
            });
        }
    }
    areas
}
