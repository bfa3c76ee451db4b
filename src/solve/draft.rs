//! A plan in the making: strips or sections with their parts, and the saw's setting for them.

use super::Job;
use super::bill::{Owed, Score};
use super::budget::Budget;
use super::saws::{Offer, Offers, Saw, Setting};
use super::steps::{FAR, Steps};
use crate::model::{Layout, Length, Machine, Part, Plan, Product, Section, Span, Want};

/// What the first saw cuts off: a strip, or a section with the blades that then rip it.
#[derive(Clone, Debug)]
pub struct Piece {
    pub span: Span,
    pub score: Score,
    pub parts: Vec<Part>,
    /// What each part scores.
    pub scores: Vec<Score>,
    pub blades: Vec<Length>,
}

#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub score: Score,
    /// The rip saw's, when it cuts first.
    pub blades: Vec<Length>,
    pub crosscuts_first: bool,
    pub pieces: Vec<Piece>,
}

impl Piece {
    pub const fn empty(span: Span) -> Self {
        Self { span, score: 0, parts: Vec::new(), scores: Vec::new(), blades: Vec::new() }
    }

    pub fn add(&mut self, part: Part, score: Score) {
        self.parts.push(part);
        self.scores.push(score);
        self.score += score;
    }

    pub fn scored(&self) -> impl Iterator<Item = (Part, Score)> {
        self.parts.iter().copied().zip(self.scores.iter().copied())
    }

    /// This strip with only the parts that are `owed`, which are counted as cut.
    fn served_from(&self, owed: &mut Owed) -> Self {
        let mut piece = Self::empty(self.span);
        let served = self.scored().filter(|(part, _)| owed.take_all([part]).is_empty());
        served.for_each(|(part, score)| piece.add(part, score));
        piece
    }

    pub fn offer(&self, step: Length) -> Offer {
        Offer::pinned(self.span, self.score, step)
    }
}

impl Draft {
    /// Sets the saw for as much of these pieces as it can cut, with no blade that is not needed.
    pub fn settle(saw: &dyn Saw, mut pieces: Vec<Piece>) -> Self {
        pieces.retain(|piece| !piece.parts.is_empty());
        let offers: Vec<Offer> = pieces.iter().map(|piece| piece.offer(saw.step())).collect();
        let setting = saw.best(Offers::plain(&offers, &Budget::unlimited())).unwrap_or_default();
        let pieces = setting.taken.iter().map(|&(index, _)| pieces[index].clone()).collect();
        Self::set(saw, setting, pieces)
    }

    /// The pieces that a setting takes.
    pub fn set(saw: &dyn Saw, Setting { score, blades, .. }: Setting, pieces: Vec<Piece>) -> Self {
        Self { score, blades, crosscuts_first: saw.crosscuts(), pieces }
    }

    /// Plans within what is owed, with a method that can only see to that one piece at a time.
    ///
    /// `choose` is given what is owed and the pieces kept so far. It lays out more pieces round
    /// them, and fills each as though it were the only one. The best is kept, with any others that
    /// are still owed in full, and the rest of the board is chosen again. `refill` cuts a piece
    /// anew from what is owed, so that every round ends in a whole plan.
    pub fn ration(
        saw: &dyn Saw,
        job: &Job<'_>,
        mut choose: impl FnMut(&Owed, &[Piece]) -> Vec<Piece>,
        mut refill: impl FnMut(&Owed, Span) -> Piece,
    ) -> Self {
        let (mut best, mut kept, mut owed) = (Self::default(), Vec::new(), job.bill.owed.clone());
        loop {
            let mut fresh = choose(&owed, &kept);
            fresh.sort_by_key(|piece| -piece.score);
            let (before, mut short) = (kept.len(), Vec::new());
            for piece in fresh.into_iter().filter(|piece| !piece.parts.is_empty()) {
                let mut left = owed.clone();
                if left.take_all(&piece.parts).is_empty() {
                    owed = left;
                    kept.push(piece);
                } else {
                    short.push(piece);
                }
            }
            let (mut pieces, mut left) = (kept.clone(), owed.clone());
            for piece in &short {
                let anew = (!job.budget.is_spent()).then(|| refill(&left, piece.span));
                pieces.push(anew.as_ref().unwrap_or(piece).served_from(&mut left));
            }
            best = best.or_better(Self::settle(saw, pieces));
            if short.is_empty() || kept.len() == before || job.budget.is_spent() {
                return best;
            }
        }
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.score > self.score { other } else { self }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.pieces.iter().flat_map(|piece| &piece.parts)
    }

    pub fn into_plan(self, machine: &Machine, wants: &[Want]) -> Plan {
        if !self.crosscuts_first {
            let layout = Layout::RipFirst { blades: self.blades.clone() };
            return self.plan(layout, machine, wants, |part| part.rect.y());
        }
        let section = |piece: &Piece| Section { x: piece.span, blades: piece.blades.clone() };
        let layout = Layout::CrosscutFirst { sections: self.pieces.iter().map(section).collect() };
        self.plan(layout, machine, wants, |part| part.rect.x())
    }

    fn plan(
        self,
        layout: Layout,
        machine: &Machine,
        wants: &[Want],
        span: fn(&Part) -> Span,
    ) -> Plan {
        let mut plan = Plan { layout, ..Plan::default() };
        for mut piece in self.pieces {
            for part in &piece.parts {
                let Product::Size(want) = part.product else { continue };
                let cost = if span(part) == piece.span { 0.0 } else { machine.recut.cost };
                plan.value += wants[want].value - cost;
            }
            piece.parts.sort_by_key(|part| span(&Part { rect: part.rect.transposed(), ..*part }));
            plan.parts.append(&mut piece.parts);
        }
        plan
    }
}

/// Withdraws offers from where they would overlap a kept piece, and offers the kept pieces last.
pub fn offer_around(offers: &mut Vec<Offer>, kept: &[Piece], step: Length) {
    for piece in kept {
        for offer in offers.iter_mut() {
            let below = Span::new(-FAR, piece.span.low - offer.size + step);
            let free = Steps::envelope(&[(below, 0), (Span::new(piece.span.high, FAR), 0)]);
            offer.scores = offer.scores.plus(&free, Length::ZERO);
        }
    }
    offers.extend(kept.iter().map(|piece| piece.offer(step)));
}
