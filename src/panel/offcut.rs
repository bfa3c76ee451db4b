//! The offcuts of a layout: the free rectangles where one more part could go.

use super::instance::{Extent, Instance, fits};
use super::layout::{Node, Token, children};
use super::pattern::MOST_PARTS;
use crate::model::Direction;

/// The free rectangle beside a subtree, on the far side of a new cut.
#[derive(Clone, Copy, Debug)]
pub struct Offcut {
    /// Where the new tokens go.
    pub at: usize,
    pub cut: Direction,
    /// Its size as it stands.
    pub present: Extent,
    /// Its size once the strips around it have grown as far as the sheet allows.
    pub room: Extent,
    /// Whether the stage limit leaves a stage for cuts within it.
    pub divisible: bool,
}

/// The space and the stage that a node's ancestors leave it.
#[derive(Clone, Copy)]
struct Space {
    present: Extent,
    room: Extent,
    stage: u16,
    parent: Option<Direction>,
}

/// Replaces `offcuts` with those of this tree that could hold `least` within the stage limit.
pub fn find(
    instance: &Instance,
    sheet: usize,
    nodes: &[Node],
    least: Extent,
    offcuts: &mut Vec<Offcut>,
) {
    let limit = instance.options.stages.map_or(u16::MAX, u16::from);
    let (room, parent) = (instance.rooms[sheet], instance.options.first_cut);
    offcuts.clear();
    if nodes.is_empty() {
        offcuts.extend(instance.first_cuts().map(|cut| Offcut {
            at: 0,
            cut,
            present: room,
            room,
            divisible: true,
        }));
    }
    if nodes.len() / 2 + 1 >= MOST_PARTS {
        return;
    }
    let mut spaces = Vec::with_capacity(16);
    spaces.push(Space { present: room, room, stage: parent.is_some().into(), parent });
    for (at, node) in nodes.iter().enumerate().rev() {
        let space = spaces.pop().expect("each node's parent left it a space");
        let stage_of = |cut| space.stage + u16::from(space.parent != Some(cut));
        for cut in Direction::BOTH {
            // The room at the end of a row of like cuts is found once, at the top of the row.
            let found_above = space.parent == Some(cut) && at + 1 < nodes.len();
            let room = less(space.room, cut, node);
            if !found_above
                && fits(least, room)
                && stage_of(cut) + node.stages_under(cut) - 1 <= limit
            {
                let (present, divisible) = (less(space.present, cut, node), stage_of(cut) < limit);
                offcuts.push(Offcut { at: at + 1, cut, present, room, divisible });
            }
        }
        if let Token::Cut(cut) = node.token {
            let [low, high] = children(nodes, at);
            for (child, sibling) in [(low, high), (high, low)] {
                let (mut present, room) = (space.present, less(space.room, cut, sibling));
                present[cut.axis()] = child.extent[cut.axis()];
                spaces.push(Space { present, room, stage: stage_of(cut), parent: Some(cut) });
            }
        }
    }
}

fn less(mut extent: Extent, cut: Direction, node: &Node) -> Extent {
    // No side is over 100 m, so this cannot wrap. A check here would slow every search.
    extent[cut.axis()] = extent[cut.axis()].wrapping_sub(node.extent[cut.axis()]);
    extent
}
