//! What the planner gives back: patterns, each with its parts and its cuts.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::request::{Error, Request, Sheet, Size};
use super::sequence::Cut;
use crate::model::{Length, Rect, Span, Unit};

/// No pattern holds more parts, and no diagram may. It bounds time and memory on a sheet of tiny
/// parts.
pub const MOST_PARTS: usize = 10_000;

/// Checked patterns that fill an order as far as the stock goes, with their cost and how low that
/// of any plan for the whole order could be.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub patterns: Vec<Pattern>,
    pub cost: f64,
    /// No plan under these options takes fewer sheets.
    pub least_sheets: u64,
    /// No plan under these options costs less.
    pub least_cost: f64,
    /// The sizes that the stock did not reach to, each with the demand that is left.
    pub left_over: Vec<Size>,
    /// Why the order is not filled, if it is not.
    pub shortage: Option<Error>,
}

/// How to saw `count` sheets alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    pub sheet: Sheet,
    pub count: u64,
    pub parts: Vec<Part>,
    /// In cutting order.
    pub cuts: Vec<Cut>,
}

/// One finished part, and where it lies on its sheet.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    /// The id of its size.
    pub size: String,
    pub rect: Rect,
    pub turned: bool,
}

impl Plan {
    pub fn sheets_used(&self) -> u64 {
        self.patterns.iter().map(|pattern| pattern.count).sum()
    }

    pub fn yield_of(&self) -> f64 {
        let area = |pattern: &Pattern| pattern.sheet.rect().area(Unit::Mm) * pattern.count as f64;
        let parts = self.patterns.iter().fold(0.0, |sum, each| sum + area(each) * each.yield_of());
        parts / self.patterns.iter().map(area).sum::<f64>().max(f64::MIN_POSITIVE)
    }

    pub fn is_proven_optimal(&self) -> bool {
        self.shortage.is_none() && self.cost <= self.least_cost
    }

    /// Takes in the plan for another material. A shortage that is proven outranks one that is not.
    pub(super) fn add(&mut self, other: Self) {
        self.patterns.extend(other.patterns);
        self.cost += other.cost;
        self.least_sheets += other.least_sheets;
        self.least_cost += other.least_cost;
        self.left_over.extend(other.left_over);
        let missing = self.left_over.iter().map(|size| u64::from(size.demand)).sum();
        let mut shortages = self.shortage.take().into_iter().chain(other.shortage);
        let proven = shortages.find(|shortage| matches!(shortage, Error::Input { .. }));
        self.shortage = proven.or((missing > 0).then_some(Error::StockRanOut { missing }));
    }

    /// This plan, if it fills the order.
    pub fn whole(self) -> Result<Self, Error> {
        self.shortage.clone().map_or(Ok(self), Err)
    }

    /// Every reusable offcut as a sheet, largest first. Its cost is its share of its sheet's, and
    /// its id is one that the request's sheets do not have.
    pub fn offcuts(&self, request: &Request) -> Vec<Sheet> {
        let mut all = Vec::new();
        for pattern in &self.patterns {
            let offcuts = pattern.offcuts(request.options.least_offcut).into_iter();
            all.extend(offcuts.map(|offcut| (offcut, pattern)));
        }
        all.sort_by_key(|&(offcut, _)| (Reverse(offcut.exact_area()), offcut.length()));
        let ids = (1..).map(|number| format!("offcut {number}"));
        let mut ids = ids.filter(|id| request.sheets.iter().all(|sheet| sheet.id != *id));
        let mut sheets: Vec<Sheet> = Vec::new();
        for (offcut, Pattern { sheet, count, .. }) in all {
            let (length, width) = (offcut.length(), offcut.width());
            let count = u32::try_from(*count).unwrap_or(u32::MAX);
            let alike =
                sheets.iter_mut().rev().take_while(|it| (it.length, it.width) == (length, width));
            if let Some(same) = alike.into_iter().find(|it| it.material == sheet.material) {
                same.stock = same.stock.map(|stock| stock.saturating_add(count));
                continue;
            }
            let share = offcut.area(Unit::Mm) / sheet.rect().area(Unit::Mm);
            sheets.push(Sheet {
                id: ids.next().expect("the numbers outlast the sheets"),
                length,
                width,
                cost: sheet.cost.map(|cost| (cost * share * 100.0).round() / 100.0),
                stock: Some(count),
                material: sheet.material.clone(),
            });
        }
        sheets
    }
}

impl Pattern {
    pub fn yield_of(&self) -> f64 {
        let parts = self.parts.iter().fold(0.0, |sum, part| sum + part.rect.area(Unit::Mm));
        parts / self.sheet.rect().area(Unit::Mm)
    }

    /// The deepest stage of any cut, trimming included.
    pub fn stages(&self) -> usize {
        self.cuts.iter().map(|cut| cut.stage).max().unwrap_or(0)
    }

    /// The pieces that are neither parts nor cut again, with no side under `least`, largest first.
    pub fn offcuts(&self, least: Length) -> Vec<Rect> {
        let used = self.cuts.iter().map(|cut| cut.piece).chain(self.parts.iter().map(|it| it.rect));
        let used: HashSet<Rect> = used.collect();
        let pieces = self.cuts.iter().flat_map(|cut| {
            let (blade, piece) = (cut.rect, cut.piece);
            let [whole, blade] = [piece, blade].map(|rect| cut.direction.span(rect));
            [Span::new(whole.low, blade.low), Span::new(blade.high, whole.high)]
                .map(|side| cut.direction.with_span(piece, side))
        });
        let mut offcuts =
            Vec::from_iter(pieces.filter(|it| is_reusable(*it, least) && !used.contains(it)));
        offcuts.sort_by_key(|&offcut| Reverse(offcut.exact_area()));
        offcuts
    }
}

/// Whether a piece has an area, and no side under `least`.
pub fn is_reusable(piece: Rect, least: Length) -> bool {
    piece.length().min(piece.width()) >= least.max(Length::nanometres(1))
}
