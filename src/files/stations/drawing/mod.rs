//! Drawings of sheets.

pub mod page;
pub mod sheet;
