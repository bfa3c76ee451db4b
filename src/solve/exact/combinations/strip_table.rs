//! The clear areas of every strip that the board can give, and their knapsacks under multipliers.

use std::rc::Rc;

use super::patterns::{self, Pattern};
use crate::model::{Length, Span};
use crate::solve::bill::{Score, distinct};
use crate::solve::counts::ScarceSizes;
use crate::solve::exact::search::FirstStage;
use crate::solve::speed::Memo;
use crate::solve::strip::{ClearArea, Knapsack, PartLists, find_areas, independent_groups};
use crate::solve::wood::SegmentRange;
use crate::solve::{Problem, cost};

/// Sloping wane changes a strip's clear areas at every position, so there are no natural places to
/// divide. A waney board is therefore also divided evenly, into this many intervals. One that
/// proves too wide is halved during the search.
const WANE_INTERVALS: i64 = 128;

/// A strip of one width in one interval of positions, and its clear areas. The interval is shorter
/// than the width, so two strips can never both lie in it.
#[derive(Clone)]
pub struct StripAreas {
    pub range: SegmentRange,
    /// Its groups of clear areas, as places in the table's list.
    pub groups: Rc<[usize]>,
}

/// Every strip that could give a part. Neighbouring strips share most of their groups.
pub struct StripTable<'a> {
    problem: &'a Problem<'a>,
    /// By rising width, and then position.
    strips: Vec<StripAreas>,
    groups: Vec<Rc<[ClearArea]>>,
    /// Each group's index in `groups`.
    places: Memo<Rc<[ClearArea]>, usize>,
    /// The parts at their own scores.
    part_lists: PartLists,
    /// The same with the multipliers taken off, less those that are then not worth cutting.
    charged: PartLists,
    knapsack: Knapsack,
}

impl<'a> StripTable<'a> {
    /// `None` if the budget runs out.
    pub fn new(problem: &'a Problem<'a>, first: &FirstStage<'_>) -> Option<Self> {
        let part_lists = PartLists::new(problem.bill, &ScarceSizes::NONE, |_| true);
        let mut table = Self {
            problem,
            strips: Vec::new(),
            groups: Vec::new(),
            places: Memo::default(),
            charged: part_lists.clone(),
            part_lists,
            knapsack: Knapsack::thorough(problem.machine.crosscut.kerf),
        };
        let step = problem.wood.y_step;
        for size in first.useful_sizes() {
            for pair in table.marks(size).windows(2) {
                let at = Span::new(pair[0], pair[1] - step);
                let strip = table.strip_at(SegmentRange { at, size });
                let continues = |last: &&mut StripAreas| {
                    (last.range.size, last.range.at.high + step) == (size, at.low)
                        && at.high - last.range.at.low < size
                        && last.groups == strip.groups
                };
                match table.strips.last_mut().filter(continues) {
                    Some(last) => last.range.at.high = at.high,
                    None => table.strips.extend((!strip.groups.is_empty()).then_some(strip)),
                }
                problem.budget.charge(cost::STRIP)?;
            }
        }
        Some(table)
    }

    /// Where each interval of this width starts, and where the last one ends. An interval starts
    /// wherever a part's side would meet or leave a defect, so only wane can change the clear areas
    /// within one. Any other division would also give true bounds, but looser ones.
    fn marks(&self, size: Length) -> Vec<Length> {
        let wood = self.problem.wood;
        let (step, end) = (wood.y_step, wood.far_edge - size + wood.y_step);
        let mut gap = size;
        if wood.is_waney(wood.usable.y()) {
            gap = gap.min(step * (wood.far_edge / step / WANE_INTERVALS + 1));
        }
        let mut marks = Vec::from_iter((0..=end / gap).map(|index| gap * index).chain([end]));
        for defect_set in 0..wood.defect_sets() {
            for obstacle in wood.defects(defect_set) {
                for &width in self.part_lists.widths(defect_set, size) {
                    for inset in [Length::ZERO, size - width] {
                        marks.extend([obstacle.y0 - inset - width + step, obstacle.y1 - inset]);
                    }
                }
            }
        }
        marks.retain(|&mark| Length::ZERO <= mark && mark <= end);
        distinct(marks.into_iter().map(|mark| mark.ceil_to(step)))
    }

    /// The strip for this range of positions. Any groups that are new go on the table's list.
    fn strip_at(&mut self, range: SegmentRange) -> StripAreas {
        let (kerf, mut areas) = (self.problem.machine.crosscut.kerf, Vec::new());
        find_areas(self.problem, &self.part_lists, range, &mut areas);
        let place = |group: &[ClearArea]| {
            self.places.get(group).copied().unwrap_or_else(|| {
                let group = Rc::<[ClearArea]>::from(group);
                self.places.insert(group.clone(), self.groups.len());
                self.groups.push(group);
                self.groups.len() - 1
            })
        };
        StripAreas { range, groups: independent_groups(&areas, kerf).map(place).collect() }
    }

    pub fn strips(&self) -> &[StripAreas] {
        &self.strips
    }

    /// The strip in each half of its interval. The interval must have more than one position.
    pub fn halves(&mut self, strip: &StripAreas) -> [StripAreas; 2] {
        let (Span { low, high }, step) = (strip.range.at, self.problem.wood.y_step);
        assert!(low < high, "one position has no halves");
        let middle = low + step * ((high - low) / step / 2);
        [Span::new(low, middle), Span::new(middle + step, high)]
            .map(|at| self.strip_at(SegmentRange { at, ..strip.range }))
    }

    /// Takes the multipliers off the parts' scores, and returns Σ λᵢ dᵢ.
    fn charge(&mut self, multipliers: &[Score]) -> Score {
        self.problem.budget.spend(self.charged.charge(&self.part_lists, multipliers));
        self.problem.bill.on_all_owed(multipliers)
    }

    /// K, the best score of one group's knapsack, at the multipliers that were charged last.
    fn solve(&mut self, group: usize) -> Option<Score> {
        self.knapsack.run(&self.groups[group], &self.charged);
        let best = self.knapsack.best(0) + self.knapsack.error_bound;
        self.problem.budget.charge(cost::CLEAR_AREA + self.knapsack.steps).map(|()| best)
    }

    /// The terms of B at these multipliers: Σ λᵢ dᵢ, and for each strip of the table the sum of K
    /// over its groups.
    pub fn all_bounds(&mut self, multipliers: &[Score]) -> Option<(Score, Vec<Score>)> {
        let on_all_owed = self.charge(multipliers);
        let groups: Vec<Score> =
            (0..self.groups.len()).map(|it| self.solve(it)).collect::<Option<_>>()?;
        let sum = |strip: &StripAreas| strip.groups.iter().map(|&group| groups[group]).sum();
        Some((on_all_owed, self.strips.iter().map(sum).collect()))
    }

    /// B for these strips. It also gives, for each want, how many more parts the groups' knapsacks
    /// cut than are owed.
    pub fn bound(
        &mut self,
        strips: &[StripAreas],
        multipliers: &[Score],
    ) -> Option<(Score, Vec<i64>)> {
        let mut bound = self.charge(multipliers);
        let mut excess = self.problem.bill.owed.excess([]);
        for &group in strips.iter().flat_map(|strip| &*strip.groups) {
            bound += self.solve(group)?;
            let parts = self.knapsack.pattern(&self.groups[group], &self.charged, 0);
            parts.for_each(|part| excess[part.want] += 1);
        }
        Some((bound, excess))
    }

    /// For each group of these strips in turn, its patterns that lose less than `loss`.
    pub fn patterns(
        &mut self,
        strips: &[StripAreas],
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
