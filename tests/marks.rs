//! False marks: how `watch --clear` measures them, and how `board` shows the ones that were dropped.

use serde_json::{Value, json};

use crate::common::line::TestLine;

/// A board file of 96 by 8 in boards, each with this many marks of one cell.
fn boards(count: u8, marks: u8) -> String {
    let mark =
        |at: u8| json!({"x0": 9 * at + 5, "y0": 4, "x1": f64::from(9 * at) + 5.25, "y1": 4.25});
    let defects = Vec::from_iter((0..marks).map(mark));
    let board = |id: u8| json!({"id": format!("b{id}"), "unit": "in", "length": 96, "width": 8, "defects": defects});
    Vec::from_iter((0..count).map(|id| board(id).to_string())).join("\n")
}

fn with_filter(line: &TestLine) -> &TestLine {
    line.edit("[scanners.ultrasonic]", "[scanners.ultrasonic]\nleast_defect = 0.3")
}

/// What `watch --clear` says after each of three boards, which are replayed from these files.
fn advice(line: &TestLine, files: &str) -> Vec<Value> {
    let command = &mut line.configured("watch ultrasonic --clear --count 3 --json");
    let mut watch = line.spawn("watch", command);
    watch.wait_for_log("Watching");
    // `watch` hangs up after its last board, which may be before the replay's last frame.
    line.configured(&format!("replay {files} --rate 0")).output().unwrap();
    assert_eq!(watch.exit_code(), Some(0));
    watch.output().lines().map(|it| serde_json::from_str(it).unwrap()).collect()
}

#[test]
fn watch_counts_a_finished_scanners_false_marks_even_behind_a_filter() {
    let line = TestLine::new();
    let frames = [
        "$RM1,CELLS,1,in,384,2,,,,,0.25,0.25,1536,=,=,9 1 9 1 9 1 9 1 1496,1536,=,=,=*540B6A19\n",
        "$RM1,CELLS,2,in,384,2,,,,,0.25,0.25,1536,=,=,9 1 9 1 9 1 9 1 1496,1536,=,=,=*0E449B72\n",
        "$RM1,CELLS,3,in,384,2,,,,,0.25,0.25,1536,=,=,9 1 9 1 9 1 9 1 1496,1536,=,=,=*8EAEC994\n",
    ];
    with_filter(&line).write("cells.rm1", frames.concat());
    let said = advice(&line, "--ultrasonic cells.rm1");
    assert_eq!(said[0]["advice"], "scan_more");
    assert_eq!([&said[2]["false_marks"], &said[2]["least_defect"]], [&json!(12), &json!(0.26)]);
    assert!(line.refusal("watch laser --clear --config line.toml").contains("--clear"));
}

#[test]
fn watch_advises_no_filter_for_a_quiet_raw_array() {
    let line = TestLine::new();
    line.with_raw_sensors()
        .write("clear.jsonl", boards(3, 0))
        .say("sim sensors a --boards clear.jsonl");
    let said = advice(&line, "--laser a/laser.rm1 --ultrasonic a/ultrasonic.rm1");
    assert_eq!(said[2]["advice"], "keep_every_mark", "{said:?}");
}

#[test]
fn board_shows_each_dropped_mark_in_its_text_its_json_and_its_drawing() {
    let line = TestLine::new();
    with_filter(&line).write("boards.jsonl", boards(1, 2));
    let _devices = line.devices("--pace-ms 0 --boards boards.jsonl");
    let _daemon = line.daemon();
    line.wait_for("the board", |status| status["totals"]["boards"] == 1);
    let text = line.say("board b0 --svg board.svg");
    assert!(text.contains("0 defects, 2 dropped marks") && text.contains("14 to 14 1/4"), "{text}");
    assert!(text.lines().any(|row| row.len() == 96 && row.matches('*').count() == 2), "{text}");
    assert_eq!(line.read("board.svg").matches("<title>dropped mark<").count(), 4);
    let stored = &line.json("board b0 --config line.toml")[0]["scanned"];
    assert_eq!(stored["dropped_marks"][0], json!({"x0": 5, "y0": 4, "x1": 5.25, "y1": 4.25}));
}
