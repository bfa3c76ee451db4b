//! A rip saw that takes strips only from the scanned band of a board that overhangs its scan.

use super::{Ceilings, Offer, Offers, Saw, Setting};
use crate::model::{Length, Span};
use crate::solve::bill::Score;
use crate::solve::steps::Steps;

/// Any rip saw, with each offer withdrawn from where it would reach outside `band`.
pub struct Confined {
    pub saw: Box<dyn Saw>,
    pub band: Span,
}

impl Confined {
    fn inside(&self, offers: Offers<'_>) -> Vec<Offer> {
        let confine = |offer: &Offer| {
            let lows = Span::new(self.band.low, self.band.high - offer.size + self.step());
            Offer { scores: offer.scores.plus(&Steps::flat(lows, 0), Length::ZERO), ..*offer }
        };
        offers.list.iter().map(confine).collect()
    }
}

impl Saw for Confined {
    fn step(&self) -> Length {
        self.saw.step()
    }

    fn best(&self, offers: Offers<'_>) -> Option<Setting> {
        self.saw.best(Offers { list: &self.inside(offers), ..offers })
    }

    fn survey(&self, offers: Offers<'_>, floor: Score) -> Option<(Setting, Vec<Steps>)> {
        self.saw.survey(Offers { list: &self.inside(offers), ..offers }, floor)
    }

    fn glance(&self, offers: Offers<'_>) -> Option<Ceilings> {
        self.saw.glance(Offers { list: &self.inside(offers), ..offers })
    }
}
