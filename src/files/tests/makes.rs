//! Glued panels and lineal sizes in an order, and sizes that the configured machine cannot cut.

use super::{assert_refused, read};
use crate::files::{InputError, ListFormat, order};
use crate::model::{Board, Machine, OrderLine, Unit, Want};
use crate::settings::Settings;
use crate::solve::{Solver, Task};

const HEADER: &str = "id,length,width,demand,make,max_length";

/// The size, its demand, and the value of one unit of that.
fn described(line: &OrderLine, unit: Unit) -> String {
    let demand = line.size.make.counted_in().words(line.size.units(line.demand));
    format!("{}: {demand} at {}", line.size.with_unit(unit), line.value)
}

#[track_caller]
fn one(row: &str, unit: Unit) -> String {
    described(&read(format!("{HEADER}\n{row}\n"), unit).unwrap()[0], unit)
}

#[test]
fn a_demand_is_of_parts_panels_feet_or_metres_and_a_value_is_the_area_of_one() {
    assert_eq!(one("a,48,20,24,Glued,", Unit::In), "48 x 20 in glued: 24 panels at 960");
    assert_eq!(one("a,108,62,2 panels,glued,", Unit::In), "108 x 62 in glued: 2 panels at 6696");
    assert_eq!(one("a,48,2,24,solid,-", Unit::In), "48 x 2 in: 24 parts at 96");
    for feet in ["1200 ft", "1200'", "1200 LF", "1200 lin. ft", "\"1,200 feet\"", "14400 in"] {
        let row = format!("a,60,2,{feet},,12 ft");
        assert_eq!(one(&row, Unit::In), "60 to 144 x 2 in: 1200 ft at 24");
    }
    assert_eq!(one("a,60,2,90 ft,,", Unit::In), "60 x 2 in: 90 ft at 24");
    for metres in ["2750.5 m", "2750.5 lfm"] {
        let row = format!("a,1500,45,{metres},,3600");
        assert_eq!(one(&row, Unit::Mm), "1500 to 3600 x 45 mm: 2750.5 m at 45000");
    }
}

#[test]
fn other_headings_and_a_mapping_name_the_same_columns() {
    let file = "Part;Length (mm);Width (mm);Qty;Max. length (mm)\nbead;900;20;27,5 m;2400\n";
    let line = &read(file, Unit::In).unwrap()[0];
    assert_eq!(described(line, Unit::Mm), "900 to 2400 x 20 mm: 27.5 m at 20000");
    let plain = ListFormat::from(Unit::In);
    let mapping = plain.mapping("demand,width,length,max_length,make").unwrap();
    let format = ListFormat { columns: Some(mapping), ..plain };
    let order =
        order::parse(b"90 ft,2,60,96,\n3,20,48,,glued\n", format, &super::REFERENCE).unwrap();
    let expected = ["60 to 96 x 2 in: 90 ft at 24", "48 x 20 in glued: 3 panels at 960"];
    assert_eq!(Vec::from_iter(order.iter().map(|line| described(line, Unit::In))), expected);
}

#[test]
fn a_row_that_contradicts_itself_is_refused() {
    for (row, cause) in [
        ("a,48,20,24,welded,", "no way to make"),
        ("a,48,20,24 ft,glued,", "by the panel"),
        ("a,48,20,24,glued,60", "one length"),
        ("a,60,2,900,lineal,", "by its total length"),
        ("a,60,2,90 ft,,50", "less than the length"),
        ("a,60,2,-90 ft,,70", "outside the limits"),
        ("a,60,2,90 bf,,70", "not a number"),
    ] {
        assert_refused(read(format!("{HEADER}\n{row}\n"), Unit::In), 2, cause);
    }
}

#[test]
fn a_count_beside_a_greatest_length_is_of_parts_and_is_pointed_out() {
    let file = format!("{HEADER}\ncasing,60,2,900,,144\n");
    let list = order::parse_in_full(file.as_bytes(), &Unit::In.into(), &super::REFERENCE).unwrap();
    assert_eq!(described(&list.rows[0], Unit::In), "60 x 2 in: 900 parts at 120");
    assert!(list.reading.assumptions[0].contains("900 ft"));
}

#[test]
fn a_panel_is_refused_only_if_the_machine_can_cut_no_stave() {
    let file = format!("{HEADER}\ntop,48,30,2,glued,\n");
    let on = |pockets: &str| {
        let config = format!(
            "machine.stages = 2\nmachine.rip = {{ edge_trim = 0.25, travel = [[0, 2]], pockets = {pockets} }}"
        );
        order::parse(file.as_bytes(), Unit::In, &machine(&[&config]))
    };
    assert!(on("[5, 2.3]").is_ok());
    assert_refused(on("[5, 0.5]"), 2, "cannot cut a stave for 48 x 30 in glued");
}

#[test]
fn a_lineal_size_that_must_be_re_ripped_needs_only_some_pieces_long_enough() {
    let config = "machine.rerip.shortest = 24\n\
        machine.rip = { edge_trim = 0.25, travel = [[0, 2]], pockets = [3] }";
    let machine = &machine(&[config]);
    let up_to = |most| {
        order::parse(format!("{HEADER}\na,18,2,90 ft,,{most}\n").as_bytes(), Unit::In, machine)
    };
    assert!(up_to(24).is_ok());
    assert_refused(up_to(23), 2, "the shortest re-rip is 24 in");
}

const TRIMMED: &str = "machine.rip.edge_trim = 0.25\n";
const ARBOR: &str = "machine.rip.pockets = [2, 3]\nmachine.rip.travel = [[-8, 8]]\n";
const TWO_STAGES: &str = "machine.stages = 2\n";
const LONG_RERIPS: &str = "machine.rerip.shortest = 24\n";
const NEAR_BLADES: &str = "machine.rip.blades = 2\nmachine.rip.travel = [[0, 1], [2, 3]]\n";

fn machine(keys: &[&str]) -> Machine {
    Settings::from_text(&keys.concat()).unwrap().machine
}

fn read_widths(widths: &[f64], machine: &Machine) -> Result<Vec<OrderLine>, InputError> {
    let rows: String = widths.iter().map(|width| format!("18,{width},1\n")).collect();
    order::parse(format!("length,width,qty\n{rows}").as_bytes(), Unit::In, machine)
}

#[test]
fn a_size_that_no_board_could_give_is_refused_with_the_reason() {
    for (keys, widths, cause) in [
        (&[TRIMMED, TWO_STAGES][..], &[0.5, 2.0][..], "spacing and travel"),
        (&[TRIMMED, TWO_STAGES, NEAR_BLADES], &[4.0], "spacing and travel"),
        (&[TRIMMED, TWO_STAGES, ARBOR], &[2.5], "no pocket"),
        (&[TRIMMED, ARBOR], &[4.0], "no wider strip"),
        (&[TRIMMED, ARBOR, LONG_RERIPS], &[2.5], "shortest re-rip is 24 in"),
        (&["machine.crosscut.end_trim = 240"], &[2.0], "with its trim"),
    ] {
        assert_refused(read_widths(widths, &machine(keys)), 2, cause);
    }
}

#[test]
fn a_size_that_needs_the_edge_or_a_rerip_loads() {
    for (keys, widths) in [
        (&[][..], &[0.5][..]),
        (&[TWO_STAGES, ARBOR], &[2.5]),
        (&[TRIMMED], &[0.5, 2.0]),
        (&[TRIMMED, ARBOR], &[2.5]),
    ] {
        assert_eq!(read_widths(widths, &machine(keys)).map(|order| order.len()), Ok(widths.len()));
    }
}

#[test]
fn no_order_is_refused_that_the_solver_can_cut() {
    let mut refused = 0;
    for saw in ["", ARBOR, NEAR_BLADES, "machine.rip.blades = 1\n"] {
        for recut in ["", TWO_STAGES, LONG_RERIPS] {
            let machine = &machine(&[TRIMMED, saw, recut]);
            for width in [0.5, 0.75, 1.0, 1.9, 2.0, 2.5, 2.875, 3.0, 4.0] {
                for other in [0.6, 2.0, 5.0] {
                    if read_widths(&[width, other], machine).err().and_then(|e| e.line) != Some(2) {
                        continue;
                    }
                    refused += 1;
                    let order = [width, other].map(|width| OrderLine::inches(18.0, width, 1));
                    let mut wants = Want::unlimited(&order);
                    wants[0].value = 1e6;
                    for eighths in 4..64 {
                        let board = &Board::inches(20.0, f64::from(eighths) / 8.0, &[]);
                        let plan =
                            Solver::Exact.solve(Task { board, machine, wants: &wants }, None);
                        assert!(plan.sizes().all(|size| size != 0), "{width} {other} {saw}{recut}");
                    }
                }
            }
        }
    }
    assert!(refused > 50, "only {refused} orders were refused");
}
