//! The board's clear areas: the rectangles that cannot grow in any direction.

use crate::model::{Length, Rect, Span};
use crate::solve::Job;
use crate::solve::bill::distinct;
use crate::solve::stock::{Clearing, sweep};

/// Wane is taken as this many steps along the board. The parts themselves follow its true line.
const WANE_STEPS: i64 = 16;
/// On a board riddled with defects, only so many of their edges are tried as an area's low edge.
const FLOORS: usize = 96;

/// Each clear area that could hold a part, with the view that it is clear in.
pub fn find(job: &Job<'_>) -> Vec<(usize, Rect)> {
    let usable = job.stock.usable;
    let mut areas = Vec::new();
    for view in distinct(job.bill.items.iter().map(|item| item.view)) {
        let items = job.bill.items.iter().filter(|item| item.view == view);
        let shortest = items.clone().map(|item| item.length).min().unwrap_or_default();
        let narrowest = items.map(|item| item.width).min().unwrap_or_default();
        let tread = Length::nanometres(usable.length().as_nanometres() / WANE_STEPS + 1);
        let mut obstacles = job.stock.wane_steps(usable, tread);
        obstacles.extend(job.stock.defects(view));
        obstacles.sort_unstable();
        let floors = obstacles.iter().map(|rect| rect.y1).chain([usable.y0]);
        let floors = distinct(floors.filter(|&y| usable.y0 <= y && y + narrowest <= usable.y1));
        for &floor in floors.iter().step_by(floors.len().div_ceil(FLOORS).max(1)) {
            let footing: Vec<Span> =
                obstacles.iter().filter(|rect| rect.y1 == floor).map(|rect| rect.x()).collect();
            let above = obstacles.iter().filter(|rect| rect.y1 > floor).map(|rect| Clearing {
                along: rect.x(),
                room: if rect.y0 - floor < narrowest { Length::ZERO } else { rect.y0 - floor },
            });
            sweep(usable.x(), usable.y1 - floor, above, |Clearing { along, room }| {
                let rests = floor == usable.y0 || footing.iter().any(|x| x.overlaps(along));
                if along.size() >= shortest && rests {
                    areas.push((view, Rect::new(along, Span::new(floor, floor + room))));
                }
            });
        }
    }
    areas
}
