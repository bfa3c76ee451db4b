//! Crooked and tapered boards, from a file and through the real daemon.

use serde_json::{Value, json};

use crate::common::Scratch;

const ORDER: &str = "id,length,width,demand\nstile,46,2.5,400\n";
const CONFIG: &str = include_str!("../config/roughmill.toml");

/// A clear 96 x 5.5 in board that bends by `crook` at mid-length and narrows by `taper`. If it is
/// `boxed` its width is that of its bounding box, and otherwise its wood overhangs the scan.
fn board(crook: f64, taper: f64, boxed: bool, stretches: u32) -> Value {
    let (lift, width) = if boxed { ((-crook).max(0.0), 5.5 + crook.abs()) } else { (0.0, 5.5) };
    let station = |number| {
        let along = f64::from(number) / f64::from(stretches);
        let low = lift + 4.0 * crook * along * (1.0 - along);
        let high = low + 5.5 - taper * along;
        json!({"x": 96.0 * along, "edge_low": low, "wane_low": low, "wane_high": high, "edge_high": high})
    };
    let outline = Vec::from_iter((0..=stretches).map(station));
    let id = format!("{crook}/{taper}/{boxed}/{stretches}");
    json!({"id": id, "unit": "in", "length": 96, "width": width, "defects": [], "outline": outline})
}

fn stack() -> Vec<Value> {
    let mut boards = Vec::new();
    for crook in [-0.75, -0.25, 0.0, 0.25, 0.75] {
        for (taper, stretches) in [(0.0, 2), (0.0, 16), (0.375, 8), (-0.375, 8)] {
            boards.extend([false, true].map(|boxed| board(crook, taper, boxed, stretches)));
        }
    }
    boards
}

fn folder(boards: &[Value]) -> Scratch {
    let scratch = Scratch::new();
    let lines: String = boards.iter().map(|board| format!("{board}\n")).collect();
    scratch.write("boards.jsonl", lines).write("order.csv", ORDER);
    scratch
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Each long side of each part lies against a kerf, or on an edge that is straight beside it.
fn assert_straight(board: &Value, plan: &Value) {
    for part in plan["parts"].as_array().unwrap() {
        let [x0, y0, x1, y1] = ["x0", "y0", "x1", "y1"].map(|key| number(&part[key]));
        for (y, blade, edge) in [(y0, y0 - 0.125, "edge_low"), (y1, y1, "edge_high")] {
            let mut blades = plan["blades"].as_array().unwrap().iter();
            let stations = board["outline"].as_array().unwrap().windows(2);
            let beside = stations.filter(|it| number(&it[0]["x"]) < x1 && x0 < number(&it[1]["x"]));
            let straight = beside.flatten().all(|at| (number(&at[edge]) - y).abs() < 0.01);
            assert!(straight || blades.any(|at| (number(at) - blade).abs() < 1e-6), "{plan}");
        }
    }
}

#[test]
fn every_solver_cuts_a_crooked_board_and_leaves_no_part_a_bent_edge() {
    let boards = stack();
    let scratch = folder(&boards);
    for solver in ["exact", "cory", "cory-single", "ripyld"] {
        let plans = scratch
            .json(&format!("solve --boards boards.jsonl --order order.csv --solver {solver}"));
        for (board, plan) in boards.iter().zip(&plans) {
            assert_straight(board, plan);
            assert!(!plan["parts"].as_array().unwrap().is_empty(), "{solver}: {plan}");
        }
    }
}

#[test]
fn noise_at_a_straight_edge_costs_no_blade() {
    let scratch = folder(&[board(-0.004, 0.0, false, 2)]);
    scratch.write("order.csv", "length,width,demand\n96,2.5,1\n");
    scratch.write("saw.toml", "machine.rip.blades = 1\n");
    let plan = &scratch.json("solve --boards boards.jsonl --order order.csv --config saw.toml")[0];
    assert_eq!((&plan["blades"], number(&plan["parts"][0]["y0"])), (&json!([2.5]), 0.0));
}

#[test]
fn a_knot_in_the_overhang_is_on_the_board() {
    let mut board = board(-0.75, 0.0, false, 8);
    board["defects"] = json!([{"x0": 47, "y0": -0.7, "x1": 49, "y1": -0.2}]);
    let plans = folder(&[board.clone()]).json("solve --boards boards.jsonl --order order.csv");
    assert_straight(&board, &plans[0]);
}

/// The demo fails by itself if the simulated saws spoil a part or differ from the ledger.
#[test]
fn every_kind_of_line_cuts_crooked_boards_and_spoils_no_part() {
    let travel = "travel = [[0, 19], [1, 20], [2, 21], [3, 22], [4, 23], [5, 24]]";
    let salvage = "[machine.random_length]\nlengths = [5, 20]\nmin_width = 1\n[line]";
    let edger = "[saws.edger]\ntcp = \"127.0.0.1:1\"\n[edger]\n";
    let lines = [
        ("[line]", "[line]"),
        ("[line]", salvage),
        ("#first_cut = \"rip\"", "first_cut = \"crosscut\""),
        ("#lift = true", "lift = false"),
        (travel, "travel = [[-6, 6]]\npockets = [2.5, 2.5, 2.5]"),
        (travel, "travel = [[0, 3], [0, 3], [0, 3], [0, 3], [0, 3], [0, 5.5]]"),
        ("[line]", "[edger]\nmode = \"skew\"\n[line]"),
        ("[line]", &format!("{edger}[line]")),
        ("[line]", &format!("{edger}by_value = true\n[line]")),
    ];
    let boards = stack();
    let scratch = folder(&boards);
    for (old, new) in lines {
        assert!(CONFIG.contains(old));
        scratch.write("line.toml", CONFIG.replacen(old, new, 1));
        println!("{new}");
        let run = "--config line.toml --boards boards.jsonl --order order.csv";
        scratch.json(&format!("simulate {run} --plans plans.jsonl"));
        let summary = &scratch.json(&format!("demo {run}"))[0];
        let plans = scratch.read("plans.jsonl");
        let plans =
            Vec::from_iter(plans.lines().map(|it| serde_json::from_str::<Value>(it).unwrap()));
        let counts = Vec::from_iter(plans.iter().map(|it| it["parts"].as_array().unwrap().len()));
        assert!(counts.len() == boards.len() && !counts.contains(&0), "{new}: {counts:?}");
        assert_eq!(summary["sizes"][0]["cut"], counts.iter().sum::<usize>(), "{new}");
        if !new.contains("edger") && !new.contains("crosscut") {
            boards.iter().zip(&plans).for_each(|(board, plan)| assert_straight(board, plan));
        }
    }
}
