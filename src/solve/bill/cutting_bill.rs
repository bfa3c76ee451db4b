//! The bill for one board, and the bills that the searches derive from it.

use super::distinct::distinct;
use super::item::Item;
use super::owed::Owed;
use super::rate::Rate;
use super::sawn_size::SawnSize;
use super::score::{FineScore, LEAST_SCORE, RECUT_TIE, Score, TOP_SCORE, fine, share};
use super::steps::Steps;
use crate::model::{Length, Machine, Rect, Stages, TallyBasis, Unit, Want};
use crate::solve::stock::{CLEAR, Stock};

/// The top value is taken as at least this, which keeps the scale finite when nothing is wanted.
const LEAST_TOP_VALUE: f64 = 1e-200;
/// Covers the rounding of a few floating-point steps, so that a bound stays a bound.
const ROUNDING: f64 = 1e-12;

/// The sizes that a solver may cut from one board, and how much of each is owed.
#[derive(Clone, Debug)]
pub struct Bill {
    pub items: Vec<Item>,
    /// What a strip may measure, rising. A size that is not wanted just now still lends its width.
    pub strip_widths: Vec<Length>,
    pub section_lengths: Vec<Length>,
    pub owed: Owed,
    /// For each want.
    pub rates: Vec<Rate>,
    /// How much wider than its step a stave may be made afterwards.
    pub widening: Length,
    /// Whether each part is scored as though it had been stretched as far as it may be.
    pub(super) is_stretched: bool,
    recut: Score,
    /// `None` if the machine has no third stage.
    shortest_recut: Option<Length>,
    x_step: Length,
    /// The crosscut kerf, the rip kerf, and the least distance between two blades.
    pub(super) pitch: [Length; 3],
    /// Defects to a square inch.
    pub(super) crowding: f64,
    /// Scores to one unit of value: a power of two, so that whole values stay exact.
    scale: f64,
}

impl Bill {
    pub fn new(machine: &Machine, wants: &[Want], stock: &Stock) -> Self {
        let sawn = Vec::from_iter(
            wants.iter().enumerate().map(|(index, want)| SawnSize::new(index, want, machine)),
        );
        let wanted = Vec::from_iter(sawn.iter().filter(|size| size.is_worth_trying(stock)));
        let values = wanted.iter().map(|size| size.want.value_of(size.largest));
        let scale = (TOP_SCORE / values.fold(LEAST_TOP_VALUE, f64::max)).log2().floor().exp2();
        let rates = Vec::from_iter(sawn.iter().map(|size| size.rate(scale, stock)));

        let pockets = machine.rip.pockets();
        let ordered = sawn.iter().filter(|size| !size.is_glued()).map(|size| size.widths.low);
        let ordered = distinct(ordered.chain(pockets));
        let glued = sawn.iter().find(|size| size.is_glued());
        let staves = glued.map(|size| Steps::of_staves(size.widths, stock));
        let stave_widths = staves.map_or(Vec::new(), |steps| {
            let at_edge = steps.widths_at_the_far_edge(&stock.blades, machine.rip.edge_trim);
            steps.measures(&[&ordered[..], &at_edge].concat(), stock.far_edge)
        });

        let mut items = Vec::with_capacity(wanted.len());
        for size in wanted {
            let widths = if size.is_glued() { &stave_widths[..] } else { &[size.widths.low][..] };
            size.add_items(widths, (scale, &rates[size.index]), stock, &mut items);
        }
        let mut bill = Self {
            items,
            strip_widths: distinct(ordered.into_iter().chain(stave_widths)),
            section_lengths: distinct(sawn.iter().map(|size| size.lengths.low)),
            owed: Owed::new(machine, wants),
            rates,
            widening: (staves.filter(|steps| !steps.lose_no_width(machine, stock, wants)))
                .map_or(Length::ZERO, |steps| steps.gap()),
            is_stretched: false,
            recut: (machine.recut.cost * scale).min(2.0 * TOP_SCORE).round() as Score + RECUT_TIE,
            shortest_recut: (machine.stages == Stages::Three)
                .then(|| machine.recut.shortest.ceil_to(stock.x_step)),
            x_step: stock.x_step,
            pitch: [machine.crosscut.kerf, machine.rip.kerf, machine.rip.spacing],
            crowding: stock.defects(CLEAR).len() as f64 / stock.usable.area(Unit::In).max(1.0),
            scale,
        };
        bill.cap_items();
        bill
    }

    /// Scores no part for more than is owed of its size.
    pub(super) fn cap_items(&mut self) {
        if self.items.iter().all(|item| self.owed.basis(item.want) == TallyBasis::Count) {
            return;
        }
        let parts = |item: &Item| item.within(self.owed.of(item.want), self.x_step);
        let least = |item: Item| Item { score: item.score.max(LEAST_SCORE), ..item };
        self.items = self.items.iter().flat_map(parts).flatten().map(least).collect();
    }

    /// The item as it is when it needs the third stage, if it may have that and is worth it.
    pub fn recut(&self, item: &Item) -> Option<Item> {
        let mut length = item.length.max(self.shortest_recut?);
        if item.is_lineal() && item.score <= self.recut {
            let more = fine(self.recut + 1 - item.score) / FineScore::from(item.slope) + 1;
            let more = more.min(item.longest.as_nanometres().into()) as i64;
            length = length.max(item.length + Length::nanometres(more).ceil_to(self.x_step));
        }
        let item = (length <= item.longest).then(|| item.at_least(length))?;
        (item.score > self.recut).then_some(Item { score: item.score - self.recut, ..item })
    }

    /// What a recut takes off a part's score.
    pub const fn recut_cost(&self) -> Score {
        self.recut
    }

    /// A score that no plan for this much wood beats: all of it, as the densest size.
    pub fn most_from(&self, wood: Rect) -> Score {
        let densest =
            self.items.iter().map(|it| it.density(it.length, it.width)).fold(0.0, f64::max);
        ((densest * wood.area(Unit::In) * (1.0 + ROUNDING)).ceil() as Score)
            .clamp(0, Score::MAX / 4)
    }

    /// A score that no plan within the limits beats.
    pub fn all_owed(&self) -> Score {
        let sizes = self.items.chunk_by(|a, b| a.want == b.want).map(|same| same[0].want);
        let all = |want: usize| self.rates[want].score_of(self.owed.of(want)).max(LEAST_SCORE);
        sizes.map(all).fold(0, Score::saturating_add)
    }

    /// The bill for what is still `owed`.
    pub fn remaining(&self, owed: &Owed) -> Self {
        let items = self.items.iter().filter(|item| owed.of(item.want) > 0).copied().collect();
        let mut bill = Self { items, owed: owed.clone(), ..self.clone() };
        bill.cap_items();
        bill
    }

    /// The bill with each want's [`Rate`] lowered by its Lagrange multiplier.
    pub fn less(&self, multipliers: &[Score]) -> Self {
        let lower = |&item: &Item| {
            let (multiplier, rate) = (multipliers[item.want], &self.rates[item.want]);
            let score = item.score - share(multiplier, item.amount, rate.per);
            Item { score, slope: (item.slope - rate.slope(multiplier)).max(0), ..item }
        };
        let items = self.items.iter().map(lower).filter(|item| item.score > 0);
        Self { items: items.collect(), ..self.clone() }
    }

    /// The sum of each multiplier times what is owed: the constant term of a Lagrangian bound.
    pub fn on_all_owed(&self, multipliers: &[Score]) -> Score {
        let on =
            |(want, &each): (usize, &Score)| share(each, self.owed.of(want), self.rates[want].per);
        multipliers.iter().enumerate().filter(|it| *it.1 > 0).map(on).sum()
    }

    /// The bill with each size's length and width swapped, for solving a section as a strip. It
    /// must be [`Bill::in_steps`].
    pub fn transposed(&self) -> Self {
        debug_assert!(!self.items.iter().any(Item::is_lineal));
        let turn =
            |&it: &Item| Item { length: it.width, longest: it.width, width: it.length, ..it };
        // It is the section's length that decides a recut now, so none is ruled out here.
        let shortest_recut = self.shortest_recut.map(|_| Length::ZERO);
        Self { items: self.items.iter().map(turn).collect(), shortest_recut, ..self.clone() }
    }

    /// The most that a plan with this score can be worth, rounding and tie-breaks given back.
    pub fn value_at_most(&self, score: Score) -> f64 {
        // More than the parts and blades of any plan.
        const MOST_CUTS: Score = 1 << 15;
        (score + MOST_CUTS * RECUT_TIE) as f64 / self.scale
    }
}
