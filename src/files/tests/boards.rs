//! Boards that must not pass for sound ones.

use serde_json::{Value, json};

use crate::files::boards;
use crate::model::{Board, Length};

/// A sound board's line, with one key set.
pub fn line_with(key: &str, value: Value) -> String {
    let mut board = json!({"id":"b1","unit":"in","length":96,"width":7.5,"defects":[]});
    board[key] = value;
    board.to_string()
}

fn station(x: f64, wane_low: f64) -> Value {
    json!({"x":x,"edge_low":0,"wane_low":wane_low,"wane_high":7,"edge_high":7.5})
}

#[test]
fn a_scanner_may_add_keys_and_let_a_defect_overhang() {
    let plain: Board = boards::parse(&line_with("id", json!("b1"))).unwrap();
    assert_eq!(boards::parse(&line_with("moisture", json!({"mean":8}))), Ok(plain));
    let overhanging = json!([{"x0":90,"y0":-1,"x1":99,"y1":1,"score":0.9}]);
    let board = boards::parse(&line_with("defects", overhanging)).unwrap();
    assert_eq!(board.defects[0].rect.x0, Length::inches(90.0));
}

#[test]
fn a_fault_is_refused_under_its_key() {
    for (key, value, field) in [
        ("id", json!(" "), "id"),
        ("unit", json!("cm"), "unit"),
        ("length", json!(2440), "length"),
        ("width", json!(0), "width"),
        ("width", json!("7,5"), "width"),
        ("defects", Value::Null, "defects"),
        ("defects", json!([{"x0":6,"y0":1,"x1":3,"y1":2}]), "defects[0]"),
        ("defects", json!([{"x0":300,"y0":25,"x1":340,"y1":50}]), "defects[0]"),
        ("defects", json!([{"x0":3,"y0":1,"x1":6,"y1":2,"face":"up"}]), "defects[0].face"),
        ("outline", json!([station(9.0, 1.0), station(3.0, 1.0)]), "outline[1]"),
        ("outline", json!([station(0.0, 7.2)]), "outline[0]"),
        ("Outlines", json!([station(0.0, 1.0)]), "Outlines"),
    ] {
        let error = boards::parse(&line_with(key, value)).expect_err(field);
        assert_eq!(error.field.as_deref(), Some(field), "{error}");
    }
}

#[test]
fn a_board_without_its_defects_is_not_a_clear_board() {
    let line = line_with("id", json!("b1"));
    for (line, cause) in [
        (line.replace("defects", "defect"), "missing field `defects`"),
        (line.replace("\"id\"", "\"defects\":[],\"id\""), "duplicate field `defects`"),
        (line.replace("96", "\"96\""), "expected a number"),
        (format!("[{line}]"), "expected one board"),
        (line.repeat(2), "trailing characters"),
    ] {
        let error = boards::parse(&line).unwrap_err();
        assert!(error.problem.contains(cause), "{error}");
    }
}
