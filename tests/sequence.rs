//! `roughmill sequence`, as a user runs it.

use serde_json::{Value, json};

use crate::common::Scratch;

/// Four equal parts with a kerf of 2 between them, and waste past x = 82.
const GRID: [[i32; 4]; 4] = [[0, 0, 40, 30], [42, 0, 82, 30], [0, 32, 40, 62], [42, 32, 82, 62]];

fn diagram(kerf: i32, parts: &[[i32; 4]]) -> Value {
    let parts: Vec<_> = parts.iter().map(|&corners| rect(corners)).collect();
    json!({"unit": "mm", "length": 100, "width": 62, "kerf": kerf, "parts": parts})
}

fn rect([x0, y0, x1, y1]: [i32; 4]) -> Value {
    json!({"x0": x0, "y0": y0, "x1": x1, "y1": y1})
}

fn shop(diagram: &Value) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("d.json", diagram.to_string());
    scratch
}

fn cuts(verdict: &Value) -> Vec<[i64; 4]> {
    let corners = |cut: &Value| ["x0", "y0", "x1", "y1"].map(|key| cut[key].as_i64().unwrap());
    verdict["cuts"].as_array().unwrap().iter().map(corners).collect()
}

fn refused(shop: &Scratch) -> Value {
    let output = shop.run("sequence d.json --json");
    assert_eq!(output.status.code(), Some(1));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn of_two_crossing_cuts_the_better_balanced_goes_first_and_splits_the_other() {
    let verdict = &shop(&diagram(2, &GRID)).json("sequence d.json")[0];
    assert_eq!(verdict["accepted"], true);
    let expected =
        [[0, 30, 100, 32], [40, 0, 42, 30], [40, 32, 42, 62], [82, 0, 84, 30], [82, 32, 84, 62]];
    assert_eq!(cuts(verdict), expected);
}

#[test]
fn a_first_cut_finishes_each_stage_before_the_piece_is_turned() {
    let verdict = &shop(&diagram(2, &GRID)).json("sequence d.json --first-cut crosscut")[0];
    let expected = [[40, 0, 42, 62], [0, 30, 40, 32], [82, 0, 84, 62], [42, 30, 82, 32]];
    assert_eq!(cuts(verdict), expected);
}

#[test]
fn the_list_gives_the_fence_from_the_pieces_own_edge_and_the_part_that_comes_free() {
    let text = shop(&diagram(2, &GRID)).text("sequence d.json");
    let fourth: Vec<_> = text.lines().nth(4).unwrap().split_whitespace().collect();
    assert_eq!(fourth.join(" "), "4 crosscut 58 x 30 #2 2 x = 82 40 0.40");
    assert!(text.contains("Accepted: 5 cuts in 2 stages"), "{text}");
}

#[test]
fn the_graph_has_an_arc_from_each_cut_to_those_that_end_on_it() {
    let graph = shop(&diagram(2, &GRID)).text("sequence d.json --graph");
    let arcs: Vec<_> = graph.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(arcs, ["1 -> 2;", "1 -> 3;", "1 -> 4;", "1 -> 5;"]);
}

#[test]
fn a_refusal_names_only_the_region_that_is_locked() {
    let wheel = [[0, 0, 40, 22], [40, 0, 60, 42], [20, 42, 60, 62], [0, 22, 20, 62]];
    let shop = shop(&diagram(0, &[&[[60, 0, 100, 62]], &wheel[..]].concat()));
    let verdict = refused(&shop);
    assert_eq!(verdict["accepted"], false);
    assert_eq!(verdict["region"], rect([0, 0, 60, 62]));
    assert_eq!(verdict["locked"], json!([2, 3, 4, 5]));
    let text = String::from_utf8(shop.run("sequence d.json --svg d.svg").stdout).unwrap();
    assert!(text.contains("x 0 to 60, y 0 to 62 mm") && text.contains("#2, #3, #4, #5"), "{text}");
    assert!(shop.read("d.svg").contains("stroke-dasharray"));
}

#[test]
fn parts_closer_than_a_kerf_cannot_be_sawn() {
    assert_eq!(refused(&shop(&diagram(3, &GRID)))["locked"], json!([1, 2, 3, 4]));
}

#[test]
fn a_faulty_diagram_is_bad_input_and_the_message_names_the_field() {
    let mut no_kerf = diagram(2, &GRID);
    no_kerf.as_object_mut().unwrap().remove("kerf");
    for (faulty, expected) in [
        (diagram(2, &[GRID[0], [39, 0, 60, 30]]), "`parts[1]`: the part overlaps `parts[0]`"),
        (diagram(2, &[[0, 0, 62, 100]]), "`parts[0]`: the part runs off the sheet"),
        (diagram(2, &[[5, 0, 5, 10]]), "`parts[0]`: x1 is not past x0"),
        (diagram(-1, &GRID), "`kerf`: the kerf is negative"),
        (diagram(2, &[]), "`parts`: a diagram has 1 to"),
        (no_kerf, "missing field `kerf`"),
    ] {
        let message = shop(&faulty).refusal("sequence d.json");
        assert!(message.contains("d.json") && message.contains(expected), "{message}");
    }
}

#[test]
fn text_that_is_not_json_is_quoted_back() {
    let shop = Scratch::new();
    for (text, expected) in [
        ("\n", "the file is empty"),
        ("{\n// doors\n}", r#"line 2 column 1, where it reads "// doors""#),
        (r#"{"kerf": NaN}"#, r#"where it reads "NaN}""#),
        (r#"{"kerf": "3"}"#, "expected a number"),
    ] {
        let message = shop.write("d.json", text).refusal("sequence d.json");
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_diagram_saved_on_windows_reads_the_same() {
    let shop = shop(&diagram(2, &GRID));
    let text = format!("\u{feff}{:#}", diagram(2, &GRID)).replace('\n', "\r\n");
    shop.write("wide.json", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(shop.json("sequence wide.json"), shop.json("sequence d.json"));
}

#[test]
fn a_drawing_never_replaces_its_diagram() {
    let shop = shop(&diagram(2, &GRID));
    assert!(shop.refusal("sequence d.json --svg ./d.json").contains("Write to another file"));
    assert_eq!(shop.read("d.json"), diagram(2, &GRID).to_string());
}
