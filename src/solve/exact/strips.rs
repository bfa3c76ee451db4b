//! Ripping first: the segments are strips, which are crosscut and then re-ripped.

use std::ops::Range;

use super::search::{FirstStage, LaterStages, ScoreBound};
use crate::model::{Length, Part, Span};
use crate::solve::bill::{Bill, FineScore, Score, whole};
use crate::solve::counts::{Counts, ScarceSizes};
use crate::solve::draft::Segment;
use crate::solve::saws::rip_saw;
use crate::solve::speed::Memo;
use crate::solve::step_function::FAR;
use crate::solve::strip::{
    ClearArea, Crosscuts, PartLists, StripPart, StripRelaxation, find_areas, independent_groups,
};
use crate::solve::wood::SegmentRange;
use crate::solve::{Problem, cost};

/// The solved groups are forgotten once they hold this many parts, which keeps their memory to a
/// few megabytes.
const REMEMBERED: usize = 100_000;
/// How many intervals are refined at first: enough for the strips of one plan, and a few others.
const FIRST_BATCH: usize = 9;

/// Solves strips: a knapsack along each, over the clear areas at its two edges.
pub struct Strips<'a> {
    problem: Problem<'a>,
    part_lists: PartLists,
    crosscuts: Crosscuts,
    relaxation: Option<StripRelaxation>,
    areas: Vec<ClearArea>,
    /// Each group of clear areas that has been solved, with its score and where its parts are in
    /// `parts`. Neighbouring strips share most of their groups, so this saves most of the work.
    solved: Memo<Box<[ClearArea]>, (FineScore, Range<usize>)>,
    parts: Vec<StripPart>,
    /// The best parts of the strip that was solved last.
    pattern: Vec<StripPart>,
}

impl Strips<'_> {
    /// Finds the best pattern when no size is counted, and returns an upper bound on its score.
    /// Groups of clear areas that share no wood are then independent, so each is solved alone.
    fn solve_by_groups(&mut self) -> Score {
        let Self { problem, part_lists, crosscuts, solved, parts, .. } = self;
        let kerf = problem.machine.crosscut.kerf;
        if parts.len() > REMEMBERED {
            solved.clear();
            parts.clear();
        }
        self.pattern.clear();
        let mut total = 0;
        for group in independent_groups(&self.areas, kerf) {
            let (score, range) = solved.get(group).cloned().unwrap_or_else(|| {
                problem.budget.spend(crosscuts.run(group, part_lists));
                let first = parts.len();
                crosscuts.trace((group, part_lists), 0, parts);
                let answer = (crosscuts.best(0) + crosscuts.error_bound(), first..parts.len());
                solved.insert(group.into(), answer.clone());
                answer
            });
            self.pattern.extend(&parts[range]);
            total += score;
        }
        whole(total)
    }

    /// Solves the whole strip at once. A scarce part that one group cuts is not there for another,
    /// so the groups cannot be solved apart.
    fn solve_counting(&mut self) {
        self.problem.budget.spend(self.crosscuts.run(&self.areas, &self.part_lists));
    }

    /// Reads the best pattern within `capacity` out of the knapsack.
    fn trace(&mut self, capacity: Counts) {
        self.pattern.clear();
        self.crosscuts.trace((&self.areas, &self.part_lists), capacity, &mut self.pattern);
    }

    /// Narrows `exact_at` to the positions where the pattern's parts are all clear.
    fn confine(&self, range: SegmentRange, exact_at: &mut Span) {
        self.pattern.iter().for_each(|it| it.confine(self.problem.wood, range, exact_at));
    }
}

impl<'a> LaterStages<'a> for Strips<'a> {
    fn first_stage(problem: &Problem<'a>) -> FirstStage<'a> {
        FirstStage {
            saw: rip_saw(problem.wood),
            sizes: &problem.bill.strip_widths,
            extent: problem.wood.far_edge,
            smallest_part: problem.bill.cuttings.iter().map(|it| it.width).min().unwrap_or(FAR),
            first_batch: FIRST_BATCH,
        }
    }

    fn new(problem: &Problem<'a>, bill: &Bill, scarce: &ScarceSizes) -> Self {
        Self {
            problem: *problem,
            part_lists: PartLists::new(bill, scarce, |cutting| scarce.one(cutting.want) > 0),
            crosscuts: Crosscuts::new(problem),
            relaxation: None,
            areas: Vec::new(),
            solved: Memo::default(),
            parts: Vec::new(),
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
        self.problem.budget.spend(cost::STRIP);
        find_areas(&self.problem, &self.part_lists, range, &mut self.areas);
        let mut exact_at = range.at;
        if self.part_lists.scarce.states() == 1 {
            let score = self.solve_by_groups();
            bounds.extend((score > 0).then_some((0, score)));
            self.confine(range, &mut exact_at);
            return Some(exact_at);
        }
        self.solve_counting();
        for counts in 0..self.part_lists.scarce.states() {
            let score = self.crosscuts.best(counts);
            let fewer = self.part_lists.scarce.one_fewer(counts).map(|it| self.crosscuts.best(it));
            if score > fewer.max().unwrap_or(0) {
                bounds.push((counts, whole(score + self.crosscuts.error_bound())));
                self.trace(counts);
                self.confine(range, &mut exact_at);
            }
        }
        Some(exact_at)
    }

    fn cut(&mut self, strip: Span, capacity: Counts, kept: &[(Part, Score)]) -> Segment {
        self.problem.budget.spend(cost::STRIP);
        find_areas(&self.problem, &self.part_lists, SegmentRange::fixed(strip), &mut self.areas);
        let mut segment = Segment::empty(strip);
        for &(part, score) in kept {
            segment.add(part, score);
            keep_clear(&mut self.areas, part.rect.x(), self.problem.machine.crosscut.kerf);
        }
        if self.part_lists.scarce.states() == 1 {
            self.solve_by_groups();
        } else {
            self.solve_counting();
            self.trace(capacity);
        }
        // The bounds round a strip's total down once. Each part is given its step in that rounded
        // total, so that the parts add up to the very same score.
        let mut sum = 0;
        for part in &self.pattern {
            segment.add(part.in_strip(strip), whole(sum + part.score) - whole(sum));
            sum += part.score;
        }
        segment
    }
}

/// Takes a part and its kerfs out of the clear areas.
fn keep_clear(areas: &mut Vec<ClearArea>, part: Span, kerf: Length) {
    let sides = |&area: &ClearArea| area.x.beside(part, kerf).map(move |x| ClearArea { x, ..area });
    *areas = areas.iter().flat_map(sides).collect();
    areas.sort_by_key(|area| area.x.low);
}
