//! Glued panels and a moulding by the foot, through the studies and the real daemon.

use nix::sys::signal::Signal;
use serde_json::{Value, json};

use crate::common::line::TestLine;

const ORDER: &str = "id,length,width,demand,make,max_length\n\
    top,40,18,5,glued,\nshelf,22,11,12,glued,\nrail,18.5,2.5,30,,\ncasing,48,2.25,150 ft,,120\n";

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn list(records: &Value) -> &[Value] {
    records.as_array().unwrap()
}

/// What parts of these lengths and widths make of each size, in its own unit.
fn made_from(parts: impl IntoIterator<Item = (f64, f64)>) -> [f64; 4] {
    let mut made = [0.0; 4];
    for (length, width) in parts {
        let is = |measure: f64, meant: f64| (measure - meant).abs() < 1e-6;
        match length {
            _ if is(length, 40.0) => made[0] += (width - 0.125) / 18.0,
            _ if is(length, 22.0) => made[1] += (width - 0.125) / 11.0,
            _ if is(length, 18.5) && is(width, 2.5) => made[2] += 1.0,
            47.999..120.001 if is(width, 2.25) => made[3] += length / 12.0,
            _ => panic!("no size has parts of {length} x {width}"),
        }
    }
    made
}

#[track_caller]
fn assert_tallies(sizes: &Value, field: &str, made: [f64; 4]) {
    for (size, made) in list(sizes).iter().zip(made) {
        assert!((number(&size[field]) - made).abs() < 2e-4, "{size} against {made}");
        assert!(number(&size[field]) >= number(&size["demand"]), "{size}");
    }
}

#[test]
fn the_controllers_and_solvers_fill_the_order_and_none_beats_the_floor() {
    let line = TestLine::new();
    line.write("order.csv", ORDER).write("boards.jsonl", line.text("sim lumber --count 60 --json"));
    let methods = ["drop", "cde", "fuzzy"].map(|it| format!("--controller {it}"));
    let others = ["--controller price --floor", "--solver cory", "--solver ripyld"];
    let mut boards = Vec::new();
    for method in methods.iter().map(String::as_str).chain(others) {
        let command = "simulate --boards boards.jsonl --order order.csv --plans plans.jsonl";
        let summary = line.json(&format!("{command} {method}")).remove(0);
        let plans = line.read("plans.jsonl");
        let parts =
            plans.lines().flat_map(|plan| list(&plan.parse::<Value>().unwrap()["parts"]).to_vec());
        let side = |part: &Value, [low, high]: [&str; 2]| number(&part[high]) - number(&part[low]);
        let made = made_from(parts.map(|it| (side(&it, ["x0", "x1"]), side(&it, ["y0", "y1"]))));
        assert_tallies(&summary["sizes"], "cut", made);
        assert_eq!(
            [&summary["filled"], &summary["surplus"]],
            [&json!(true), &json!(0)],
            "{method}"
        );
        boards.push((summary["boards"].as_u64().unwrap(), summary["floor"].as_u64()));
    }
    let (price, Some(floor)) = boards[3] else { panic!("{boards:?}") };
    assert!(boards.iter().all(|it| it.0 >= floor) && price <= floor + 2, "{boards:?}");
}

#[test]
fn the_demo_fills_the_order_and_the_saws_agree() {
    let line = TestLine::new();
    let text = line.write("order.csv", ORDER).json("demo --order order.csv").remove(0);
    assert_eq!(text["filled"], true);
    let units = Vec::from_iter(list(&text["sizes"]).iter().map(|size| &size["counted_in"]));
    assert_eq!(json!(units), json!(["panels", "panels", null, "feet"]));
}

#[test]
fn the_daemon_tallies_panels_and_feet_through_a_kill_and_takes_corrections() {
    let line = TestLine::new();
    line.write("first.csv", ORDER);
    // A board whose scan is lost in the kill stands at the saw for the whole of this wait.
    let (devices, mut daemon) = (line.devices("--pace-ms 100 --patience-ms 3000"), line.daemon());
    daemon.wait_for_log("order first added: 30 parts, 17 panels and 150 ft in 4 sizes");
    line.wait_for("staves in flight", |status| {
        list(&status["orders"][0]["sizes"])[..2].iter().any(|it| number(&it["in_flight"]) > 0.0)
    });
    daemon.signal(Signal::SIGKILL);
    daemon.exit_code();
    let daemon = line.daemon();
    let status = line.wait_until_filled();
    let tally = devices.tally();
    let each = |shape: &Value| {
        let sides = (number(&shape["length"]), number(&shape["width"]));
        std::iter::repeat_n(sides, number(&shape["count"]) as usize)
    };
    let sawn = Vec::from_iter(list(&tally["parts"]).iter().flat_map(each));
    let sizes = &status["orders"][0]["sizes"];
    assert_tallies(sizes, "made", made_from(sawn.iter().copied()));
    assert_eq!(tally["spoiled"], 0);

    let ticket = &line.json("ticket --bin 1 --config line.toml")[0];
    assert_eq!(ticket["parts"], sawn.iter().filter(|part| part.0 == 40.0).count());
    assert_eq!([&ticket["total"], &ticket["counted_in"]], [&sizes[0]["made"], &json!("panels")]);
    daemon.wait_for_log("staves of top (40 x 18 in glued");
    assert_eq!(line.json("report --config line.toml")[0]["total"]["parts"], sawn.len());

    assert!(line.say("correct first top -2 --each 2.375").contains("by -2 staves of 2 3/8 in"));
    assert!(line.say("correct first shelf -1.5").contains("by -1.5 panels"));
    assert!(line.say("correct first casing -10").contains("by -10 ft"));
    for wrong in ["rail -0.5", "rail -1 --each 2.5", "top -1 --each 9", "casing -999"] {
        let output = line.configured(&format!("correct first {wrong}")).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{wrong}");
    }
    drop(daemon);
    let _daemon = line.daemon();
    let after = &line.status().unwrap()["orders"][0];
    let fall = |at: usize| number(&sizes[at]["made"]) - number(&after["sizes"][at]["made"]);
    let falls = [0, 1, 2, 3].map(|at| (1e3 * fall(at)).round() / 1e3);
    assert_eq!((falls, &after["state"]), ([0.25, 1.5, 0.0, 10.0], &json!("open")));
    assert!(line.say("order list").contains(" of 17 panels, "));
}

#[test]
fn a_version_1_ledger_takes_a_glued_order_and_keeps_it() {
    let line = TestLine::new();
    line.edit("file = \"first.csv\"", "").write("cases.csv", ORDER);
    let ledger = rusqlite::Connection::open(line.path("ledger.db")).unwrap();
    ledger.execute_batch(include_str!("ledgers/v1.sql")).unwrap();
    drop(ledger);
    let sizes = || {
        let orders = line.json("order list --config line.toml");
        let facts = |it: &Value| json!([it["id"], it["size"], it["demand"], it["made"]]);
        Vec::from_iter(orders.iter().flat_map(|order| list(&order["sizes"]).iter().map(facts)))
    };
    let mut daemon = line.daemon();
    let old = sizes();
    line.say("order add cases.csv --priority -9");
    line.say("correct cases casing 12.5");
    daemon.stop();
    let _daemon = line.daemon();
    let all = sizes();
    assert_eq!(all[..old.len()], old);
    assert_eq!(all[old.len()], json!(["top", "40 x 18 in glued", 5, 0]));
    assert_eq!(all[old.len() + 3], json!(["casing", "48 to 120 x 2 1/4 in", 150, 12.5]));
}
