//! `--columns`, and the mappings of a config.

use super::{REFERENCE, assert_refused, numbers};
use crate::files::{InputError, ListFormat, order};
use crate::model::Unit;
use crate::settings::Settings;

const SIZES: [(f64, f64, u64); 2] = [(30.5, 2.0, 4), (18.0, 1.5, 10)];

fn read(file: &str, format: &ListFormat) -> Result<Vec<(f64, f64, u64)>, InputError> {
    Ok(numbers(&order::parse(file.as_bytes(), format.clone(), &REFERENCE)?, Unit::In))
}

fn flag(columns: &str) -> ListFormat {
    ListFormat::default().with(None, Some(columns)).unwrap()
}

#[test]
fn columns_are_named_in_order_with_or_without_a_header() {
    for (columns, file) in [
        ("demand,width,length", "4,2,30.5,LS,R2:1&4,\n10,1.5,18,BR,R1,\n"),
        ("qty, w, l", "Job 12\n4;2;30,5\n10;1,5;18\n"),
        ("-,length,,width,demand", "7\t30.5\t9\t2\t4\n8\t18\t9\t1.5\t10\n"),
        ("demand,width,length", "Antal,Bredd,Längd\n4,2,30.5\n10,1.5,18\n"),
        ("demand,width (mm),length (cm)", "4,50.8,77.47\n10,38.1,45.72\n"),
        ("demand,width,length", "Kpl,A (mm),B (mm)\n4,50.8,774.7\n10,38.1,457.2\n"),
        ("length,width,demand", "Width,Length,Qty\n30.5,2,4\n18,1.5,10\n"),
        ("name,size,demand", "Rail,30.5 x 2,4\nBar,18 x 1.5,10\n"),
    ] {
        assert_eq!(read(file, &flag(columns)), Ok(SIZES.to_vec()), "{columns}\n{file}");
    }
    assert_eq!(read("4,2,30.5\n", &flag("-,width,length")), Ok(vec![(30.5, 2.0, 1)]));
}

#[test]
fn columns_are_named_by_heading_and_the_rest_go_by_their_usual_names() {
    let file = "Week 3\nLength,Sawn,Width,Qty,Open,Height\n30,30.5,2,9,4,50\n17,18,1.5,12,10,50\n";
    assert_eq!(read(file, &flag("length=sawn,demand=Open,-=Height")), Ok(SIZES.to_vec()));
    assert_refused(read(file, &flag("length=Gross")), 1, "\"Gross\"");
}

#[test]
fn a_bad_first_row_is_not_taken_for_a_header() {
    for row in ["4,2,", "4,two,thirty", ",#REF!,#REF!"] {
        let error = read(&format!("{row}\n10,1.5,18\n"), &flag("demand,width,length")).unwrap_err();
        assert_eq!(error.line, Some(1), "{error}");
    }
    assert_refused(read("4,2,30.5\n", &flag("demand,width")), 1, "names no `length`");
    assert!(read("4,2,30.5\n", &Unit::In.into()).unwrap_err().remedy.contains("--columns"));
}

#[test]
fn a_mapping_that_makes_no_sense_says_why() {
    for (columns, cause) in [
        ("demand,wdith,length", "\"wdith\" is no column"),
        ("qty,demand,length", "demand is named twice"),
        ("length=A,width", "some are not"),
    ] {
        let error = ListFormat::default().with(None, Some(columns)).unwrap_err();
        assert!(error.problem.contains(cause), "{error}");
        assert!(Settings::from_text(&format!("[columns]\nours = \"{columns}\"")).is_err());
    }
    let error = Settings::from_text("[orders]\ncolumns = \"doors\"").unwrap_err();
    assert_eq!((error.line, error.field.as_deref()), (Some(2), Some("orders.columns")));
}

#[test]
fn a_configs_mappings_apply_only_to_the_files_that_need_them() {
    let config = "[orders]\ncolumns = \"Doors\"\n[columns]\nDoors = \"demand,width,length\"\n\
                  office = \"length=Sawn,width=Across,demand=Open\"\n";
    let lists = Settings::from_text(config).unwrap().lists;
    for file in [
        "4,2,30.5\n10,1.5,18\n",
        "length,width,qty\n30.5,2,4\n18,1.5,10\n",
        "Sawn;Across;Open\n30,5;2;4\n18;1,5;10\n",
    ] {
        assert_eq!(read(file, &lists), Ok(SIZES.to_vec()), "{file}");
    }
    assert_refused(read("Längd,Bredd,Qty\n30,2,4\n", &lists), 1, "takes \"Qty\" for the length");
    let by_name = lists.with(None, Some("Doors")).unwrap();
    assert_eq!(read("l,w,qty\n4,2,30.5\n10,1.5,18\n", &by_name), Ok(SIZES.to_vec()));
}
