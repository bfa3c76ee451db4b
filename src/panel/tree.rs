//! A guillotine pattern as a slicing tree, written in postfix: `a b Crosscut c Rip`.
//!
//! The tree fixes what lies beside what, but no position. A strip is as wide as its widest part,
//! so it grows and shrinks as parts come and go.

use super::instance::{Extent, Shape};
use crate::model::Direction;

/// One symbol of the postfix expression: a part, which is a leaf, or a cut, which joins two
/// subtrees.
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
