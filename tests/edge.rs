//! `roughmill edge`, as a user runs it.

use serde_json::{Value, json};

use crate::common::Scratch;

/// A board from `(x, wane_low, wane_high)` in mm, with 10 mm of wane on each side.
fn mill(stations: &[(i32, i32, i32)]) -> Scratch {
    let station = |&(x, low, high): &(i32, i32, i32)| {
        let (edge_low, edge_high) = (low - 10, high + 10);
        json!({"x":x, "edge_low":edge_low, "wane_low":low, "wane_high":high, "edge_high":edge_high})
    };
    let outline: Vec<_> = stations.iter().map(station).collect();
    let length = stations[stations.len() - 1].0;
    let board = json!({
        "id": "a<b", "unit": "mm", "length": length, "width": 500, "defects": [], "outline": outline,
    });
    let scratch = Scratch::new();
    scratch.write("boards.jsonl", board.to_string());
    scratch
}

fn edged(mill: &Scratch, flags: &str) -> Value {
    mill.json(&format!("edge --boards boards.jsonl {flags}")).remove(0)
}

const LEANING: [(i32, i32, i32); 3] = [(0, 100, 300), (1000, 115, 320), (2000, 140, 340)];
const TAPERED: [(i32, i32, i32); 4] =
    [(0, 100, 400), (1000, 100, 400), (2000, 100, 400), (3000, 200, 300)];

#[test]
fn the_edger_gets_a_width_a_line_and_an_offset_at_each_station() {
    let edging = edged(&mill(&LEANING), "--resolution 0.01");
    let expected = json!({
        "board": "a<b", "unit": "mm", "verdict": "cut", "width": 199.96, "slope": 0.02,
        "intercept": 100, "x0": 0, "x1": 2000, "offsets": [10, 15, 10], "keeps_wane": false,
    });
    assert_eq!(edging, expected);
}

#[test]
fn a_skew_limit_costs_width() {
    let edging = edged(&mill(&LEANING), "--max-skew 0");
    assert_eq!(["slope", "intercept", "width"].map(|key| &edging[key]), [0, 140, 160]);
}

#[test]
fn a_configured_edger_gives_the_defaults_and_a_flag_overrides_them() {
    let mill = mill(&LEANING);
    mill.write("line.toml", "[edger]\nmax_skew_degrees = 0\nresolution = \"7 mm\"\n");
    assert_eq!(edged(&mill, "--config line.toml")["width"], 154);
    assert_eq!(edged(&mill, "--config line.toml --resolution 1")["width"], 160);
}

#[test]
fn a_narrow_board_is_rejected_unless_it_may_lose_an_end() {
    let mill = mill(&TAPERED);
    let rejected = edged(&mill, "--min-width 6in");
    assert_eq!(rejected["verdict"], "reject");
    assert_eq!(rejected["reason"], "it edges to 100 mm, under the minimum width");
    let trimmed = edged(&mill, "--min-width 6in --min-length 2m");
    assert_eq!(["x0", "x1", "width"].map(|key| &trimmed[key]), [0, 2000, 300]);
    assert_eq!(edged(&mill, "--min-width 6in --min-length 2001")["verdict"], "reject");
}

#[test]
fn a_dropped_reading_stands_unless_the_outline_is_filtered() {
    let mill = mill(&[0, 100, 200, 300, 400].map(|x| (x, 100, 300)));
    let mut board: Value = serde_json::from_str(&mill.read("boards.jsonl")).unwrap();
    board["outline"][2] =
        json!({"x":200, "edge_low":0, "wane_low":0, "wane_high":0, "edge_high":0});
    mill.write("boards.jsonl", board.to_string());
    assert_eq!(edged(&mill, "")["verdict"], "reject");
    assert_eq!(edged(&mill, "--filter")["width"], 200);
}

#[test]
fn with_an_order_wane_stays_on_for_the_short_parts_beside_it() {
    let mill = mill(&TAPERED);
    mill.write("order.csv", "id,length,width,demand,value\nA,990,90,1,1\n");
    let edging = edged(&mill, "--order order.csv --unit mm");
    assert_eq!([&edging["widest_value"], &edging["value"]], [3, 7]);
    assert_eq!(edging["keeps_wane"], true);
}

#[test]
fn the_drawing_shows_the_cuts_to_scale() {
    let mill = mill(&LEANING);
    edged(&mill, "--max-skew 0 --svg boards.svg");
    let svg = mill.read("boards.svg");
    // 220 pixels stand for the scan's 500 mm, and y runs up.
    assert!(svg.contains(r#"points="0,158.4 880,158.4 880,88 0,88""#), "{svg}");
    assert!(svg.contains("a&lt;b"), "{svg}");
}

#[test]
fn senseless_flags_are_bad_usage() {
    let mill = mill(&LEANING);
    for flags in ["--max-skew 46", "--max-skew nan", "--min-width=-1", "--svg boards.jsonl"] {
        mill.refusal(&format!("edge --boards boards.jsonl {flags}"));
    }
}
