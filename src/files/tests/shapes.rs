//! Lists whose sides or counts are not in a column each, and lists with a summary below.

use super::{assert_refused, read, sizes};
use crate::model::Unit;

/// The length, width and thickness of the first size, in millimetres.
fn sides(file: &str) -> (f64, f64, Option<f64>) {
    let size =
        read(file, Unit::Mm).unwrap_or_else(|error| panic!("{error}\n{file}")).remove(0).size;
    let number = |length: crate::model::Length| length.decimal(Unit::Mm);
    (number(size.length), number(size.width), size.thickness.map(number))
}

#[test]
fn a_height_or_a_depth_is_the_side_that_has_no_column() {
    for file in [
        "length,width,height,qty\n700,400,18,1",
        "width,height,thickness,qty\n400,700,18,1",
        "W,H,Depth,Qty\n400,700,18,1",
        "length,depth,thickness,qty\n700,400,18,1",
        "Breite;Höhe (cm);Dicke (mm);Anzahl\n400 mm;70;18;1",
    ] {
        assert_eq!(sides(file), (700.0, 400.0, Some(18.0)), "{file}");
    }
    assert_eq!(sides("length,width,thickness,height,qty\n700,400,18,900,1").2, Some(18.0));
    assert_refused(read("width,height,depth,qty\n18,700,560,2", Unit::Mm), 2, "not the least side");
    let misnamed = "width,height,length overall,qty\n60,20,700,1";
    assert_refused(read(misnamed, Unit::Mm), 1, "no `length` column");
}

#[test]
fn a_size_in_one_cell_follows_its_legend_or_else_its_proportions() {
    for (heading, cell, thickness) in [
        ("Dimensions", "700x400", None),
        ("Size", "400 X 700", None),
        ("Dimensions (L x l x e)", "700 x 400 x 18", Some(18.0)),
        ("Size (cm)", "70 × 40 × 1.8", Some(18.0)),
        ("Cut size", "1.8 x 40 x 70 cm", Some(18.0)),
        ("Size (W x H)", "400 x 700", None),
        ("LxWxT", "700*400*18", Some(18.0)),
        ("Thickness x Width x Length (mm)", "18 x 400 x 700", Some(18.0)),
    ] {
        let file = format!("Part,{heading},Qty\nDoors\nDoor,{cell},2\nTotal,,2\n");
        assert_eq!(sides(&file), (700.0, 400.0, thickness), "{file}");
    }
    assert_eq!(sides("L x W,Qty\n400 x 700,1"), (400.0, 700.0, None));
    assert_eq!(sides("Size,Qty\n400 x 700,1\n900 x 300,1\n800 x 200,1"), (400.0, 700.0, None));
    assert_eq!(sides("Maße;Anzahl\n1.200 x 400 x 18;1"), (1200.0, 400.0, Some(18.0)));
    assert_eq!(sides("T x W,Length,Qty\n18 x 400,700,1"), (700.0, 400.0, Some(18.0)));
    assert_eq!(sizes("Size,Qty\n3/4 x 3 1/2 x 8',2", Unit::In), [(96.0, 3.5, 2)]);
}

#[test]
fn a_cell_that_is_no_whole_size_is_refused() {
    for (row, cause) in [
        ("Top,700,2", "width is missing"),
        ("Top,700 x ?,2", "not a length"),
        ("Top,700 x 400 x 18,2", "not a length"),
        ("Top,700 x 400,5,2", "this row has 4 cells, and the header has 3"),
    ] {
        assert_refused(read(format!("Part,L x W,Qty\nEnd,500 x 300,1\n{row}"), Unit::Mm), 3, cause);
    }
}

#[test]
fn rows_of_one_piece_add_up() {
    for file in [
        "part,length,width,qty\nRail,500,60,1\nStile,900,60,1\nRail,500,60,1\n",
        "id,length,width,qty,place\nR,500,60,1,top\nS,900,60,1,left\nR,500,60,1,bottom\n",
        "no,part,length,width,volume\n1,Rail,500,60,540\n2,Stile,900,60,972\n3,Rail,500,60,540\n",
    ] {
        assert_eq!(sizes(file, Unit::Mm), [(500.0, 60.0, 2), (900.0, 60.0, 1)], "{file}");
    }
    assert_refused(read("id,length,width\nR,500,60\nR,900,60\n", Unit::Mm), 3, "duplicate");
}

#[test]
fn a_count_under_an_unknown_heading_is_never_taken_for_one_each() {
    for heading in ["kpl", "no", "qty open", "pcs (m)", ""] {
        let file = format!("part,{heading},length,width\nRail,4,500,60\nStile,2,900,60\n");
        assert_refused(read(file, Unit::Mm), 1, "may be meant as one");
    }
}

const TABLE: &str = "Part,Qty,Length,Width\nRail,4,500,60\nStile,2,900,60\n";

#[test]
fn a_summary_under_the_table_is_no_size() {
    for summary in [
        "\nBy material\nMaterial,Pieces,Area,Sheets\nOak,6,228,100\n",
        "Total,6,,\nSpecies,Parts,Volume (m³),Cost,Waste\nOak,6,0.01,14.50,12\n",
        "\nSummary\nOak,6\nAsh,0\n",
        "\nHardware\nHinge,4\n",
        "\nMaterial,Sheets,Length,Width\nMDF,3,2440,1220\n",
        "\nSheets needed,3\nWaste,12\n",
    ] {
        let file = format!("{TABLE}{summary}");
        assert_eq!(sizes(&file, Unit::Mm), [(500.0, 60.0, 4), (900.0, 60.0, 2)], "{summary}");
    }
}

#[test]
fn sizes_below_a_summary_or_a_heading_are_still_cut() {
    for between in [
        "\nSummary\nOak,6\n",
        "\nMaterial,Oak\n",
        "\nMaterial,Pieces,Area,Sheets\nOak,6,228,100\n\nPart,Qty,Length,Width\n",
    ] {
        let file = format!("{TABLE}{between}Top,1,800,300\n");
        assert_eq!(sizes(&file, Unit::Mm)[2], (800.0, 300.0, 1), "{between}");
    }
    let second = format!("{TABLE}\nSummary\nPart,Width,Length,Qty\nTop,300,800,1\n");
    assert_refused(read(second, Unit::Mm), 6, "second header");
    let undecided = format!("{TABLE}\nTotal doors\nPanel,,TBD,TBD\nTop,1,800,300\n");
    assert_refused(read(undecided, Unit::Mm), 6, "not a length");
}
