//! The board, the machine and the sizes, as the checker is given them.

use crate::model::{Board, Machine, Span, Want};

/// What a plan is checked against.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub board: &'a Board,
    pub machine: &'a Machine,
    pub wants: &'a [Want],
    /// How far the wood reaches across, on the rip saw's steps.
    pub edges: Span,
}
