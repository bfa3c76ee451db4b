//! The board's clear areas: the rectangles that cannot grow in any direction.

use crate::model::{Length, Rect, Span};
use crate::solve::bill::distinct;
use crate::solve::problem::Problem;
use crate::solve::stock::{Stretch, sweep};

/// Wane is taken as this many steps along the board. The parts themselves follow its true line.
const WANE_STEPS: i64 = 16;
/// On a board riddled with defects, only so many of their edges are tried as an area's low edge.
const MOST_BASES: usize = 96;

/// Each clear area that could hold a part, with the view that it is clear in.
pub fn find(problem: &Problem<'_>) -> Vec<(usize, Rect)> {
    let usable = problem.stock.usable;
    let mut areas = Vec::new();
    for view in distinct(problem.bill.items.iter().map(|item| item.view)) {
        let items = problem.bill.items.iter().filter(|item| item.view == view);
        let shortest = items.clone().map(|item| item.length).min().unwrap_or_default();
        let narrowest = items.map(|item| item.width).min().unwrap_or_default();
        let tread = Length::nanometres(usable.length().as_nanometres() / WANE_STEPS + 1);
        let mut obstacles = problem.stock.wane_steps(usable, tread);
        obstacles.extend(problem.stock.defects(view));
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
                    areas.push((view, Rect::new(along, Span::new(base, base + room))));
                }
            });
        }
    }
    areas
}
