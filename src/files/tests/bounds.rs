//! Input at a limit is read, and input past it is refused.

use serde_json::{Value, json};

use super::boards::line_with;
use super::{assert_refused, read, sizes};
use crate::files::{InputError, boards, text};
use crate::model::{Unit, limits};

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
    assert_past(
        read(format!("l,w,qty\n18,2,1{}\n", ",".repeat(1_000_000)), Unit::In),
        "1000000 cells",
    );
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
