//! The board, the machine and the sizes, as the checker is given them.

use crate::model::{Board, Length, Machine, Make, Size, Span, Want};

/// What a plan is checked against.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub board: &'a Board,
    pub machine: &'a Machine,
    pub wants: &'a [Want],
    /// How far the wood reaches across, on the rip saw's steps.
    pub edges: Span,
}

impl Facts<'_> {
    /// Whether a part of this size may be sawn to this length.
    pub fn is_length_of(&self, size: &Size, length: Length) -> bool {
        length == size.length.ceil_to(self.machine.crosscut.resolution)
            || matches!(size.make, Make::Lineal { max_length, .. }
                if Span::new(size.length, max_length).holds(length))
    }

    /// Whether a part of this size may be sawn to this width.
    pub fn is_width_of(&self, size: &Size, width: Length) -> bool {
        match size.make {
            Make::Glued => self.machine.staves.widths.holds(width),
            _ => width == size.width.ceil_to(self.machine.rip.resolution),
        }
    }

    /// Whether a strip with ordered parts may have this width. A size that is not asked for just
    /// now still lends its widths.
    pub fn is_strip_width(&self, width: Length) -> bool {
        // A fixed arbor's pockets are whatever the mill built, ordered today or not.
        let mut pockets = self.machine.rip.arbor.iter().flat_map(|arbor| &arbor.pockets);
        self.wants.iter().any(|want| self.is_width_of(&want.size, width))
            || pockets.any(|&it| it == width)
    }

    /// The same for a section.
    pub fn is_section_length(&self, length: Length) -> bool {
        self.wants.iter().any(|want| self.is_length_of(&want.size, length))
    }
}
