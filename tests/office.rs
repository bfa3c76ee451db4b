//! What the office and maintenance see of a mixed shift: files, configs and reports.

use serde_json::{Value, json};

use crate::common::Scratch;
use crate::common::line::{SMALL_ORDER, TestLine};

const OAK_ORDER: &str = "id,length,width,demand,species,thickness\nrail,30,2.25,60,oak,4/4\n";

#[test]
fn a_refused_file_is_an_alarm_through_a_restart_until_it_is_mended_or_deleted() {
    let line = TestLine::new();
    let (_devices, mut daemon) = (line.devices("--pace-ms 60000"), line.daemon());
    let alarms =
        |count| line.wait_for("alarms", |it| it["alarms"].as_array().unwrap().len() == count);
    crate::common::line::eventually(String::new, || line.path("orders").exists().then_some(()));
    line.write("orders/a.csv", "length,width\n1,x\n").write("orders/b.csv", "nonsense\n");
    alarms(2);
    daemon.stop();
    let _daemon = line.daemon();
    assert!(alarms(2)["alarms"][0]["problem"].as_str().unwrap().contains("refused/a.csv"));
    line.write("orders/a.csv", SMALL_ORDER);
    std::fs::remove_file(line.path("orders/refused/b.csv")).unwrap();
    alarms(0);
    assert_eq!(line.read("orders/refused/replaced/a.csv"), "length,width\n1,x\n");
}

#[test]
fn a_list_of_any_length_is_booked_or_refused_with_its_reason() {
    const LIMIT: usize = 16 << 20;
    let line = TestLine::new();
    let _daemon = line.daemon();
    let write = |demand: &str, bytes: usize| {
        let mut list = format!("length,width,demand,remark\n30,2.25,{demand},").into_bytes();
        list.resize(bytes, b'z');
        line.write("long.csv", list);
    };
    for (demand, bytes, reason) in [("7", LIMIT + 1, "limit of 16 MiB"), ("x", 9 << 20, "line 2")] {
        write(demand, bytes);
        let message = line.refusal("order add long.csv --config line.toml");
        assert!(message.contains(reason), "{message}");
    }
    write("7", LIMIT);
    assert!(line.say("order add long.csv").contains("order long added"));
}

#[test]
fn a_slip_in_the_config_does_not_cut_operators_off_and_changed_keys_are_listed() {
    let line = TestLine::new();
    line.edit("control.sock", "line-2.sock");
    let daemon = line.daemon();
    let good = line.read("line.toml");
    for (old, new) in
        [("blades = 6", "blaeds = 6"), ("unit = \"in\"", "unit = \"in"), ("socket =", "sokcet =")]
    {
        line.write("line.toml", good.replacen(old, new, 1));
        line.say("pause");
        assert!(line.say("status").contains("The config has a fault"), "{new}");
    }
    line.write("line.toml", good).edit("window = 1000", "window = 900").edit("# bins", "bins");
    let waiting = |status: &Value| {
        ["wait_for_reload", "wait_for_restart"].map(|it| status["config"][it].clone())
    };
    assert_eq!(
        waiting(&line.status().unwrap()),
        [json!(["line.bins"]), json!(["saws.rip.window"])]
    );
    daemon.signal(nix::sys::signal::Signal::SIGHUP);
    line.wait_for("the reload", |status| {
        waiting(status) == [json!([]), json!(["saws.rip.window"])]
    });
    assert!(line.say("status").contains("`systemctl restart roughmill`: saws.rip.window"));
}

#[test]
fn unsuited_boards_are_shown_apart_and_left_out_of_a_comparison() {
    let line = TestLine::new();
    let mut boards = line.json("sim lumber --count 60");
    for (place, board) in boards.iter_mut().enumerate() {
        let (species, thickness) = [("oak", 1.13), ("oak", 1.31), ("ash", 1.06)][place % 3];
        [board["species"], board["thickness"]] = [json!(species), json!(thickness)];
    }
    let lines = |boards: &mut dyn Iterator<Item = &Value>| {
        boards.map(|it| format!("{it}\n")).collect::<String>()
    };
    line.write("all.jsonl", lines(&mut boards.iter()))
        .write("oak.jsonl", lines(&mut boards.iter().step_by(3)));
    line.write("first.csv", OAK_ORDER);
    let (_devices, daemon) = (line.devices("--pace-ms 0 --boards all.jsonl"), line.daemon());
    line.wait_until_filled();
    daemon.wait_for_log("it is oak, 1.31 in (5/4), and the open orders want oak 4/4");
    assert!(line.say("order list").contains("oak 4/4"));

    let report = &line.json("report --config line.toml")[0];
    let [total, kinds] = [&report["total"], &report["unsuited"]];
    let used = total["used"].as_f64().unwrap();
    assert!(total["unsuited"].as_f64().unwrap() >= 2.0 * (used - 1.0), "{report}");
    assert_eq!((kinds.as_array().unwrap().len(), &kinds[0]["thickness"]), (2, &json!(1.25)));
    assert!(line.say("report").contains("ash, 4/4"));
    let study = |command: &str, boards| {
        line.json(&format!("{command} --order first.csv --boards {boards}"))
    };
    for command in ["simulate --floor", "compare --controller drop --shuffles 1"] {
        assert_eq!(study(command, "all.jsonl"), study(command, "oak.jsonl"), "{command}");
    }
}

#[test]
fn a_repeat_order_is_told_from_the_first_and_an_edit_keeps_its_tally_unless_told_otherwise() {
    let line = TestLine::new();
    let (_devices, _daemon) = (line.devices("--pace-ms 0"), line.daemon());
    line.wait_until_filled();
    assert!(line.say("order add first.csv").contains("order first#2 added"));
    line.wait_until_filled();
    for text in [line.say("order list"), line.say("status"), line.say("report --by order")] {
        assert!(text.contains("first#1") && text.contains("first#2"), "{text}");
    }
    assert_eq!(line.json("order list first#1 --config line.toml")[0]["number"], 1);
    assert!(line.say("ticket --html ticket.html").contains("Order first#2"));
    assert!(line.read("ticket.html").contains("Order first#2"));

    line.write("edit.csv", SMALL_ORDER.replace("rail,30,", "rail,31,"));
    assert!(
        line.refusal("order change first edit.csv --config line.toml").contains("--drop-tallies")
    );
    line.say("order change first edit.csv --drop-tallies");
}

#[test]
fn a_new_row_of_the_same_measures_is_cut_in_full_and_the_old_row_is_not_cut_again() {
    let line = TestLine::new();
    line.write("first.csv", "id,length,width,demand\nrail,30,2.25,20\n");
    let (devices, _daemon) = (line.devices("--pace-ms 0"), line.daemon());
    line.wait_until_filled();
    line.write("edit.csv", "id,length,width,demand\nspare,30,2.25,2\nrail,30,2.25,20\n");
    line.say("order change first edit.csv");
    line.wait_until_filled();
    line.write("edit.csv", "id,length,width,demand\nspare,30,2.25,2\ntop,30,2.25,20\n");
    assert!(line.say("order change first edit.csv").contains("tally of rail now counts for top"));
    assert_eq!(devices.tally()["parts"][0]["count"], 22);
}

#[test]
fn the_simulated_line_feeds_a_shadow_run() {
    let line = TestLine::new();
    let devices = line.devices("--pace-ms 0");
    let _shadow = line.spawn("daemon", &mut line.configured("run --shadow"));
    let status = line.wait_until_filled();
    assert_eq!(
        (&status["orders"][0]["state"], &devices.tally()["parts"]),
        (&json!("filled"), &json!([]))
    );
}

#[test]
fn a_metric_config_fills_its_sample_order() {
    let scratch = Scratch::new();
    scratch.text("init --unit mm");
    scratch.text("check --config roughmill.toml");
    let summary = &scratch.json("demo --config roughmill.toml --order sample-order.csv")[0];
    assert_eq!(summary["filled"], true);
}
