//! `roughmill solve` and `roughmill ripyld`, as a user runs them.

use serde_json::json;

use crate::common::Scratch;

const BOARD: &str = r#"{"id":"b1","unit":"in","length":50,"width":4.125,"defects":[{"x0":20,"y0":0,"x1":29,"y1":1}]}"#;

fn mill() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("boards.jsonl", BOARD);
    scratch.write("order.csv", "id,length,width,demand,value\nA,20,2,1,40\nB,50,2,1,120\n");
    scratch
}

#[test]
fn each_solver_prints_a_plan_that_ignores_demand() {
    for solver in ["ripyld", "cory", "cory-single", "exact"] {
        let plans = mill()
            .json(&format!("solve --boards boards.jsonl --order order.csv --solver {solver}"));
        let [plan] = &plans[..] else { panic!("{plans:?}") };
        assert_eq!((&plan["board"], &plan["value"]), (&json!("b1"), &json!(200)), "{solver}");
        assert_eq!(plan["blades"], json!([2]), "{solver}");
        assert_eq!(plan["parts"][2], json!({"size":"B","x0":0,"y0":2.125,"x1":50,"y1":4.125}));
    }
}

#[test]
fn a_solver_that_cannot_plan_for_the_machine_says_which_can() {
    let mill = mill();
    mill.write("chop.toml", "machine.first_cut = 'crosscut'");
    let message = mill
        .refusal("solve --boards boards.jsonl --order order.csv --solver cory --config chop.toml");
    assert!(
        message.contains("machine.first_cut") && message.contains("--solver exact"),
        "{message}"
    );
}

#[test]
fn the_ripyld_report_gives_best_and_worst_with_crosscuts_and_a_tally() {
    let report = &mill().json("ripyld --boards boards.jsonl --widths 2,4 --lengths 20,50")[0];
    assert_eq!(report["best"]["rips"][0]["crosscuts"], json!([20, 28.875, 49]));
    let tally = json!([{"length":20,"width":2,"count":2}, {"length":50,"width":2,"count":1}]);
    assert_eq!(report["best"]["tally"], tally);
    assert_eq!(report["worst"]["tally"], json!([{"length":20,"width":4,"count":2}]));
}

#[test]
fn random_lengths_keep_all_clear_wood_above_the_minimum() {
    let report = &mill().json("ripyld --boards boards.jsonl --widths 4 --min-length 20.5")[0];
    assert_eq!(report["best"]["rips"][0]["cuttings"], json!([[29, 50]]));
}

#[test]
fn only_the_exact_solver_claims_an_optimum_and_gives_a_bound() {
    let plan = |solver: &str| {
        mill().json(&format!("solve --boards boards.jsonl --order order.csv {solver}")).remove(0)
    };
    let (exact, cory) = (plan(""), plan("--solver cory"));
    assert_eq!((&exact["optimal"], &exact["bound"]), (&json!(true), &json!(200)));
    assert_eq!((&cory["optimal"], cory.get("bound")), (&json!(false), None));
}

#[test]
fn boards_take_what_they_leave_out_from_the_configs_lot() {
    let mill = mill();
    mill.write("order.csv", "length,width,demand,species,thickness\n50,2,1,oak,1\n");
    mill.write("lot.toml", "[lot]\nspecies = ' oak '\nthickness = 1");
    let value = |flags: &str| {
        mill.json(&format!("solve --boards boards.jsonl --order order.csv {flags}"))[0]["value"]
            .clone()
    };
    assert_eq!([value(""), value("--config lot.toml")], [0, 100]);
}

#[test]
fn a_full_disk_is_a_failure_and_a_wrong_path_is_bad_input() {
    let drawn =
        |to: &str| mill().run(&format!("solve --boards boards.jsonl --order order.csv --svg {to}"));
    assert_eq!(
        [drawn("/dev/full"), drawn("no/such.svg")].map(|it| it.status.code()),
        [Some(1), Some(2)]
    );
}
