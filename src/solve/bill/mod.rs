//! The cutting bill: the sizes worth cutting from this board, as sawn, with whole-number scores.

mod cutting;
mod owed;
mod score;
mod steps;

use std::borrow::Cow;
use std::collections::BTreeSet;

pub use self::cutting::Cutting;
pub use self::owed::Owed;
pub use self::score::{BLADE_TIE, FineScore, RECUT_TIE, Rate, Score, fine, whole};
use self::score::{LEAST_SCORE, TOP_SCORE, share};
pub use self::steps::distinct;
use self::steps::{Steps, is_main};
use super::wood::{CLEAR, Wood};
use crate::model::{
    FirstCut, Length, Machine, Make, Rect, Stages, TallyBasis, Unit, Want, amount_in,
};

/// The top value is taken as at least this, which keeps the scale finite when nothing is wanted.
const LEAST_TOP_VALUE: f64 = 1e-200;
/// Covers the rounding of a few floating-point steps, so that a bound stays a bound.
const ROUNDING: f64 = 1e-12;
/// A size that would cover this many defects on average counts
/// for half. Defects come in clusters, so a size that covers a few on average can still be cut.
const DEFECTS_THAT_HALVE: f64 = 8.0;

/// The sizes that a solver may cut from one board, and how much of each is owed.
#[derive(Clone, Debug)]
pub struct Bill {
    pub cuttings: Vec<Cutting>,
    /// What a strip may measure, rising. A size that is not wanted just now still lends its width.
    pub strip_widths: Vec<Length>,
    pub section_lengths: Vec<Length>,
    /// How many defect sets the board has.
    pub defect_sets: usize,
    pub owed: Owed,
    /// For each want.
    pub rates: Vec<Rate>,
    /// How much wider than its step a stave may be made afterwards.
    pub widening: Length,
    /// Whether each part is scored as though it had been stretched as far as it may be.
    is_stretched: bool,
    recut: Score,
    /// `None` if the machine has no third stage.
    shortest_recut: Option<Length>,
    x_step: Length,
    /// The crosscut kerf, the rip kerf, and the least distance between two blades.
    pitch: [Length; 3],
    /// Defects to a square inch.
    crowding: f64,
    /// Scores to one unit of value: a power of two, so that whole values stay exact.
    scale: f64,
}

impl Bill {
    pub fn new(machine: &Machine, wants: &[Want], wood: &Wood) -> Self {
        // The range of lengths and the range of widths that each want's parts may have as sawn.
        let ranges = Vec::from_iter(wants.iter().map(|want| machine.sawn_sides(&want.size)));
        let owed = Owed::new(machine, wants);
        let largest =
            |want: usize| owed.basis(want).of(Rect::sized(ranges[want].x1, ranges[want].y1));
        let is_glued = |want: &usize| wants[*want].size.make == Make::Glued;
        let is_worth_trying = |&want: &usize| {
            wants[want].is_asked_for()
                && !wood.defect_sets_for(want).is_empty()
                && ranges[want].x0 <= wood.usable.length()
                && ranges[want].y0 <= wood.usable.width()
        };
        let wanted = Vec::from_iter((0..wants.len()).filter(is_worth_trying));
        let values = wanted.iter().map(|&want| wants[want].value_of(largest(want)));
        let scale = (TOP_SCORE / values.fold(LEAST_TOP_VALUE, f64::max)).log2().floor().exp2();
        let score = |want: usize, amount| {
            ((wants[want].value_of(amount) * scale).min(TOP_SCORE).round() as Score)
                .max(LEAST_SCORE)
        };
        let rate = |want: usize| {
            let (per, range) = (largest(want), ranges[want].x());
            let lengths = (range.low < range.high).then(|| Steps::of_lengths(range, wood));
            Rate { score: score(want, per), per, lengths }
        };
        let rates = Vec::from_iter((0..wants.len()).map(rate));

        let ordered = (0..wants.len()).filter(|want| !is_glued(want)).map(|want| ranges[want].y0);
        let ordered = distinct(ordered.chain(machine.rip.pockets()));
        let glued = (0..wants.len()).find(is_glued);
        let staves = glued.map(|want| Steps::of_staves(ranges[want].y(), wood));
        let stave_widths = staves.map_or(Vec::new(), |steps| {
            let at_edge = steps.widths_at_the_far_edge(&wood.blades, machine.rip.edge_trim);
            steps.measures(&[&ordered[..], &at_edge].concat(), wood.far_edge)
        });

        let mut cuttings = Vec::with_capacity(wanted.len());
        for want in wanted {
            let Rect { x0: length, x1: longest, y0: width, .. } = ranges[want];
            let (longest, slope) =
                (longest.min(wood.usable.length()), rates[want].slope(rates[want].score));
            let widths = if is_glued(&want) { &stave_widths[..] } else { &[width][..] };
            for &defect_set in wood.defect_sets_for(want) {
                cuttings.extend(widths.iter().enumerate().map(|(place, &width)| {
                    let amount = owed.basis(want).of(Rect::sized(length, width));
                    let (score, is_main) = (score(want, amount), is_main(place, widths.len()));
                    Cutting {
                        want,
                        defect_set,
                        length,
                        longest,
                        width,
                        score,
                        amount,
                        slope,
                        is_main,
                        counts: 0,
                    }
                }));
            }
        }
        let mut bill = Self {
            cuttings,
            strip_widths: distinct(ordered.into_iter().chain(stave_widths)),
            section_lengths: distinct(ranges.iter().map(|range| range.x0)),
            defect_sets: wood.defect_sets(),
            owed,
            rates,
            widening: (staves.filter(|steps| !steps.lose_no_width(machine, wood, wants)))
                .map_or(Length::ZERO, |steps| steps.gap()),
            is_stretched: false,
            recut: (machine.recut.cost * scale).min(2.0 * TOP_SCORE).round() as Score + RECUT_TIE,
            shortest_recut: (machine.stages == Stages::Three)
                .then(|| machine.recut.shortest.ceil_to(wood.x_step)),
            x_step: wood.x_step,
            pitch: [machine.crosscut.kerf, machine.rip.kerf, machine.rip.spacing],
            crowding: wood.defects(CLEAR).len() as f64 / wood.usable.area(Unit::In).max(1.0),
            scale,
        };
        bill.cap_cuttings();
        bill
    }

    /// Scores no part for more than is owed of its size.
    fn cap_cuttings(&mut self) {
        if self.cuttings.iter().all(|cutting| self.owed.basis(cutting.want) == TallyBasis::Count) {
            return;
        }
        let parts = |cutting: &Cutting| cutting.within(self.owed.of(cutting.want), self.x_step);
        let least = |cutting: Cutting| Cutting { score: cutting.score.max(LEAST_SCORE), ..cutting };
        self.cuttings = self.cuttings.iter().flat_map(parts).flatten().map(least).collect();
    }

    /// The cutting as it is when it needs the third stage, if it may have that and is worth it.
    pub fn recut(&self, cutting: &Cutting) -> Option<Cutting> {
        let mut length = cutting.length.max(self.shortest_recut?);
        if cutting.is_lineal() && cutting.score <= self.recut {
            let more = fine(self.recut + 1 - cutting.score) / FineScore::from(cutting.slope) + 1;
            let more = more.min(cutting.longest.as_nanometres().into()) as i64;
            length = length.max(cutting.length + Length::nanometres(more).ceil_to(self.x_step));
        }
        let cutting = (length <= cutting.longest).then(|| cutting.at_least(length))?;
        (cutting.score > self.recut)
            .then_some(Cutting { score: cutting.score - self.recut, ..cutting })
    }

    /// What a recut takes off a part's score.
    pub const fn recut_cost(&self) -> Score {
        self.recut
    }

    /// A score that no plan for this much wood beats: all of it, as the densest size.
    pub fn most_from(&self, area: Rect) -> Score {
        let densest =
            self.cuttings.iter().map(|it| it.density(it.length, it.width)).fold(0.0, f64::max);
        ((densest * area.area(Unit::In) * (1.0 + ROUNDING)).ceil() as Score)
            .clamp(0, Score::MAX / 4)
    }

    /// A score that no plan within the limits beats.
    pub fn all_owed(&self) -> Score {
        let sizes = self.cuttings.chunk_by(|a, b| a.want == b.want).map(|same| same[0].want);
        let all = |want: usize| self.rates[want].score_of(self.owed.of(want)).max(LEAST_SCORE);
        sizes.map(all).fold(0, Score::saturating_add)
    }

    /// The bill for what is still `owed`.
    pub fn remaining(&self, owed: &Owed) -> Self {
        let cuttings =
            self.cuttings.iter().filter(|cutting| owed.of(cutting.want) > 0).copied().collect();
        let mut bill = Self { cuttings, owed: owed.clone(), ..self.clone() };
        bill.cap_cuttings();
        bill
    }

    /// The bill with each want's [`Rate`] lowered by its Lagrange multiplier.
    pub fn less(&self, multipliers: &[Score]) -> Self {
        let lower = |&cutting: &Cutting| {
            let (multiplier, rate) = (multipliers[cutting.want], &self.rates[cutting.want]);
            let score = cutting.score - share(multiplier, cutting.amount, rate.per);
            Cutting { score, slope: (cutting.slope - rate.slope(multiplier)).max(0), ..cutting }
        };
        let cuttings = self.cuttings.iter().map(lower).filter(|cutting| cutting.score > 0);
        Self { cuttings: cuttings.collect(), ..self.clone() }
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
        assert!(!self.cuttings.iter().any(Cutting::is_lineal));
        let turn =
            |&it: &Cutting| Cutting { length: it.width, longest: it.width, width: it.length, ..it };
        // It is the section's length that decides a recut now, so none is ruled out here.
        let shortest_recut = self.shortest_recut.map(|_| Length::ZERO);
        Self { cuttings: self.cuttings.iter().map(turn).collect(), shortest_recut, ..self.clone() }
    }

    /// The most that a plan with this score can be worth, rounding and tie-breaks given back.
    pub fn value_at_most(&self, score: Score) -> f64 {
        // More than the parts and blades of any plan.
        const MOST_CUTS: Score = 1 << 15;
        (score + MOST_CUTS * RECUT_TIE) as f64 / self.scale
    }

    /// Up to `most` different sides, starting with that of the size that scores most for its wood,
    /// kerfs included.
    pub fn densest(&self, most: usize, side: fn(&Cutting) -> Length) -> Vec<Length> {
        let mut cuttings: Vec<&Cutting> = self.cuttings.iter().collect();
        let [along, across, least] = self.pitch;
        let density = |it: &Cutting| {
            // A size that would cover many defects, wherever it lay, is seldom cut.
            let covered = self.crowding * Rect::sized(it.length, it.width).area(Unit::In)
                / DEFECTS_THAT_HALVE;
            it.density(it.length + along, least.max(it.width + across)) / (1.0 + covered * covered)
        };
        cuttings.sort_by(|a, b| b.is_main.cmp(&a.is_main).then(density(b).total_cmp(&density(a))));
        let mut seen = BTreeSet::new();
        cuttings.into_iter().map(side).filter(|&side| seen.insert(side)).take(most).collect()
    }

    /// The bill with each lineal size in a few lengths, for a method that cannot take a range.
    pub fn in_steps(&self) -> Cow<'_, Self> {
        if self.rates.iter().all(|rate| rate.lengths.is_none()) {
            return Cow::Borrowed(self);
        }
        let lengths = |rate: &Rate| {
            let steps = rate.lengths.iter();
            Vec::from_iter(steps.flat_map(|it| it.measures(&self.section_lengths, it.range.high)))
        };
        let mut bill = self.clone();
        bill.cuttings.clear();
        for cutting in &self.cuttings {
            let rate = &self.rates[cutting.want];
            let mut lengths = lengths(rate);
            lengths.retain(|&length| cutting.length < length && length < cutting.longest);
            let lengths = distinct(lengths.into_iter().chain([cutting.length, cutting.longest]));
            for (place, &length) in lengths.iter().enumerate() {
                let more = if self.is_stretched { rate.lengthening() } else { Length::ZERO };
                let Cutting { score, amount, .. } =
                    cutting.exactly(cutting.longest.min(length + more));
                let is_main = cutting.is_main && is_main(place, lengths.len());
                bill.cuttings.push(Cutting { score, amount, is_main, ..cutting.exactly(length) });
            }
        }
        let own = bill.cuttings.iter().map(|it| it.length);
        bill.section_lengths =
            distinct(self.rates.iter().flat_map(lengths).chain(own).chain(bill.section_lengths));
        bill.cap_cuttings();
        Cow::Owned(bill)
    }

    /// The bill whose optimum bounds every plan even after its parts are stretched.
    pub fn with_parts_stretched(mut self) -> Self {
        self.is_stretched = true;
        for cutting in &mut self.cuttings {
            if matches!(self.owed.basis(cutting.want), TallyBasis::Width { .. }) {
                let amount = cutting.amount + amount_in(self.widening);
                *cutting = cutting.giving(amount.min(self.rates[cutting.want].per));
            }
        }
        self.cap_cuttings();
        self
    }

    /// Whether the exact solver leaves out widths or lengths that might give a better plan.
    pub fn is_searched_in_steps(&self, first_cut: FirstCut) -> bool {
        self.widening > Length::ZERO || (first_cut != FirstCut::Rip && self.can_stretch())
    }

    /// Whether a plan made in steps could gain by stretching its parts.
    pub fn can_stretch(&self) -> bool {
        self.widening > Length::ZERO || self.rates.iter().any(|it| it.lengthening() > Length::ZERO)
    }
}
