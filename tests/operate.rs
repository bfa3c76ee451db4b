//! The operators' and the commissioning commands, against a running line.

use std::io::Write;
use std::net::TcpStream;

use crate::common::line::{SMALL_ORDER, TestLine, assert_tallies_agree, eventually};

#[test]
fn status_with_no_daemon_exits_1_and_points_to_systemctl() {
    let output = TestLine::new().configured("status").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("systemctl status roughmill"));
}

#[test]
fn orders_are_added_held_changed_released_and_cancelled_by_name() {
    let line = TestLine::new();
    line.write("doors.csv", "id,length,width,demand\nsill,25,3 1/4,10\nrail,30,2.25,5\n");
    line.write("more.csv", "id,length,width,demand\nsill,25,3 1/4,14\n");
    let mut daemon = line.daemon();
    let added = line.say("order add doors.csv --priority 2");
    assert!(added.contains("order doors added: 15 parts") && added.contains(" x "), "{added}");
    assert!(line.refusal("order add doors.csv --config line.toml").contains("already in the book"));
    for command in ["order add more.csv", "order cancel more", "order hold doors", "pause"] {
        line.say(command);
    }
    line.say("order change doors more.csv");
    daemon.stop();
    assert!(daemon.log().contains("order doors held: 15 parts in 2 sizes (by "));

    let (_daemon, devices) = (line.daemon(), line.devices("--pace-ms 0"));
    line.wait_for("the pause to last", |status| status["hold"] == "paused by an operator");
    line.say("resume");
    let status =
        line.wait_for("the first order", |status| status["orders"][1]["state"] == "filled");
    assert_eq!([&status["orders"][0]["name"], &status["orders"][0]["state"]], ["doors", "held"]);
    assert_eq!(status["orders"][0]["sizes"][0]["made"], 0);
    line.say("order release doors");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
    let sizes = line.say("order list doors");
    assert!(
        sizes.split_whitespace().collect::<Vec<_>>().join(" ").contains("sill 25 x 3 1/4 in 14 14")
    );
}

#[test]
fn parts_rejected_at_the_sorter_are_cut_again() {
    let line = TestLine::new();
    let (devices, _daemon) = (line.devices("--pace-ms 0"), line.daemon());
    line.wait_until_filled();
    assert!(line.refusal("correct first rail -31 --config line.toml").contains("is 30"));
    line.say("correct first rail -4");
    assert_eq!(line.wait_until_filled()["orders"][0]["sizes"][0]["made"], 30);
    assert_eq!(devices.tally()["parts"][1]["count"], 34);
}

#[test]
fn a_wild_correction_must_be_forced_and_its_ticket_stays_void_through_a_restart() {
    let line = TestLine::new();
    let mut daemon = line.daemon();
    let made = || line.status().unwrap()["orders"][0]["sizes"][1]["made"].clone();
    assert!(line.refusal("correct first block +5000 --config line.toml").contains("--force"));
    line.say("correct first block +5000 --force --in-bin");
    assert!(line.say("ticket 1").contains("5000 parts") && made() == 5000);
    let voided = line.say("ticket 1 --void --html void.html");
    assert!(voided.starts_with("VOID") && voided.contains("taken off the tally"), "{voided}");
    assert!(line.read("void.html").contains(">VOID<"));
    daemon.stop();
    let _daemon = line.daemon();
    assert!(line.refusal("ticket 1 --void --config line.toml").contains("already void"));
    assert!(line.json("ticket 1 --config line.toml")[0]["void"] == true && made() == 0);
}

#[test]
fn a_bad_order_is_refused_with_its_file_and_line() {
    let line = TestLine::new();
    let _daemon = line.daemon();
    line.write("bad.csv", "length,width,demand\n30,2,5\n30,two,5\n");
    assert!(line.refusal("order add bad.csv --config line.toml").contains("bad.csv, line 3"));
    assert_eq!(line.status().unwrap()["orders"].as_array().unwrap().len(), 1);
}

#[test]
fn the_watched_folder_takes_each_file_once_and_moves_a_bad_one_aside() {
    let line = TestLine::new();
    std::fs::create_dir(line.path("orders")).unwrap();
    line.write("orders/good.csv", SMALL_ORDER).write("orders/bad.csv", "length,width,qty\n1,2,\n");
    // With no `taken` folder to move it to, it is as if the daemon had died just before the move.
    std::os::unix::fs::symlink("nowhere", line.path("orders/taken")).unwrap();
    let mut daemon = line.daemon();
    let appears =
        |name: &str| eventually(|| name.into(), || line.path(name).exists().then_some(()));
    let orders = || line.status().unwrap()["orders"].as_array().unwrap().len();
    daemon.wait_for_log("good.csv cannot be moved aside");
    assert!(line.read("orders/refused/bad.csv.why.txt").contains("demand"));
    line.say("order cancel good");
    daemon.stop();
    std::fs::remove_file(line.path("orders/taken")).unwrap();
    let _daemon = line.daemon();
    appears("orders/taken/good.csv");
    assert_eq!(orders(), 2);

    std::fs::rename(line.path("orders/taken/good.csv"), line.path("orders/good.csv")).unwrap();
    appears("orders/taken/good.csv");
    assert_eq!(orders(), 3, "the same file, placed again, is a new order");
}

#[test]
fn the_configs_mappings_serve_the_watched_folder_and_order_add() {
    let line = TestLine::new();
    let mappings = "doors = \"demand,width,length\"\nother = \"length,width,demand\"";
    line.edit("[orders]", &format!("[columns]\n{mappings}\n[orders]\ncolumns = \"doors\""));
    std::fs::create_dir(line.path("orders")).unwrap();
    line.write("orders/dropped.csv", "7,2,30\n").write("sent.csv", "30,2,7\n");
    let _daemon = line.daemon();
    eventually(|| "the dropped order".into(), || line.path("orders/taken").exists().then_some(()));
    line.say("order add sent.csv --columns other");
    let status = line.status().unwrap();
    for name in ["dropped", "sent"] {
        let order = status["orders"].as_array().unwrap().iter().find(|it| it["name"] == name);
        let size = &order.unwrap()["sizes"][0];
        assert_eq!((size["size"].as_str(), size["demand"].as_u64()), (Some("30 x 2 in"), Some(7)));
    }
}

#[test]
fn the_controller_the_lot_and_wire_logging_change_while_running() {
    let line = TestLine::new();
    let (_devices, daemon) = (line.devices("--pace-ms 0"), line.daemon());
    for command in ["controller cde", "lot acme-7 --species oak --thickness 5/4", "wire-log on"] {
        line.say(command);
    }
    daemon.wait_for_log("wire rip saw Read");
    line.say("wire-log off");
    daemon.wait_for_log("lot set to acme-7, oak, 1 1/4 in");
    assert!(line.say("status").contains("controller cde, lot acme-7"));
}

#[test]
fn a_panel_job_is_queued_on_the_panel_saw() {
    let line = TestLine::new();
    line.edit("[orders]", &format!("[saws.panel]\ntcp = \"{}:5023\"\n[orders]", line.host));
    line.write("sheets.csv", "id,length,width\nply,96,48\n");
    line.write("cabinets.csv", "id,length,width,demand\nside,34,23,9\nshelf,28,11,14\n");
    let (devices, _daemon) = (line.devices("--pace-ms 0"), line.daemon());
    line.say("order add cabinets.csv --sheets sheets.csv --kerf 1/8");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
}

#[test]
fn shadow_mode_plans_boards_and_calls_no_saw() {
    let line = TestLine::new();
    let saw = std::net::TcpListener::bind(format!("{}:5021", line.host)).unwrap();
    line.edit("[scanners.laser]", "[scanners.boards]");
    let daemon = line.spawn("daemon", &mut line.configured("run --shadow"));
    line.wait_for("the feeds", |status| status["hold"].is_null());
    let board = r#"{"id":"a\u001b[2Jb","unit":"in","length":96,"width":7,"defects":[]}"#;
    writeln!(TcpStream::connect(format!("{}:7002", line.host)).unwrap(), "{board}").unwrap();
    assert!(!daemon.wait_for_log("96 x 7 in  rip").contains('\u{1b}'));
    saw.set_nonblocking(true).unwrap();
    assert!(saw.accept().is_err() && !line.path("ledger.db").exists());
}

#[test]
fn a_saw_can_be_tested_and_a_feed_watched_without_the_daemon() {
    let line = TestLine::new();
    let _devices = line.devices("");
    assert!(line.say("test-saw rip").contains("are right"));
    line.edit("#word_order = \"high-first\"", "word_order = \"low-first\"");
    let output = line.configured("test-saw rip").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stderr).unwrap().contains("word_order = \"high-first\""));

    let mut watch = line.spawn("watch", &mut line.configured("watch ultrasonic --count 1"));
    watch.wait_for_log("Watching");
    let frame = include_str!("../docs/scanners.md").lines().find(|it| it.starts_with("$RM1,CELLS"));
    writeln!(TcpStream::connect(format!("{}:7001", line.host)).unwrap(), "{}", frame.unwrap())
        .unwrap();
    assert_eq!(watch.exit_code(), Some(0));
    assert!(watch.output().contains("defect 20 to 23 along, 1/2 to 1 1/4 from the fence"));
}
