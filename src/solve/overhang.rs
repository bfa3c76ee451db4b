//! Crooked and tapered boards, whose wood reaches outside the scan's rectangle.
//!
//! That wood was not scanned for defects and its edge is bent, so no strip that gives a part may
//! hold any. It is still wood: a blade must take it off, and it counts toward the edging's width.
//! The solvers take a board to start at y = 0, so they are given one as wide as all the wood,
//! with y' = y + shift. The shift is a whole number of the rip saw's steps, and the fence moves by
//! as much, so the saw's settings in the two frames match one for one and no plan is lost.

use std::borrow::Cow;

use crate::model::{Board, Layout, Length, Machine, Plan, Rect, Span};

/// A board and its machine, in the frame of the wood's true extent.
pub struct Widened<'a> {
    pub board: Cow<'a, Board>,
    pub machine: Cow<'a, Machine>,
    /// Where the scan's rectangle lies across this board.
    pub scanned: Span,
}

impl<'a> Widened<'a> {
    /// A board with no overhang is left as it is.
    pub fn new(board: &'a Board, machine: &'a Machine) -> Self {
        let (extent, step) = (board.extent(), machine.rip.resolution);
        // An overhang of less than a step is given a whole one, so that it still meets a blade.
        let shift = match -extent.low > Board::STRAIGHT_WITHIN {
            true => (-extent.low).floor_to(step).max(step),
            false => Length::ZERO,
        };
        let far_edge = match extent.high - board.width > Board::STRAIGHT_WITHIN {
            true => extent.high.max(board.width + step).floor_to(step),
            false => board.width,
        };
        let scanned = Span::new(shift, shift + board.width);
        let (mut board, mut machine) = (Cow::Borrowed(board), Cow::Borrowed(machine));
        if shift + far_edge != board.width {
            machine.to_mut().rip.fence_offset -= shift;
            let board = board.to_mut();
            board.width = shift + far_edge;
            board.defects.iter_mut().for_each(|defect| defect.rect = defect.rect.raised(shift));
            board.outline.iter_mut().for_each(|station| *station = station.raised(shift));
        }
        Self { board, machine, scanned }
    }

    /// A rectangle of this board, in the scan's coordinates.
    pub fn rect_as_scanned(&self, rect: Rect) -> Rect {
        rect.raised(-self.scanned.low)
    }

    /// A plan for this board, in the scan's coordinates.
    pub fn plan_as_scanned(&self, mut plan: Plan) -> Plan {
        let lower = |blades: &mut [Length]| blades.iter_mut().for_each(|y| *y -= self.scanned.low);
        match &mut plan.layout {
            Layout::RipFirst { blades } => lower(blades),
            Layout::CrosscutFirst { sections } => {
                sections.iter_mut().for_each(|section| lower(&mut section.blades));
            }
        }
        plan.parts.iter_mut().for_each(|part| part.rect = self.rect_as_scanned(part.rect));
        plan
    }
}
