//! Sheet lists and orders of panel parts.

use super::assert_refused;
use crate::files::panel_lists::{PanelRow, parse_order, parse_sheets, warnings};
use crate::model::{Length, Unit};
use crate::panel::{Material, Sheet};

fn mm(number: f64) -> Length {
    Length::millimetres(number)
}

fn parts(text: &str) -> Vec<PanelRow> {
    parse_order(text.as_bytes(), &Unit::Mm.into()).unwrap().rows
}

fn sheets(text: &str) -> Vec<Sheet> {
    parse_sheets(text.as_bytes(), &Unit::Mm.into()).unwrap().rows
}

#[test]
fn a_sheet_list_reads_the_same_clean_or_from_a_german_spreadsheet() {
    let (length, width) = (mm(2440.0), mm(1220.0));
    let (cost, stock) = (Some(54.9), Some(12));
    let sheet = Sheet { id: "P1".into(), length, width, cost, stock, material: Material::ANY };
    for text in [
        "id,length,width,cost,stock\nP1,2440,1220,54.9,12\n",
        "Platten;;;\r\n\r\nBreite;Länge;Preis;Bestand\r\n1.220;2.440;54,90 €;12\r\n",
    ] {
        assert_eq!(sheets(text), vec![sheet.clone()], "{text}");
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
fn a_part_that_may_get_either_material_or_is_dwarfed_by_its_sheets_draws_a_warning() {
    let sheets = sheets("l,w,material\n2440,1220,MDF\n2500,1250,Ply\n");
    let warned = |order| warnings(&sheets, &parts(order), Unit::Mm).concat();
    assert_eq!(warned("l,w,qty,material\n600,400,1,MDF\n500,400,1,Ply\n"), "");
    assert!(warned("l,w,qty\n600,400,1\n").contains("from \"MDF\" or from \"Ply\""));
    assert!(warned("l,w,qty\n30.5,23.5,4\n36,12,4\n").contains("longer than 36 mm"));
}

#[test]
fn both_lists_give_a_material_and_a_thickness() {
    let birch = Material { name: Some("Birch".into()), thickness: Some(mm(1.5)) };
    let file = "Material name,Length,Width,Thickness,Qty\nBirch,600,400,1.5,2\n-,600,400,,1\n";
    let of_parts = Vec::from_iter(parts(file).into_iter().map(|it| it.material));
    let of_sheets = Vec::from_iter(sheets(file).into_iter().map(|it| it.material));
    assert_eq!(of_parts, [birch, Material::ANY]);
    assert_eq!(of_sheets, of_parts);
    assert_eq!(parts("l,w,qty,thickness\n600,400,1,as sheet\n")[0].material, Material::ANY);
}

#[test]
fn v_and_h_fix_a_part_and_lie_across_each_other() {
    for (header, letters, lengths, assumptions) in [
        ("length,width", "v v h", [600.0, 600.0, 400.0], 1),
        ("length,width", "H H V", [600.0, 600.0, 400.0], 1),
        ("height,width", "h h v", [400.0, 400.0, 600.0], 0),
    ] {
        let rows = letters.split(' ').map(|letter| format!("600,400,2,{letter}\n"));
        let file = format!("{header},qty,grain direction\n{}", String::from_iter(rows));
        let list = parse_order(file.as_bytes(), &Unit::Mm.into()).unwrap();
        let read = Vec::from_iter(list.rows.iter().map(|row| (row.length, row.rotate)));
        assert_eq!(read, lengths.map(|length| (mm(length), Some(false))), "{file}");
        assert_eq!(list.reading.assumptions.len(), assumptions, "{file}");
    }
}

#[test]
fn a_sheet_list_may_have_a_row_for_each_sheet() {
    let list = sheets("Label,Length,Width,Qty\nEnd,900,600,1\nEnd,900,600,1\nFull,2440,1220,5\n");
    assert_eq!(Vec::from_iter(list.iter().map(|sheet| sheet.stock)), [Some(2), Some(5)]);
}

#[test]
fn a_panel_order_that_could_be_cut_wrongly_is_refused() {
    for (file, line, cause) in [
        ("l,w,qty,thickness\n600,400,1,18\n600,400,1,thin\n", 3, "not a length"),
        ("l,w,qty,grain\n600,400,1,x\n600,400,1,y\n", 3, "which side the grain"),
        ("l,w,qty,grain,rotate\n600,400,1,length,yes\n", 2, "grain is fixed"),
        ("l,w,qty,rotate\n600,400,1,90\n", 2, "whether the part may turn"),
        ("l,w,qty,no rotate\n600,400,1,yes\n", 1, "may be meant as the rotate"),
        ("l,w,qty\n30,12,1\n23.25,11.75,2\n", 3, "looks to be in inches"),
    ] {
        assert_refused(parse_order(file.as_bytes(), &Unit::Mm.into()), line, cause);
    }
    assert_refused(parse_sheets(b"l,w\n2440,1220\n", &Unit::In.into()), 2, "may be in millimetres");
}
