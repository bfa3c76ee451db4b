//! What only a workbook can hold.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::{assert_refused, read, sizes};
use crate::model::Unit;

/// One size under its header, in rows 2 and 3.
fn list() -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.write_row(1, 0, ["Length", "Width", "Qty", "Species"]).unwrap();
    sheet.write_row(2, 0, [10.125, 1.925, 1200.0]).unwrap();
    sheet
}

fn saved(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_stored_number_is_read_whatever_its_format_shows() {
    let mut sheet = list();
    sheet.write_with_format(2, 0, 10.125, &Format::new().set_num_format("# ?/?")).unwrap();
    sheet.write(2, 2, Formula::new("=1.1*100").set_result("110.00000000000001")).unwrap();
    assert_eq!(sizes(saved([sheet]), Unit::In), [(10.125, 1.925, 110)]);
}

#[test]
fn a_unit_that_a_format_shows_is_the_numbers_own() {
    let shown = |column, number: f64, format: &str| {
        let mut sheet = list();
        sheet.write_with_format(2, column, number, &Format::new().set_num_format(format)).unwrap();
        saved([sheet])
    };
    for (number, format, inches) in [
        (8.0, "0\" ft\"", 96.0),
        (1.125, "0.000\\'", 13.5),
        (50.8, "0.0 \"cm\";-0.0", 20.0),
        (508.0, "General\\ \\m\\m", 20.0),
        (18.5, "# ??/??\\\"", 18.5),
        (18.5, "0.00_);\\(0.00\\)", 18.5),
    ] {
        assert_eq!(sizes(shown(0, number, format), Unit::In)[0].0, inches, "{format}");
    }
    assert_refused(read(shown(2, 500.0, "0\" BF\""), Unit::In), 3, "\"500 bf\" is not a number");
    let lineal = &read(shown(2, 500.0, "0\" LF\""), Unit::In).unwrap()[0];
    assert_eq!(lineal.size.make.counted_in().words(lineal.size.units(lineal.demand)), "500 ft");
}

#[test]
fn a_date_or_a_failed_formula_is_named_with_its_row() {
    let mut dated = list();
    dated.write_with_format(2, 1, 45293, &Format::new().set_num_format("d-mmm")).unwrap();
    assert_refused(read(saved([dated]), Unit::In), 3, "\"2024-01-02\" is a date");
    let mut failed = list();
    failed.write(2, 3, Formula::new("=NA()").set_result("#N/A")).unwrap();
    assert_refused(read(saved([failed]), Unit::In), 3, "spreadsheet's error");
}

/// The workbook as another program would have stored it.
fn rewritten(bytes: &[u8], changes: &[(&str, &str)]) -> Vec<u8> {
    let mut old = ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    let mut changed = 0;
    for index in 0..old.len() {
        let mut entry = old.by_index(index).unwrap();
        let mut text = std::io::read_to_string(&mut entry).unwrap();
        for (from, to) in changes {
            changed += usize::from(text.contains(from));
            text = text.replace(from, to);
        }
        new.start_file(entry.name().unwrap(), SimpleFileOptions::default()).unwrap();
        new.write_all(text.as_bytes()).unwrap();
    }
    assert_eq!(changed, changes.len(), "{changes:?}");
    new.finish().unwrap().into_inner()
}

const MARK: &str = " fullCalcOnLoad=\"1\"";

#[test]
fn a_formula_that_was_never_calculated_is_named_with_its_cell() {
    for (column, name) in [(0, "A3"), (2, "C3"), (3, "D3")] {
        let mut sheet = list();
        sheet.write(2, column, Formula::new("=2*6")).unwrap();
        let bytes = saved([sheet]);
        for changes in [
            &[][..],
            &[(MARK, " calcCompleted='false'")],
            &[(MARK, ""), ("</sheetData>", "</sheetData><sheetCalcPr fullCalcOnLoad=\"true\"/>")],
            &[(MARK, ""), ("</f><v>0</v>", "</f>")],
            &[(MARK, ""), ("</f><v>0</v>", "</f><v></v>")],
        ] {
            let problem = format!("the formula in cell {name} was never calculated");
            assert_refused(read(rewritten(&bytes, changes), Unit::In), 3, &problem);
        }
    }
}

#[test]
fn a_formula_that_came_to_nothing_or_is_not_read_does_no_harm() {
    let mut sheet = list();
    sheet.write_row(3, 0, [20, 2, 5]).unwrap();
    sheet.write(1, 4, "Remarks").unwrap().write(2, 4, Formula::new("=A3*B3")).unwrap();
    sheet.write(5, 0, "Total").unwrap().write(5, 2, Formula::new("=SUM(C3:C4)")).unwrap();
    assert_eq!(sizes(saved([sheet]), Unit::In).len(), 2);

    let mut sheet = list();
    sheet.write(1, 4, "Value").unwrap().write(2, 4, Formula::new("=1-1")).unwrap();
    sheet.write(2, 3, Formula::new("=T(1)").set_result("blank")).unwrap();
    let calculated = rewritten(&saved([sheet]), &[(MARK, ""), ("<v>blank</v>", "<v></v>")]);
    let line = &read(calculated, Unit::In).unwrap()[0];
    assert_eq!((line.value, &line.size.species), (0.0, &None));
}

#[test]
fn a_cell_merged_down_holds_for_every_row() {
    let mut sheet = list();
    sheet.write_row(3, 0, [20, 2, 5]).unwrap();
    sheet.merge_range(2, 3, 3, 3, "Maple", &Format::new()).unwrap();
    let order = read(saved([sheet]), Unit::In).unwrap();
    assert_eq!(order[1].size.species.as_deref(), Some("Maple"));
}

#[test]
fn the_one_visible_list_is_read_and_two_are_refused() {
    let (mut cover, mut old) = (Worksheet::new(), list());
    cover.write(0, 0, "Kitchen").unwrap();
    old.write(2, 2, 7).unwrap().set_hidden(true);
    assert_eq!(sizes(saved([cover, old, list()]), Unit::In), [(10.125, 1.925, 1200)]);
    let error = read(saved([list(), list()]), Unit::In).unwrap_err();
    assert!(error.problem.contains("\"Sheet1\" and \"Sheet2\" both hold a list"), "{error}");
}

#[test]
fn a_stray_cell_in_the_far_corner_does_no_harm() {
    let mut sheet = list();
    sheet.write(1_048_575, 16_383, "x").unwrap();
    assert_eq!(sizes(saved([sheet]), Unit::In), [(10.125, 1.925, 1200)]);
}

#[test]
fn a_workbook_that_is_cut_short_or_of_the_old_kind_is_refused() {
    let whole = saved([list()]);
    for bytes in [&whole[..whole.len() / 2], b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"] {
        let error = read(bytes, Unit::In).unwrap_err();
        assert!(error.remedy.contains("Save it as .xlsx or CSV"), "{error}");
    }
}

#[test]
fn a_damaged_byte_never_changes_the_order() {
    let whole = saved([list()]);
    let sound = read(&whole, Unit::In).unwrap();
    for at in (0..whole.len()).step_by(7) {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x10;
        assert!(read(damaged, Unit::In).ok().is_none_or(|order| order == sound), "byte {at}");
    }
}
