//! The files that users bring and take away. Their types stay apart from the model's.

pub mod bin_ticket;
pub mod boards;
pub mod drawing;
mod error;
mod json;
mod measure;
pub mod order;
pub mod panel_lists;
pub mod plan;
pub mod stations;
mod table;
#[cfg(test)]
mod tests;
pub mod text;
mod written;

pub use error::{InputError, describe_io};
pub use json::RectJson;
pub use measure::{Measure, MeasureError};
pub use table::{List, ListFormat, ListKind, Mapping, Reading};
