//! One sheet's parts as a tree of cuts, written in postfix: `a b Crosscut c Rip`.
//!
//! The tree fixes what lies beside what, but no position. A strip is as wide as its widest part,
//! so it grows and shrinks as parts come and go.

use super::job::{Extent, Job, Shape, area};
use super::slot::{self, Slot};
use super::{Direction, Part};

#[derive(Clone, Copy, Debug)]
pub enum Token {
    Part(Shape),
    /// Sets the two subtrees before it side by side, with such a cut between them.
    Cut(Direction),
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub token: Token,
    pub extent: Extent,
    /// Where its subtree starts.
    pub first: usize,
    /// The stages that separate its subtree's parts.
    stages: u16,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub sheet: usize,
    pub nodes: Vec<Node>,
    /// The area that no part covers.
    pub free: f64,
    pub slots: Vec<Slot>,
}

/// `count` sheets with the same layout.
#[derive(Clone, Debug)]
pub struct Run {
    pub layout: Layout,
    pub count: u64,
}

impl Node {
    fn unmeasured(token: Token) -> Self {
        Self { token, extent: [0; 2], first: 0, stages: 0 }
    }

    /// The stages of this subtree and a cut that frees it.
    pub fn stages_under(&self, cut: Direction) -> u16 {
        self.stages + u16::from(!matches!(self.token, Token::Cut(own) if own == cut))
    }
}

impl Layout {
    pub fn new(job: &Job, sheet: usize, tokens: impl IntoIterator<Item = Token>) -> Self {
        let nodes = tokens.into_iter().map(Node::unmeasured).collect();
        let mut layout = Self { sheet, nodes, free: 0.0, slots: Vec::new() };
        layout.measure(job);
        layout
    }

    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        sizes_of(&self.nodes)
    }

    pub fn part_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    /// The share of the sheet's usable area that parts and their kerfs cover.
    pub fn fullness(&self, job: &Job) -> f64 {
        1.0 - self.free / area(job.rooms[self.sheet])
    }

    /// Puts `strips` strips of `each` parts into a slot. The strips lie along the slot's cut.
    pub fn insert(&mut self, job: &Job, slot: Slot, shape: Shape, [strips, each]: [usize; 2]) {
        let first_ever = self.nodes.is_empty();
        let strip = |strip: usize| {
            let rest =
                (1..each).flat_map(move |_| [Token::Part(shape), Token::Cut(slot.cut.other())]);
            let joint = (strip > 0 || !first_ever).then_some(Token::Cut(slot.cut));
            [Token::Part(shape)].into_iter().chain(rest).chain(joint)
        };
        self.nodes.splice(slot.at..slot.at, (0..strips).flat_map(strip).map(Node::unmeasured));
        self.measure(job);
    }

    /// Takes out a node's whole subtree, and adds its parts' sizes to `loose`.
    pub fn remove(&mut self, job: &Job, node: usize, loose: &mut Vec<usize>) {
        let first = self.nodes[node].first;
        loose.extend(sizes_of(&self.nodes[first..=node]));
        if let Some(parent) = (node + 1..self.nodes.len()).find(|&at| self.nodes[at].first <= first)
        {
            self.nodes.remove(parent);
        }
        self.nodes.drain(first..=node);
        self.measure(job);
    }

    /// The same layout without the parts that are beyond `demand`.
    pub fn clipped(&self, job: &Job, demand: &[u64]) -> Self {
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
        Self::new(job, self.sheet, tokens)
    }

    /// Every part, pushed toward the sheet's origin.
    pub fn parts(&self, job: &Job) -> Vec<Part> {
        let (mut parts, mut corners) = (Vec::new(), vec![[0; 2]]);
        for (at, node) in self.nodes.iter().enumerate().rev() {
            let mut corner = corners.pop().expect("each node's parent left it a corner");
            match node.token {
                Token::Part(shape) => parts.push(job.part(shape, corner)),
                Token::Cut(cut) => {
                    corners.push(corner);
                    corner[cut.axis()] += children(&self.nodes, at)[0].extent[cut.axis()];
                    corners.push(corner);
                }
            }
        }
        parts
    }

    fn measure(&mut self, job: &Job) {
        self.free = area(job.rooms[self.sheet]);
        for at in 0..self.nodes.len() {
            let token = self.nodes[at].token;
            self.nodes[at] = match token {
                Token::Part(shape) => {
                    self.free -= job.areas[shape.size];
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
        slot::find(job, self.sheet, &self.nodes, &mut self.slots);
    }
}

/// The subtrees on the low and the high side of a cut.
pub fn children(nodes: &[Node], cut: usize) -> [&Node; 2] {
    [&nodes[nodes[cut - 1].first - 1], &nodes[cut - 1]]
}

fn sizes_of(nodes: &[Node]) -> impl Iterator<Item = usize> {
    nodes.iter().filter_map(|node| match node.token {
        Token::Part(shape) => Some(shape.size),
        Token::Cut(_) => None,
    })
}
