//! What a clear area is worth, and the second and third stages: crosscuts at the ends of the clear
//! areas that survive in a strip.

use std::cell::OnceCell;

use crate::model::{Length, Rect, Side, Span};
use crate::solve::bill::{Bill, Cutting, Owed, Score};
use crate::solve::counts::ScarceSizes;
use crate::solve::draft::Segment;
use crate::solve::strip::{ClearArea, Knapsack, PartLists, find_areas};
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

/// A count owed is capped at this before it multiplies a length, so that it cannot overflow.
const PLENTY: u32 = 1000;
/// An area is valued by at most this many widths, evenly spread. That only ranks the areas.
const WIDTHS_AN_AREA: usize = 16;

/// How CORY values a clear area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Valuation {
    /// The best pattern of cuttings that fits, as is usual for CORY.
    Pattern,
    /// The one most valuable cutting that fits, as in the thesis.
    Single,
}

/// From this length on, an area scores so much, and that cutting of the part list is cut from it
/// first.
type Breakpoint = (Length, Score, usize);

/// The score of clear wood of each width, as a step function of its length.
pub struct AreaValues<'a> {
    problem: Problem<'a>,
    pub part_lists: PartLists,
    valuation: Valuation,
    /// One for each part list, worked out when it is first needed.
    tables: Vec<OnceCell<Vec<Breakpoint>>>,
}

impl<'a> AreaValues<'a> {
    pub fn new(problem: &Problem<'a>, bill: &Bill, valuation: Valuation) -> Self {
        let board_length = problem.wood.usable.length();
        let shortest = bill.cuttings.iter().map(|it| it.length).min().unwrap_or(board_length);
        let is_scarce = |cutting: &Cutting| {
            shortest * i64::from(bill.owed.parts_like(cutting).min(PLENTY)) < board_length
        };
        let part_lists = PartLists::new(bill, &ScarceSizes::NONE, is_scarce);
        let tables = vec![OnceCell::new(); part_lists.len()];
        Self { problem: *problem, part_lists, valuation, tables }
    }

    /// What this much of a strip is worth.
    pub fn of_length(&self, part_list: usize, length: Length) -> Score {
        self.breakpoint(part_list, length).map_or(0, |breakpoint| breakpoint.1)
    }

    /// The cutting to take first from this much of a strip.
    pub fn first_cutting(&self, part_list: usize, length: Length) -> Option<&Cutting> {
        self.breakpoint(part_list, length)
            .map(|breakpoint| &self.part_lists.get(part_list)[breakpoint.2])
    }

    /// What an area of the board is worth. A pattern here is strips of one width, side by side.
    pub fn of_area(&self, defect_set: usize, area: Rect) -> Score {
        let kerf = self.problem.machine.rip.kerf;
        let widths = self.part_lists.widths(defect_set, area.width());
        let score = |(index, &width): (usize, &Length)| {
            let strip = self
                .of_length(self.part_lists.for_room(defect_set, index + 1, width), area.length());
            match self.valuation {
                Valuation::Pattern => strip * ((area.width() + kerf) / (width + kerf)),
                Valuation::Single => strip,
            }
        };
        widths
            .iter()
            .enumerate()
            .rev()
            .step_by(widths.len() / WIDTHS_AN_AREA + 1)
            .map(score)
            .max()
            .unwrap_or(0)
    }

    fn breakpoint(&self, part_list: usize, length: Length) -> Option<&Breakpoint> {
        let table = self.tables[part_list].get_or_init(|| self.table(part_list));
        table[..table.partition_point(|breakpoint| breakpoint.0 <= length)].last()
    }

    fn table(&self, part_list: usize) -> Vec<Breakpoint> {
        if self.valuation == Valuation::Single {
            let mut table: Vec<Breakpoint> = Vec::new();
            for (place, cutting) in self.part_lists.get(part_list).iter().enumerate() {
                if table.last().is_none_or(|breakpoint| cutting.score > breakpoint.1) {
                    table.push((cutting.length, cutting.score, place));
                }
            }
            return table;
        }
        let area = ClearArea {
            x: Span::new(Length::ZERO, self.problem.wood.usable.length()),
            part_list,
            dominated: Length::ZERO,
            side: Side::Low,
        };
        let kerf = self.problem.machine.crosscut.kerf;
        let mut knapsack = Knapsack::rough(kerf);
        knapsack.run(&[area], &self.part_lists);
        knapsack.points().map(|(next, score, cutting)| (next - kerf, score, cutting)).collect()
    }
}
