//! A part, with the room that it has to move.

use crate::model::{Part, Rect};
use crate::solve::stock::{CLEAR, Room, Stock};

/// One part of a draft while it is being moved.
#[derive(Clone, Copy)]
pub struct Placed {
    pub rect: Rect,
    /// The view in which it is clear. It stays the same way up.
    pub view: usize,
    pub along: Room,
    /// The link of the chain along the board that carries it: its own, or its section's.
    pub link: usize,
    /// Where it would lie if its recut kept the other side. With no recut, that is where it is.
    pub other_side: Rect,
}

impl Placed {
    pub fn new(stock: &Stock, part: &Part, link: usize, other_side: Rect) -> Self {
        let views = part.want().map_or(&[CLEAR][..], |want| stock.views_for(want));
        let clear = views.iter().find_map(|&view| Some((view, stock.room_along(view, part.rect)?)));
        debug_assert!(clear.is_some(), "a solver placed {part:?} on an obstacle");
        // Such a part is left for the checker to refuse.
        let (view, along) = clear.unwrap_or((CLEAR, Room::FIXED));
        Self { rect: part.rect, view, along, link, other_side }
    }

    /// The part on the other side of its segment, if it is recut and the wood there is clear.
    pub fn on_other_side(&self, stock: &Stock) -> Option<Self> {
        let rect = Some(self.other_side).filter(|&other| other != self.rect)?;
        let along = stock.room_along(self.view, rect)?;
        Some(Self { rect, along, other_side: self.rect, ..*self })
    }
}
