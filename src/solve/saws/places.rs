//! Where the rip saw may put one strip after another, for a search that lists its settings.
//!
//! Every place that the saw can give a strip is offered, and some that it cannot: the edgings and
//! the travel of movable blades are left to [`SawModel::best`](super::SawModel::best).

use crate::model::{BladeRules, Length, Span};

/// Where a strip may start, and how many blades then lie below it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    /// Both ends are included. It is inside out if there is no such position.
    pub at: Span,
    blades: usize,
}

/// The places for strips across one board, from the fence up.
pub struct Places<'a>(pub &'a BladeRules);

impl Places<'_> {
    /// The places for the lowest strip that gives parts: at the fence, or above a blade.
    pub fn first(&self) -> Vec<Place> {
        let saw = self.0;
        let at_fence = |blades| Place { at: Span::new(Length::ZERO, Length::ZERO), blades };
        if !saw.is_arbor() {
            return vec![at_fence(0), Place { at: Span::new(saw.step, saw.far_edge), blades: 1 }];
        }
        let above = |(reach, blades): (&Span, _)| Place { at: reach.shifted(saw.kerf), blades };
        (0..=saw.count()).map(at_fence).chain(saw.reach.iter().zip(1..).map(above)).collect()
    }

    /// What is left of a place for a strip of this width. If no blade can be at its high side, it
    /// must keep the far edge.
    pub fn fit(&self, Place { at, blades }: Place, width: Length) -> Place {
        let saw = self.0;
        let fits_pocket = || saw.arbor[blades] - saw.arbor[blades - 1] - saw.kerf == width;
        let is_at_fence = at == Span::new(Length::ZERO, Length::ZERO);
        let has_blade = blades < saw.count() && (!saw.is_arbor() || is_at_fence || fits_pocket());
        let last = saw.far_edge - width;
        Place { at, blades }.within(Span::new(if has_blade { Length::ZERO } else { last }, last))
    }

    /// The places for the next strip that gives parts, above one of this width: a kerf away, or
    /// beyond some waste.
    pub fn after(&self, strip: Place, width: Length) -> impl Iterator<Item = Place> {
        let (saw, beside) = (self.0, strip.at.shifted(width + self.0.kerf));
        let most = if saw.is_arbor() { saw.count() } else { saw.count().min(strip.blades + 2) };
        (strip.blades + 1..=most).map(move |blades| {
            let at = match saw.is_arbor() {
                true => beside.shifted(saw.arbor[blades - 1] - saw.arbor[strip.blades]),
                false if blades == strip.blades + 1 => beside,
                false => Span::new(beside.low + saw.spacing, saw.far_edge),
            };
            Place { at, blades }
        })
    }
}

impl Place {
    /// The same place, with only its positions in `span`.
    pub fn within(self, span: Span) -> Self {
        Self { at: self.at.intersection(span), ..self }
    }
}
