//! Sheet lists and orders of panel parts.

use crate::files::panel_lists::{PanelRow, SheetRow, parse_order, parse_sheets};
use crate::model::{Length, Unit};

fn mm(number: f64) -> Length {
    Length::millimetres(number)
}

fn parts(text: &str) -> Vec<PanelRow> {
    parse_order(text.as_bytes(), Unit::Mm).unwrap()
}

#[test]
fn a_sheet_list_reads_the_same_clean_or_from_a_german_spreadsheet() {
    let (length, width) = (mm(2440.0), mm(1220.0));
    let sheet = SheetRow { id: "P1".into(), length, width, cost: Some(54.9), stock: Some(12) };
    for text in [
        "id,length,width,cost,stock\nP1,2440,1220,54.9,12\n",
        "Platten;;;\r\n\r\nBreite;Länge;Preis;Bestand\r\n1.220;2.440;54,90 €;12\r\n",
    ] {
        assert_eq!(parse_sheets(text.as_bytes(), Unit::Mm), Ok(vec![sheet.clone()]), "{text}");
    }
}

#[test]
fn grain_and_rotate_columns_say_which_parts_may_turn() {
    let read = parts(
        "l,w,qty,grain,rotate\n600,400,1,,\n600,400,1,,Yes\n600,400,1,none,\n600,400,1,width,\n",
    );
    let read: Vec<_> = read.iter().map(|part| (part.length, part.rotate)).collect();
    let (long, short) = (mm(600.0), mm(400.0));
    assert_eq!(read, [(long, None), (long, Some(true)), (long, Some(true)), (short, Some(false))]);
}
