//! The real daemon with a book at its limits: the time from a scan to its job, and idle CPU.
//!
//! `cargo bench --bench book -- [BOARDS] [CONTROLLER]`. Every figure stands beside that of a book
//! with one small order, from the same run.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/common/mod.rs"]
mod common;

use std::fmt::Write;
use std::time::Duration;

use common::line::{Process, TestLine};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const IDLE: Duration = Duration::from_secs(5);
/// Four boards a second is faster than any rough mill's line.
const PACE_MS: u64 = 250;

/// Orders that are added to the small one, which is of no species.
struct Book {
    name: &'static str,
    orders: u32,
    sizes: u32,
    /// The synthetic boards are of no species, so they suit no size that names one.
    species: fn(u32) -> String,
}

const BOOKS: [Book; 5] = [
    Book { name: "one small order", orders: 0, sizes: 0, species: any },
    Book { name: "1 x 2,000 sizes", orders: 1, sizes: 2_000, species: any },
    Book { name: "10 x 2,000 sizes", orders: 10, sizes: 2_000, species: any },
    Book { name: "199 x 100 sizes", orders: 199, sizes: 100, species: any },
    Book {
        name: "the same, other lumber",
        orders: 199,
        sizes: 100,
        species: |it| format!("s{it}"),
    },
];

fn any(_order: u32) -> String {
    String::new()
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|it| !it.starts_with("--"));
    let boards: u64 = arguments.next().map_or(200, |it| it.parse().expect("a count of boards"));
    let controller = arguments.next().unwrap_or("fuzzy".into());
    println!("{:24} {:>10} {:>8} {:>8} {:>8}", "book", "idle CPU", "p50 ms", "p99 ms", "max ms");
    for book in BOOKS {
        let line = TestLine::new();
        line.write("first.csv", "length,width,demand\n30,2.25,90000\n12,1.75,90000\n")
            .edit("#strategy = \"fuzzy\"", &format!("strategy = \"{controller}\""));
        let daemon = line.daemon();
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for order in 0..book.orders {
            line.write("more.csv", list(book.sizes, &(book.species)(order), &mut random));
            line.say(&format!("order add more.csv --name o{order}"));
        }
        let devices = line.devices(&format!("--pace-ms {PACE_MS}"));
        // A status lists every size, so it is asked for seldom, as an operator would.
        while line.status().expect("the daemon runs")["totals"]["boards"].as_u64() < Some(boards) {
            std::thread::sleep(Duration::from_secs(5));
        }
        line.say("pause");
        line.wait_for("rest", |status| status["open_jobs"] == 0);
        let before = cpu_seconds(&daemon);
        std::thread::sleep(IDLE);
        let idle = 100.0 * (cpu_seconds(&daemon) - before) / IDLE.as_secs_f64();
        let latency = &devices.tally()["latency_micros"];
        let [p50, p99, max] =
            ["p50", "p99", "max"].map(|key| latency[key].as_f64().expect("a number") / 1e3);
        println!("{:24} {idle:>9.1}% {p50:>8.1} {p99:>8.1} {max:>8.1}", book.name);
    }
}

/// Sizes of 10 to 80 in by 1 1/4 to 5 in, in sixteenths. Few of them come twice.
fn list(sizes: u32, species: &str, random: &mut Xoshiro256PlusPlus) -> String {
    let mut list = String::from("id,length,width,demand,species\n");
    for id in 0..sizes {
        let [length, width] =
            [160..1280, 20..80].map(|it| f64::from(random.random_range(it)) / 16.0);
        let demand: u32 = random.random_range(5..60);
        writeln!(list, "p{id},{length},{width},{demand},{species}").expect("a string takes it");
    }
    list
}

/// User and system time so far. Linux counts these in hundredths of a second.
fn cpu_seconds(process: &Process) -> f64 {
    let stat = std::fs::read_to_string(format!("/proc/{}/stat", process.id())).expect("Linux");
    let times = stat.split_whitespace().skip(13).take(2);
    times.map(|ticks| ticks.parse::<f64>().expect("a number")).sum::<f64>() / 100.0
}
