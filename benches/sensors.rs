//! How fast raw frames become boards: `cargo bench --bench sensors -- [BOARDS]`.
//!
//! It makes its own recordings, with 400 points in a profile and 80 readings in a sweep.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/common/mod.rs"]
mod common;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::time::{Duration, Instant};

use common::line::{TestLine, eventually};
use serde_json::Value;

/// A fast line's triggers in a second.
const LINE_RATE: u32 = 2_000;
/// The sensors of [`TestLine::with_raw_sensors`], in inches.
const ENCODER: f64 = 0.01;
const ARRAY_POSITION: f64 = 60.0;

fn main() {
    let count = std::env::args().skip(1).find(|it| !it.starts_with("--")).unwrap_or("100".into());
    let line = TestLine::new();
    line.with_raw_sensors().say(&format!("sim sensors . --crooked --count {count}"));
    let [profiles, sweeps] = ["laser.rm1", "ultrasonic.rm1"].map(|name| line.read(name));
    let triggers: Vec<_> =
        profiles.split_inclusive('\n').zip(sweeps.split_inclusive('\n')).collect();

    let assemble = || {
        let started = Instant::now();
        line.say("assemble --laser laser.rm1 --ultrasonic ultrasonic.rm1 --json");
        started.elapsed()
    };
    let mut times = [(); 5].map(|()| assemble());
    times.sort();
    let rate = triggers.len() as f64 / times[times.len() / 2].as_secs_f64();
    println!(
        "`assemble`, on one thread: {rate:.0} profiles a second with their sweeps, {:.1} times a line's {LINE_RATE}",
        rate / f64::from(LINE_RATE)
    );

    let mut waits = waits(&line, &triggers, &count);
    waits.sort();
    let [p50, p99, max] = [50, 99, 100].map(|share| waits[(waits.len() - 1) * share / 100]);
    println!(
        "from a board's last frame to its line from `watch`, over TCP at a line's rate, for {} boards:\n  \
         p50 {p50:.2?}  p99 {p99:.2?}  max {max:.2?}",
        waits.len()
    );
}

/// How long each board took to come out, after the first sweep beyond its trailing end was sent.
fn waits(line: &TestLine, triggers: &[(&str, &str)], count: &str) -> Vec<Duration> {
    let mut watch = line.configured(&format!("watch ultrasonic --json --count {count}"));
    let mut watch = watch.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("it starts");
    let printed = BufReader::new(watch.stdout.take().expect("it is piped")).lines();
    let reader = std::thread::spawn(|| Vec::from_iter(printed.map(|it| (Instant::now(), it))));
    let [mut laser, mut array] = [7002, 7001].map(|port| {
        let link = eventually(|| "`watch`".into(), || TcpStream::connect((&*line.host, port)).ok());
        link.set_nodelay(true).expect("a TCP socket");
        link
    });
    let (started, mut sent) = (Instant::now(), Vec::new());
    for (number, (profile, sweep)) in (0..).zip(triggers) {
        std::thread::sleep(
            (Duration::from_secs(number) / LINE_RATE).saturating_sub(started.elapsed()),
        );
        let count: u32 = sweep.split(',').nth(2).and_then(|it| it.parse().ok()).expect("a count");
        sent.push((count, Instant::now()));
        // `watch` leaves after the last board, while the belt still runs.
        if laser.write_all(profile.as_bytes()).and(array.write_all(sweep.as_bytes())).is_err() {
            break;
        }
    }
    watch.wait().expect("it ends");
    let wait = |(at, board): (Instant, std::io::Result<String>)| {
        let board: Value = serde_json::from_str(&board.expect("a line")).expect("a board");
        let lead: u32 = board["id"].as_str().and_then(|id| id.parse().ok()).expect("a count");
        let travel = (ARRAY_POSITION + board["length"].as_f64().expect("a length")) / ENCODER;
        let tail = lead.wrapping_add(travel as u32);
        let last = sent.iter().find(|(count, _)| count.wrapping_sub(tail) as i32 >= 0);
        at - last.expect("the board passed").1
    };
    reader.join().expect("it reads to the end").into_iter().map(wait).collect()
}
