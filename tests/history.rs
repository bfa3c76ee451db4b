//! `report`, `board`, `export` and `/metrics` on a running line, and boards drawn as SVG.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use rusqlite::Connection;
use serde_json::{Value, json};

use crate::common::Scratch;
use crate::common::line::{Process, TestLine, assert_tallies_agree, eventually};

const FAST: &str = "--pace-ms 0 --patience-ms 120000";
const SHARES: [&str; 8] =
    ["yield", "salvage", "defects", "kerf", "edging", "offcuts", "uncut", "unconfirmed"];

fn ask(line: &TestLine, arguments: &str) -> Value {
    serde_json::from_str(&line.say(&format!("{arguments} --json"))).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn sum(rows: &Value, each: impl Fn(&Value) -> f64) -> f64 {
    list(rows).iter().map(each).sum()
}

/// These fields of each row.
fn fields(rows: &Value, keys: &[&str]) -> Value {
    list(rows)
        .iter()
        .map(|row| keys.iter().map(|&key| row[key].clone()).collect::<Value>())
        .collect()
}

#[track_caller]
fn assert_close(reported: f64, expected: f64) {
    assert!((reported - expected).abs() < 1e-4, "{reported} is not {expected}");
}

fn assert_all_wood_is_accounted_for(figures: &Value) {
    assert_close(SHARES.iter().map(|&share| number(&figures[share])).sum(), 1.0);
}

fn get(line: &TestLine, path: &str) -> String {
    let mut stream = TcpStream::connect((line.host.as_str(), 8750)).unwrap();
    stream.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

/// A board of 8 ft by 6 in, with one knot.
fn board(id: &str, lot: &str) -> Value {
    let knot = json!({ "x0": 40, "y0": 1, "x1": 42, "y1": 2 });
    json!({ "id": id, "unit": "in", "length": 96, "width": 6, "thickness": 1.5, "lot": lot, "defects": [knot] })
}

/// Feeds these boards to a daemon, which runs on once it has counted their parts.
fn cut(line: &TestLine, boards: &[Value]) -> Process {
    let boards: Vec<String> = boards.iter().map(Value::to_string).collect();
    line.write("boards.jsonl", boards.join("\n"));
    let daemon = line.daemon();
    let mut devices = line.devices(&format!("--boards boards.jsonl {FAST}"));
    assert_eq!(devices.exit_code(), Some(0));
    line.wait_for("every board", |status| status["totals"]["boards"] == boards.len());
    daemon
}

#[test]
fn a_report_on_a_steered_line_equals_the_saws_own_tally() {
    let line = TestLine::new();
    line.edit("[report]", "[lot]\nthickness = 1.25\n[report]");
    line.write("second.csv", "id,length,width,demand\nstile,42 1/2,3 1/4,14\nrail,30,2.25,10\n");
    let (_daemon, devices) = (line.daemon(), line.devices(FAST));
    line.wait_for("some rails", |status| {
        status["orders"][0]["sizes"][0]["made"].as_u64() >= Some(3)
    });
    line.say("order add second.csv");
    line.say("correct first rail -3");
    let mut status = line.wait_until_filled();
    let reports = ["shift", "day", "order", "grade", "lot"]
        .map(|by| ask(&line, &format!("report --by {by}")));
    let (saws, exported) = (devices.tally(), line.say("export"));

    let parts = sum(&saws["parts"], |size| number(&size["count"]));
    let parts_area = sum(&saws["parts"], |it| {
        number(&it["count"]) * number(&it["length"]) * number(&it["width"])
    });
    // The devices feed the same synthetic boards as this prints.
    let fed = Value::from(line.json(&format!("sim lumber --count {}", saws["boards"])));
    let total = &reports[0]["total"];
    // Boards that came while nothing was owed were turned away, and are no lumber used.
    let was_used = |board: &&Value| exported.contains(&board["id"].to_string());
    let used: Value = list(&fed).iter().filter(was_used).cloned().collect();
    assert_eq!(total["used"], list(&used).len());
    assert!(number(&total["used"]) >= number(&saws["boards"]) - number(&saws["rejected"]));
    let lumber_area = sum(&used, |board| number(&board["length"]) * number(&board["width"]));
    assert_eq!((&total["boards"], &total["rejects"]), (&saws["boards"], &saws["rejected"]));
    assert_close(number(&total["yield"]), parts_area / lumber_area);
    for report in &reports {
        let rows = |key: &str| sum(&report["rows"], |row| number(&row[key]));
        assert_eq!((rows("parts"), rows("corrected")), (parts, -3.0), "{report}");
        assert_close(rows("parts_bf"), parts_area * 1.25 / 144.0);
        assert_close(rows("lumber_bf"), lumber_area * 1.25 / 144.0);
        assert_all_wood_is_accounted_for(&report["total"]);
    }
    // The three rejected rails were cut again.
    let orders = fields(&reports[2]["rows"], &["name", "parts", "corrected"]);
    assert_eq!(list(&orders)[..2], [json!(["first", 93, -3]), json!(["second", 24, 0])]);
    status["orders"][0]["sizes"][0]["made"] = json!(33);
    assert_tallies_agree(&status, &saws);

    line.write("again.jsonl", &exported);
    assert_eq!(ask(&line, "simulate --boards again.jsonl --order first.csv")["filled"], true);
}

#[test]
fn an_edger_salvage_and_a_panel_saw_are_accounted_for_in_cubic_metres() {
    let line = TestLine::new();
    let host = &line.host;
    let more = format!(
        "[machine.random_length]\nlengths = [6, 30]\nmin_width = 1\n[edger]\n\
         [saws.edger]\ntcp = '{host}:5023'\n[saws.panel]\ntcp = '{host}:5024'\n[line]"
    );
    line.edit("[line]", &more).edit("#first_cut = \"rip\"", "first_cut = \"crosscut\"");
    line.write("sheets.csv", "id,length,width\nply,96,48\n");
    line.write("doors.csv", "id,length,width,demand\ndoor,47,23,6\n");
    let (_daemon, devices) = (line.daemon(), line.devices(FAST));
    line.say("order add doors.csv --sheets sheets.csv --kerf 0.125");
    line.wait_until_filled();
    let (report, saws) = (ask(&line, "report --by order"), devices.tally());
    let total = &report["total"];
    assert_all_wood_is_accounted_for(total);
    assert!(number(&total["salvage"]) > 0.0 && number(&total["edging"]) > 0.05, "{total}");
    assert_eq!(number(&total["parts"]) + 6.0, sum(&saws["parts"], |size| number(&size["count"])));
    assert_eq!(
        fields(&report["rows"], &["name", "sheets", "panel_parts"])[1],
        json!(["doors", 2, 6])
    );
    assert!(line.say("board --serial 1").contains("Edged"));

    line.write("metric.toml", "unit = 'mm'");
    let metric = &line.json("report --config metric.toml")[0]["total"];
    assert_close(number(&metric["lumber_m3"]), number(&total["lumber_bf"]) / 423.776);
}

#[test]
fn shifts_follow_local_time_across_midnight_and_daylight_saving() {
    let line = TestLine::new();
    line.edit("[report]", "[report]\ntime_zone = 'America/Chicago'");
    cut(&line, &["1", "2", "3", "4", "5"].map(|id| board(id, "L"))).stop();
    let ledger = Connection::open(line.path("ledger.db")).unwrap();
    let at = |time: &str| time.parse::<jiff::Timestamp>().unwrap().as_millisecond();
    let times = [
        "2025-03-08T21:59:59-06:00",
        "2025-03-08T22:00:00-06:00",
        "2025-03-09T05:59:59-05:00",
        "2025-03-09T06:00:00-05:00",
        "2025-11-02T01:30:00-06:00",
    ];
    for (time, serial) in times.into_iter().zip(1..) {
        ledger.execute("UPDATE boards SET at = ?1 WHERE serial = ?2", (at(time), serial)).unwrap();
    }
    ledger.execute("DELETE FROM holds", []).unwrap();
    for (time, reason) in [
        ("2025-03-08T21:30:00-06:00", Some("paused by an operator")),
        ("2025-03-09T06:15:00-05:00", None),
        ("2025-11-01T22:00:00-05:00", Some("nothing is owed")),
        ("2025-11-02T06:00:00-06:00", None),
    ] {
        ledger.execute("INSERT INTO holds VALUES (?1, ?2)", (at(time), reason)).unwrap();
    }
    let rows = |flags: &str| {
        let report = ask(&line, &format!("report {flags}"));
        fields(&report["rows"], &["name", "boards", "downtime_seconds", "idle_seconds"])
    };
    let shifts = json!([
        ["2025-03-08 evening", 1, 1800, 0],
        ["2025-03-08 night", 2, 7 * 3600, 0],
        ["2025-03-09 day", 1, 900, 0],
        ["2025-11-01 night", 1, 0, 9 * 3600],
    ]);
    assert_eq!(rows("--by shift --to 2025-11-01"), shifts);
    assert_eq!(rows("--on 2025-03-08"), json!([["2025-03-08", 3, 7 * 3600 + 1800, 0]]));
    assert_eq!(
        rows("--from 2025-03-09T01:00 --to 2025-03-09T04:00"),
        json!([["2025-03-08", 0, 7200, 0]])
    );
    assert_eq!(line.say("export --on 2025-03-08").lines().count(), 3);
}

#[test]
fn a_board_tells_what_was_scanned_planned_sent_and_confirmed() {
    let line = TestLine::new();
    let mut knotty = board("knotty", "B");
    knotty["defects"] = json!([{ "x0": 0, "y0": 0, "x1": 96, "y1": 6 }]);
    let _daemon = cut(&line, &[board("good", "A"), knotty, board("last", "B")]);

    let good = ask(&line, "board good --svg good.svg");
    assert_eq!(good["scanned"]["defects"][0]["x0"], 40);
    assert_eq!(fields(&good["prices"], &["size", "limit"]), json!([["rail", 30], ["block", 60]]));
    let best =
        list(&good["solvers"]).iter().filter_map(|it| it["value"].as_f64()).fold(0.0, f64::max);
    assert_close(number(&good["plan"]["value"]), best);
    let (rip, crosscuts) = list(&good["jobs"]).split_first().unwrap();
    // The example machine's fence is at 1 on the saw's own scale.
    assert_close(number(&rip["setpoints"][0]), number(&good["plan"]["blades"][0]) + 1.0);
    let made =
        crosscuts.iter().flat_map(|job| list(&job["outputs"])).filter(|it| it["made"] == true);
    let parts = list(&good["plan"]["parts"]).len();
    assert_eq!((made.count(), line.read("good.svg").matches("<tspan").count()), (parts, parts));
    assert!(line.say("board good").contains("made      30 x 2 1/4 in to bin 1"));
    assert!(line.say("board --serial 2").contains("Rejected: it holds no part that is owed"));

    let lots = ask(&line, "report --by lot");
    let rows = fields(&lots["rows"], &["name", "boards", "rejects", "lumber_bf", "uncut"]);
    assert_eq!(rows, json!([["A", 1, 0, 6, 0], ["B", 2, 1, 12, 0.5]]));
    for (flags, ids) in [
        ("--lot B", json!([["knotty"], ["last"]])),
        ("--last 1", json!([["last"]])),
        ("--to-serial 2 --last 9", json!([["good"], ["knotty"]])),
    ] {
        assert_eq!(
            fields(&line.json(&format!("export {flags} --config line.toml")).into(), &["id"]),
            ids
        );
    }
    for (arguments, problem) in [
        ("board absent", "has no board \"absent\""),
        ("board --serial 0", "has no board"),
        ("board good --svg ledger.db", "uses that file already"),
        ("report --csv ledger.db-wal", "uses that file already"),
        ("report --from 2025-02-02 --to 2025-02-01", "is not before"),
        ("report --on 2025-02-30", "a date such as"),
        ("report --on 03/09/2025", "a date such as"),
        ("report --to 9999-12-31", "out of range"),
        ("report --shadow", "ledger.db.shadow"),
        ("export --lot C", "no stored board matches"),
    ] {
        let message = line.refusal(&format!("{arguments} --config line.toml"));
        assert!(message.contains(problem), "{arguments}: {message}");
    }
}

#[test]
fn names_stay_text_wherever_they_are_shown() {
    let line = TestLine::new();
    line.write("first.csv", "id,length,width,demand\n<i>size,30,2.25,300\n");
    let mut odd = board("<i>board", "=1+1,<i>lot\"");
    odd["grade"] = json!("<i>grade\u{1b}[2J\u{ffff}");
    let _daemon = cut(&line, &[odd]);
    line.say("order add first.csv --name <i>order\"\\");
    let metrics = eventually(
        || "the order".into(),
        || Some(get(&line, "/metrics")).filter(|it| it.contains("<i>")),
    );
    assert!(
        metrics.contains(r#"roughmill_order_parts_ordered{order="<i>order\"\\",number="2"} 300"#),
        "{metrics}"
    );
    assert!(metrics.contains("\nroughmill_boards_total 1\n"), "{metrics}");

    let inputs = "--boards boards.jsonl --order first.csv";
    let terminal = [
        "report --by lot --csv lots.csv --html lots.html",
        "report --by grade --csv grades.csv --html grades.html",
        "board <i>board --svg board.svg",
        &format!("solve {inputs} --svg solve.svg"),
        &format!("simulate {inputs} --svg simulate.svg"),
    ]
    .map(|arguments| line.say(arguments));
    line.write("live.html", get(&line, "/live"));
    let steers = |text: &str| text.contains(['\u{1b}', '\u{ffff}']);
    for (file, names) in [
        ("live.html", "board grade order size"),
        ("lots.html", "lot"),
        ("grades.html", "grade"),
        ("board.svg", "board size"),
        ("solve.svg", "board size"),
        ("simulate.svg", "board size"),
    ] {
        let text = line.read(file);
        assert!(!text.contains("<i>") && !steers(&text), "{file}: {text}");
        assert!(
            names.split(' ').all(|name| text.contains(&format!("&lt;i&gt;{name}"))),
            "{file}: {text}"
        );
    }
    assert!(!steers(&terminal.concat()) && !steers(&line.read("grades.csv")));
    assert!(
        line.read("lots.csv").contains("\n\"'=1+1,<i>lot\"\"\",1,"),
        "{}",
        line.read("lots.csv")
    );
}

#[test]
fn a_plan_is_drawn_to_scale() {
    let mill = Scratch::new();
    let knot = r#"{"x0":40,"y0":0,"x1":100,"y1":2}"#;
    mill.write(
        "b.jsonl",
        format!(r#"{{"id":"b","unit":"in","length":100,"width":2,"defects":[{knot}]}}"#),
    );
    mill.write("order.csv", "id,length,width,demand\nA,40,2,1\n");
    mill.text("solve --boards b.jsonl --order order.csv --svg b.svg");
    let svg = mill.read("b.svg");
    // At ten pixels to the inch: the part, the defect and the crosscut's kerf.
    for outline in ["M0 0H400V20H0z", "M400 0H1000V20H400z", "M400 0H401.25V20H400z"] {
        assert!(svg.contains(outline), "{outline} in {svg}");
    }
    mill.refusal("simulate --boards b.jsonl --order order.csv --svg order.csv");
}

#[test]
fn a_busy_port_costs_the_page_and_nothing_else() {
    let line = TestLine::new();
    let _squatter = TcpListener::bind((line.host.as_str(), 8750)).unwrap();
    let warning = cut(&line, &[board("1", "L")]).wait_for_log("there is no live page");
    assert!(warning.contains("WARN") && warning.contains("web.listen"), "{warning}");
}

#[test]
fn sizes_of_two_orders_that_share_an_id_are_told_apart() {
    let line = TestLine::new();
    line.write("first.csv", "length,width,demand\n30,2,1\n");
    line.write("second.csv", "length,width,demand\n12,1,2\n");
    let mut daemon = line.daemon();
    line.say("order add second.csv");
    daemon.stop();
    let _daemon = cut(&line, &[board("1", "a")]);
    let story = line.say("board 1");
    let rows = story.lines().map(|row| row.split_whitespace().collect::<Vec<_>>());
    let prices = rows.filter(|row| row.len() == 5 && row[1] == "S1");
    assert_eq!(prices.map(|row| row[4]).collect::<Vec<_>>(), ["1", "2"], "{story}");
}

#[test]
fn changes_are_listed_with_who_made_them() {
    let line = TestLine::new();
    let _daemon = line.daemon();
    line.say("pause");
    let changes = Value::from(line.json("changes --config line.toml"));
    let told = json!([["order first added: 90 parts in 2 sizes"], ["infeed paused"]]);
    assert_eq!(fields(&changes, &["what"]), told);
    assert_eq!(changes[0]["who"], "the config");
    assert_eq!(line.say("changes --to 2001-01-01"), "");
    let twice = line.refusal("report --csv out --html out --config line.toml");
    assert!(twice.contains("uses that file already"), "{twice}");
}
