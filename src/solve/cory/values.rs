//! What a clear area is worth.

use std::cell::OnceCell;

use crate::model::{Length, Rect, Side, Span};
use crate::solve::Problem;
use crate::solve::bill::{Bill, Cutting, Score};
use crate::solve::counts::ScarceSizes;
use crate::solve::strip::{ClearArea, Knapsack, PartLists};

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
        let shortest =
            bill.cuttings.iter().map(|cutting| cutting.length).min().unwrap_or(board_length);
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
