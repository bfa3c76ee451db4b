//! What can be cut from one strip: its clear areas, and the best crosscuts through them.

mod areas;
mod crosscuts;
mod knapsack;
mod lineal;
mod part_lists;
mod relaxation;
#[cfg(test)]
mod tests;

pub use self::areas::{ClearArea, Cutting, find_areas, independent_groups};
pub use self::crosscuts::Crosscuts;
pub use self::knapsack::Knapsack;
pub use self::part_lists::{Entry, PartLists};
pub use self::relaxation::StripRelaxation;
