//! Lengths and counts as people type them.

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
