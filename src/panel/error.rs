//! The ways that planning can fail.

use super::request::Size;
use crate::model::Unit;

/// Why there is no plan: bad input, too little stock, or a pattern that failed its check.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The request cannot be planned as it stands, and the user can mend it.
    #[error("{problem}. {remedy}")]
    Input { problem: String, remedy: &'static str },
    /// The stock is not proven too small, but no way to make do with it was found.
    #[error(
        "the stock ran out with {missing} parts left to cut. Add sheets, or cut down the order."
    )]
    StockRanOut { missing: u64 },
    /// The checker refused a pattern, for the reason given.
    #[error("a pattern failed its check and was withheld: {0}. This is a bug in roughmill.")]
    Unsound(&'static str),
}

impl Error {
    pub fn no_sheet_for(size: &Size) -> Self {
        let material = size.material.with_unit(Unit::Mm).unwrap_or_default();
        Self::Input {
            problem: format!("no sheet is of the material of size {} ({material})", size.id),
            remedy: "Add such a sheet, or give the material and its thickness alike in both lists.",
        }
    }
}
