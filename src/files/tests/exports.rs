//! Lists as design programs export them.

use super::{REFERENCE, assert_refused, read, sizes};
use crate::files::panel_lists::{PanelRow, parse_order};
use crate::files::{List, order};
use crate::model::{Length, OrderLine, Unit};

fn lumber(file: &str) -> List<OrderLine> {
    order::parse_in_full(file.as_bytes(), &Unit::Mm.into(), &REFERENCE).unwrap()
}

fn panels(file: &str) -> List<PanelRow> {
    parse_order(file.as_bytes(), &Unit::Mm.into()).unwrap()
}

fn skipped<T>(list: &List<T>) -> Vec<String> {
    list.reading.skipped.iter().map(|(line, reason)| format!("{line}: {reason}")).collect()
}

#[test]
fn opencutlist_gives_raw_sizes_and_each_saw_its_own_wood_in_any_language() {
    for (language, header, [solid, sheet, edging, hardware]) in [
        (
            "English",
            "No.;Designation;Quantity;Length - raw;Width - raw;Thickness - raw;Length;Width;\
             Thickness;Material type;Material name",
            ["Solid Wood", "Sheet Goods", "Edge Banding", "Hardware"],
        ),
        (
            "German",
            "Nr.;Bezeichnung;Anzahl;Länge - roh;Breite - roh;Dicke - roh;Länge - fertig;\
             Breite - fertig;Dicke - fertig;Typ;Material",
            ["Massivholz", "Platten", "Kantenband", "Zubehör"],
        ),
        (
            "French",
            "N°;Désignation;Quantité;Longueur débit;Largeur débit;Épaisseur débit;\
             Longueur capable;Largeur capable;Épaisseur capable;Type de matière;Nom de la matière",
            ["Bois massif", "Panneau", "Bande de chant", "Accessoire"],
        ),
        (
            "Russian",
            "N°;Определение;Количество;Длина - пильная;Ширина - пильная;Толщина - пильная;\
             Пильная длина;Ширина;Толщина;Тип материала;Имя материала",
            ["Массив дерева", "Панель", "Кромочный", "Фурнитура"],
        ),
        (
            "Hebrew",
            "מס';תיאור;כמות;אורך חיתוך;רוחב חיתוך;עובי חיתוך;אורך חיתוך;רוחב חיתוך;עובי חיתוך;\
             סוג חומר;שם החומר",
            ["מטר קוב", "מטר מרובע", "קאנט", "אבזר"],
        ),
        (
            "Chinese",
            "编号;名称;数量;长度 - 原始;宽度 - 原始;厚度 - 原始;长度;宽度;厚度;材质种类;材质名称",
            ["实木", "面板", "封边", "五金"],
        ),
    ] {
        let file = format!(
            "{header}\nA;Leg;4;750 mm;55,5 mm;54 mm;700 mm;50 mm;50 mm;{solid};Oak\n\
             A;Top;1;~ 910 mm;610 mm;19 mm;900 mm;600 mm;19 mm;{sheet};Birch\n\
             A;Lip;2;950 mm;23 mm;1 mm;900 mm;19 mm;1 mm;{edging};Tape\n\
             A;Foot;4;;;;30 mm;30 mm;8 mm;{hardware};Nylon\n"
        );
        let (order, parts) = (lumber(&file), panels(&file));
        assert_eq!(order.reading.layout, format!("OpenCutList, in {language}"));
        assert_eq!(sizes(&file, Unit::Mm), [(750.0, 55.5, 4)]);
        let (leg, [top]) = (&order.rows[0].size, &parts.rows[..]) else { panic!("{language}") };
        assert_eq!((leg.id.as_str(), leg.thickness), ("Leg", Some(Length::millimetres(54.0))));
        assert_eq!(top.length, Length::millimetres(910.0));
        assert_eq!(top.material.with_unit(Unit::Mm).unwrap(), "Birch, 19 mm");
        assert_eq!(skipped(&order)[0], "3: sheet goods, which are for a panel order");
        assert_eq!(skipped(&parts)[0], "2: solid wood, which is for the line");
        assert_eq!(skipped(&parts)[2], format!("5: \"{hardware}\", which is not sawn"));
    }
}

#[test]
fn an_older_opencutlist_leaves_out_the_sizes_that_it_does_not_know() {
    let file = "No.;Description;Quantity;Length - raw;Width - raw;Length - final;Width - final\n\
                A;Rail;2;520 mm;65 mm;500 mm;60 mm\nB;Block;1;;;120 mm;40 mm\nC;Hinge;6;;;;\n";
    assert_eq!(sizes(file, Unit::Mm), [(520.0, 65.0, 2), (120.0, 40.0, 1)]);
    assert_eq!(skipped(&lumber(file)), ["4: an item with no size"]);
    assert_refused(read(file.replace("520 mm", ""), Unit::Mm), 2, "length is missing");
}

#[test]
fn opencutlists_instances_add_up() {
    let file = "Nr.;Pfad;Instanz;Bezeichnung;Länge - roh;Breite - roh;Länge;Breite\n\
                1;Tisch;links;Bein;750;55;700;50\n1;Tisch;rechts;Bein;750;55;700;50\n\
                2;Tisch;;Zarge;850;85;800;80\n";
    assert_eq!(sizes(file, Unit::Mm), [(750.0, 55.0, 2), (850.0, 85.0, 1)]);
}

#[test]
fn a_layouts_headings_serve_for_a_typed_list_in_its_language() {
    let list = lumber("Opis;Długość;Szerokość;Ilość\nNoga;700;50;4\n");
    assert_eq!(list.reading.layout, "Polish headings");
    assert_eq!((list.rows[0].size.id.as_str(), list.rows[0].demand), ("Noga", 4));
}

#[test]
fn fusions_height_is_the_thickness() {
    let file = "count,material,length (in),width (in),height (in),names\n\
                2,Oak,30.00,3.00,1.50,\"Left,Right\"\n1,Pine,20.00,2.00,0.75,Cleat\n";
    let list = lumber(file);
    assert_eq!(list.reading.layout, "Fusion 360's Export Cutlist");
    let thicknesses = Vec::from_iter(list.rows.iter().map(|line| line.size.thickness));
    assert_eq!(thicknesses, [1.5, 0.75].map(|it| Some(Length::inches(it))));
    assert!(list.reading.warnings()[0].contains("\"Oak\" and of \"Pine\""));
    assert_refused(read(file.replace("1.50", "9.00"), Unit::In), 2, "not the least side");
}

#[test]
fn maxcut_has_three_words_for_turning_and_a_switch() {
    for (legend, words) in [
        ("0 = No / 1 = Yes / 2 = Same As Material", ["0", "1", "2"]),
        ("0 = No / 1 = Yes / 2 = Same As Material", ["0.0", "1.0", "2.0"]),
        (
            "https://feature-panel-rotation.maxcutsoftware.com",
            ["NoRotation", "AllowRotation", "AllowIfNoGrain"],
        ),
    ] {
        let rows = words.map(|word| format!("Input Panel,Door,700 mm,400 mm,2,{word},True,True\n"));
        let file = format!(
            "Sep=,\nType,Name,Length,Width,Quantity,Can Rotate ({legend}),\
             Include Edging Thickness,Include in Optimization\n{}\
             Input Panel,Glass,600 mm,300 mm,2,,True,False\n",
            rows.concat()
        );
        let list = panels(&file);
        assert_eq!(list.reading.layout, "MaxCut");
        let turns = Vec::from_iter(list.rows.iter().map(|row| row.rotate));
        assert_eq!(turns, [Some(false), Some(true), None]);
        assert_eq!(skipped(&list)[1], "6: switched off");
    }
}

#[test]
fn cutlist_evo_repeats_a_word_for_each_piece() {
    let file = "Length\tWidth\tThickness\tQuantity\tRotation\tName\tBanding\n\
                600\t300\t18\t2\tL,L\tLeft,Right\tN,N\n";
    let PanelRow { demand, rotate, .. } = panels(file).rows[0];
    assert_eq!((demand, rotate), (2, Some(false)));
}

#[test]
fn sketchups_cutlist_has_sections_with_summaries_between() {
    let header = "Part #,Sub-Assembly,Description,Length(L),Width(W),Thickness(T)";
    let file = format!(
        "Components\n{header},Board Foot,Material,\nC-001-01,Base,Leg,~ 2' 4\",2\",2\",0.78,Ash,\n\n\
         Total Component Board Foot\n0.78,\n\nComponent Materials\nMaterial,Board Foot,\nAsh,0.78,\n\n\
         Sheet Goods\n{header},Square Foot,Material,\nS-001-01,Base,Top,30\",20\",3/4\",4.17,Ply,\n\n\
         Other Parts\nPart #,Quantity,Description,\nP-001,4,Glide,\n"
    );
    assert_eq!(sizes(&file, Unit::In), [(28.0, 2.0, 1)]);
    assert_eq!(Vec::from_iter(panels(&file).rows.into_iter().map(|it| it.id)), ["S-001-01"]);
}

#[test]
fn cutlist_plus_abbreviates_the_type_of_material() {
    let file = "Part #,Description,Copies,Thickness(T),Width(W),Length(w/Grain),Material Type,\
                Material Name,Can Rotate\n1,Leg,4,2\",2\",28\",DL,Ash,yes\n2,,8,,,,HW,Screw,yes\n";
    assert_eq!(sizes(file, Unit::In), [(28.0, 2.0, 4)]);
}

#[test]
fn freecad_gives_the_sign_a_cell_and_sums_up_by_thickness() {
    let by_name = "Name,Dimensions,,,Thickness,Quantity,m^2,\nSide,300 mm,x,700 mm,18 mm,2,0.42,\n\
                   Summary by thickness,,,,,,,\n,,,,18 mm,2,0.42,\n,,,,,,,\n\
                   Total edge size,,,,,,4.07 m,\n";
    let by_count = "Quantity,,Dimensions,,,Thickness,m^2,\n2 x,,300 mm,x,700 mm,18 mm,0.42,\n\
                    Summary by thickness,,,,,,,\n2 x,,,,,18 mm,0.42,\n";
    let for_a_sawmill = ",ROUGH,,,,FINISH,,,,,\n\
                         Name,Pieces,Length,Width,Thickness,Pieces,Length,Width,Thickness,Wood\n\
                         Side,2,700 mm,300 mm,18 mm,2,680 mm,290 mm,15 mm,\n";
    for file in [by_name, by_count, for_a_sawmill] {
        assert_eq!(sizes(file, Unit::Mm), [(700.0, 300.0, 2)]);
        let list = lumber(file);
        assert_eq!(list.reading.layout, "FreeCAD's Woodworking");
        assert_eq!(list.rows[0].size.thickness, Some(Length::millimetres(18.0)));
    }
}

#[test]
fn a_type_of_material_is_no_material_and_a_typed_list_may_have_one() {
    let export =
        "No.;Designation;Quantity;Length;Width;Material type\nA;Top;1;900;600;Sheet Goods\n";
    assert_eq!(panels(export).rows[0].material.name, None);
    let typed = "Part,Qty,Length,Width,Type\nTop,1,900,600,Panel\nLip,2,900,22,Edge banding\n";
    assert_eq!(sizes(typed, Unit::Mm), [(900.0, 600.0, 1)]);
}

#[test]
fn a_program_may_write_one_row_twice() {
    let file = "Length,Width,Qty,Label,Enabled\n500,60,2,Rail,true\n500,60,2,Rail,true\n";
    assert_eq!(sizes(file, Unit::Mm), [(500.0, 60.0, 2); 2]);
}
