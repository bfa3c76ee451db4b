//! Ripping first: the segments are strips, which are crosscut and then re-ripped.

use std::ops::Range;

use super::stages::{FirstStage, LaterStages, ScoreBound};
use crate::model::{Length, Part, Span};
use crate::solve::bill::{Bill, Score};
use crate::solve::cost;
use crate::solve::draft::Segment;
use crate::solve::memo::Memo;
use crate::solve::problem::Problem;
use crate::solve::quota::{Quota, Uses};
use crate::solve::saws::rip_saw;
use crate::solve::step_function::FAR;
use crate::solve::stock::SegmentRange;
use crate::solve::strip::{
    ClearArea, Cutting, Knapsack, PartLists, StripRelaxation, find_areas, independent_groups,
};

/// The memo is emptied when it holds this many cuttings, which keeps it to a few megabytes.
const REMEMBERED: usize = 100_000;
/// The strips of a plan, and a rival or so.
const FIRST_BATCH: usize = 9;

/// Solves strips: a knapsack along each, over the clear areas at its two edges.
pub struct Strips<'a> {
    problem: Problem<'a>,
    quota: Quota,
    part_lists: PartLists,
    knapsack: Knapsack,
    relaxation: Option<StripRelaxation>,
    areas: Vec<ClearArea>,
    /// Neighbouring strips differ in a group of clear areas or two, so each group is solved only
    /// once.
    solved: Memo<Box<[ClearArea]>, (Score, Range<usize>)>,
    cuttings: Vec<Cutting>,
    pattern: Vec<Cutting>,
}

impl Strips<'_> {
    fn list_areas(&mut self, range: SegmentRange) {
        find_areas(self.problem.stock, &self.part_lists, range, &mut self.areas);
        let obstacles = cost::OBSTACLE_IN_STRIP * self.problem.stock.effort();
        self.problem.budget.spend(cost::STRIP + obstacles + cost::CLEAR_AREA * self.areas.len());
    }

    /// Finds the best pattern when no size is counted, and returns a score that none beats.
    fn solve_by_groups(&mut self) -> Score {
        let Self { problem, part_lists, knapsack, solved, cuttings, .. } = self;
        let kerf = problem.machine.crosscut.kerf;
        if cuttings.len() > REMEMBERED {
            solved.clear();
            cuttings.clear();
        }
        self.pattern.clear();
        let mut total = 0;
        for group in independent_groups(&self.areas, kerf) {
            let (score, range) = solved.get(group).cloned().unwrap_or_else(|| {
                knapsack.run(group, part_lists, &Quota::NONE, kerf);
                problem.budget.spend(knapsack.steps);
                let first = cuttings.len();
                cuttings.extend(knapsack.pattern(group, part_lists, 0, kerf));
                let answer = (knapsack.best(0) + knapsack.error_bound, first..cuttings.len());
                solved.insert(group.into(), answer.clone());
                answer
            });
            self.pattern.extend(&cuttings[range]);
            total += score;
        }
        total
    }

    /// Solves the whole strip at once, since a counted size ties its groups together.
    fn solve_counting(&mut self) {
        self.knapsack.run(
            &self.areas,
            &self.part_lists,
            &self.quota,
            self.problem.machine.crosscut.kerf,
        );
        self.problem.budget.spend(self.knapsack.steps);
    }

    /// Reads the best pattern within `capacity` out of the knapsack.
    fn trace(&mut self, capacity: Uses) {
        let kerf = self.problem.machine.crosscut.kerf;
        self.pattern.clear();
        self.pattern.extend(self.knapsack.pattern(&self.areas, &self.part_lists, capacity, kerf));
    }

    /// Narrows `attained` to the positions where the pattern's parts are all clear.
    fn confine(&self, range: SegmentRange, attained: &mut Span) {
        for it in self.pattern.iter().filter(|_| range.at.low < range.at.high) {
            let confine = |obstacle| range.confine(attained, it.side, it.width, obstacle);
            self.problem.stock.beside(it.view, it.x, confine);
        }
    }
}

impl<'a> LaterStages<'a> for Strips<'a> {
    fn first_stage(problem: &Problem<'a>) -> FirstStage<'a> {
        FirstStage {
            saw: rip_saw(&problem.machine.rip, problem.stock),
            sizes: &problem.bill.strip_widths,
            extent: problem.stock.far_edge,
            smallest_part: problem.bill.items.iter().map(|item| item.width).min().unwrap_or(FAR),
            first_batch: FIRST_BATCH,
        }
    }

    fn new(problem: &Problem<'a>, bill: &Bill, quota: &Quota) -> Self {
        Self {
            problem: *problem,
            quota: quota.clone(),
            part_lists: PartLists::new(bill, problem.stock.views(), quota, |want| {
                quota.one(want) > 0
            }),
            knapsack: Knapsack::thorough(),
            relaxation: None,
            areas: Vec::new(),
            solved: Memo::default(),
            cuttings: Vec::new(),
            pattern: Vec::new(),
        }
    }

    fn first_bounds(&mut self, size: Length) -> Vec<(Span, Score)> {
        let Self { problem, part_lists, relaxation, .. } = self;
        relaxation
            .get_or_insert_with(|| StripRelaxation::new(problem))
            .bounds(problem, part_lists, size)
    }

    fn evaluate(
        &mut self,
        range: SegmentRange,
        _: Score,
        bounds: &mut Vec<ScoreBound>,
    ) -> Option<Span> {
        self.list_areas(range);
        let mut attained = range.at;
        if self.quota.states() == 1 {
            let score = self.solve_by_groups();
            bounds.extend((score > 0).then_some((0, score)));
            self.confine(range, &mut attained);
            return Some(attained);
        }
        self.solve_counting();
        for uses in 0..self.quota.states() {
            let score = self.knapsack.best(uses);
            if score
                > self.quota.one_fewer(uses).map(|it| self.knapsack.best(it)).max().unwrap_or(0)
            {
                bounds.push((uses, score + self.knapsack.error_bound));
                self.trace(uses);
                self.confine(range, &mut attained);
            }
        }
        Some(attained)
    }

    fn cut(&mut self, strip: Span, capacity: Uses, kept: &[(Part, Score)]) -> Segment {
        self.list_areas(SegmentRange::fixed(strip));
        let mut segment = Segment::empty(strip);
        for &(part, score) in kept {
            segment.add(part, score);
            keep_clear(&mut self.areas, part.rect.x(), self.problem.machine.crosscut.kerf);
        }
        if self.quota.states() == 1 {
            self.solve_by_groups();
        } else {
            self.solve_counting();
            self.trace(capacity);
        }
        self.pattern.iter().for_each(|cutting| segment.add(cutting.part(strip), cutting.score));
        segment
    }
}

/// Takes a part and its kerfs out of the clear areas.
fn keep_clear(areas: &mut Vec<ClearArea>, part: Span, kerf: Length) {
    let sides = |area: &ClearArea| {
        let Span { low, high } = area.x;
        [Span::new(low, high.min(part.low - kerf)), Span::new(low.max(part.high + kerf), high)]
            .map(|x| ClearArea { x, ..*area })
    };
    *areas = areas.iter().flat_map(sides).filter(|it| it.x.low < it.x.high).collect();
    areas.sort_by_key(|area| area.x.low);
}
