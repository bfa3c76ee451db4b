//! The daemon as maintenance meets it: under systemd, on a failing PC, and with cables pulled.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::UnixDatagram;
use std::process::Command;
use std::time::Duration;

use nix::libc;
use nix::sys::signal::Signal;
use nix::sys::stat::Mode;
use nix::sys::wait::waitpid;
use nix::unistd::{Pid, mkfifo};
use serde_json::Value;

use crate::common::line::{SMALL_ORDER, TestLine, assert_tallies_agree, eventually};

const PATIENCE: Duration = Duration::from_secs(60);
const ENDLESS: &str = "id,length,width,demand\nrail,30,2.25,1000000\n";

fn has_alarm(status: &Value, key: &str) -> bool {
    status["alarms"].as_array().unwrap().iter().any(|alarm| alarm["key"] == key)
}

fn planned(status: &Value) -> u64 {
    status["totals"]["boards"].as_u64().unwrap()
}

/// systemd's end of the notify socket.
struct Systemd(UnixDatagram);

impl Systemd {
    fn new(line: &TestLine) -> Self {
        Self(UnixDatagram::bind(line.path("notify")).unwrap())
    }

    fn next(&self, patience: Duration) -> Option<String> {
        self.0.set_read_timeout(Some(patience)).unwrap();
        let mut notice = [0; 512];
        let length = self.0.recv(&mut notice).ok()?;
        Some(String::from_utf8_lossy(&notice[..length]).into_owned())
    }

    fn hear(&self, text: &str) {
        eventually(|| text.into(), || self.next(PATIENCE).filter(|notice| notice.contains(text)));
    }
}

/// The daemon with the environment that systemd gives it.
fn as_a_unit(line: &TestLine) -> Command {
    let mut run = Command::new("sh");
    run.args([
        "-c",
        "WATCHDOG_PID=$$ exec \"$0\" run --config line.toml",
        env!("CARGO_BIN_EXE_roughmill"),
    ])
    .current_dir(line.path(""))
    .env("NOTIFY_SOCKET", line.path("notify"))
    .env("WATCHDOG_USEC", "15000000");
    run
}

#[test]
fn systemd_hears_readiness_status_the_watchdog_a_reload_and_the_stop() {
    let line = TestLine::new();
    let systemd = Systemd::new(&line);
    let hear = |text| systemd.hear(text);
    line.write("daemon.log", "");
    let journal = std::fs::metadata(line.path("daemon.log")).unwrap();
    let mut run = as_a_unit(&line);
    run.env("JOURNAL_STREAM", format!("{}:{}", journal.dev(), journal.ino()));
    let mut daemon = line.spawn("daemon", &mut run);
    ["READY=1", "STATUS=infeed held: no link to the rip saw", "WATCHDOG=1", "WATCHDOG=1"]
        .into_iter()
        .for_each(hear);
    daemon.signal(Signal::SIGHUP);
    ["RELOADING=1", "READY=1"].into_iter().for_each(hear);
    daemon.signal(Signal::SIGTERM);
    hear("STOPPING=1");
    assert_eq!(daemon.exit_code(), Some(0));
    assert!(daemon.log().contains("\n<6>INFO roughmill"), "{}", daemon.log());
}

#[test]
fn a_stuck_supervisor_starves_the_watchdog() {
    let line = TestLine::new();
    let systemd = Systemd::new(&line);
    let daemon = line.spawn("daemon", &mut as_a_unit(&line));
    systemd.hear("WATCHDOG");
    // This stops the supervisor's thread, which is the main one, and no other, as a dead disk would.
    let (supervisor, null) = (daemon.id().cast_signed(), std::ptr::null_mut::<libc::c_void>());
    // SAFETY: the process is this test's own child, and attaching reads neither pointer.
    assert_eq!(unsafe { libc::ptrace(libc::PTRACE_ATTACH, supervisor, null, null) }, 0);
    waitpid(Pid::from_raw(supervisor), None).unwrap();
    // The notices that it had sent by then are few.
    assert!((0..100).any(|_| systemd.next(Duration::from_millis(1)).is_none()));
    assert_eq!(systemd.next(Duration::from_secs(2)), None);
}

#[test]
fn the_supervisor_runs_while_a_reload_reads_and_reloads_come_in_order() {
    let line = TestLine::new();
    let systemd = Systemd::new(&line);
    let daemon = line.spawn("daemon", as_a_unit(&line).env_remove("WATCHDOG_USEC"));
    systemd.hear("READY=1");
    let next_step = || {
        let is_a_step = |notice: &String| notice.starts_with("RE");
        eventually(|| "a reload's step".into(), || systemd.next(PATIENCE).filter(is_a_step))
    };
    // The first reload hangs on its order file, which is a pipe, until this test writes to it.
    mkfifo(&line.path("slow.csv"), Mode::S_IRWXU).unwrap();
    line.edit("first.csv", "slow.csv").edit("#strategy = \"fuzzy\"", "strategy = \"cde\"");
    daemon.signal(Signal::SIGHUP);
    assert!(next_step().starts_with("RELOADING=1"));
    let mut pipe = File::options().write(true).open(line.path("slow.csv")).unwrap();
    line.edit("slow.csv", "first.csv").edit("strategy = \"cde\"", "strategy = \"drop\"");
    daemon.signal(Signal::SIGHUP);
    assert_eq!(line.status().unwrap()["controller"], "fuzzy");
    pipe.write_all(SMALL_ORDER.as_bytes()).unwrap();
    drop(pipe);
    for step in ["READY=1", "RELOADING=1", "READY=1"] {
        assert!(next_step().starts_with(step), "{step}");
    }
    assert_eq!(line.status().unwrap()["controller"], "drop");
    assert!(line.say("order list").contains("slow"));
}

#[test]
fn a_reload_takes_a_good_config_and_keeps_the_old_one_over_a_bad() {
    let line = TestLine::new();
    let daemon = line.daemon();
    line.edit("#strategy = \"fuzzy\"", "stratgy = \"cde\"");
    daemon.signal(Signal::SIGHUP);
    assert!(daemon.wait_for_log("The old config stays").contains("Did you mean `strategy`?"));
    assert_eq!(line.json("status --socket control.sock")[0]["controller"], "fuzzy");
    line.edit("stratgy", "strategy");
    daemon.signal(Signal::SIGHUP);
    line.wait_for("the new controller", |status| status["controller"] == "cde");
    line.edit("end_trim = 0.5", "end_trim = '1/2'").edit("window = 1000", "window = 900");
    daemon.signal(Signal::SIGHUP);
    daemon.wait_for_log("config reloaded, except [saws].");
    line.edit("window = 900", "window = 1000").edit("end_trim = '1/2'", "end_trim = 1");
    daemon.signal(Signal::SIGHUP);
    daemon.wait_for_log("[machine] changed, so nothing is reloaded");
}

#[test]
fn a_bad_config_exits_2_so_that_systemd_does_not_restart_it() {
    let line = TestLine::new();
    assert!(line.say("check").contains("line.toml is valid"));
    line.edit("end_trim = 0.5", "");
    for command in ["run", "check"] {
        let message = line.refusal(&format!("{command} --config line.toml"));
        assert!(message.contains("machine.crosscut.end_trim"), "{message}");
    }
    assert!(include_str!("../systemd/roughmill.service").contains("RestartPreventExitStatus=2"));
}

#[test]
fn a_restart_carries_on_and_takes_the_configured_order_only_once() {
    let line = TestLine::new();
    line.write("first.csv", SMALL_ORDER.replace(",30\n", ",600\n"));
    let devices = line.devices("--pace-ms 10 --patience-ms 1000");
    let mut daemon = line.daemon();
    line.wait_for("some boards", |status| planned(status) >= 3);
    daemon.stop();
    assert!(daemon.log().contains("stopped with the infeed held"));
    let _daemon = line.daemon();
    let status = line.wait_until_filled();
    assert_eq!(status["orders"].as_array().unwrap().len(), 1);
    assert_tallies_agree(&status, &devices.tally());
}

#[test]
fn a_second_daemon_is_refused_and_the_first_is_unharmed() {
    let line = TestLine::new();
    let _first = line.daemon();
    let mut second = line.spawn("second", &mut line.configured("run"));
    assert_eq!(second.exit_code(), Some(1));
    assert!(second.log().contains("another roughmill has the ledger"));
    assert!(line.status().is_some());
    let mode = std::fs::metadata(line.path("control.sock")).unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o660);
}

#[test]
fn a_damaged_ledger_is_left_alone_and_a_backup_brings_the_line_back() {
    let line = TestLine::new();
    let devices = line.devices("--pace-ms 0");
    let mut daemon = line.daemon();
    line.wait_until_filled();
    line.say("backup copy.db");
    daemon.stop();
    std::fs::remove_file(line.path("ledger.db-wal")).unwrap();
    line.write("ledger.db", "not a database at all, ".repeat(400));
    assert!(line.refusal("run --config line.toml").contains("roughmill restore"));
    assert_eq!(line.read("ledger.db"), "not a database at all, ".repeat(400));

    assert!(line.say("restore copy.db").contains("ledger.db.replaced-1"));
    let _daemon = line.daemon();
    line.write("second.csv", SMALL_ORDER).say("order add second.csv");
    assert_eq!(line.status().unwrap()["hold"], "paused by an operator");
    line.say("resume");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
}

#[test]
fn a_full_disk_holds_the_infeed_and_loses_nothing() {
    let line = TestLine::new();
    line.write("first.csv", ENDLESS).edit("#format = \"auto\"", "level = \"warn\"");
    let (devices, daemon) = (line.devices("--pace-ms 5 --patience-ms 500"), line.daemon());
    let limit_files_to = |bytes: &str| {
        let limit = [format!("--pid={}", daemon.id()), format!("--fsize={bytes}:")];
        assert!(Command::new("prlimit").args(limit).status().unwrap().success());
    };
    line.wait_for("some boards", |status| planned(status) >= 3);
    limit_files_to("60000");
    let status = line.wait_for("the alarm", |status| has_alarm(status, "ledger"));
    assert_eq!(status["hold"], "the ledger cannot be written");
    daemon.wait_for_log("Free some space");
    assert_eq!(line.configured("pause").output().unwrap().status.code(), Some(1));
    limit_files_to("unlimited");
    line.wait_for("more boards", |now| {
        !has_alarm(now, "ledger") && planned(now) > planned(&status) + 5
    });
    line.say("order cancel first");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
}

#[test]
fn serial_devices_may_be_absent_at_first_and_unplugged_later() {
    let line = TestLine::new();
    let port = |name| format!("serial = \"{}\"", line.path(name).display());
    line.write("first.csv", ENDLESS)
        .edit(&format!("listen = \"{}:7001\"", line.host), &port("scanner"))
        .edit(&format!("tcp = \"{}:5021\"", line.host), &port("rip"));
    let daemon = line.daemon();
    for _ in 0..2 {
        let both_down =
            |it: &Value| has_alarm(it, "ultrasonic scanner link") && has_alarm(it, "rip saw link");
        let before = line.wait_for("both alarms", both_down);
        daemon.wait_for_log("Check the adapter and its cable");
        std::fs::remove_file(line.path("devices.log")).ok();
        let _devices = line.devices("--pace-ms 10 --patience-ms 500");
        line.wait_for("boards", |it| !both_down(it) && planned(it) > planned(&before) + 2);
    }
    daemon.wait_for_log("alarm over: ultrasonic scanner");
}

#[test]
fn a_silent_saw_raises_one_alarm_and_the_line_picks_up_after_it() {
    let line = TestLine::new();
    line.write("first.csv", ENDLESS).edit("#base = 0", "timeout_ms = 200");
    let (devices, daemon) = (line.devices("--pace-ms 5 --patience-ms 500"), line.daemon());
    line.wait_for("some boards", |status| planned(status) >= 3);
    devices.signal(Signal::SIGSTOP);
    assert!(daemon.wait_for_log("is silent for 0.2 s").contains("Check the PLC"));
    let before = planned(&line.status().unwrap());
    devices.signal(Signal::SIGCONT);
    line.wait_for("more boards", |status| planned(status) > before + 5);
    line.say("order cancel first");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
}

#[test]
fn logs_can_be_json() {
    let line = TestLine::new();
    line.edit("#format = \"auto\"", "format = \"json\"");
    let (_devices, daemon) = (line.devices("--pace-ms 0"), line.daemon());
    let entry: Value = serde_json::from_str(&daemon.wait_for_log("pine-0001")).unwrap();
    assert_eq!([&entry["level"], &entry["board"]], ["INFO", "pine-0001"]);
    assert!(entry["yield"].is_f64());
}

#[test]
fn each_edit_of_the_configured_order_changes_it_and_orders_nothing_twice() {
    let line = TestLine::new();
    let (devices, daemon) = (line.devices("--pace-ms 0"), line.daemon());
    for demand in [35, 40, 35] {
        line.wait_until_filled();
        line.write("first.csv", SMALL_ORDER.replace(",30\n", &format!(",{demand}\n")));
        daemon.signal(Signal::SIGHUP);
        line.wait_for("the change", |status| status["orders"][0]["sizes"][0]["demand"] == demand);
    }
    assert_eq!(line.wait_until_filled()["orders"].as_array().unwrap().len(), 1);
    assert_eq!(devices.tally()["parts"][1]["count"], 40);
}

#[test]
fn a_full_disk_at_start_up_exits_1_so_that_systemd_tries_again() {
    let line = TestLine::new();
    line.daemon().stop();
    let mut run = Command::new("prlimit");
    run.args(["--fsize=4096", env!("CARGO_BIN_EXE_roughmill"), "run", "--config", "line.toml"]);
    let mut daemon = line.spawn("starved", run.current_dir(line.path("")));
    assert_eq!(daemon.exit_code(), Some(1), "{}", daemon.log());
}

#[test]
fn a_feed_with_no_scanner_is_an_alarm_and_can_hold_the_infeed() {
    let line = TestLine::new();
    let laser = format!("listen = \"{}:7002\"", line.host);
    line.edit(&laser, &format!("{laser}\nhold_if_unconnected = true"));
    let _daemon = line.spawn("daemon", &mut line.configured("run --shadow"));
    let status = line.wait_for("both alarms", |status| {
        has_alarm(status, "laser scanner link") && has_alarm(status, "ultrasonic scanner link")
    });
    assert_eq!(status["hold"], "no link to a scanner");
    let scanner = std::net::TcpStream::connect((line.host.as_str(), 7002)).unwrap();
    line.wait_for("the infeed to run", |status| {
        status["hold"].is_null() && !has_alarm(status, "laser scanner link")
    });
    drop(scanner);
    line.wait_for("the hold", |status| status["hold"] == "no link to a scanner");
}

#[test]
fn a_board_planned_before_the_fence_offset_changed_is_rejected_and_not_spoiled() {
    let line = TestLine::new();
    line.edit("[scanners.ultrasonic]", "[scanners.boards]");
    line.edit(&format!("[scanners.laser]\nlisten = \"{}:7002\"", line.host), "");
    // No saw is there yet, so the board's job stays queued.
    let mut daemon = line.daemon();
    let mut feed = std::net::TcpStream::connect((line.host.as_str(), 7001)).unwrap();
    let board = line.text("sim lumber --count 1");
    std::io::Write::write_all(&mut feed, board.as_bytes()).unwrap();
    line.wait_for("its jobs", |status| status["open_jobs"] != 0);
    daemon.stop();

    line.edit("fence_offset = 1", "fence_offset = 1.5");
    let (devices, daemon) = (line.devices("--pace-ms 10"), line.daemon());
    daemon.wait_for_log("job 1 (board pine-0001) was planned before [machine]");
    assert_tallies_agree(&line.wait_until_filled(), &devices.tally());
}

#[test]
fn the_live_page_comes_up_once_its_port_is_free() {
    let line = TestLine::new();
    let squatter = std::net::TcpListener::bind((line.host.as_str(), 8750)).unwrap();
    let daemon = line.daemon();
    daemon.wait_for_log("there is no live page");
    drop(squatter);
    daemon.wait_for_log("the live page is at");
    std::net::TcpStream::connect((line.host.as_str(), 8750)).unwrap();
}

#[test]
fn the_unit_loads_the_driver_of_each_usb_port_that_it_allows() {
    let unit = include_str!("../systemd/roughmill.service");
    for (port, driver) in [("ttyUSB", "usbserial"), ("ttyACM", "cdc_acm")] {
        assert!(unit.contains(&format!("DeviceAllow=char-{port} rw")));
        let service = format!("modprobe@{driver}.service");
        for key in ["Wants=", "After="] {
            assert!(unit.lines().any(|it| it.starts_with(key) && it.contains(&service)), "{key}");
        }
    }
}
