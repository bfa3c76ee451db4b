//! One sheet's parts while a planner is still adding and removing them, and the offcuts where one
//! more could go.

use super::instance::{Extent, Instance, Shape, area, fits};
use super::pattern::{MOST_PARTS, Part};
use crate::model::Direction;

/// In square metres. It covers the rounding in a sum of areas.
const AREA_ROUNDING: f64 = 1e-9;

/// A slicing tree on one sheet, with its free area and its offcuts kept up to date. It becomes a
/// pattern once its parts have positions and its cuts a sequence.
#[derive(Clone, Debug)]
pub struct Layout {
    pub sheet: usize,
    pub nodes: Vec<Node>,
    /// The area that no part covers.
    pub free: f64,
    pub offcuts: Vec<Offcut>,
}

impl Layout {
    pub fn new(instance: &Instance, sheet: usize, tokens: impl IntoIterator<Item = Token>) -> Self {
        let nodes = tokens.into_iter().map(Node::unmeasured).collect();
        let mut layout = Self { sheet, nodes, free: 0.0, offcuts: Vec::new() };
        layout.measure(instance);
        layout
    }

    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        sizes_of(&self.nodes)
    }

    pub fn part_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// The share of the sheet's usable area that parts and their kerfs cover.
    pub fn fullness(&self, instance: &Instance) -> f64 {
        1.0 - self.free / area(instance.rooms[self.sheet])
    }

    /// Whether the free area is as large as a part of this size. It is a quick test before a search.
    pub fn has_area_for(&self, instance: &Instance, size: usize) -> bool {
        self.free + AREA_ROUNDING >= instance.areas[size]
    }

    /// Puts `strips` strips of `each` parts into an offcut. The strips lie along the offcut's cut.
    pub fn insert(
        &mut self,
        instance: &Instance,
        offcut: Offcut,
        shape: Shape,
        [strips, each]: [usize; 2],
    ) {
        let first_ever = self.nodes.is_empty();
        let strip = |strip: usize| {
            let rest =
                (1..each).flat_map(move |_| [Token::Part(shape), Token::Cut(offcut.cut.other())]);
            let joint = (strip > 0 || !first_ever).then_some(Token::Cut(offcut.cut));
            [Token::Part(shape)].into_iter().chain(rest).chain(joint)
        };
        self.nodes.splice(offcut.at..offcut.at, (0..strips).flat_map(strip).map(Node::unmeasured));
        self.measure(instance);
    }

    /// Takes out a node's whole subtree, and adds its parts' sizes to `unplaced`.
    pub fn remove(&mut self, instance: &Instance, node: usize, unplaced: &mut Vec<usize>) {
        let first = self.nodes[node].first;
        unplaced.extend(sizes_of(&self.nodes[first..=node]));
        if let Some(parent) = (node + 1..self.nodes.len()).find(|&at| self.nodes[at].first <= first)
        {
            self.nodes.remove(parent);
        }
        self.nodes.drain(first..=node);
        self.measure(instance);
    }

    /// The same layout without the parts that are beyond `demand`.
    pub fn clipped(&self, instance: &Instance, demand: &[u64]) -> Self {
        let (mut demand, mut kept, mut tokens) = (demand.to_vec(), Vec::new(), Vec::new());
        for node in &self.nodes {
            let (written, subtree_kept) = match node.token {
                Token::Part(shape) => {
                    let wanted = demand[shape.size] > 0;
                    demand[shape.size] -= u64::from(wanted);
                    (wanted, wanted)
                }
                Token::Cut(_) => {
                    let (high, low) = (kept.pop() == Some(true), kept.pop() == Some(true));
                    (low && high, low || high)
                }
            };
            kept.push(subtree_kept);
            tokens.extend(written.then_some(node.token));
        }
        Self::new(instance, self.sheet, tokens)
    }

    /// Every part, pushed toward the sheet's origin.
    pub fn parts(&self, instance: &Instance) -> Vec<Part> {
        let (mut parts, mut corners) = (Vec::new(), vec![[0; 2]]);
        for (at, node) in self.nodes.iter().enumerate().rev() {
            let mut corner = corners.pop().expect("each node's parent left it a corner");
            match node.token {
                Token::Part(shape) => parts.push(instance.part(shape, corner)),
                Token::Cut(cut) => {
                    corners.push(corner);
                    corner[cut.axis()] += children(&self.nodes, at)[0].extent[cut.axis()];
                    corners.push(corner);
                }
            }
        }
        parts
    }

    fn measure(&mut self, instance: &Instance) {
        self.free = area(instance.rooms[self.sheet]);
        for at in 0..self.nodes.len() {
            let token = self.nodes[at].token;
            self.nodes[at] = match token {
                Token::Part(shape) => {
                    self.free -= instance.areas[shape.size];
                    Node { token, extent: shape.extent, first: at, stages: 0 }
                }
                Token::Cut(cut) => {
                    let [low, high] = children(&self.nodes, at);
                    let mut extent = [0, 1].map(|axis| low.extent[axis].max(high.extent[axis]));
                    extent[cut.axis()] = low.extent[cut.axis()] + high.extent[cut.axis()];
                    let stages = low.stages_under(cut).max(high.stages_under(cut));
                    Node { token, extent, first: low.first, stages }
                }
            };
        }
        assert!(self.nodes.last().is_none_or(|root| root.first == 0), "the tokens are one tree");
        find_offcuts(instance, self.sheet, &self.nodes, instance.smallest, &mut self.offcuts);
    }
}

/// A way to place a part, and what it costs in useful space.
#[derive(Clone, Copy)]
pub struct Placement {
    pub offcut: Offcut,
    pub shape: Shape,
    pub loss: f64,
}

/// The best way to add one part of a size, among the ways that `considered` lets through.
///
/// Space is valued by its area squared, so that a few large offcuts beat many small ones.
pub fn best_fit(
    instance: &Instance,
    layout: &Layout,
    size: usize,
    mut considered: impl FnMut() -> bool,
) -> Option<Placement> {
    let mut best: Option<Placement> = None;
    for offcut in &layout.offcuts {
        for &shape in instance.shapes[size].iter().filter(|shape| fits(shape.extent, offcut.room)) {
            let [x, y] =
                if fits(shape.extent, offcut.present) { offcut.present } else { offcut.room };
            let [length, width] = shape.extent;
            let value = |extent| area(extent).powi(2);
            // The shape fits in `x` by `y`, so this cannot wrap.
            let (beyond, beside) = (x.wrapping_sub(length), y.wrapping_sub(width));
            let ripped = value([x, beside]) + value([beyond, width]);
            let crosscut = value([beyond, y]) + value([length, beside]);
            let loss = value([x, y]) - ripped.max(crosscut);
            if best.is_none_or(|best| loss < best.loss) && considered() {
                best = Some(Placement { offcut: *offcut, shape, loss });
            }
        }
    }
    best
}

/// One symbol of a slicing tree, which is written in postfix: `a b Crosscut c Rip`.
///
/// The tree fixes what lies beside what, but no position. A strip is as wide as its widest part, so
/// it grows and shrinks as parts come and go.
#[derive(Clone, Copy, Debug)]
pub enum Token {
    Part(Shape),
    /// Sets the two subtrees before it side by side, with such a cut between them.
    Cut(Direction),
}

/// A token, with the measurements of the subtree that it is the root of.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub token: Token,
    pub extent: Extent,
    /// Where its subtree starts.
    pub first: usize,
    /// The stages that separate its subtree's parts.
    pub stages: u16,
}

impl Node {
    pub fn unmeasured(token: Token) -> Self {
        Self { token, extent: [0; 2], first: 0, stages: 0 }
    }

    /// The stages of this subtree and a cut that frees it.
    pub fn stages_under(&self, cut: Direction) -> u16 {
        self.stages + u16::from(!matches!(self.token, Token::Cut(own) if own == cut))
    }
}

/// The subtrees on the low and the high side of a cut.
pub fn children(nodes: &[Node], cut: usize) -> [&Node; 2] {
    [&nodes[nodes[cut - 1].first - 1], &nodes[cut - 1]]
}

pub fn sizes_of(nodes: &[Node]) -> impl Iterator<Item = usize> {
    nodes.iter().filter_map(|node| match node.token {
        Token::Part(shape) => Some(shape.size),
        Token::Cut(_) => None,
    })
}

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
pub fn find_offcuts(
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
