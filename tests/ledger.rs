//! The ledger's file on a real PC, where people and other programs read, copy and move it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::line::{SMALL_ORDER, TestLine, assert_tallies_agree, eventually};

fn order_names(line: &TestLine) -> Vec<String> {
    let status = line.status().unwrap();
    let names = status["orders"].as_array().unwrap().iter().map(|order| order["name"].as_str());
    names.flatten().map(str::to_owned).collect()
}

fn add_second_order(line: &TestLine) {
    line.write("second.csv", SMALL_ORDER).say("order add second.csv");
}

#[test]
fn a_reader_that_opens_and_closes_a_large_ledger_costs_no_count() {
    let line = TestLine::new();
    line.grow_ledger();
    let (devices, mut daemon) = (line.devices("--pace-ms 0"), line.daemon());
    line.wait_until_filled();
    assert_eq!(line.count_orders_beside_the_daemon(), 1);
    add_second_order(&line);
    line.wait_until_filled();
    daemon.stop();
    let _daemon = line.daemon();
    assert_eq!(order_names(&line), ["first", "second"]);
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
}

#[test]
fn a_copy_of_the_ledgers_own_file_is_whole_at_rest_and_after_a_stop_and_can_be_restored() {
    let line = TestLine::new();
    line.grow_ledger();
    let copied = || {
        fs::copy(line.path("ledger.db"), line.path("copy.db")).unwrap();
        line.count_orders("copy.db")
    };
    let mut daemon = line.daemon();
    add_second_order(&line);
    eventually(|| "a whole copy".into(), || (copied() == Ok(2)).then_some(()));
    line.write("third.csv", SMALL_ORDER).say("order add third.csv");
    daemon.stop();
    assert_eq!(copied(), Ok(3));
    line.say("restore copy.db");
    let _daemon = line.daemon();
    assert_eq!(order_names(&line), ["first", "second", "third"]);
}

#[test]
fn a_restored_ledger_issues_no_ticket_or_order_number_again() {
    let line = TestLine::new();
    let numbers_after_a_new_order = || {
        let mut daemon = line.daemon();
        add_second_order(&line);
        line.say("correct second rail +30 --in-bin");
        line.say("bins empty 1");
        let order = &line.json("order list second --config line.toml")[0];
        let ticket = &line.json("ticket --config line.toml")[0];
        daemon.stop();
        [&order["number"], &ticket["ticket"]].map(|it| it.as_u64().unwrap())
    };
    line.daemon().stop();
    line.say("backup copy.db");
    assert_eq!(numbers_after_a_new_order(), [2, 1]);
    assert!(line.say("restore copy.db").contains("The next ticket is number 2."));
    assert_eq!(numbers_after_a_new_order(), [3, 2]);
    fs::remove_file(line.path("ledger.db")).unwrap();
    assert!(line.say("restore copy.db").contains("skip to"));
    let [order, ticket] = numbers_after_a_new_order();
    assert!(order > 100 && ticket > 1_000, "{order} {ticket}");
}

#[test]
fn a_stop_says_when_a_reader_keeps_the_ledgers_own_file_from_being_whole() {
    let line = TestLine::new();
    let mut daemon = line.daemon();
    let reader = rusqlite::Connection::open(line.path("ledger.db")).unwrap();
    reader.execute_batch("BEGIN; SELECT count(*) FROM orders").unwrap();
    add_second_order(&line);
    daemon.stop();
    assert!(daemon.log().contains("whole only with its -wal file: another program is reading"));
}

#[test]
fn a_ledger_or_a_log_that_is_deleted_under_the_daemon_loses_nothing() {
    for (name, exit_code) in [("ledger.db", 2), ("ledger.db-wal", 1), ("ledger.db-shm", 1)] {
        let line = TestLine::new();
        let mut daemon = line.daemon();
        add_second_order(&line);
        fs::remove_file(line.path(name)).unwrap();
        assert_eq!(daemon.exit_code(), Some(exit_code), "{}", daemon.log());
        if name == "ledger.db" {
            assert!(daemon.log().contains("roughmill restore ledger.db.rescued-1"));
            line.say("restore ledger.db.rescued-1");
        }
        let _daemon = line.daemon();
        assert_eq!(order_names(&line), ["first", "second"], "{name}");
    }
}

#[test]
fn a_ledger_that_another_program_has_locked_is_not_called_a_full_disk() {
    let line = TestLine::new();
    let daemon = line.daemon();
    let writer = rusqlite::Connection::open(line.path("ledger.db")).unwrap();
    writer.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert_eq!(line.configured("pause").output().unwrap().status.code(), Some(1));
    let alarm = daemon.wait_for_log("cannot be written: ");
    assert!(alarm.contains("Another program") && !alarm.contains("space"), "{alarm}");
    drop(writer);
    line.wait_for("the pause", |status| status["hold"] == "paused by an operator");
}

#[test]
fn the_group_can_read_a_ledger_that_was_made_or_restored_under_a_strict_umask() {
    let line = TestLine::new();
    let strictly = |arguments: &str| {
        let script = format!("umask 077; exec \"$0\" {arguments} --config line.toml");
        let mut command = Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_roughmill")]).current_dir(line.path(""));
        command
    };
    let mode = |name| fs::metadata(line.path(name)).unwrap().permissions().mode() & 0o777;
    for _ in 0..2 {
        let mut daemon = line.spawn("daemon", &mut strictly("run"));
        line.wait_for("an answer", |_| true);
        assert_eq!(["ledger.db", "ledger.db-wal", "ledger.db-shm"].map(mode), [0o640; 3]);
        fs::remove_file(line.path("copy.db")).ok();
        line.say("backup copy.db");
        daemon.stop();
        assert!(strictly("restore copy.db").output().unwrap().status.success());
        assert_eq!(mode("ledger.db"), 0o640);
    }
}

#[test]
fn the_ledger_is_never_read_as_an_order() {
    for (old, new, key) in [
        ("folder = \"orders\"", "folder = \".\"", "orders.folder"),
        ("file = \"first.csv\"", "file = \"./ledger.db\"", "orders.file"),
    ] {
        let line = TestLine::new();
        let message = line.edit(old, new).refusal("check --config line.toml");
        assert!(message.contains(key) && message.contains("the ledger"), "{message}");
    }
}
