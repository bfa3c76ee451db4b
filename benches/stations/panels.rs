//! Panel plans against published optima and their own bounds.

use std::path::Path;

use serde::Deserialize;

use crate::model::{Length, Unit};
use crate::orders::{CABINET, OPTIONS, generated, order, parts, sheet};
use crate::panel::{self, Direction, Options};
use crate::{rival, timed};

pub fn gcut(data: &Path) {
    #[derive(Deserialize)]
    struct Instance {
        name: String,
        length: f64,
        width: f64,
        sizes: Vec<(f64, f64)>,
        two_stage: f64,
        unrestricted: f64,
    }
    println!("instance  unrestricted  published  seconds  two-stage  published  seconds");
    for line in std::fs::read_to_string(data.join("panels/gcut.jsonl")).unwrap().lines() {
        let instance: Instance = serde_json::from_str(line).unwrap();
        let order = order(instance.sizes.iter().map(|&(length, width)| (length, width, 1)), false);
        let free = Options::with_kerf(Length::ZERO);
        let staged = Options { stages: Some(2), first_cut: Some(Direction::Rip), ..free };
        print!("{:10}", instance.name);
        for (options, published) in [(free, instance.unrestricted), (staged, instance.two_stage)] {
            let sheet = sheet(instance.length, instance.width);
            let ((pattern, _), seconds) =
                timed(|| panel::fullest(&sheet, &order, &options).unwrap());
            let area: f64 = pattern.parts.iter().map(|part| part.rect.area(Unit::Mm)).sum();
            print!("{area:11} {published:10} {seconds:8.3}");
        }
        println!();
    }
}

pub fn cabinet(data: &Path) {
    let rows = csv::Reader::from_path(data.join("panels/cabinet.order.csv")).unwrap();
    let rows = rows.into_deserialize().map(Result::unwrap);
    let order = order(rows.map(|(_, l, w, demand): (String, f64, f64, u32)| (l, w, demand)), false);
    let sheets = [sheet(2440.0, 1220.0)];
    for stages in [None, Some(3), Some(2)] {
        let options = Options { stages, ..OPTIONS };
        let (plan, seconds) = timed(|| panel::plan(&sheets, &order, &options).unwrap());
        let (used, least) = (plan.sheets_used(), plan.least_sheets);
        println!("stage limit {stages:?}: {used} sheets, bound {least}, {seconds:.2} s");
    }
    let cards = panel::two_size::plan(&sheets, &order, &OPTIONS).unwrap();
    println!("two-size cards: {} sheets", cards.sheets_used());
    let (used, seconds) = timed(|| rival::sheets_taken(&sheets, &order).len());
    println!("cut-optimizer-2d: {used} sheets, {seconds:.2} s");
}

pub fn large_orders(_: &Path) {
    println!("sizes    parts  step mm   bound  sheets  yield  seconds");
    for (sizes, most_demand, per_mm) in [
        (10, 2_000, 1.0),
        (40, 200, 1.0),
        (40, 200, 1_000.0),
        (150, 50, 10.0),
        (500, 3, 1.0),
        (2_000, 100, 100.0),
    ] {
        let order = generated(7, CABINET, sizes, most_demand, per_mm, false);
        let (plan, seconds) =
            timed(|| panel::plan(&[sheet(2440.0, 1220.0)], &order, &OPTIONS).unwrap());
        let (parts, step, least, used) =
            (parts(&order), 1.0 / per_mm, plan.least_sheets, plan.sheets_used());
        let percent = 100.0 * plan.yield_of();
        println!("{sizes:5} {parts:8} {step:8} {least:7} {used:7} {percent:5.1}% {seconds:8.2}");
    }
}
