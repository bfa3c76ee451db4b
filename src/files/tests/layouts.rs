//! Headers, titles, totals and rows that have slipped.

use super::{assert_refused, read, sizes};
use crate::model::Unit;

const HEADER: &str = "part,length,width,qty\n";
const ROWS: &str = "Rail,18.5,2.5,10\nStile,30,1.5,4\n";
const SIZES: [(f64, f64, u64); 2] = [(18.5, 2.5, 10), (30.0, 1.5, 4)];

fn ids(file: &str) -> Vec<String> {
    read(file, Unit::In).unwrap().iter().map(|line| line.size.id.clone()).collect()
}

#[test]
fn columns_go_by_their_usual_names() {
    for header in [
        "ID,LENGTH,WIDTH,DEMAND",
        " Name , Length , Width , Quantity ",
        "Part #,Length (in),Width [inches],Qty.",
        "Item,L,W,Pcs",
        "part_no,cut_length_in,rip_width_in,qty_required",
        "Bauteil,Länge,Breite,Anzahl",
        "Teil,L,B,Stk",
        "Part,Length (L),Width(W),Total Pcs",
        "Part,Length (decimal in),Width (finished),Qty to cut",
        "Part,Rough L,Blank width,Qty (pcs)",
    ] {
        let file = format!("{header}\n{ROWS}");
        assert_eq!(sizes(&file, Unit::In), SIZES, "{header}");
        assert_eq!(ids(&file), ["Rail", "Stile"], "{header}");
    }
}

#[test]
fn a_header_that_leaves_a_column_in_doubt_is_refused() {
    for (header, cause) in [
        ("part,length,width,antal", "no `demand` column"),
        ("part,length,width,qty (ft)", "no `demand` column"),
        ("length,width,qty,length", "could be the length"),
        ("length,width,qty,total qty", "could be the demand"),
        ("number,length,width,qty open", "could be the demand"),
        ("number,length,width,qty/unit", "could be the demand"),
        ("number,length,width,req", "could be the demand"),
        ("number,length,width,total", "or a part's number"),
        ("length,width,price,amount", "or a sum of money"),
        ("length,width,qty,total pcs", "could be the demand"),
        ("length,width,qty,rough l", "could be the length"),
        ("länge,breite,anzahl,rohbreite", "could be the width"),
        ("length,width,qty,length - raw", "could be the length"),
        ("length,width,qty,rough length", "could be the length"),
        ("length,width,qty,cut width", "could be the width"),
        ("length,width,qty,thikness", "may be meant as the thickness"),
        ("length,width,qty,species code", "may be meant as the species"),
    ] {
        assert_refused(read(format!("{header}\n18,2,3,4\n"), Unit::In), 1, cause);
    }
    assert_refused(read(ROWS, Unit::In), 1, "no header");
}

#[test]
fn the_cut_length_is_taken_beside_a_finished_one() {
    let file = "finished length,cut length,width,qty\n18,18.5,2,3\n";
    assert_eq!(sizes(file, Unit::In), [(18.5, 2.0, 3)]);
}

#[test]
fn titles_notes_and_page_headers_are_passed_over() {
    for file in [
        format!("sep=,\nKitchen; job 12; rev 3\n,,,\nDue:,2026-03-04\n\n{HEADER}{ROWS}"),
        format!("{HEADER}----,----,----,----\n{ROWS}\nChecked by Sales\n"),
        format!("{HEADER}Doors\nRail,18.5,2.5,10\n\n{HEADER}# a, b, c\nStile,30,1.5,4"),
    ] {
        assert_eq!(sizes(&file, Unit::In), SIZES, "{file}");
    }
}

#[test]
fn a_totals_row_is_no_size() {
    for total in [
        "Total,,,14",
        "TOTAL:,48.5,4,14",
        "Grand total,,,",
        ",,Total,14",
        "Total pieces,,,14",
        ",,,14",
        ",48.5,4,14",
        "Summe,,,14\nTotal,,,14",
        "Ergebnis,48.5,4,14",
        "Totaux,,,14",
    ] {
        assert_eq!(sizes(format!("{HEADER}{ROWS}{total}\n"), Unit::In), SIZES, "{total}");
    }
}

#[test]
fn each_section_may_have_its_own_total() {
    let file = format!("{HEADER}{ROWS},48.5,4,14\nBar,12,1,2\nRod,10,1,2\n,22,2,4\n");
    assert_eq!(ids(&file), ["Rail", "Stile", "Bar", "Rod"]);
}

#[test]
fn a_row_that_adds_up_three_others_is_no_size_by_chance() {
    let file = format!("{HEADER}{ROWS}Bar,12,1,7\nAll,60.5,5,21\n");
    assert_refused(read(file, Unit::In), 5, "a size or their total");
}

#[test]
fn a_size_in_two_columns_is_not_cut_at_its_first_half() {
    for file in [
        "Length,,Width,,Qty\n18,1/2,2,1/4,10\n",
        "Qty,Length,Width,Frac\n10,18,2,0.25\n",
        "Length (ft),(in),Width,Qty\n3,10,2,10\n",
        "Length ft,Inches,Width,Qty\n3,10,2,10\n",
    ] {
        assert_refused(read(file, Unit::In), 2, "may be the rest of this");
    }
    assert_eq!(sizes("Length,,Width,Qty,Waste\n18,x,2,10,0.5\n", Unit::In), [(18.0, 2.0, 10)]);
}

#[test]
fn ditto_marks_swallow_no_row_and_a_row_that_is_switched_off_is_not_cut() {
    let dittos = "species,length,width,qty\nOak,18,2,10\n\",30,2,5\n\",12,1,4\n";
    assert_refused(read(dittos, Unit::In), 3, "swallows the rows");
    let off = "length,width,qty,enabled\n18,2,10,true\n20,2,4,FALSE\n";
    assert_eq!(sizes(off, Unit::In), [(18.0, 2.0, 10)]);
    assert_refused(read(off.replace("true", "0"), Unit::In), 2, "switched off");
    let later = off.replace("FALSE", "later");
    assert_refused(read(later, Unit::In), 3, "whether the row is to be cut");
}

#[test]
fn a_size_is_no_totals_row() {
    for (row, size) in
        [("Total gym rail,20,2,14", (20.0, 2.0, 14)), ("Top,48.5,4,14", (48.5, 4.0, 14))]
    {
        assert_eq!(sizes(format!("{HEADER}{ROWS}{row}\n"), Unit::In)[2], size);
    }
}

#[test]
fn what_may_be_a_size_is_never_dropped_or_shifted() {
    for (row, cause) in [
        ("Total,20,2,3", "does not add up"),
        ("Top,,2,3", "length is missing"),
        ("Top,,,3", "length is missing"),
        ("Top,TBD,TBD,", "not a length"),
        ("Top,20 x 2,,", "not a length"),
        ("Top,#REF!,,", "spreadsheet's error"),
        ("Top,20,5,2,3", "has 5 cells"),
        ("Top,20,3", "has 3 cells"),
        ("Top;20;2;3", "not split into cells"),
        ("Top 20 2 3", "not split into cells"),
        ("#Top,20,2,3", "a size or a remark"),
        ("\"Top,20,2,3\nLeg,28,2,4", "swallows the rows"),
        ("part,width,length,qty\nTop,2,20,3", "second header"),
        ("Rail,18.5,2.5,10", "duplicate of line 2"),
    ] {
        assert_refused(read(format!("{HEADER}{ROWS}{row}\n"), Unit::In), 4, cause);
    }
    assert_refused(read(format!("Top,20,2,3\n{HEADER}{ROWS}"), Unit::In), 1, "above the header");
    let unnamed = "length,width,qty\n10,1,5\n20,2,5\n30,3,10\n";
    assert_refused(read(unnamed, Unit::In), 4, "a size or their total");
}

#[test]
fn a_bare_decimal_comma_may_not_push_a_cell_into_an_empty_column() {
    let file = "length,width,qty,notes\n30,2,4\n18,5,2,10\n";
    assert_refused(read(file, Unit::In), 3, "has 4 cells");
}

#[test]
fn a_message_counts_empty_lines_and_lines_inside_cells() {
    let file = "Title\r\n\r\npart,length,width,qty\r\n\"Two\r\nlines\",18,2,1\r\n\r\nTop,?,2,1\r\n";
    assert_refused(read(file, Unit::In), 7, "not a length");
}

#[test]
fn every_size_gets_an_id_of_its_own() {
    assert_eq!(ids("length,width,qty\n18,2,1\n20,2,1\n"), ["S1", "S2"]);
    assert_eq!(ids("name,length,width,qty\nRail,18,2,1\nRail,20,2,1\n"), ["Rail", "Rail (2)"]);
    assert_eq!(ids("name,id,length,width,qty\nRail,=\"007\",18,2,1\n"), ["007"]);
    assert_refused(read("id,length,width,qty\nA,18,2,1\nA,20,2,1\n", Unit::In), 3, "duplicate");
}

#[test]
fn species_and_grade_restrict_a_size_unless_they_are_left_open() {
    let header = "length,width,qty,species,grade\n";
    let order = read(format!("{header}18,2,1,Red oak,C1F\n20,2,1,any,-\n"), Unit::In).unwrap();
    let named =
        |row: usize| [&order[row].size.species, &order[row].size.grade].map(Option::as_deref);
    assert_eq!([named(0), named(1)], [[Some("Red oak"), Some("c1f")], [None, None]]);
    assert_refused(read(format!("{header}18,2,1,,FAS\n"), Unit::In), 2, "no part grade");
}
