//! Measures edging and panel planning: `cargo bench --bench stations -- DATA [STUDY...]`.

// Only some of each module is measured.
#![allow(dead_code, unused_imports)]

#[path = "../src/edge/mod.rs"]
mod edge;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/panel/mod.rs"]
mod panel;

#[path = "stations/atp.rs"]
mod atp;
#[path = "stations/edging.rs"]
mod edging;
#[path = "stations/orders.rs"]
mod orders;
#[path = "stations/panels.rs"]
mod panels;
#[path = "stations/rival.rs"]
mod rival;

use std::path::Path;
use std::time::Instant;

type Study = fn(&Path);

const STUDIES: [(&str, Study); 8] = [
    ("edge", edging::speed),
    ("value", edging::by_value),
    ("gcut", panels::gcut),
    ("cabinet", panels::cabinet),
    ("rival", rival::cabinet_parts),
    ("kinds", rival::other_kinds),
    ("large", panels::large_orders),
    ("atp", atp::sheets),
];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|a| !a.starts_with('-')).collect();
    let Some((data, chosen)) = arguments.split_first() else {
        let names = STUDIES.map(|(name, _)| name).join("|");
        return println!("usage: cargo bench --bench stations -- DATA [{names}]...");
    };
    for (name, study) in STUDIES {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            println!("\n== {name}");
            study(Path::new(data));
        }
    }
}

/// The result, and the seconds of CPU that this thread spent on it. Where Linux's scheduler
/// statistics are missing, the seconds are the clock's.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let on_cpu = || {
        // The count is brought up to date when the thread passes through the scheduler.
        std::thread::yield_now();
        let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
        Some(statistics.split(' ').next()?.parse::<f64>().ok()? / 1e9)
    };
    let (before, clock) = (on_cpu(), Instant::now());
    let result = work();
    let cpu = on_cpu().zip(before).map(|(after, before)| after - before).filter(|&cpu| cpu > 0.0);
    (result, cpu.unwrap_or_else(|| clock.elapsed().as_secs_f64()))
}
