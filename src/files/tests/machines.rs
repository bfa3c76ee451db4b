//! Sizes that the configured machine cannot cut.

use super::assert_refused;
use crate::files::{InputError, order};
use crate::model::{Machine, OrderLine, Unit};
use crate::settings::Settings;

const TRIMMED: &str = "machine.rip.edge_trim = 0.25\n";
const ARBOR: &str = "machine.rip.pockets = [2, 3]\nmachine.rip.travel = [[-8, 8]]\n";
const TWO_STAGES: &str = "machine.stages = 2\n";
const LONG_RERIPS: &str = "machine.rerip.shortest = 24\n";
const NEAR_BLADES: &str = "machine.rip.blades = 2\nmachine.rip.travel = [[0, 1], [2, 3]]\n";

fn machine(keys: &[&str]) -> Machine {
    Settings::from_text(&keys.concat()).unwrap().machine
}

fn read(widths: &[f64], machine: &Machine) -> Result<Vec<OrderLine>, InputError> {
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
        assert_refused(read(widths, &machine(keys)), 2, cause);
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
        assert_eq!(read(widths, &machine(keys)).map(|order| order.len()), Ok(widths.len()));
    }
}

#[test]
fn no_order_is_refused_that_the_solver_can_cut() {
    use crate::model::{Board, Want};
    use crate::solve::{Solver, Task};

    let mut refused = 0;
    for saw in ["", ARBOR, NEAR_BLADES, "machine.rip.blades = 1\n"] {
        for recut in ["", TWO_STAGES, LONG_RERIPS] {
            let machine = &machine(&[TRIMMED, saw, recut]);
            for width in [0.5, 0.75, 1.0, 1.9, 2.0, 2.5, 2.875, 3.0, 4.0] {
                for other in [0.6, 2.0, 5.0] {
                    if read(&[width, other], machine).err().and_then(|e| e.line) != Some(2) {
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
