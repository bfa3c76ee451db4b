//! The cutting bill: the sizes worth cutting from this board, as sawn, with whole-number scores.

use std::collections::BTreeSet;

pub use super::step_function::Score;
use super::stock::{CLEAR, Stock};
use crate::model::{Length, Machine, Part, Product, Rect, Stages, Unit, Want};

/// The most valuable size scores about this, which leaves room to add up a board's parts.
const TOP_SCORE: f64 = (1u64 << 43) as f64;
/// Too little to outweigh any value: of two equal plans, the one with fewer blades down wins.
pub const BLADE_TIE: Score = 4;
/// More than all the blades together: of two equal plans, the one with fewer recuts wins.
const RECUT_TIE: Score = 256;

/// In ranking sizes for the heuristics, one that would cover this many defects on average counts
/// for half. Defects come in clusters, so a size that covers a few on average can still be cut.
const DEFECTS_THAT_HALVE: f64 = 8.0;
/// The top value is taken as at least this, which keeps the scale finite when nothing is wanted.
const LEAST_TOP_VALUE: f64 = 1e-200;
/// Covers the rounding of a few floating-point steps, so that a bound stays a bound.
const ROUNDING: f64 = 1e-12;

/// One size, one way up.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub want: usize,
    /// Which of the stock's views holds the defects that it must avoid.
    pub view: usize,
    pub length: Length,
    pub width: Length,
    pub score: Score,
    may_recut: bool,
}

impl Item {
    /// What it scores for the wood that it takes.
    fn density(&self, length: Length, width: Length) -> f64 {
        self.score as f64 / Rect::sized(length, width).area(Unit::In)
    }
}

/// The sizes that a solver may cut from one board, and how many of each are owed.
#[derive(Clone, Debug)]
pub struct Bill {
    pub items: Vec<Item>,
    /// What a strip may measure, rising. A size that is not wanted just now still lends its width.
    pub strip_widths: Vec<Length>,
    pub section_lengths: Vec<Length>,
    pub owed: Owed,
    recut: Score,
    /// The crosscut kerf, the rip kerf, and the least distance between two blades.
    pitch: [Length; 3],
    /// Defects to a square inch.
    crowding: f64,
    /// Scores to one unit of value: a power of two, so that whole values stay exact.
    scale: f64,
}

impl Bill {
    pub fn new(machine: &Machine, wants: &[Want], stock: &Stock) -> Self {
        let length = |want: &Want| want.size.length.ceil_to(machine.crosscut.resolution);
        let width = |want: &Want| want.size.width.ceil_to(machine.rip.resolution);
        let wanted = |&(index, want): &(usize, &Want)| {
            want.value > 0.0
                && want.limit != Some(0)
                && !stock.views_for(index).is_empty()
                && length(want) <= stock.usable.length()
                && width(want) <= stock.usable.width()
        };
        let wanted: Vec<_> = wants.iter().enumerate().filter(wanted).collect();
        let top = wanted.iter().fold(LEAST_TOP_VALUE, |top, (_, want)| want.value.max(top));
        let scale = (TOP_SCORE / top).log2().floor().exp2();
        let items = wanted.iter().flat_map(|&(index, want)| {
            stock.views_for(index).iter().map(move |&view| Item {
                want: index,
                view,
                length: length(want),
                width: width(want),
                score: ((want.value * scale).round() as Score).max(2 * RECUT_TIE),
                may_recut: machine.stages == Stages::Three
                    && length(want) >= machine.recut.shortest,
            })
        });
        let pockets = machine.rip.arbor.iter().flat_map(|arbor| arbor.pockets.iter().copied());
        Self {
            items: items.collect(),
            strip_widths: distinct(wants.iter().map(width).chain(pockets)),
            section_lengths: distinct(wants.iter().map(length)),
            owed: Owed(wants.iter().map(|want| want.limit.unwrap_or(u32::MAX)).collect()),
            recut: (machine.recut.cost * scale).min(2.0 * TOP_SCORE).round() as Score + RECUT_TIE,
            pitch: [machine.crosscut.kerf, machine.rip.kerf, machine.rip.spacing],
            crowding: stock.defects(CLEAR).len() as f64 / stock.usable.area(Unit::In).max(1.0),
            scale,
        }
    }

    /// What the item scores when it needs the third stage, if it may have that and is worth it.
    pub fn recut_score(&self, item: &Item) -> Option<Score> {
        (item.may_recut && item.score > self.recut).then(|| item.score - self.recut)
    }

    pub fn score_of(&self, want: usize) -> Score {
        self.items.iter().find(|item| item.want == want).map_or(0, |item| item.score)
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
        let sizes = self.items.chunk_by(|a, b| a.want == b.want).map(|same| same[0]);
        let all = |item: Item| item.score.saturating_mul(self.owed.of(item.want).into());
        sizes.map(all).fold(0, Score::saturating_add)
    }

    /// Up to `most` different sides, starting with that of the size that scores most for its wood,
    /// kerfs included.
    pub fn densest(&self, most: usize, side: fn(&Item) -> Length) -> Vec<Length> {
        let mut items: Vec<&Item> = self.items.iter().collect();
        let [along, across, least] = self.pitch;
        let density = |it: &Item| {
            // A size that would cover many defects, wherever it lay, is seldom cut.
            let covered = self.crowding * Rect::sized(it.length, it.width).area(Unit::In)
                / DEFECTS_THAT_HALVE;
            it.density(it.length + along, least.max(it.width + across)) / (1.0 + covered * covered)
        };
        items.sort_by(|a, b| density(b).total_cmp(&density(a)));
        let mut seen = BTreeSet::new();
        items.into_iter().map(side).filter(|&side| seen.insert(side)).take(most).collect()
    }

    /// The bill for what is still `owed`.
    pub fn remaining(&self, owed: &Owed) -> Self {
        let items = self.items.iter().filter(|item| owed.of(item.want) > 0).copied().collect();
        Self { items, owed: owed.clone(), ..self.clone() }
    }

    /// The bill with each want's score lowered by its Lagrange multiplier.
    pub fn less(&self, multipliers: &[Score]) -> Self {
        let items =
            self.items.iter().map(|&it| Item { score: it.score - multipliers[it.want], ..it });
        Self { items: items.filter(|item| item.score > 0).collect(), ..self.clone() }
    }

    /// The bill with each size's length and width swapped, for solving a section as a strip.
    pub fn transposed(&self) -> Self {
        let turn = |&it: &Item| Item { length: it.width, width: it.length, ..it };
        Self { items: self.items.iter().map(turn).collect(), ..self.clone() }
    }

    /// The most that a plan with this score can be worth, rounding and tie-breaks given back.
    pub fn value_at_most(&self, score: Score) -> f64 {
        // More than the parts and blades of any plan.
        const MOST_CUTS: Score = 1 << 15;
        (score + MOST_CUTS * RECUT_TIE) as f64 / self.scale
    }
}

/// How many more of each want may be cut.
#[derive(Clone, Debug, PartialEq)]
pub struct Owed(Vec<u32>);

impl Owed {
    pub fn of(&self, want: usize) -> u32 {
        self.0[want]
    }

    pub fn wants(&self) -> usize {
        self.0.len()
    }

    /// Counts one more as cut, unless none is owed.
    pub fn take(&mut self, want: usize) -> bool {
        let owed = self.0[want] > 0;
        self.0[want] -= u32::from(owed);
        owed
    }

    /// Counts these parts as owed again.
    pub fn give_back(&mut self, parts: &[Part]) {
        for part in parts {
            if let Product::Size(want) = part.product {
                self.0[want] += 1;
            }
        }
    }

    /// Counts these parts as cut, and lists the want of each that was one too many.
    pub fn take_all<'a>(&mut self, parts: impl IntoIterator<Item = &'a Part>) -> Vec<usize> {
        let surplus = |part: &Part| match part.product {
            Product::Size(want) => (!self.take(want)).then_some(want),
            Product::RandomLength | Product::RandomWidth => None,
        };
        parts.into_iter().filter_map(surplus).collect()
    }
}

/// The values, sorted, each once.
pub fn distinct<T: Ord>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort_unstable();
    values.dedup();
    values
}
