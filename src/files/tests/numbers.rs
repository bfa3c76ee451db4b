//! Numbers as people write them, and the units that they are in.

use super::{assert_refused, read, sizes};
use crate::files::Measure;
use crate::model::{Length, Unit};

fn with_length(typed: &str) -> String {
    format!("length\twidth\tqty\n{typed}\t2.5\t1\n")
}

#[test]
fn a_length_may_be_a_decimal_a_fraction_feet_and_inches_or_metric() {
    for (typed, inches) in [
        ("18.5", 18.5),
        ("18,5", 18.5),
        ("1.85E+01", 18.5),
        ("18 1/2", 18.5),
        ("18\u{a0}1/2\"", 18.5),
        ("18 1 / 2 in.", 18.5),
        ("2-1/2", 2.5),
        ("2 – 1/2″", 2.5),
        ("1½", 1.5),
        ("1-⅜''", 1.375),
        ("1¹⁄₁₆", 1.0625),
        ("3' 10 1/4\"", 46.25),
        ("3’-10¼”", 46.25),
        ("3 ft 10", 46.0),
        ("8'", 96.0),
        ("63.5 mm", 2.5),
        ("63,5MM", 2.5),
        ("6.35 cm", 2.5),
        ("~ 2 1/2\"", 2.5),
        ("1.27 m", 50.0),
        ("1 270 mm", 50.0),
    ] {
        assert_eq!(sizes(with_length(typed), Unit::In), [(inches, 2.5, 1)], "{typed}");
        assert_eq!(typed.parse::<Measure>().unwrap().resolve(Unit::In), Length::inches(inches));
    }
}

#[test]
fn a_length_that_is_only_nearly_one_is_refused() {
    for typed in ["181/2", "18 3/2", "18 1/0", "18-20", "18 5", "18+", "18~", "1O", "3' 14", "NaN"]
    {
        assert_refused(read(with_length(typed), Unit::In), 2, "is not a length");
    }
    for typed in ["0", "-18", "1e9"] {
        assert_refused(read(with_length(typed), Unit::In), 2, "outside the limits");
    }
}

#[test]
fn a_fraction_that_became_a_date_is_named_as_one() {
    for typed in [
        "2-Jan",
        "Jan-02",
        "01. Feb",
        "4-mars",
        "03/04",
        "2/1/2002",
        "01.02.2024",
        "2024-01-02",
        "2024-01-02 00:00:00",
        "45293",
    ] {
        assert_refused(read(with_length(typed), Unit::In), 2, "a date");
    }
}

#[test]
fn quarters_are_a_thickness_in_inches_and_never_a_width() {
    let order = read("length,width,qty,thickness\n450,60,1,5/4\n", Unit::Mm).unwrap();
    assert_eq!(order[0].size.thickness, Some(Length::inches(1.25)));
    assert_refused(read("length,width,qty\n18,5/4,1\n", Unit::In), 2, "names a thickness");
}

#[test]
fn decimal_commas_and_thousands_separators_are_read_by_what_the_file_shows() {
    for file in [
        "length,width,qty\n\"1,200\",63.5,\"1,500\"\n",
        "length,width,qty\n\"1.200,0\",\"63,5\",1500\n",
        "length;width;qty\n1.200;63,5;1.500\n",
        "length;width;qty\n1\u{202f}200;63,5;1 500 pcs\n",
        "length;width;qty\n1'200;63.5;1'500\n",
        "length\twidth\tqty\n1,200.00\t63.50\t1,500.00\n",
    ] {
        assert_eq!(sizes(file, Unit::Mm), [(1200.0, 63.5, 1500)], "{file}");
    }
}

#[test]
fn three_decimals_are_not_thousands() {
    for file in [
        "length,width,qty\n10.125,1.925,3.000\n",
        "length;width;qty\n10,1250;1,925;3\n",
        "length (in);width (in);qty\n10,125;1,925;3\n",
    ] {
        assert_eq!(sizes(file, Unit::In), [(10.125, 1.925, 3)], "{file}");
    }
}

#[test]
fn a_separator_that_nothing_explains_is_refused() {
    for (file, unit) in [
        ("length;width;qty\n18;2;1.000\n", Unit::In),
        ("length;width;qty;value\n18;2;1;1,250\n", Unit::In),
        ("length,width,qty\n1.200,60,1\n", Unit::Mm),
        ("length,width,qty\n18,2,1.000\n20,2,50\n", Unit::In),
    ] {
        assert_refused(read(file, unit), 2, "ambiguous");
    }
}

#[test]
fn a_demand_is_a_whole_number_and_is_never_guessed() {
    for (typed, cause) in [
        ("", "demand is missing"),
        ("2.5", "not whole"),
        ("-3", "outside the limits"),
        ("(3)", "not a number"),
        ("12 bf", "not a number"),
        ("2 sets", "is not a number"),
        ("$60.00", "a sum of money"),
        ("#REF!", "spreadsheet's error"),
    ] {
        assert_refused(read(format!("length,width,qty\n18,2,{typed}\n"), Unit::In), 2, cause);
    }
}

#[test]
fn a_value_may_carry_a_currency_and_defaults_to_the_area() {
    let order = read("length,width,qty,value\n18,2,1,\"$1,250.50\"\n20,3,1,\n", Unit::In).unwrap();
    assert_eq!([order[0].value, order[1].value], [1250.5, 60.0]);
}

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
    let banded = ["Banding (mm)", header, "Rail,48,6,10"].join("\n");
    assert_refused(read(banded, Unit::In), 3, "in inches");
    let bored = ["Hinge boring in mm", header, "Rail,480,60,10"].join("\n");
    assert_eq!(sizes(bored, Unit::Mm).len(), 1);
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
