//! What can be cut from one strip: its clear areas, and the best crosscuts through them.

mod areas;
mod knapsack;
mod lineal;
mod part_lists;
mod relaxation;
#[cfg(test)]
mod tests;

pub use self::areas::{ClearArea, StripPart, find_areas, independent_groups};
pub use self::knapsack::Knapsack;
use self::lineal::LinealKnapsack;
pub use self::part_lists::PartLists;
pub use self::relaxation::StripRelaxation;
use super::Problem;
use super::bill::{FineScore, fine};
use super::counts::Counts;

/// The two knapsacks along a strip, and which of them ran last.
pub struct Crosscuts {
    fixed: Knapsack,
    lineal: LinealKnapsack,
    bill_has_lineal: bool,
    is_lineal: bool,
}

impl Crosscuts {
    pub fn new(problem: &Problem<'_>) -> Self {
        let kerf = problem.machine.crosscut.kerf;
        Self {
            fixed: Knapsack::thorough(kerf),
            lineal: LinealKnapsack::new(kerf, problem.wood.x_step),
            bill_has_lineal: problem.bill.cuttings.iter().any(|it| it.is_lineal()),
            is_lineal: false,
        }
    }

    /// Solves `areas` for every capacity of the scarce sizes, and returns the effort that it took.
    pub fn run(&mut self, areas: &[ClearArea], part_lists: &PartLists) -> usize {
        let holds_lineal = |area: &ClearArea| {
            let mut cuttings = part_lists.get(area.part_list).iter();
            cuttings.any(|cutting| cutting.is_lineal() && cutting.length <= area.x.size())
        };
        self.is_lineal = self.bill_has_lineal && areas.iter().any(holds_lineal);
        if self.is_lineal {
            self.lineal.run(areas, part_lists);
            return self.lineal.steps;
        }
        self.fixed.run(areas, part_lists);
        self.fixed.steps
    }

    /// The best score found within `capacity`.
    pub fn best(&self, capacity: Counts) -> FineScore {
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
        capacity: Counts,
        pattern: &mut Vec<StripPart>,
    ) {
        match self.is_lineal {
            true => pattern.extend(self.lineal.pattern(areas, part_lists, capacity)),
            false => pattern.extend(self.fixed.pattern(areas, part_lists, capacity)),
        }
    }
}
