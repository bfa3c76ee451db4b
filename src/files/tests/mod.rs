//! The readers against files as people save them.

mod bounds;
mod exports;
mod layouts;
mod makes;
mod mappings;
mod numbers;
mod panels;
mod properties;
mod shapes;
mod workbooks;

use std::sync::LazyLock;

use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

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
    numbers(&order, unit)
}

fn numbers(order: &[OrderLine], unit: Unit) -> Vec<(f64, f64, u64)> {
    order
        .iter()
        .map(|it| (it.size.length.decimal(unit), it.size.width.decimal(unit), it.demand))
        .collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, InputError>, line: usize, cause: &str) {
    let error = result.expect_err(cause);
    assert!(error.line == Some(line) && error.problem.contains(cause), "{error}\nwanted: {cause}");
}

fn order(name: &str, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(&format!("name,length,width,qty\n{name},18,2,1\n")).0.into_owned()
}

#[test]
fn western_names_are_read_as_windows_1252() {
    for name in ["Tür", "Füße", "“Créée”", "1½”×½”", "————"] {
        assert_eq!(read(order(name, WINDOWS_1252), Unit::In).unwrap()[0].size.id, name);
    }
}

#[test]
fn other_code_pages_and_damaged_utf8_are_refused() {
    for (name, encoding) in
        [("Стойка", WINDOWS_1251), ("门框立柱", GBK), ("側板", SHIFT_JIS), ("옆판", EUC_KR)]
    {
        assert_refused(read(order(name, encoding), Unit::In), 2, "not UTF-8");
    }
    let mixed = ["name,length,width,qty\nTür,18,2,1\n".as_bytes(), b"Fu\xdf,20,2,1\n"].concat();
    assert_refused(read(mixed, Unit::In), 3, "not UTF-8");
}
