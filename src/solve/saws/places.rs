//! Where the rip saw may put one strip after another, for a search that lists its settings.
//!
//! Every place that the saw can give a strip is offered, and some that it cannot: the edgings and
//! the travel of movable blades are left to [`SawModel::best`](super::SawModel::best).

use crate::model::{Length, RipSaw, Span};

/// Where a strip may start, and how many blades then lie below it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// Both ends are included. It is inside out if there is no such position.
    pub at: Span,
    blades: usize,
}

/// The places for strips across one board, from the fence up.
pub struct Places<'a> {
    saw: &'a RipSaw,
    far_edge: Length,
    /// On a fixed arbor, each blade's distance from the first. Movable blades have none.
    offsets: Vec<Length>,
}

impl<'a> Places<'a> {
    pub fn new(saw: &'a RipSaw, far_edge: Length) -> Self {
        let offsets = saw.arbor.iter().flat_map(|arbor| arbor.offsets(saw.kerf)).collect();
        Self { saw, far_edge, offsets }
    }

    /// The places for the lowest strip that gives parts: at the fence, or above a blade.
    pub fn first(&self) -> Vec<Place> {
        let at_fence = |blades| Place { at: Span::new(Length::ZERO, Length::ZERO), blades };
        let Some(arbor) = &self.saw.arbor else {
            let at = Span::new(self.saw.resolution, self.far_edge);
            return vec![at_fence(0), Place { at, blades: 1 }];
        };
        let first = arbor.travel.shifted(self.saw.kerf - self.saw.fence_offset);
        let above = |(&offset, blades)| Place { at: first.shifted(offset), blades };
        (0..=self.offsets.len())
            .map(at_fence)
            .chain(self.offsets.iter().zip(1..).map(above))
            .collect()
    }

    /// What is left of a place for a strip of this width. If no blade can be at its high side, it
    /// must keep the far edge.
    pub fn fit(&self, place: Place, width: Length) -> Place {
        let Place { at, blades } = place;
        let has_blade = match (&self.saw.arbor, self.offsets.get(blades)) {
            (None, _) => blades < self.saw.blades,
            (Some(_), None) => false,
            (Some(_), Some(_)) if at == Span::new(Length::ZERO, Length::ZERO) => true,
            (Some(_), Some(&above)) => above - self.offsets[blades - 1] - self.saw.kerf == width,
        };
        let last = self.far_edge - width;
        let low = at.low.max(if has_blade { Length::ZERO } else { last });
        Place { at: Span::new(low, at.high.min(last)), blades }
    }

    /// The places for the next strip that gives parts, above one of this width: a kerf away, or
    /// beyond some waste.
    pub fn after(&self, strip: Place, width: Length) -> impl Iterator<Item = Place> {
        let beside = strip.at.shifted(width + self.saw.kerf);
        let most = match self.saw.arbor {
            Some(_) => self.offsets.len(),
            None => self.saw.blades.min(strip.blades + 2),
        };
        (strip.blades + 1..=most).map(move |blades| {
            let at = match self.saw.arbor {
                Some(_) => beside.shifted(self.offsets[blades - 1] - self.offsets[strip.blades]),
                None if blades == strip.blades + 1 => beside,
                None => Span::new(beside.low + self.saw.spacing, self.far_edge),
            };
            Place { at, blades }
        })
    }
}

impl Place {
    /// The same place, with only its positions in `span`.
    pub fn within(self, span: Span) -> Self {
        Self { at: Span::new(self.at.low.max(span.low), self.at.high.min(span.high)), ..self }
    }
}
