//! Which unit a number is in, and orders that are in the wrong one.

use super::{assert_refused, read, sizes};
use crate::model::Unit;

#[test]
fn a_unit_that_the_file_states_beats_the_configured_one() {
    for file in [
        "Length (mm),Width (mm),Qty\n508,63.5,1\n",
        "Length (mm),Width (in),Qty\n508,2.5,1\n",
        "Length in cm,Width in cm,Qty\n50.8,6.35,1\n",
        "length,width,qty\nmm,mm,pcs\n508,63.5,1\n",
        "length,width,qty,unit\n508,63.5,1,mm\n",
        "length,width,qty,thickness\nmm,mm,-,-\n508,63.5,1,\n",
        "length (mm),width (mm),qty\n20\",63.5,1\n",
        "Cut list (cm)\nlength,width,qty\n50.8,6.35,1\n",
        "Cut list - cm\nlength,width,qty\n50.8,6.35,1\n",
        "Trim parts (cm)\nlength,width,qty\n50.8,6.35,1\n",
        "length,width,qty\n50.8,6.35,1\nAll sizes in cm\n",
        "length,width,qty\n50.8,6.35,1\nRev 2. All dimensions are in cm.\n",
        "length,width,qty\nSizes in cm\nDoors\n50.8,6.35,1\n",
        "length,,width,,qty\n50.8,cm,6.35,cm,1\n",
        "length,width,qty,length unit,width uom\n0.508,63.5,1,m,mm\n",
        "LengthCM,WidthCM,Qty\n50.8,6.35,1\n",
    ] {
        assert_eq!(sizes(file, Unit::In), [(20.0, 2.5, 1)], "{file}");
    }
    assert_eq!(sizes("length (ft),width,qty\n8,2.5,1\n", Unit::In), [(96.0, 2.5, 1)]);
}

#[test]
fn a_title_that_only_mentions_a_unit_changes_nothing() {
    for title in [
        "Kitchen in 18 mm birch",
        "Birch 18 mm",
        "Drawn by CM",
        "Kerf (mm),3",
        "End trim (mm): 5",
        "Thickness (mm): 18",
        "Total length (ft): 120",
    ] {
        let file = format!("{title}\nlength,width,qty\n48,6,1\n");
        assert_eq!(sizes(file, Unit::In), [(48.0, 6.0, 1)], "{title}");
    }
}

#[test]
fn units_that_disagree_or_are_half_stated_are_refused() {
    for (file, line, cause) in [
        ("length (mm),width,qty\n508,45,1\n", 2, "names no unit"),
        ("length (mm),width (mm),qty,unit\n508,45,1,in\n", 2, "disagree"),
        ("length (in),width (in),qty,uom\n18,2,200,ft\n", 2, "disagree"),
        ("length,width,qty,uom\n18,2,200,Bd. Ft.\n", 2, "in bulk"),
        ("qty,u/m,length,width\n500,LF,96,2\n", 2, "in bulk"),
        ("length,width,qty\nin,in,LF\n96,2,500\n", 2, "in bulk"),
        ("length,unit,width,qty\n8,ft,2.25,50\n", 2, "its length alone"),
        ("length,width,qty\n8',3,1\n12,3,1\n16',4,1\n", 3, "has no unit"),
        ("length,width,qty\n120 mm,2,1\n150,2,1\n900 mm,2,1\n", 3, "has no unit"),
        ("length,width,qty,unit\n508,45,1,mm\n400,45,1,\n", 3, "names no unit"),
        ("Sizes in mm\nSizes in cm\nlength,width,qty\n508,45,1\n", 4, "different units"),
    ] {
        assert_refused(read(file, Unit::In), line, cause);
    }
}

#[test]
fn a_note_that_may_not_be_meant_for_a_size_never_sets_its_unit() {
    let (header, rail, crown) = ("part,length,width,qty", "Rail,18,2,10", "Crown,8,3.5,20");
    for (lines, line) in [
        (vec![header, "Mouldings - lengths in feet", crown, "Doors", rail], 3),
        (vec![header, "Bar,9,1,1", "Lengths in feet", crown, "Doors", rail], 6),
        (vec![header, rail, crown, "Crown length in feet"], 2),
        (vec![header, rail, "Mouldings (feet)", crown], 4),
        (vec![header, rail, "Drawers (mm)", "Side,450,45,20"], 4),
        (vec!["Edge banding in mm", header, "Rail,48,14,10"], 3),
        (vec!["Converted from cm", header, rail], 3),
    ] {
        assert_refused(read(lines.join("\n"), Unit::In), line, "may or may not be");
    }
    assert_refused(
        read(["Banding (mm)", header, "Rail,48,6,10"].join("\n"), Unit::In),
        3,
        "in inches",
    );
    assert_eq!(
        sizes(["Hinge boring in mm", header, "Rail,480,60,10"].join("\n"), Unit::Mm).len(),
        1
    );
}

#[test]
fn an_order_in_the_wrong_unit_is_caught() {
    for (rows, read_in, cause) in [
        ("450,45,10\n300,38,5", Unit::In, "in millimetres"),
        ("1200,63.5,10", Unit::In, "in millimetres"),
        ("300,20,1\n350,22,1\n400,18,1", Unit::In, "in millimetres"),
        ("450 mm,45,10", Unit::In, "in millimetres"),
        ("18.5,2.5,10", Unit::Mm, "in inches"),
        ("48,6,10\n72,5.5,10", Unit::Mm, "in inches"),
        ("144,5.5,10\n192,7.25,10", Unit::Mm, "in inches"),
        ("300 1/2,40,10", Unit::Mm, "looks like inches"),
    ] {
        assert_refused(read(format!("length,width,qty\n{rows}\n"), read_in), 2, cause);
    }
}

#[test]
fn an_unusual_order_in_the_right_unit_loads() {
    for (file, unit, count) in [
        ("length,width,qty\n192,11.25,1\n1,0.25,1\n", Unit::In, 2),
        ("length,width,qty\n300,2,1\n", Unit::In, 1),
        ("length,width,qty\n18,2,1\n400,30,1\n", Unit::In, 2),
        ("length,width,qty\n60,20,1\n2400,8,1\n", Unit::Mm, 2),
        ("length (mm),width (mm),qty\n48,6,1\n", Unit::Mm, 1),
    ] {
        assert_eq!(sizes(file, unit).len(), count, "{file}");
    }
}
