//! `roughmill simulate` and `roughmill compare`, as a user runs them.

use serde_json::Value;

use crate::common::Scratch;
use crate::common::line::TestLine;

const ORDER: &str = "id,length,width,demand\nA,54,3,30\nB,30,2,70\nC,22,3,50\nD,12,2,130\n";
const FILES: &str = "--boards shop.jsonl --order order.csv";

fn mill() -> Scratch {
    let mill = Scratch::new();
    for grade in ["select", "shop", "common"] {
        let boards = mill.text(&format!("sim lumber --grade {grade} --count 120"));
        mill.write(&format!("{grade}.jsonl"), boards);
    }
    mill.write("order.csv", ORDER);
    mill
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[test]
fn prices_fill_the_order_between_the_floor_and_drop_and_the_same_each_time() {
    let mill = mill();
    let run = |flags| mill.json(&format!("simulate {FILES} --solver exact {flags}")).remove(0);
    let price = run("--controller price --floor --plans plans.jsonl");
    let (floor, boards) = (number(&price["floor"]), number(&price["boards"]));
    assert!(floor <= boards && boards <= floor + 2.0, "{price}");
    assert!(boards < number(&run("--controller drop")["boards"]));
    assert_eq!((&price["filled"], &price["surplus"]), (&true.into(), &0.into()));
    assert_eq!(mill.read("plans.jsonl").lines().count() as f64, boards);
    assert_eq!(run("--controller price --floor"), price);
}

#[test]
fn boards_that_run_out_are_no_failure_and_a_size_that_they_lack_is_named() {
    let mill = mill();
    mill.write("order.csv", format!("{ORDER}E,180,11,1\n"));
    let text = mill.text(&format!("simulate {FILES} --floor"));
    assert!(
        text.contains("Not filled after 120 boards") && text.contains("fewer than 121"),
        "{text}"
    );
    assert!(text.contains("does not seem to yield E."), "{text}");
    let text = mill.text(&format!("compare {FILES} --controller drop --shuffles 1"));
    assert!(text.contains("Not filled by exact + drop, which stays short of E."), "{text}");
}

#[test]
fn plans_are_not_written_over_the_boards() {
    let mill = mill();
    assert!(mill.refusal(&format!("simulate {FILES} --plans shop.jsonl")).contains("shop.jsonl"));
    assert_eq!(mill.read("shop.jsonl").lines().count(), 120);
}

#[test]
fn compare_gives_every_entrant_the_same_shuffles_and_floor() {
    let mill = mill();
    let command = format!(
        "compare {FILES} --solver ripyld,exact --controller drop,price --shuffles 2 --price 800"
    );
    let report = mill.json(&command).remove(0);
    let rows = report["rows"].as_array().unwrap();
    assert_eq!((rows.len(), &report["best"]), (4, &3.into()));
    for row in rows {
        let boards = [0, 1].map(|at| number(&row["runs"][at]["boards"]));
        assert_eq!(number(&row["boards"]["mean"]), (boards[0] + boards[1]) / 2.0);
        assert_eq!(row["floor"], rows[0]["floor"]);
        assert!(number(&row["over_floor"]["mean"]) >= 0.0);
        let (cost, feet) = (number(&row["cost"]["mean"]), number(&row["board_feet"]["mean"]));
        assert!((cost - 0.8 * feet).abs() < 1e-6);
    }
    let text = mill.text(&command);
    assert!(text.contains("Cheapest: exact + price") && text.matches('●').count() == 4, "{text}");
}

#[test]
fn the_cheapest_grade_follows_the_prices() {
    let mill = mill();
    let cheapest = |select: u32, common: u32| {
        let report = &mill.json(&format!(
            "compare --boards select.jsonl common.jsonl --order order.csv --solver cory --no-floor \
             --shuffles 2 --mix-steps 2 --price select={select} --price COMMON={common}"
        ))[0];
        assert_eq!(report["rows"][1]["lumber"], "50% select + 50% COMMON");
        report["rows"][number(&report["best"]) as usize]["lumber"].clone()
    };
    assert_eq!([cheapest(1000, 1000), cheapest(1000, 10)], ["select", "COMMON"]);
}

#[test]
fn board_feet_count_thickness_and_a_short_file_is_dealt_again() {
    let mill = Scratch::new();
    mill.write(
        "shop.jsonl",
        r#"{"id":"b","unit":"in","length":96,"width":6,"thickness":2,"defects":[]}"#,
    );
    mill.write("order.csv", "length,width,demand\n96,6,3\n");
    let run = &mill.json(&format!("compare {FILES} --controller drop"))[0]["rows"][0]["runs"][0];
    assert_eq!([&run["boards"], &run["floor"], &run["board_feet"]].map(number), [3.0, 3.0, 24.0]);
    assert_eq!(run["reused"], true);
}

#[test]
fn prices_that_make_no_sense_are_refused() {
    let mill = mill();
    for (prices, complaint) in [
        ("--price oak=900", "Their grades are shop."),
        ("--price shop=900 --price SHOP=800", "two prices"),
        ("--price shop=900 --price 800", "the price of no grade"),
        ("--price shop=1,200", "a plain number"),
        ("--price nan", "a plain number"),
        ("--shuffles 0", "--shuffles"),
    ] {
        let message = mill.refusal(&format!("compare {FILES} {prices}"));
        assert!(message.contains(complaint), "{message}");
    }
    assert!(mill.refusal("compare --ledger order.csv --order order.csv").contains("order.csv"));
}

#[test]
fn a_real_line_fills_an_order_by_price_and_its_ledger_can_be_studied_meanwhile() {
    let line = TestLine::new();
    line.edit("#strategy = \"fuzzy\"", "strategy = \"price\"");
    let (_daemon, _devices) = (line.daemon(), line.devices("--pace-ms 0 --patience-ms 120000"));
    line.wait_until_filled();
    let command = "compare --ledger ledger.db --order first.csv --controller drop --last 2";
    let report = &line.json(command)[0];
    assert_eq!((&report["sample"], &report["best"]), (&2.into(), &0.into()), "{report}");
}
