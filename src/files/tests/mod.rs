//! The readers against files as people save them.

mod boards;
mod bounds;
mod encodings;
mod exports;
mod layouts;
mod machines;
mod makes;
mod mappings;
mod numbers;
mod panels;
mod properties;
mod shapes;
mod units;
mod workbooks;

use std::sync::LazyLock;

use super::{InputError, order};
use crate::model::{Machine, OrderLine, Unit};
use crate::settings::Settings;

static REFERENCE: LazyLock<Machine> = LazyLock::new(|| Settings::reference().machine);

fn read(file: impl AsRef<[u8]>, unit: Unit) -> Result<Vec<OrderLine>, InputError> {
    order::parse(file.as_ref(), unit, &REFERENCE)
}

/// The length, width and demand of each size, in the unit that the order is read in.
#[track_caller]
fn sizes(file: impl AsRef<[u8]>, unit: Unit) -> Vec<(f64, f64, u64)> {
    let text = String::from_utf8_lossy(file.as_ref());
    let order = read(&file, unit).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let numbers = |OrderLine { size, demand, .. }: &OrderLine| {
        (size.length.decimal(unit), size.width.decimal(unit), *demand)
    };
    order.iter().map(numbers).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, InputError>, line: usize, cause: &str) {
    let error = result.expect_err(cause);
    assert!(error.line == Some(line) && error.problem.contains(cause), "{error}\nwanted: {cause}");
}
