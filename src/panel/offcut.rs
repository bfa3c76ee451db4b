//! The places in a layout where one more part could go, and how well a part suits each.

use super::job::{Extent, Job, Shape, area, fits};
use super::layout::{Layout, Node, Token, children};
use super::{Direction, MOST_PARTS};

/// The room beside a subtree, on the far side of a new cut.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// Where the new tokens go.
    pub at: usize,
    pub cut: Direction,
    /// The hole as it stands.
    hole: Extent,
    /// The hole once the strips around it have grown as far as the sheet allows.
    pub room: Extent,
    /// Whether the stage limit leaves a stage for cuts within the slot.
    pub divisible: bool,
}

/// What a node's ancestors leave it.
#[derive(Clone, Copy)]
struct Cell {
    hole: Extent,
    room: Extent,
    stage: u16,
    parent: Option<Direction>,
}

pub fn find(job: &Job, sheet: usize, nodes: &[Node], slots: &mut Vec<Slot>) {
    let limit = job.options.stages.map_or(u16::MAX, u16::from);
    let (room, parent) = (job.rooms[sheet], job.options.first_cut);
    slots.clear();
    if nodes.is_empty() {
        slots.extend(job.first_cuts().map(|cut| Slot {
            at: 0,
            cut,
            hole: room,
            room,
            divisible: true,
        }));
    }
    if nodes.len() / 2 + 1 >= MOST_PARTS {
        return;
    }
    let mut cells = Vec::with_capacity(16);
    cells.push(Cell { hole: room, room, stage: parent.is_some().into(), parent });
    for (at, node) in nodes.iter().enumerate().rev() {
        let cell = cells.pop().expect("each node's parent left it a cell");
        let stage_of = |cut| cell.stage + u16::from(cell.parent != Some(cut));
        for cut in Direction::BOTH {
            // The room at the end of a row of like cuts is found once, at the top of the row.
            let found_above = cell.parent == Some(cut) && at + 1 < nodes.len();
            let room = less(cell.room, cut, node);
            if !found_above
                && fits(job.smallest, room)
                && stage_of(cut) + node.stages_under(cut) - 1 <= limit
            {
                let (hole, divisible) = (less(cell.hole, cut, node), stage_of(cut) < limit);
                slots.push(Slot { at: at + 1, cut, hole, room, divisible });
            }
        }
        if let Token::Cut(cut) = node.token {
            let [low, high] = children(nodes, at);
            for (child, sibling) in [(low, high), (high, low)] {
                let (mut hole, room) = (cell.hole, less(cell.room, cut, sibling));
                hole[cut.axis()] = child.extent[cut.axis()];
                cells.push(Cell { hole, room, stage: stage_of(cut), parent: Some(cut) });
            }
        }
    }
}

fn less(mut extent: Extent, cut: Direction, node: &Node) -> Extent {
    extent[cut.axis()] -= node.extent[cut.axis()];
    extent
}

/// A way to place a part, and what it costs in useful space.
#[derive(Clone, Copy)]
pub struct Fit {
    pub slot: Slot,
    pub shape: Shape,
    pub loss: f64,
}

/// The best way to add one part of a size, among the ways that `considered` lets through.
///
/// Space is valued by its area squared, so that a few large offcuts beat many small ones.
pub fn best_fit(
    job: &Job,
    layout: &Layout,
    size: usize,
    mut considered: impl FnMut() -> bool,
) -> Option<Fit> {
    let mut best: Option<Fit> = None;
    for slot in &layout.slots {
        for &shape in job.shapes[size].iter().filter(|shape| fits(shape.extent, slot.room)) {
            let [x, y] = if fits(shape.extent, slot.hole) { slot.hole } else { slot.room };
            let [length, width] = shape.extent;
            let worth = |extent| area(extent).powi(2);
            let ripped = worth([x, y - width]) + worth([x - length, width]);
            let crosscut = worth([x - length, y]) + worth([length, y - width]);
            let loss = worth([x, y]) - ripped.max(crosscut);
            if best.is_none_or(|best| loss < best.loss) && considered() {
                best = Some(Fit { slot: *slot, shape, loss });
            }
        }
    }
    best
}
