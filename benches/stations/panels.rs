//! Panel plans against published optima, their own bounds, and cut-optimizer-2d.

use std::path::Path;

use cut_optimizer_2d::{CutPiece, Optimizer, PatternDirection, StockPiece};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde::Deserialize;

use crate::model::{Length, Unit};
use crate::panel::{self, Direction, Options, Sheet, Size};
use crate::timed;

const KERF_MM: usize = 3;
const OPTIONS: Options = Options::with_kerf(Length::millimetres(KERF_MM as f64));

fn sheet(length: f64, width: f64) -> Sheet {
    let [length, width] = [length, width].map(Length::millimetres);
    Sheet { id: "P1".into(), length, width, cost: None, stock: None }
}

fn order(rows: impl IntoIterator<Item = (f64, f64, u32)>, rotate: bool) -> Vec<Size> {
    let size = |((length, width, demand), number): ((f64, f64, u32), u32)| {
        let [length, width] = [length, width].map(Length::millimetres);
        Size { id: number.to_string(), length, width, demand, rotate }
    };
    rows.into_iter().zip(1..).map(size).collect()
}

/// Cabinet-sized parts, in steps of `1 / per_mm` mm.
fn generated(seed: u64, sizes: usize, most_demand: u32, per_mm: f64, rotate: bool) -> Vec<Size> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let row = |_| {
        let sides = [random.random_range(200.0..1500.0), random.random_range(80.0..700.0)];
        let [length, width] = sides.map(|side: f64| (side * per_mm).round() / per_mm);
        (length, width, random.random_range(1..=most_demand))
    };
    order((0..sizes).map(row), rotate)
}

fn parts(order: &[Size]) -> u32 {
    order.iter().map(|size| size.demand).sum()
}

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
    let cards = panel::cards::plan(&sheets, &order, &OPTIONS).unwrap();
    println!("two-size cards: {} sheets", cards.sheets_used());
    let (used, seconds) = timed(|| rival(&sheets[0], &order));
    println!("cut-optimizer-2d: {used} sheets, {seconds:.2} s");
}

/// The sheets that cut-optimizer-2d takes in its guillotine mode.
fn rival(sheet: &Sheet, order: &[Size]) -> u64 {
    let whole = |length: Length| length.to_f64(Unit::Mm) as usize;
    let pattern_direction = PatternDirection::None;
    let mut optimizer = Optimizer::new();
    optimizer.set_cut_width(KERF_MM).set_random_seed(1).add_stock_piece(StockPiece {
        length: whole(sheet.length),
        width: whole(sheet.width),
        pattern_direction,
        price: 0,
        quantity: None,
    });
    optimizer.add_cut_pieces(order.iter().map(|size| CutPiece {
        quantity: size.demand as usize,
        external_id: None,
        length: whole(size.length),
        width: whole(size.width),
        pattern_direction,
        can_rotate: size.rotate,
    }));
    optimizer.optimize_guillotine(|_| ()).ok().unwrap().stock_pieces.len() as u64
}

pub fn against_cut_optimizer(_: &Path) {
    println!("order  sizes  parts  turning  bound  ours  seconds  rival  seconds");
    let sheets = [sheet(2440.0, 1220.0)];
    let (mut totals, mut times, mut outcomes) = ([0; 3], [0.0; 2], [0; 3]);
    for seed in 0..30 {
        let (sizes, most_demand) =
            [(8, 12), (20, 10), (40, 3), (60, 1), (12, 30)][seed as usize % 5];
        let rotate = seed % 2 == 1;
        let order = generated(seed, sizes, most_demand, 1.0, rotate);
        let (plan, our_time) = timed(|| panel::plan(&sheets, &order, &OPTIONS).unwrap());
        let (theirs, their_time) = timed(|| rival(&sheets[0], &order));
        let (least, ours, parts) = (plan.least_sheets, plan.sheets_used(), parts(&order));
        println!(
            "{seed:5} {sizes:6} {parts:6} {rotate:>8} {least:6} {ours:5} {our_time:8.2} \
             {theirs:6} {their_time:8.2}"
        );
        totals = [totals[0] + least, totals[1] + ours, totals[2] + theirs];
        times = [times[0] + our_time, times[1] + their_time];
        outcomes[(ours.cmp(&theirs) as isize + 1) as usize] += 1;
    }
    println!("sheets (bound, ours, rival): {totals:?}; seconds (ours, rival): {times:.1?}");
    println!("orders where we take (fewer, as many, more): {outcomes:?}");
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
        let order = generated(7, sizes, most_demand, per_mm, false);
        let (plan, seconds) =
            timed(|| panel::plan(&[sheet(2440.0, 1220.0)], &order, &OPTIONS).unwrap());
        let (parts, step, least, used) =
            (parts(&order), 1.0 / per_mm, plan.least_sheets, plan.sheets_used());
        let percent = 100.0 * plan.yield_of();
        println!("{sizes:5} {parts:8} {step:8} {least:7} {used:7} {percent:5.1}% {seconds:8.2}");
    }
}
