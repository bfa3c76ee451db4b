//! Sheet lists and orders of panel parts.

use super::assert_refused;
use crate::files::panel_lists::{PanelRow, SheetRow, parse_order, parse_sheets, warnings};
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

#[test]
fn mixed_materials_and_parts_too_small_for_their_sheets_draw_a_warning() {
    let sheets = parse_sheets(b"l,w\n2440,1220\n", Unit::Mm).unwrap();
    let warned = |order| warnings(&sheets, &parts(order), Unit::Mm).concat();
    assert_eq!(warned("l,w,qty,material\n600,400,1,MDF\n500,400,1,mdf\n"), "");
    assert!(
        warned("l,w,qty,material\n600,400,1,MDF\n500,400,1,Ply\n")
            .contains("\"MDF\" and of \"Ply\"")
    );
    assert!(warned("l,w,qty\n30.5,23.5,4\n36,12,4\n").contains("longer than 36 mm"));
}

#[test]
fn a_panel_order_that_could_be_cut_wrongly_is_refused() {
    for (file, line, cause) in [
        ("l,w,qty,thickness\n600,400,1,18\n600,400,1,6\n", 3, "thickness differs"),
        ("l,w,qty,grain\n600,400,1,x\n600,400,1,y\n", 3, "which side the grain"),
        ("l,w,qty,grain,rotate\n600,400,1,length,yes\n", 2, "grain is fixed"),
        ("l,w,qty,rotate\n600,400,1,90\n", 2, "whether the part may turn"),
        ("l,w,qty,no rotate\n600,400,1,yes\n", 1, "may be meant as the rotate"),
        ("l,w,qty\n30,12,1\n23.25,11.75,2\n", 3, "looks to be in inches"),
    ] {
        assert_refused(parse_order(file.as_bytes(), Unit::Mm), line, cause);
    }
    assert_refused(parse_sheets(b"l,w\n2440,1220\n", Unit::In), 2, "may be in millimetres");
}
