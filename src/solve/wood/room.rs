//! How far a part can move, along the board or across it, before it meets an obstacle.

use super::Wood;
use crate::model::{Board, Length, Rect, Span};
use crate::solve::step_function::FAR;

/// The shifts that are open to something along one axis, counted from where it lies now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    /// The shifts that the machine's rules allow, margins and trims included.
    pub allowed: Span,
    /// The shifts at which it would touch the nearest defect, wane or end on each side.
    pub touching: Span,
}

impl Room {
    /// Nothing is in the way.
    pub const OPEN: Self = Self::allowing(Span::new(Length::nanometres(-FAR.as_nanometres()), FAR));
    /// It may not move.
    pub const FIXED: Self = Self::allowing(Span::new(Length::ZERO, Length::ZERO));

    /// A rule that limits the shift, with nothing to stand clear of.
    pub const fn allowing(allowed: Span) -> Self {
        Self { allowed, touching: Span::new(Length::nanometres(-FAR.as_nanometres()), FAR) }
    }

    /// The room of two things that move as one.
    pub fn and(self, other: Self) -> Self {
        Self {
            allowed: self.allowed.intersection(other.allowed),
            touching: self.touching.intersection(other.touching),
        }
    }

    /// The clearance on each side, after this shift.
    pub fn clearances(self, shift: Length) -> [Length; 2] {
        [shift - self.touching.low, self.touching.high - shift]
    }

    /// Narrows the room of `part` by an obstacle whose outer `margin` is really clear wood. `None`
    /// if they overlap.
    fn avoid(&mut self, part: Span, obstacle: Span, margin: Length) -> Option<()> {
        if obstacle.high <= part.low {
            self.allowed.low = self.allowed.low.max(obstacle.high - part.low);
            self.touching.low = self.touching.low.max(obstacle.high - part.low - margin);
        } else if part.high <= obstacle.low {
            self.allowed.high = self.allowed.high.min(obstacle.low - part.high);
            self.touching.high = self.touching.high.min(obstacle.low - part.high + margin);
        } else {
            return None;
        }
        Some(())
    }
}

/// The shifts that keep `inner` inside `outer`.
pub fn shifts_within(inner: Span, outer: Span) -> Span {
    Span::new(outer.low - inner.low, outer.high - inner.high)
}

impl Wood {
    /// A part's room along the board, between defects, wane and the ends. `None` if it is not clear
    /// where it lies.
    pub fn room_along(&self, defect_set: usize, part: Rect) -> Option<Room> {
        let (x, y) = (part.x(), part.y());
        let mut room = Room {
            allowed: shifts_within(x, self.usable.x()),
            touching: shifts_within(x, Span::new(Length::ZERO, self.far_end)),
        };
        let in_line = self.defects(defect_set).iter().filter(|rect| rect.y().overlaps(y));
        for defect in in_line.filter(|rect| !self.trims.contains(rect)) {
            room.avoid(x, defect.x(), self.margin)?;
        }
        let mut is_clear = self.usable.contains(part);
        let mut avoid = |wane| is_clear &= room.avoid(x, wane, Length::ZERO).is_some();
        self.wane.under(y.low, &mut avoid);
        self.wane.over(y.high, avoid);
        is_clear.then_some(room)
    }

    /// A part's room across the board. The board's own edges limit it, but are not counted as
    /// something that it touches. `None` if it is not clear where it lies.
    pub fn room_across(&self, defect_set: usize, part: Rect) -> Option<Room> {
        let (x, y) = (part.x(), part.y());
        let mut room = Room::allowing(shifts_within(y, self.usable.y()));
        let begun = self.defects(defect_set).iter().take_while(|rect| rect.x0 < x.high);
        for defect in begun.filter(|rect| rect.x1 > x.low && !self.trims.contains(rect)) {
            room.avoid(y, defect.y(), self.margin)?;
        }
        if self.wane.stations() > 0 {
            let band = self.wane.band(x);
            let mut wane = Room::allowing(shifts_within(y, band));
            // A wane line that runs along the scan's edge is only that edge.
            if band.low - self.scanned.low > Board::STRAIGHT_WITHIN {
                wane.touching.low = wane.allowed.low;
            }
            if self.scanned.high - band.high > Board::STRAIGHT_WITHIN {
                wane.touching.high = wane.allowed.high;
            }
            room = room.and(wane);
        }
        room.allowed.holds(Length::ZERO).then_some(room)
    }
}
