//! The second and third stages: crosscuts at the ends of the clear areas that survive in a strip.

use super::values::{AreaValues, Valuation};
use crate::model::{Length, Span};
use crate::solve::bill::{Bill, Owed, Score};
use crate::solve::draft::Segment;
use crate::solve::strip::{ClearArea, find_areas};
use crate::solve::wood::SegmentRange;
use crate::solve::{Problem, cost};

/// A crosscut line, by where the wood after it starts.
#[derive(Clone, Copy)]
struct KerfLine {
    x: Length,
    /// The most that can be recovered before it.
    score: Score,
    /// The line before it, and the clear area between the two if that is not waste.
    after: usize,
    area: Option<usize>,
}

/// Scores and crosscuts strips by CORY's rule, within what is owed.
pub struct Crosscutter<'a> {
    pub values: AreaValues<'a>,
    problem: &'a Problem<'a>,
    valuation: Valuation,
    owed: Owed,
    /// Whether one strip could hold more of some size than is owed.
    scarce: bool,
    areas: Vec<ClearArea>,
    lines: Vec<KerfLine>,
}

impl<'a> Crosscutter<'a> {
    pub fn new(problem: &'a Problem<'a>, bill: &Bill, valuation: Valuation) -> Self {
        problem.budget.spend(bill.cuttings.len() * bill.strip_widths.len());
        let fit = |length| problem.wood.usable.length() / length;
        Self {
            values: AreaValues::new(problem, bill, valuation),
            problem,
            valuation,
            owed: bill.owed.clone(),
            scarce: bill
                .cuttings
                .iter()
                .any(|it| i64::from(bill.owed.parts_like(it)) < fit(it.length)),
            areas: Vec::new(),
            lines: Vec::new(),
        }
    }

    /// The total worth of the clear areas that can be recovered from a strip.
    pub fn score(&mut self, strip: Span) -> Score {
        if self.scarce && self.valuation == Valuation::Pattern {
            return self.cut(strip).score;
        }
        self.score_lines(strip);
        self.lines.last().map_or(0, |line| line.score)
    }

    /// Saws the strip at its best lines, and each section down to parts and waste.
    pub fn cut(&mut self, strip: Span) -> Segment {
        self.score_lines(strip);
        let kerf = self.problem.machine.crosscut.kerf;
        let mut sections = Vec::new();
        let mut index = self.lines.len().saturating_sub(1);
        while index > 0 {
            let line = self.lines[index];
            sections.extend(line.area.map(|area| (self.areas[area], line.x - kerf)));
            index = line.after;
        }
        let (mut segment, mut owed, mut x) =
            (Segment::empty(strip), self.owed.clone(), Length::ZERO);
        for (area, end) in sections.into_iter().rev() {
            // What the last section left over goes to this one, if it is clear.
            x = x.max(area.x.low);
            while let Some(first) = self.values.first_cutting(area.part_list, end - x) {
                let stand_in = || {
                    let part_list = self.values.part_lists.get(area.part_list).iter();
                    part_list
                        .filter(|it| it.length <= end - x && owed.of(it.want) > 0)
                        .max_by_key(|it| it.score)
                };
                let Some(cutting) = (owed.of(first.want) > 0).then_some(first).or_else(stand_in)
                else {
                    break;
                };
                let part = area.place(cutting, Span::new(x, x + cutting.length)).in_strip(strip);
                owed.take(&part);
                segment.add(part, cutting.score);
                x += cutting.length + kerf;
            }
        }
        segment
    }

    fn score_lines(&mut self, strip: Span) {
        let Self { problem, values, areas, lines, .. } = self;
        let kerf = problem.machine.crosscut.kerf;
        find_areas(problem, &values.part_lists, SegmentRange::fixed(strip), areas);
        problem.budget.spend(cost::CORY_AREA * areas.len());
        lines.clear();
        let ends = areas.iter().flat_map(|area| [area.x.low, area.x.high + kerf]);
        lines.extend(ends.map(|x| KerfLine { x, score: 0, after: 0, area: None }));
        lines.sort_unstable_by_key(|line| line.x);
        lines.dedup_by_key(|line| line.x);
        for index in 1..lines.len() {
            let x = lines[index].x;
            let mut best =
                KerfLine { x, score: lines[index - 1].score, after: index - 1, area: None };
            let begun = areas.iter().enumerate().take_while(|(_, area)| area.x.low < x);
            for (number, area) in begun.filter(|(_, area)| x <= area.x.high + kerf) {
                let starts = (0..index).rev().take_while(|&after| lines[after].x >= area.x.low);
                for after in starts {
                    let start = lines[after];
                    // Of two lines with the same score before them, the earlier leaves more.
                    if start.area.is_none() && start.x > area.x.low {
                        continue;
                    }
                    let score = start.score + values.of_length(area.part_list, x - kerf - start.x);
                    if score > best.score {
                        best = KerfLine { x, score, after, area: Some(number) };
                    }
                }
            }
            lines[index] = best;
        }
    }
}
