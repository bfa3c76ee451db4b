//! The clear areas of every strip that the board can give, and their knapsacks under multipliers.

use std::rc::Rc;

use super::patterns::{self, Pattern};
use crate::model::{Length, Span};
use crate::solve::bill::{Score, distinct};
use crate::solve::cost;
use crate::solve::exact::stages::FirstStage;
use crate::solve::memo::Memo;
use crate::solve::problem::Problem;
use crate::solve::quota::Quota;
use crate::solve::stock::SegmentRange;
use crate::solve::strip::{ClearArea, Knapsack, PartLists, find_areas, independent_groups};

/// Wane changes a strip's clear areas at every position, so a waney board is also divided evenly,
/// into this many intervals. One that is still too coarse is halved during the search.
const WANE_INTERVALS: i64 = 128;

/// One width in one interval, which is shorter than that width.
#[derive(Clone)]
pub struct Strip {
    pub range: SegmentRange,
    /// Its groups of clear areas, as places in the table's list.
    pub groups: Rc<[usize]>,
}

/// Every strip that could give a part. Neighbouring strips share most of their groups.
pub struct StripTable<'a> {
    problem: &'a Problem<'a>,
    /// By rising width, and then position.
    strips: Vec<Strip>,
    groups: Vec<Rc<[ClearArea]>>,
    places: Memo<Rc<[ClearArea]>, usize>,
    /// The parts at their own scores, and the best of them with the multipliers charged.
    part_lists: PartLists,
    charged: PartLists,
    knapsack: Knapsack,
}

impl<'a> StripTable<'a> {
    /// `None` if the budget runs out.
    pub fn new(problem: &'a Problem<'a>, first: &FirstStage<'_>) -> Option<Self> {
        let part_lists =
            PartLists::new(problem.bill, problem.stock.views(), &Quota::NONE, |_| true);
        let mut table = Self {
            problem,
            strips: Vec::new(),
            groups: Vec::new(),
            places: Memo::default(),
            charged: part_lists.clone(),
            part_lists,
            knapsack: Knapsack::thorough(),
        };
        let step = problem.stock.y_step;
        for size in first.useful_sizes() {
            for pair in table.marks(size).windows(2) {
                let at = Span::new(pair[0], pair[1] - step);
                let strip = table.survey(SegmentRange { at, size });
                let continues = |last: &&mut Strip| {
                    (last.range.size, last.range.at.high + step) == (size, at.low)
                        && at.high - last.range.at.low < size
                        && last.groups == strip.groups
                };
                match table.strips.last_mut().filter(continues) {
                    Some(last) => last.range.at.high = at.high,
                    None => table.strips.extend((!strip.groups.is_empty()).then_some(strip)),
                }
                problem.budget.charge(cost::STRIP).then_some(())?;
            }
        }
        Some(table)
    }

    /// Where each interval of this width starts, and where the last ends. Any marks would give true
    /// bounds. With these, only wane can make a strip's areas differ within its interval.
    fn marks(&self, size: Length) -> Vec<Length> {
        let stock = self.problem.stock;
        let (step, end) = (stock.y_step, stock.far_edge - size + stock.y_step);
        let mut gap = size;
        if stock.is_waney(stock.usable.y()) {
            gap = gap.min(step * (stock.far_edge / step / WANE_INTERVALS + 1));
        }
        let mut marks = Vec::from_iter((0..=end / gap).map(|index| gap * index).chain([end]));
        for view in 0..stock.views() {
            for obstacle in stock.defects(view) {
                for &width in self.part_lists.widths(view, size) {
                    for inset in [Length::ZERO, size - width] {
                        marks.extend([obstacle.y0 - inset - width + step, obstacle.y1 - inset]);
                    }
                }
            }
        }
        marks.retain(|&mark| Length::ZERO <= mark && mark <= end);
        distinct(marks.into_iter().map(|mark| mark.ceil_to(step)))
    }

    fn survey(&mut self, range: SegmentRange) -> Strip {
        let (Problem { machine, stock, budget, .. }, mut areas) = (self.problem, Vec::new());
        find_areas(stock, &self.part_lists, range, &mut areas);
        budget.spend(cost::OBSTACLE_IN_STRIP * stock.effort() + cost::CLEAR_AREA * areas.len());
        let place = |group: &[ClearArea]| {
            self.places.get(group).copied().unwrap_or_else(|| {
                let group = Rc::<[ClearArea]>::from(group);
                self.places.insert(group.clone(), self.groups.len());
                self.groups.push(group);
                self.groups.len() - 1
            })
        };
        Strip {
            range,
            groups: independent_groups(&areas, machine.crosscut.kerf).map(place).collect(),
        }
    }

    pub fn strips(&self) -> &[Strip] {
        &self.strips
    }

    /// The strip in each half of its interval, which has more than one position.
    pub fn halves(&mut self, strip: &Strip) -> [Strip; 2] {
        let (Span { low, high }, step) = (strip.range.at, self.problem.stock.y_step);
        debug_assert!(low < high, "one position has no halves");
        let middle = low + step * ((high - low) / step / 2);
        [Span::new(low, middle), Span::new(middle + step, high)]
            .map(|at| self.survey(SegmentRange { at, ..strip.range }))
    }

    /// Takes the multipliers off the parts' scores, and returns Σ λᵢ dᵢ.
    fn charge(&mut self, multipliers: &[Score]) -> Score {
        self.problem.budget.spend(self.charged.charge(&self.part_lists, multipliers));
        self.problem.bill.on_all_owed(multipliers)
    }

    /// K, at the multipliers that were last charged.
    fn solve(&mut self, group: usize) -> Option<Score> {
        let kerf = self.problem.machine.crosscut.kerf;
        self.knapsack.run(&self.groups[group], &self.charged, &Quota::NONE, kerf);
        let best = self.knapsack.best(0) + self.knapsack.error_bound;
        self.problem.budget.charge(cost::CLEAR_AREA + self.knapsack.steps).then_some(best)
    }

    /// Σ λᵢ dᵢ, and the sum of K for each strip of the table.
    pub fn all_bounds(&mut self, multipliers: &[Score]) -> Option<(Score, Vec<Score>)> {
        let on_all_owed = self.charge(multipliers);
        let groups: Vec<Score> =
            (0..self.groups.len()).map(|it| self.solve(it)).collect::<Option<_>>()?;
        let sum = |strip: &Strip| strip.groups.iter().map(|&group| groups[group]).sum();
        Some((on_all_owed, self.strips.iter().map(sum).collect()))
    }

    /// B for these strips, and how far the parts behind it run past each limit.
    pub fn bound(&mut self, strips: &[Strip], multipliers: &[Score]) -> Option<(Score, Vec<i64>)> {
        let (mut bound, kerf) = (self.charge(multipliers), self.problem.machine.crosscut.kerf);
        let mut excess = self.problem.bill.owed.excess([]);
        for &group in strips.iter().flat_map(|strip| &*strip.groups) {
            bound += self.solve(group)?;
            let parts = self.knapsack.pattern(&self.groups[group], &self.charged, 0, kerf);
            parts.for_each(|part| excess[part.want] += 1);
        }
        Some((bound, excess))
    }

    /// For each group of these strips in turn, its patterns that lose less than `loss`.
    pub fn patterns(
        &mut self,
        strips: &[Strip],
        multipliers: &[Score],
        loss: Score,
    ) -> Option<Vec<Vec<Pattern>>> {
        self.charge(multipliers);
        let limits = &patterns::limits_that_matter(self.problem, multipliers);
        let of_group = |&group: &usize| {
            self.solve(group)?;
            let Self { problem, part_lists, knapsack, .. } = &*self;
            let areas = &self.groups[group];
            patterns::Group { problem, areas, part_lists, multipliers, limits, knapsack }
                .patterns(loss)
        };
        strips.iter().flat_map(|strip| &*strip.groups).map(of_group).collect()
    }
}
