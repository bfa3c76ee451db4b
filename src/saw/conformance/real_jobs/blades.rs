//! Where movable blades can stand together, on the saw's own scale.

use super::share;
use crate::model::{Length, RipSaw, Span};

/// How far a crooked board's wood may lie outside its scan, where a blade must still reach it.
const OVERHANG: Length = Length::inches(0.75);

/// A position for each blade. `None` is a lifted one.
pub type Setting = Vec<Option<Length>>;

/// A gang of movable blades.
pub struct Gang {
    /// Each blade's own range.
    pub travel: Vec<Span>,
    /// The least distance between two blades.
    pub gap: Length,
    step: Length,
    /// The part of each blade's range that it can use while all the blades are down, since each must
    /// leave room for the others. `None` for a blade that has no room at all.
    room: Vec<Option<Span>>,
}

impl Gang {
    /// With no limit on travel, the blades go wherever a board of this `width` could need them.
    pub fn new(saw: &RipSaw, step: Length, width: Length) -> Self {
        let gap = saw.spacing.max(step).ceil_to(step);
        let near = (saw.fence_offset - OVERHANG - saw.kerf).floor_to(step);
        let far = (saw.fence_offset + width + OVERHANG).ceil_to(step);
        let needed = |blade: i64| match saw.lift {
            true => Span::new(near + gap * blade, far.max(near + gap * blade)),
            // Blades that cannot lift are parked beside the wood.
            false => Span::new(near - gap * (saw.blades as i64 - 1 - blade), far + gap * blade),
        };
        let travel = match saw.travel.is_empty() {
            true => (0..saw.blades as i64).map(needed).collect(),
            false => saw.travel.clone(),
        };
        let mut room: Vec<Option<Span>> = Vec::new();
        for range in &travel {
            let before = room.iter().flatten().last();
            let low = before.map_or(range.low, |it| range.low.max(it.low + gap));
            room.push((low <= range.high).then_some(Span::new(low, range.high)));
        }
        let mut after: Option<Length> = None;
        for range in room.iter_mut().rev().flatten() {
            range.high = after.map_or(range.high, |it| range.high.min(it - gap));
            after = Some(range.high);
        }
        Self { travel, gap, step, room }
    }

    /// Every blade as far from its neighbours and from the ends of its travel as it can be.
    pub fn spread(&self) -> Setting {
        let shares = self.room.len() as i64 + 1;
        self.each(|blade, room| {
            room.low + share(room.size(), blade as i64 + 1, shares).floor_to(self.step)
        })
    }

    /// The blades `pitch` apart from `first` on, or as near to that as they can come.
    pub fn packed(&self, first: Length, pitch: Length) -> Setting {
        let pitch = pitch.max(self.gap);
        self.each(|blade, room| (first + pitch * blade as i64).clamp(room.low, room.high))
    }

    /// This blade and the next at the least gap, unless their travels keep them further apart.
    pub fn closest(&self, blade: usize) -> Option<Setting> {
        let mut setting = self.spread();
        let at = setting[blade]?.max(self.room[blade + 1]?.low - self.gap);
        setting[blade..blade + 2].copy_from_slice(&[Some(at), Some(at + self.gap)]);
        self.travel[blade].holds(at).then_some(setting)
    }

    /// The blades up to this one as near to the fence as they can go together.
    pub fn inmost(&self, last: usize) -> Setting {
        let spread = self.spread();
        self.each(|blade, room| spread[blade].filter(|_| blade > last).unwrap_or(room.low))
    }

    /// The blades from this one on as far from the fence as they can go together.
    pub fn outmost(&self, first: usize) -> Setting {
        let spread = self.spread();
        self.each(|blade, room| spread[blade].filter(|_| blade < first).unwrap_or(room.high))
    }

    /// One blade here, and the others lifted.
    pub fn alone(&self, blade: usize, at: Length) -> Setting {
        (0..self.travel.len()).map(|it| (it == blade).then_some(at)).collect()
    }

    fn each(&self, place: impl Fn(usize, Span) -> Length) -> Setting {
        self.room.iter().enumerate().map(|(blade, room)| Some(place(blade, (*room)?))).collect()
    }
}
