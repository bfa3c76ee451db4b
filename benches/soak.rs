//! The real daemon under a long stream of boards: memory, latency and the time to restart.
//!
//! `cargo bench --bench soak -- [BOARDS] [CONTROLLER]`. The ledger is in the temporary folder, so
//! set TMPDIR to measure another disk.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/common/mod.rs"]
mod common;

use std::time::{Duration, Instant};

use common::line::{Process, TestLine, assert_tallies_agree};
use serde_json::Value;

const SAMPLES: u64 = 10;

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|it| !it.starts_with("--"));
    let boards: u64 = arguments.next().map_or(100_000, |it| it.parse().expect("a count of boards"));
    let controller = arguments.next().unwrap_or("fuzzy".into());
    let line = TestLine::new();
    let rows = include_str!("../config/sample-order.csv").lines().enumerate();
    let order: String =
        rows.map(|(at, row)| format!("{row}{}\n", if at > 0 { "0000" } else { "" })).collect();
    line.write("first.csv", order)
        .edit("#strategy = \"fuzzy\"", &format!("strategy = \"{controller}\""));
    let devices = line.devices("--pace-ms 0");
    let mut daemon = line.daemon();

    println!("{:>8} {:>8} {:>10} {:>15}", "boards", "seconds", "resident MB", "ms a commit");
    let started = Instant::now();
    for sample in 1..=SAMPLES {
        let status = loop {
            let status = line.status().expect("the daemon runs");
            if number(&status["totals"]["boards"]) as u64 >= boards * sample / SAMPLES {
                break status;
            }
            assert!(status["orders"][0]["state"] == "open", "the order is too small");
            std::thread::sleep(Duration::from_millis(500));
        };
        let (totals, seconds) = (&status["totals"], started.elapsed().as_secs());
        let (resident, commit) =
            (megabytes(&daemon, "VmRSS"), mean_ms(totals, "store_seconds", "stores"));
        println!("{:>8} {seconds:>8} {resident:>11.1} {commit:>15.2}", number(&totals["boards"]));
    }
    line.say("pause");
    let totals = line.wait_for("rest", |status| status["open_jobs"] == 0)["totals"].clone();
    println!("peak resident: {:.1} MB", megabytes(&daemon, "VmHWM"));
    let ledger = std::fs::metadata(line.path("ledger.db")).expect("a ledger").len();
    println!("ledger: {} MB", ledger >> 20);

    line.say("resume");
    daemon.signal(nix::sys::signal::Signal::SIGKILL);
    daemon.exit_code();
    let restarted = Instant::now();
    let _daemon = line.daemon();
    line.wait_for("the infeed to run", |status| status["hold"].is_null());
    println!("from a restart to a running infeed: {} ms", restarted.elapsed().as_millis());
    line.say("order cancel first");
    let (status, tally) = (line.wait_until_filled(), devices.tally());
    assert_tallies_agree(&status, &tally);

    println!(
        "last scan byte to the rip saw's acceptance, in ms, by 10,000 boards and then overall:"
    );
    let blocks = tally["latency_by_block"].as_array().expect("a list");
    for latency in blocks.iter().chain([&tally["latency_micros"]]) {
        let [p50, p99, max] = ["p50", "p99", "max"].map(|key| number(&latency[key]) / 1e3);
        println!("  p50 {p50:6.2}  p99 {p99:6.2}  max {max:7.1}");
    }
    let median = number(&tally["latency_micros"]["p50"]) / 1e3;
    for (name, each) in
        [("one commit", ["store_seconds", "stores"]), ("solving", ["solve_seconds", "boards"])]
    {
        let mean = mean_ms(&totals, each[0], each[1]);
        println!("{name}: {mean:.2} ms on average, {:.0}% of the median", 100.0 * mean / median);
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

fn mean_ms(totals: &Value, seconds: &str, count: &str) -> f64 {
    1e3 * number(&totals[seconds]) / number(&totals[count])
}

fn megabytes(process: &Process, key: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).expect("Linux");
    let line = status.lines().find(|line| line.starts_with(key));
    line.and_then(|line| line.split_whitespace().nth(1)?.parse::<f64>().ok()).expect("kB") / 1024.0
}
