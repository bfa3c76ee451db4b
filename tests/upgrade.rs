//! A ledger from each released version opens whole.

use serde_json::{Value, json};

use crate::common::line::TestLine;

/// A line with this ledger, which the daemon has migrated. Its history reads the same before and
/// after, with reports over this `time`.
fn migrated(version: u32, dump: &str, time: &str) -> TestLine {
    let line = TestLine::new();
    line.edit("file = \"first.csv\"", "");
    let ledger = rusqlite::Connection::open(line.path("ledger.db")).unwrap();
    ledger.execute_batch(dump).unwrap();
    drop(ledger);
    let history = || {
        ["report --by order", "board pine-0001", "changes", "export"].map(|command| {
            let time = if command.starts_with("report") { time } else { "" };
            line.say(&format!("{command} {time} --json"))
        })
    };
    let before = history();
    line.daemon().stop();
    assert_eq!(history(), before, "it reads the same whether or not it has been migrated");
    assert_eq!(line.count_orders(&format!("ledger.db.v{version}")), Ok(2));
    line
}

#[test]
fn a_version_1_ledger_keeps_its_book_its_jobs_and_its_history() {
    let time = "--from 2026-12-21T17:32:00Z --to 2026-12-21T17:33:00Z";
    let line = migrated(1, include_str!("ledgers/v1.sql"), time);
    let _daemon = line.daemon();

    let status = line.status().unwrap();
    let facts = ["open_jobs", "unknown_jobs", "boards_used", "controller", "lot", "hold"];
    let expected = json!([7, 4, 9, "price", "acme", "paused by an operator"]);
    assert_eq!(json!(facts.map(|fact| &status[fact])), expected);
    let column = |key: &str| -> Value {
        status["orders"][1]["sizes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|size| size[key].clone())
            .collect()
    };
    assert_eq!(column("made"), json!([2, 5, 12, 13, 10, 2, 24, 60]));
    assert_eq!(column("in_flight"), json!([0, 0, 0, 14, 3, 2, 0, 5]));
    assert_eq!(status["orders"][0]["state"], "held");

    let report = &line.json("report --by order --config line.toml")[0]["rows"][0];
    assert_eq!([&report["parts"], &report["corrected"]], [129, -1]);
    assert_eq!(line.say("export").lines().count(), 9);
    assert!(line.say("board pine-0001").contains("168 x 9 in"));
    assert!(line.say("settle 26 --made all").contains("job 26 (board pine-0006"));
}

#[test]
fn a_version_2_ledger_keeps_its_staves_its_bins_its_jobs_and_its_history() {
    let time = "--from 2026-12-24T23:30:00Z --to 2026-12-24T23:31:16Z";
    let line = migrated(2, include_str!("ledgers/v2.sql"), time);
    let _daemon = line.daemon();

    let status = line.status().unwrap();
    let facts = ["open_jobs", "unknown_jobs", "boards_used", "controller", "lot", "hold"];
    let expected = json!([7, 0, 7, "cde", "acme", "paused by an operator"]);
    assert_eq!(json!(facts.map(|fact| &status[fact])), expected);
    let sizes = status["orders"].as_array().unwrap().iter().flat_map(|it| it["sizes"].as_array());
    let tallies: Value = sizes.flatten().map(|it| json!([it["made"], it["in_flight"]])).collect();
    assert_eq!(tallies, json!([[6, 0], [40, 5], [6.775, 0.3645], [146.9323, 67.1038]]));
    let bins = status["bins"].as_array().unwrap().iter().filter(|bin| bin["state"] == "filling");
    assert_eq!(bins.map(|bin| bin["parts"].clone()).collect::<Value>(), json!([40, 45, 36]));

    let report = &line.json(&format!("report {time} --config line.toml"))[0];
    let figures = ["parts", "corrected", "yield"].map(|figure| &report["total"][figure]);
    assert_eq!(json!(figures), json!([129, -2, 0.661201]));
    assert_eq!(report["rejects"][0]["reason"], "nothing came from the laser scanner");
    assert!(line.say("ticket 1").contains("6 parts of rail"));
}
