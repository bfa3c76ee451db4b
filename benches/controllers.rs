//! Times the price controller's updates: `cargo bench --bench controllers -- DATA`.
//!
//! `controllers/boards.py` counts the boards that each controller needs.

// Only some of each module is measured.
#![allow(dead_code, unused_imports)]

#[path = "../src/control/mod.rs"]
mod control;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/solve/mod.rs"]
mod solve;

#[path = "solvers/data.rs"]
mod data;
#[path = "solvers/meter.rs"]
mod meter;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use control::{CutPart, Need, SizeKey, Start, Strategy, Tuning};
use data::{SETS, Set};
use model::Want;
use solve::{Solver, Task};

/// The long run's order is this many times the usual.
const LONG: u32 = 16;

fn main() {
    let Some(folder) = std::env::args().skip(1).find(|it| !it.starts_with('-')).map(PathBuf::from)
    else {
        return println!("usage: cargo bench --bench controllers -- DATA");
    };
    for set in SETS {
        report(&format!("{} x {}", set.0, set.1), &updates(&folder, set, 1));
    }
    let long = updates(&folder, SETS[1], LONG);
    for (number, quarter) in (1..).zip(long.chunks(long.len().div_ceil(4))) {
        report(&format!("long run, quarter {number}"), quarter);
    }
}

/// Fills `times` the order from the set's boards, round and round, and gives each update's
/// milliseconds of CPU.
fn updates(folder: &Path, names: (&str, &str), times: u32) -> Vec<f64> {
    let Set { boards, wants, .. } = Set::read(folder, names);
    let mut order = csv::Reader::from_path(folder.join(format!("orders/{}.csv", names.1))).unwrap();
    let demands = order.records().map(|row| row.unwrap()[3].parse::<u32>().unwrap());
    let need = |(key, (Want { size, value, .. }, demand)): (u32, (Want, u32))| Need {
        key: SizeKey(key),
        size,
        value,
        demand: (demand * times).into(),
        cut: 0,
    };
    let mut needs: Vec<Need> = (0..).zip(wants.into_iter().zip(demands)).map(need).collect();

    let (machine, solver) = (&Arc::new(solve::tests::machines::reference()), Solver::Exact);
    let start = Start { machine, solver, saved: Default::default(), earlier_boards: &[] };
    let mut controller = Tuning::default().start(Strategy::Price, start);
    let mut millis = Vec::new();
    for board in boards.into_iter().map(Arc::new).cycle().take(100_000) {
        let wants = &controller.wants(&needs);
        let plan = solver.solve(Task { board: &board, machine, wants }, None);
        plan.sizes().for_each(|size| needs[size].cut += 1);
        if needs.iter().all(|need| need.owed() == 0) {
            break;
        }
        let cut =
            Vec::from_iter(plan.sizes().map(|size| CutPart { key: needs[size].key, amount: 1 }));
        let update = || {
            controller.step(&needs, &board, &cut);
            while let Some(repricing) = controller.take_repricing() {
                controller.repriced(repricing.run(None.into()));
            }
        };
        millis.push(meter::on_cpu(update).1);
    }
    millis
}

fn report(name: &str, millis: &[f64]) {
    let (mut sorted, count) = (millis.to_vec(), millis.len());
    sorted.sort_by(f64::total_cmp);
    let [p50, p99, most] = [50, 99, 100].map(|rank| sorted[(count * rank).div_ceil(100) - 1]);
    println!("{name:22} {count:5} updates  p50 {p50:5.1}  p99 {p99:5.1}  most {most:5.1} ms");
}
