//! Text that is not Unicode.

use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::{assert_refused, read};
use crate::model::Unit;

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
