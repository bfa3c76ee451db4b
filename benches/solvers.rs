//! Measures the solvers: `cargo bench --bench solvers -- DATA [STUDY...]`.

// Only some of each module is measured.
#![allow(dead_code, unused_imports)]

#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/solve/mod.rs"]
mod solve;

#[path = "solvers/data.rs"]
mod data;
#[path = "solvers/meter.rs"]
mod meter;
#[path = "solvers/studies.rs"]
mod studies;

use std::path::PathBuf;

fn main() {
    let mut words = std::env::args().skip(1).filter(|word| !word.starts_with('-'));
    let (folder, chosen) = (words.next().map(PathBuf::from), Vec::from_iter(words));
    let Some(folder) = folder else {
        let names = studies::ALL.map(|study| study.0);
        return println!("usage: cargo bench --bench solvers -- DATA [STUDY...], of {names:?}");
    };
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|it| it == name);
    for (name, study) in studies::ALL.into_iter().filter(|study| is_chosen(study.0)) {
        println!("\n{name}");
        study(&folder);
    }
}
