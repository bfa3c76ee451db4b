//! What the planner gives back: patterns, each with its parts and its cuts.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use super::bound::Bound;
use super::check;
use super::instance::Instance;
use super::request::{Error, Request, Sheet, Size};
use super::sequence::{Cut, Diagram};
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
    /// Merges equal patterns, and finds what they leave of the order. Both planners end here.
    pub(super) fn new(
        instance: &Instance,
        placed: impl IntoIterator<Item = (usize, u64, Vec<Part>)>,
        bound: Bound,
    ) -> Result<Self, Error> {
        let mut merged: BTreeMap<(usize, Vec<Part>), u64> = BTreeMap::new();
        for (sheet, count, mut parts) in placed {
            parts.sort_by_key(|part| (part.rect.y0, part.rect.x0));
            *merged.entry((sheet, parts)).or_default() += count;
        }
        let cost = merged
            .iter()
            .fold(0.0, |sum, ((sheet, _), &n)| sum + instance.costs[*sheet] * n as f64);
        let patterns =
            merged.into_iter().map(|((sheet, parts), n)| Pattern::new(instance, sheet, n, parts));
        let mut patterns = patterns.collect::<Result<Vec<_>, _>>()?;
        patterns.sort_by(|a, b| b.count.cmp(&a.count).then(b.yield_of().total_cmp(&a.yield_of())));
        let left_over = check::totals(&patterns, &instance.order)?;
        let shortage = match left_over.iter().map(|size| u64::from(size.demand)).sum() {
            0 => None,
            _ if bound.is_stock_short => Some(Error::Input {
                problem: "the sheets in stock cannot hold the order".into(),
                remedy: "Add sheets, or cut down the order.",
            }),
            missing => Some(Error::StockRanOut { missing }),
        };
        let least_cost =
            if shortage.is_none() && bound.is_met_at(cost) { cost } else { bound.cost };
        Ok(Self { patterns, cost, least_sheets: bound.sheets, least_cost, left_over, shortage })
    }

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
        let least = request.options.least_offcut;
        let mut all = Vec::new();
        for pattern in &self.patterns {
            all.extend(pattern.offcuts(least).into_iter().map(|offcut| (offcut, pattern)));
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
    /// Sequences the cuts that free these parts, and checks the result. Of the sequences that are
    /// allowed, it takes the one that leaves the largest reusable offcut, then the one with the fewest
    /// cuts, and then the one with the fewest stages.
    pub(super) fn new(
        instance: &Instance,
        sheet: usize,
        count: u64,
        parts: Vec<Part>,
    ) -> Result<Self, Error> {
        let sheet = instance.sheets[sheet].clone();
        let diagram = Diagram {
            sheet: sheet.rect(),
            kerf: instance.options.kerf,
            parts: parts.iter().map(|part| part.rect).collect(),
        };
        let least = instance.options.least_offcut;
        // Drawn as one more part, the corner is sawn round and not through.
        let keeping = free_corner(&diagram, least)
            .map(|corner| Diagram { parts: [&diagram.parts[..], &[corner]].concat(), ..diagram });
        let sequences = [&diagram].into_iter().chain(&keeping).flat_map(|diagram| {
            instance.first_cuts().filter_map(|first| diagram.sequence(Some(first)).ok())
        });
        let candidates = sequences.map(|cuts| {
            let pattern = Self { sheet: sheet.clone(), count, parts: parts.clone(), cuts };
            check::pattern(&pattern, &instance.order, &instance.options).map(|()| pattern)
        });
        let rank = |pattern: &Pattern| {
            let largest = pattern.offcuts(least).first().copied().map_or(0, Rect::exact_area);
            (Reverse(largest), pattern.cuts.len(), pattern.stages())
        };
        candidates
            .min_by_key(|checked| checked.as_ref().map_or((Reverse(-1), 0, 0), rank))
            .unwrap_or(Err(Error::Unsound("no edge-to-edge cuts free its parts")))
    }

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
fn is_reusable(piece: Rect, least: Length) -> bool {
    piece.length().min(piece.width()) >= least.max(Length::nanometres(1))
}

/// The largest rectangle in the sheet's far corner that is a kerf clear of every part, and has no
/// side under `least`.
fn free_corner(Diagram { sheet, kerf, parts }: &Diagram, least: Length) -> Option<Rect> {
    let mut ends = Vec::from_iter(parts.iter().map(|part| (part.x1 + *kerf, part.y1 + *kerf)));
    ends.sort_by_key(|&end| Reverse(end));
    let corners = ends.into_iter().chain([(sheet.x0, sheet.y0)]).scan(sheet.y0, |y0, (x0, y)| {
        let corner = Rect { x0, y0: *y0, ..*sheet };
        *y0 = y.max(*y0);
        Some(corner)
    });
    corners.filter(|corner| is_reusable(*corner, least)).max_by_key(|&corner| corner.exact_area())
}
