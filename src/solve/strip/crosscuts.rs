//! The best crosscuts through some clear areas, by the quicker of the two knapsacks that serves.

use super::lineal::LinealKnapsack;
use super::{ClearArea, Cutting, Knapsack, PartLists};
use crate::model::Length;
use crate::solve::bill::{FineScore, fine};
use crate::solve::problem::Problem;
use crate::solve::quota::{Quota, Uses};

/// The two knapsacks along a strip, and which of them ran last.
pub struct Crosscuts {
    kerf: Length,
    fixed: Knapsack,
    lineal: LinealKnapsack,
    bill_has_lineal: bool,
    is_lineal: bool,
}

impl Crosscuts {
    pub fn new(problem: &Problem<'_>) -> Self {
        let kerf = problem.machine.crosscut.kerf;
        Self {
            kerf,
            fixed: Knapsack::thorough(),
            lineal: LinealKnapsack::new(kerf, problem.stock.x_step),
            bill_has_lineal: problem.bill.items.iter().any(|item| item.is_lineal()),
            is_lineal: false,
        }
    }

    /// Solves `areas` for every capacity of the quota, and returns the effort that it took.
    pub fn run(&mut self, areas: &[ClearArea], part_lists: &PartLists, quota: &Quota) -> usize {
        let holds_lineal = |area: &ClearArea| {
            let mut entries = part_lists.get(area.part_list).iter();
            entries.any(|entry| entry.is_lineal() && entry.length <= area.x.size())
        };
        self.is_lineal = self.bill_has_lineal && areas.iter().any(holds_lineal);
        if self.is_lineal {
            self.lineal.run(areas, part_lists, quota);
            return self.lineal.steps;
        }
        self.fixed.run(areas, part_lists, quota, self.kerf);
        self.fixed.steps
    }

    /// The best score found within `capacity`.
    pub fn best(&self, capacity: Uses) -> FineScore {
        if self.is_lineal { self.lineal.best(capacity) } else { fine(self.fixed.best(capacity)) }
    }

    /// The most by which any pattern beats that.
    pub fn error_bound(&self) -> FineScore {
        if self.is_lineal { self.lineal.error_bound } else { fine(self.fixed.error_bound) }
    }

    /// Adds the parts of the best pattern to `pattern`.
    pub fn trace(
        &self,
        (areas, part_lists): (&[ClearArea], &PartLists),
        capacity: Uses,
        pattern: &mut Vec<Cutting>,
    ) {
        match self.is_lineal {
            true => pattern.extend(self.lineal.pattern(areas, part_lists, capacity)),
            false => pattern.extend(self.fixed.pattern(areas, part_lists, capacity, self.kerf)),
        }
    }
}
