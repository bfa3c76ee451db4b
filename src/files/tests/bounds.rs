//! Input at a limit is read. Input past it is refused, as is a board that must not pass for sound.

use serde_json::{Value, json};

use super::{assert_refused, read, sizes};
use crate::files::{InputError, boards, text};
use crate::model::{Board, Length, Unit, limits};

#[track_caller]
fn assert_past<T>(result: Result<T, InputError>, limit: impl ToString) {
    let error = result.err().expect("a refusal");
    assert!(error.problem.contains(&limit.to_string()), "{error}");
}

#[test]
fn the_sizes_of_an_order() {
    let order =
        |count| (0..count).fold("id,l,w,qty\n".to_owned(), |s, n| s + &format!("A{n},18,2,1\n"));
    assert_eq!(sizes(order(limits::SIZES), Unit::In).len(), limits::SIZES);
    assert_refused(read(order(limits::SIZES + 1), Unit::In), limits::SIZES + 2, "limit of 2000");
}

#[test]
fn the_cells_of_a_row() {
    let order = |id: usize, length, width, demand: u32| {
        read(format!("id,l,w,qty\n{},{length} mm,{width} mm,{demand}\n", "é".repeat(id)), Unit::Mm)
    };
    assert!(order(limits::NAME_CHARS, 12_500, 1_500, limits::DEMAND).is_ok());
    assert!(order(1, 25, 5, 0).is_ok());
    assert_past(order(limits::NAME_CHARS + 1, 500, 50, 1), limits::NAME_CHARS);
    for (length, width, demand) in
        [(12_501, 50, 1), (24, 50, 1), (500, 1_501, 1), (500, 4, 1), (500, 50, limits::DEMAND + 1)]
    {
        assert_refused(order(1, length, width, demand), 2, "outside the limits");
    }
}

#[test]
fn the_cells_of_a_list() {
    let file = format!("l,w,qty\n18,2,1{}\n", ",".repeat(1_000_000));
    assert_past(read(file, Unit::In), "1000000 cells");
}

#[test]
fn the_notes_of_a_list() {
    let order = |notes| read(format!("id,l,w,qty\nA,18,2,1\n{}", "Note\n".repeat(notes)), Unit::In);
    assert!(order(19_999).is_ok());
    assert_refused(order(20_000), 20_002, "20000 filled rows");
}

#[test]
fn the_bytes_of_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(text::FILE_BYTES).unwrap();
    assert_eq!(text::read_bytes(file.path()).map(|bytes| bytes.len()), Ok(16 << 20));
    file.as_file().set_len(text::FILE_BYTES + 1).unwrap();
    assert_past(text::read_bytes(file.path()), "16 MiB");
    file.as_file().set_len((256 << 20) + 1).unwrap();
    assert_past(boards::read(file.path()), "256 MiB");
}

#[test]
fn the_unpacked_bytes_of_a_workbook() {
    use std::io::{Cursor, Write};

    use zip::write::{SimpleFileOptions, ZipWriter};

    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    writer.start_file("0", SimpleFileOptions::default()).unwrap();
    writer.write_all(&[b' '; 1 << 20]).unwrap();
    let mut one = writer.finish_into_readable().unwrap();
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for copy in 0..129 {
        writer.raw_copy_file_rename(one.by_index(0).unwrap(), copy.to_string()).unwrap();
    }
    assert_past(read(writer.finish().unwrap().into_inner(), Unit::In), "128 MiB");
}

#[test]
fn the_defects_and_stations_of_a_board() {
    let defect: fn(usize) -> Value = |_| json!({"x0":1,"y0":1,"x1":2,"y1":2});
    let station: fn(usize) -> Value =
        |n| json!({"x":n as f64 / 256.0,"edge_low":0,"wane_low":1,"wane_high":6,"edge_high":7});
    for (key, entry, limit) in
        [("defects", defect, limits::DEFECTS), ("outline", station, limits::STATIONS)]
    {
        let board = |count| boards::parse(&line_with(key, (0..count).map(entry).collect()));
        assert!(board(limit).is_ok(), "{key}");
        assert_past(board(limit + 1), limit);
    }
}

#[test]
fn the_bytes_of_a_boards_line() {
    let line = line_with("image", json!("A".repeat(limits::BOARD_LINE_BYTES)));
    assert_past(boards::parse(&line), limits::BOARD_LINE_BYTES);
}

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
