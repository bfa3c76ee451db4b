//! The real daemon on slow links and small PLCs. A gateway of this test's own stands between it
//! and the simulated saws. Rates are tested in simulated time, in `sim::faults`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use crate::common::line::{Process, TestLine, assert_tallies_agree};

/// Given a request's count from 0 and its frame, gives an exception to answer it with, if any.
type Habit = fn(usize, &[u8]) -> Option<u8>;

/// A line with both saws behind one gateway, its simulated devices, and its daemon.
fn behind_gateway(order: &str, flags: &str, habit: Habit) -> (TestLine, Process, Process) {
    let line = TestLine::new();
    line.write("first.csv", order).edit(":5022\"", ":5021\"\nunit_id = 2");
    let (devices, plcs) = (line.devices(flags), format!("{}:5021", line.host));
    let gateway = TcpListener::bind((&*line.host, 0)).unwrap();
    let address = gateway.local_addr().unwrap().to_string();
    line.write("line.toml", line.read("line.toml").replace(&plcs, &address));
    thread::spawn(move || {
        for daemon in gateway.incoming().take(100) {
            let _ = relay(daemon.unwrap(), &plcs, habit);
        }
    });
    let daemon = line.daemon();
    (line, devices, daemon)
}

fn relay(mut daemon: TcpStream, plcs: &str, habit: Habit) -> io::Result<()> {
    let mut plcs = TcpStream::connect(plcs)?;
    for count in 0..1_000_000 {
        let request = frame(&mut daemon)?;
        let reply = match habit(count, &request) {
            Some(code) => [&request[..4], &[0, 3, request[6], request[7] | 0x80, code]].concat(),
            None => plcs.write_all(&request).and_then(|()| frame(&mut plcs))?,
        };
        daemon.write_all(&reply)?;
    }
    Ok(())
}

fn frame(stream: &mut TcpStream) -> io::Result<Vec<u8>> {
    let mut frame = vec![0; 6];
    stream.read_exact(&mut frame)?;
    frame.resize(6 + usize::from(frame[5]), 0);
    stream.read_exact(&mut frame[6..]).map(|()| frame)
}

fn delay(millis: u64) -> Option<u8> {
    thread::sleep(Duration::from_millis(millis));
    None
}

fn fills_without_a_loss(order: &str, habit: Habit) -> String {
    let (line, devices, daemon) = behind_gateway(order, "--pace-ms 200 --patience-ms 20000", habit);
    let status = line.wait_until_filled();
    assert_tallies_agree(&status, &devices.tally());
    let log = daemon.log();
    assert!(!log.contains("exception") && !log.contains("cannot be sent"), "{log}");
    log
}

const BLOCKS: &str = "length,width,demand\n12,1.75,60\n";

#[test]
fn at_125_ms_a_request_the_order_fills_and_the_log_names_the_link_as_the_limit() {
    assert!(fills_without_a_loss(BLOCKS, |_, _| delay(125)).contains("limits the line"));
}

#[test]
fn a_link_that_is_too_slow_raises_an_alarm() {
    let (line, _devices, _daemon) = behind_gateway(BLOCKS, "", |_, _| delay(800));
    line.wait_for("the alarm", |status| status["alarms"].to_string().contains("is too slow"));
}

#[test]
fn a_plc_that_takes_100_registers_a_write_needs_no_change_of_config() {
    fills_without_a_loss(BLOCKS, |_, it| (it[7] == 16 && it[11] > 100).then_some(3));
    fills_without_a_loss(BLOCKS, |_, it| (it[7] == 16 && it[11] > 100).then_some(2));
}

#[test]
fn a_plc_that_is_often_busy_is_asked_again() {
    fills_without_a_loss(BLOCKS, |count, _| (count % 8 < 5).then_some(6));
}

#[test]
fn test_saw_says_what_the_measured_link_can_carry() {
    let (line, _devices, mut daemon) = behind_gateway(BLOCKS, "", |_, _| delay(125));
    daemon.stop();
    let boards = line.json("test-saw rip --config line.toml")[0]["boards_per_minute"].as_f64();
    assert!(boards.is_some_and(|boards| (1.0..20.0).contains(&boards)), "{boards:?}");
}

/// The exit code and the failures of a conformance test of the rip saw. The simulated PLC has the
/// shipped machine with the first edits, and the test's config has the second edits as well.
fn conformance(of_plc: &[(&str, &str)], of_config: &[(&str, &str)]) -> (Option<i32>, Vec<String>) {
    let line = TestLine::new();
    of_plc.iter().for_each(|(old, new)| _ = line.edit(old, new));
    let _devices = line.devices("");
    of_config.iter().for_each(|(old, new)| _ = line.edit(old, new));
    let output = line.configured("test-saw rip --conformance --json").output().unwrap();
    let checks = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let checks: Vec<serde_json::Value> = checks.map(Result::unwrap).collect();
    assert_eq!(checks.len(), 13, "{}", String::from_utf8_lossy(&output.stderr));
    let problems = checks.iter().filter_map(|check| check["problem"].as_str().map(str::to_owned));
    (output.status.code(), problems.collect())
}

#[test]
fn conformance_passes_a_plc_that_has_the_configs_machine_and_fails_one_that_has_not() {
    let five = [("blades = 6", "blades = 5"), (", [5, 24]]", "]")];
    let no_lift = [("blades = 6", "blades = 6\nlift = false")];
    let raw = [(
        "[scanners.ultrasonic]",
        "[scanners]\nencoder = 0.01\n[scanners.ultrasonic]\nposition = 48\nthreshold = 'auto'\ndefect_when = 'above'",
    )];
    let cases: [(&[_], &[_], &str); 5] = [
        (&[], &[], ""),
        (&[], &five, "jobs for 6 blades, and the config has 5. Make machine.rip.blades agree"),
        (&five, &[("blades = 5", "blades = 6"), ("23]]", "23], [5, 24]]")], "jobs for 5 blades"),
        (&no_lift, &[("lift = false", "")], "refused a lifted blade. Make machine.rip.lift agree"),
        (&[], &raw, "It must know them by position"),
    ];
    // A test spends nearly all of its time waiting, so they run side by side.
    thread::scope(|scope| {
        for (of_plc, of_config, words) in cases {
            scope.spawn(move || match conformance(of_plc, of_config) {
                (Some(0), problems) if words.is_empty() && problems.is_empty() => {}
                (Some(1), problems) if !words.is_empty() && problems.len() == 1 => {
                    assert!(problems[0].contains(words), "{problems:?}");
                }
                other => panic!("{other:?} for {of_config:?}"),
            });
        }
    });
}

#[test]
fn conformance_refuses_a_largest_piece_in_the_wrong_unit() {
    let line = TestLine::new();
    let output = line.configured("test-saw rip --conformance --largest 4880 300").output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--largest is 4880 x 300 in"));
}

/// Both saws on one serial bus.
fn serial_line(device: &str, keys: &str) -> TestLine {
    let line = TestLine::new();
    for (port, unit) in [(5021, 1), (5022, 2)] {
        let bus = format!("serial = '{device}'\nunit_id = {unit}\n{keys}");
        line.edit(&format!("tcp = \"{}:{port}\"", line.host), &bus);
    }
    line
}

#[test]
fn check_says_what_a_serial_bus_can_carry_and_warns_of_8n1() {
    let slow = serial_line("bus", "baud = 9600").say("check");
    assert!(slow.contains("boards a minute") && slow.contains("8N1"), "{slow}");
    for (keys, rates) in [
        ("baud = 9600\nparity = 'even'", 10.0..25.0),
        ("baud = 115200\nstop_bits = 2", 80.0..250.0),
    ] {
        let checked = &serial_line("bus", keys).json("check --config line.toml")[0];
        assert!(rates.contains(&checked["links"][0]["boards_per_minute"].as_f64().unwrap()));
        assert_eq!(checked["warnings"], serde_json::json!([]));
    }
}

#[test]
fn noise_on_a_serial_bus_does_not_flood_the_log_which_warns_of_8n1() {
    let pty = nix::pty::openpty(None, None).unwrap();
    let device = nix::unistd::ttyname(&pty.slave).unwrap();
    let (line, mut bus) = (serial_line(device.to_str().unwrap(), ""), File::from(pty.master));
    let mut daemon = line.daemon();
    for _ in 0..6 {
        bus.read_exact(&mut [0; 8]).unwrap();
        bus.write_all(&[0x55; 200]).unwrap();
    }
    daemon.stop();
    let log = daemon.log();
    assert!(log.lines().count() < 20, "{log}");
    assert!(log.contains("8N1"), "{log}");
}

#[test]
fn init_writes_windows_that_fit_a_small_plc() {
    let scratch = crate::common::Scratch::new();
    scratch.text("init");
    let config: toml::Table = scratch.read("roughmill.toml").parse().unwrap();
    for saw in config["saws"].as_table().unwrap().values() {
        assert!(saw.get("window").and_then(toml::Value::as_integer).is_some_and(|it| it <= 1_024));
    }
}
