//! Given what a strip or section would be worth at each position, where to set the first saw.

mod arbor;
mod chop;
mod confined;
mod gang;
mod lattice;

use self::arbor::FixedArbor;
pub use self::chop::ChopSaw;
use self::confined::Confined;
pub use self::gang::Gang;
pub use self::lattice::Ceilings;
use super::bill::Score;
use super::budget::Budget;
use super::quota::{Quota, Uses};
use super::steps::Steps;
use super::stock::Stock;
use crate::model::{Length, RipSaw, Span};

/// A strip or section of one size, scored by the position of its low side. Where it would give
/// no part, it has no score.
#[derive(Clone, Debug)]
pub struct Offer {
    pub size: Length,
    pub uses: Uses,
    pub scores: Steps,
}

/// The offers to choose from, and the terms of the choice.
#[derive(Clone, Copy)]
pub struct Offers<'a> {
    pub list: &'a [Offer],
    pub quota: &'a Quota,
    /// What the chosen offers may use between them.
    pub allowance: Uses,
    pub budget: &'a Budget,
}

/// One way to set the saw. The default cuts nothing.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub score: Score,
    pub blades: Vec<Length>,
    /// Each offer taken, and where it lies, in rising order.
    pub taken: Vec<(usize, Span)>,
}

/// Both methods give `None` if the budget runs out.
pub trait Saw {
    /// The distance between two positions that the saw can be set to.
    fn step(&self) -> Length;

    /// Whether its pieces are sections, not strips.
    fn crosscuts(&self) -> bool {
        false
    }

    fn best(&self, offers: Offers<'_>) -> Option<Setting>;

    /// The best setting, and for each offer, at each position, at least the score of the best
    /// setting that takes it there, if that is above `floor`.
    fn survey(&self, offers: Offers<'_>, floor: Score) -> Option<(Setting, Vec<Steps>)>;

    /// For each offer, looser bounds than [`Saw::survey`] gives, if they can be had much sooner.
    fn glance(&self, _: Offers<'_>) -> Option<Ceilings> {
        None
    }
}

impl Offer {
    /// A piece that is on offer in one place only.
    pub fn pinned(span: Span, score: Score, step: Length) -> Self {
        let scores = Steps::flat(Span::new(span.low, span.low + step), score);
        Self { size: span.size(), uses: 0, scores }
    }
}

impl<'a> Offers<'a> {
    /// Offers of which any number may be taken.
    pub fn plain(list: &'a [Offer], budget: &'a Budget) -> Self {
        const UNCOUNTED: &Quota = &Quota::NONE;
        Self { list, quota: UNCOUNTED, allowance: 0, budget }
    }

    /// The offers that fit an allowance: each with its index, and what it leaves.
    fn within(self, allowance: Uses) -> impl Iterator<Item = (usize, &'a Offer, Uses)> {
        let live = self.list.iter().enumerate().filter(|(_, offer)| !offer.scores.is_empty());
        live.filter_map(move |(i, offer)| {
            Some((i, offer, self.quota.after(allowance, offer.uses)?))
        })
    }

    /// The same offers, as seen from `far_edge`.
    fn mirrored(self, far_edge: Length, step: Length) -> Vec<Offer> {
        let mirror =
            |it: &Offer| Offer { scores: it.scores.mirrored(far_edge - it.size, step), ..*it };
        self.list.iter().map(mirror).collect()
    }

    /// For each allowance, the best scores of one more piece on top of `open`, by its high side.
    fn stacked(self, open: &[Steps], allowance: Uses) -> Option<Steps> {
        let mut best = Steps::default();
        for (_, offer, left) in self.within(allowance) {
            best = best.max(&open[left].plus(&offer.scores, Length::ZERO).shifted(offer.size));
            self.charge(16 + best.len() + open[left].len() + offer.scores.len())?;
        }
        Some(best)
    }

    /// Raises each offer's `rests` to what can lie `below` and `above` it.
    fn surround(self, below: &[Steps], above: &[Steps], rests: &mut [Steps]) -> Option<()> {
        for (index, offer, left) in self.within(self.allowance) {
            for (share, below) in below.iter().enumerate() {
                let Some(other) = self.quota.after(left, share) else { continue };
                let rest = below.plus(&above[other], offer.size);
                rests[index] = std::mem::take(&mut rests[index]).max(&rest);
                self.charge(below.len() + above[other].len() + rests[index].len())?;
            }
        }
        Some(())
    }

    /// Adds each offer's own scores to its `rests`.
    fn prospects(self, rests: &[Steps]) -> Vec<Steps> {
        self.list.iter().zip(rests).map(|(it, rest)| it.scores.plus(rest, Length::ZERO)).collect()
    }

    fn charge(self, steps: usize) -> Option<()> {
        self.budget.charge(steps).then_some(())
    }
}

/// The rip saw, for this board.
pub fn rip_saw(saw: &RipSaw, &Stock { far_edge, scanned, .. }: &Stock) -> Box<dyn Saw> {
    let saw: Box<dyn Saw> = match &saw.arbor {
        Some(arbor) => Box::new(FixedArbor::new(saw, arbor, far_edge)),
        None => Box::new(Gang::new(saw, far_edge)),
    };
    if scanned.size() == far_edge { saw } else { Box::new(Confined { saw, band: scanned }) }
}

/// The wood before, between and after the blades. A strip may have no width, or less.
pub fn strips(blades: &[Length], kerf: Length, far_edge: Length) -> impl Iterator<Item = Span> {
    (0..=blades.len()).map(move |index| {
        let low = blades[..index].last().map_or(Length::ZERO, |&blade| blade + kerf);
        Span::new(low.max(Length::ZERO), blades.get(index).map_or(far_edge, |&y| y.min(far_edge)))
    })
}
