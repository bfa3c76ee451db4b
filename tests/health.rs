//! What a real daemon shows of a line that goes wrong.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::common::line::{TestLine, eventually};

fn page(line: &TestLine, path: &str) -> String {
    let mut stream = TcpStream::connect((line.host.as_str(), 8750)).unwrap();
    write!(stream, "GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

fn stage<'a>(record: &'a Value, key: &str) -> &'a Value {
    record["stages"].as_array().unwrap().iter().find(|it| it["stage"] == key).unwrap()
}

/// Starts devices that are built to this line's config as it now stands, and then changes the
/// config for the daemon.
fn devices_unlike_the_config(
    line: &TestLine,
    old: &str,
    new: &str,
) -> crate::common::line::Process {
    line.write("first.csv", "id,length,width,demand\nrail,30,2.25,3000\nblock,12,1.75,6000\n");
    let devices = line.devices("--pace-ms 20");
    line.edit(old, new);
    devices
}

#[test]
fn spoiled_parts_show_in_the_yield_the_stages_and_the_health_check_and_hold_the_infeed() {
    let line = TestLine::new();
    let _devices = devices_unlike_the_config(&line, "fence_offset = 1", "fence_offset = 1.25");
    let _daemon = line.daemon();
    let is_held = |it: &Value| it["hold"] == "wood is being ruined" && it["open_jobs"] == 0;
    line.wait_for("the hold", is_held);
    eventually(|| "the alarm".into(), || page(&line, "/health").contains(" 503 ").then_some(()));
    // A board or two may enter before the PLCs hear of the hold, even after the line has run empty.
    let is_empty = |it: &Value| is_held(it) && it["boards_in_flight"] == 0;
    let (status, report) = eventually(
        || "the line to stay empty".into(),
        || {
            let status = line.wait_for("the line to run empty", is_empty);
            std::thread::sleep(std::time::Duration::from_millis(500));
            let report = line.json("report --config line.toml");
            (line.status()?["stages"] == status["stages"]).then_some((status, report))
        },
    );

    let share = |key: &str| status[key].as_f64().unwrap();
    assert!(share("yield") < 0.8 * share("planned_yield"), "{status}");
    let report = &report[0];
    assert!((report["total"]["yield"].as_f64().unwrap() - share("yield")).abs() < 1e-5);
    let parts = stage(&status, "parts crosscut");
    assert_eq!(parts, stage(report, "parts crosscut"));
    assert_eq!(parts["passed"].as_f64(), report["total"]["parts"].as_f64());
    assert_eq!(parts["losses"][0]["reason"], "reported as not made");
    let lost = format!(
        "roughmill_stage_lost_total{{stage=\"parts crosscut\",reason=\"reported as not made\"}} {}\n",
        parts["losses"][0]["count"]
    );
    eventually(|| lost.clone(), || page(&line, "/metrics").contains(&lost).then_some(()));
    assert!(line.say("status").contains("parts from the crosscut saw were lost"));
}

#[test]
fn a_line_that_gets_only_damaged_frames_is_an_alarm_and_is_waiting() {
    let line = TestLine::new();
    let _devices = line.devices("--count 1 --pace-ms 600000 --travel-ms 20");
    let _daemon = line.daemon();
    line.wait_for("the one board", |it| it["totals"]["boards"] == 1 && it["open_jobs"] == 0);
    let mut feed = TcpStream::connect((line.host.as_str(), 7001)).unwrap();
    feed.write_all("$RM1,CELLS,7*00000000\n".repeat(5).as_bytes()).unwrap();

    let status = line.wait_for("waiting", |status| status["waiting"] == true);
    let problem = "5 of the last 5 frames from the ultrasonic scanner were lost (damaged)";
    assert_eq!(json!([status["hold"], status["alarms"][0]["problem"]]), json!([null, problem]));
    assert!(line.say("status").starts_with("waiting for boards"));
    eventually(
        || "the header".into(),
        || page(&line, "/live").contains("<h1>Waiting").then_some(()),
    );
    let report = &line.json("report --config line.toml")[0];
    assert!(report["total"]["waiting_seconds"].as_f64().unwrap() > 0.0);
    assert_eq!(stage(report, "frames ultrasonic")["losses"][0]["count"], 5);
}
