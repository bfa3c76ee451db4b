//! Raw sensors from end to end: `assemble`, `calibrate`, `record`, `replay` and the daemon.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::Value;

use crate::common::line::{TestLine, eventually};

const FILES: &str = "--laser a/laser.rm1 --ultrasonic a/ultrasonic.rm1";

/// A line with raw sensors, and recordings in the folder `a`.
fn recorded(flags: &str) -> TestLine {
    let line = TestLine::new();
    line.with_raw_sensors().say(&format!("sim sensors a {flags}"));
    line
}

fn is_near(number: &Value, expected: f64, within: f64) -> bool {
    (number.as_f64().unwrap() - expected).abs() <= within
}

#[test]
fn assemble_gives_a_board_file_in_order_and_a_picture_of_each_board() {
    let line = recorded("--count 3");
    let boards = line.json(&format!("assemble {FILES} --svg pictures --config line.toml"));
    let truths = line.read("a/truth.jsonl");
    assert_eq!(boards.len(), truths.lines().count());
    for (board, truth) in boards.iter().zip(truths.lines()) {
        let truth: Value = serde_json::from_str(truth).unwrap();
        assert!(is_near(&board["length"], truth["length"].as_f64().unwrap(), 0.3));
        assert!(is_near(&board["width"], truth["width"].as_f64().unwrap(), 0.05));
        let picture = line.read(&format!("pictures/{}.svg", board["id"].as_str().unwrap()));
        let (readings, defects) = picture.split_once("id=\"defects\"").unwrap();
        assert!(readings.matches('z').count() > 5_000);
        assert!(defects.matches("zM").count() + 2 >= board["defects"].as_array().unwrap().len());
    }
    line.write("boards.jsonl", line.say(&format!("assemble {FILES} --json")));
    assert_eq!(line.json("solve --boards boards.jsonl --order first.csv").len(), 3);
}

#[test]
fn assemble_names_a_wrong_file_or_key_and_passes_over_a_damaged_frame() {
    let line = recorded("--count 1");
    let refusal = |files: &str| line.refusal(&format!("assemble {files} --config line.toml"));
    let swapped = refusal("--laser a/ultrasonic.rm1 --ultrasonic a/laser.rm1");
    assert!(swapped.contains("line 1") && swapped.contains("swapped"), "{swapped}");
    assert!(refusal("--laser first.csv --ultrasonic a/ultrasonic.rm1").contains("no sound frame"));
    assert!(refusal("--laser none.rm1 --ultrasonic a/ultrasonic.rm1").contains("none.rm1"));
    assert!(refusal("--laser a/laser.rm1").contains("--ultrasonic"));
    assert!(refusal("--ultrasonic a/ultrasonic.rm1").contains("--laser"));

    line.write("a/laser.rm1", format!("$RM1,PROFILE,1*00\n{}", line.read("a/laser.rm1")));
    let output = line.configured(&format!("assemble {FILES}")).output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("line 1: skipped a frame with a wrong")
    );
    assert!(output.status.success() && output.stdout.starts_with(b"board "));

    line.edit("position = 60", "");
    assert!(refusal(FILES).contains("scanners.ultrasonic.position"));
    line.edit("encoder = 0.01", "");
    assert!(refusal(FILES).contains("scanners.encoder"));
}

#[test]
fn calibrate_finds_the_scale_and_the_offsets_that_the_sensors_were_given() {
    let line = TestLine::new();
    let board = r#"{"id":"test","unit":"in","length":96.1,"width":6,"defects":[]}"#;
    line.write("test.jsonl", [board; 4].join("\n")).write("blank.toml", line.read("line.toml"));
    line.with_raw_sensors().edit("encoder = 0.01", "encoder = 0.0123");
    line.edit("position = 60", "position = 41.3\ny_offset = -1.5");
    line.edit("[scanners.laser]", "[scanners.laser]\ny_offset = 0.4");
    line.say("sim sensors a --boards test.jsonl");
    let calibrate = |size: &str| format!("calibrate {FILES} {size} --config blank.toml");
    let found = &line.json(&calibrate("--length 96.1 --width 6"))[0];
    assert_eq!(found["passes"], 4);
    assert!(is_near(&found["encoder"], 0.0123, 0.0123 * 0.002), "{found}");
    assert!(is_near(&found["laser"]["y_offset"], 0.4, 0.03), "{found}");
    assert!(is_near(&found["ultrasonic"]["position"], 41.3, 0.2), "{found}");
    assert!(is_near(&found["ultrasonic"]["y_offset"], -1.5, 0.125), "{found}");
    assert!(line.text(&calibrate("--length 96.1 --width 6")).contains("\nencoder = 0.012"));
    assert!(line.refusal(&calibrate("--length 96.1 --width 8")).contains("a width of 6"));
}

#[test]
fn what_is_replayed_is_recorded_byte_for_byte() {
    let line = recorded("--count 1");
    let frames = 2 * line.read("a/laser.rm1").lines().count();
    let record = format!("record --laser l.rm1 --ultrasonic u.rm1 --count {frames}");
    let mut recorder = line.spawn("record", &mut line.configured(&record));
    recorder.wait_for_log("Recording the laser");
    recorder.wait_for_log("Recording the ultrasonic");
    assert_eq!(line.say(&format!("replay {FILES} --rate 0")), format!("Sent {frames} frames.\n"));
    assert_eq!(recorder.exit_code(), Some(0));
    assert!(line.read("l.rm1") == line.read("a/laser.rm1"));
    assert!(line.read("u.rm1") == line.read("a/ultrasonic.rm1"));
    assert!(line.refusal(&format!("{record} --config line.toml")).contains("already there"));
}

#[test]
fn the_daemon_plans_raw_boards_and_names_a_dead_channel_until_it_recovers() {
    let line = recorded("--count 2 --dead-channel 9");
    line.say("sim sensors b --count 2 --seed 2");
    let _daemon = line.spawn("daemon", &mut line.configured("run --shadow"));
    let health = || {
        let mut page = TcpStream::connect((&*line.host, 8750)).ok()?;
        page.write_all(b"GET /health HTTP/1.0\r\n\r\n").ok()?;
        let mut reply = String::new();
        page.read_to_string(&mut reply).ok().map(|_| reply)
    };
    let names_it = |text: &str| text.contains("ultrasonic scanner channel 9 ");
    line.wait_for("the feeds", |status| status["hold"].is_null());
    line.say(&format!("replay {FILES} --rate 0"));
    line.wait_for("the alarm", |it| {
        it["totals"]["boards"] == 2 && names_it(&it["alarms"].to_string())
    });
    eventually(|| "the health check".into(), || health().filter(|reply| names_it(reply)));
    line.say(&format!("replay {} --rate 0", FILES.replace("a/", "b/")));
    line.wait_for("its end", |it| {
        it["totals"]["boards"] == 4 && !names_it(&it["alarms"].to_string())
    });
}
