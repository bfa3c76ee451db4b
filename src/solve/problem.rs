//! What every solver is handed.

use super::bill::Bill;
use super::budget::Budget;
use super::stock::Stock;
use crate::model::Machine;

/// A task made ready for the solvers: the board and the sizes on the saws' own steps, and the
/// effort that may be spent on them.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub machine: &'a Machine,
    pub stock: &'a Stock,
    pub bill: &'a Bill,
    pub budget: &'a Budget,
}
