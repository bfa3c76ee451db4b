//! Panel plans against those of cut-optimizer-2d, in its guillotine mode.

use std::path::Path;

use cut_optimizer_2d::{CutPiece, Optimizer, PatternDirection, StockPiece};

use crate::model::{Length, Unit};
use crate::orders::{CABINET, OPTIONS, Sides, generated, sheet};
use crate::panel::{self, Sheet, Size};
use crate::timed;

const HEADER: &str =
    "parts         orders  proven best  less  same  more   our m²  rival m²   our s  rival s";

/// The area, in mm², of each sheet that cut-optimizer-2d takes. A sheet's price is its area.
pub fn sheets_taken(sheets: &[Sheet], order: &[Size]) -> Vec<usize> {
    let pattern_direction = PatternDirection::None;
    let mut optimizer = Optimizer::new();
    optimizer.set_cut_width(whole(OPTIONS.kerf)).set_random_seed(1);
    optimizer.add_stock_pieces(sheets.iter().map(|sheet| StockPiece {
        length: whole(sheet.length),
        width: whole(sheet.width),
        pattern_direction,
        price: area(sheet),
        quantity: None,
    }));
    optimizer.add_cut_pieces(order.iter().map(|size| CutPiece {
        quantity: size.demand as usize,
        external_id: None,
        length: whole(size.length),
        width: whole(size.width),
        pattern_direction,
        can_rotate: size.rotate,
    }));
    let taken = optimizer.optimize_guillotine(|_| ()).ok().unwrap().stock_pieces;
    taken.iter().map(|sheet| sheet.length * sheet.width).collect()
}

fn whole(length: Length) -> usize {
    length.to_f64(Unit::Mm) as usize
}

fn area(sheet: &Sheet) -> usize {
    whole(sheet.length) * whole(sheet.width)
}

pub fn cabinet_parts(_: &Path) {
    println!("{HEADER}");
    compare("cabinet", &[sheet(2440.0, 1220.0)], CABINET, 0..30);
}

pub fn other_kinds(_: &Path) {
    let plywood = [sheet(2440.0, 1220.0)];
    let mixed = [sheet(2440.0, 1220.0), sheet(2800.0, 2070.0), sheet(1525.0, 1525.0)];
    println!("{HEADER}");
    compare("large", &plywood, [(600.0, 2400.0), (300.0, 1200.0)], 100..110);
    compare("small", &plywood, [(100.0, 600.0), (60.0, 400.0)], 110..120);
    compare("slats", &plywood, [(500.0, 2400.0), (40.0, 200.0)], 120..130);
    compare("squarish", &plywood, [(350.0, 850.0), (300.0, 650.0)], 130..140);
    compare("three sheets", &mixed, CABINET, 140..150);
}

/// One order for each seed, from a few sizes in numbers to many single parts. Odd seeds may turn.
fn compare(name: &str, sheets: &[Sheet], sides: Sides, seeds: std::ops::Range<u64>) {
    const SIZES_AND_MOST_DEMAND: [(usize, u32); 5] =
        [(8, 12), (20, 10), (40, 3), (60, 1), (12, 30)];
    let (mut areas, mut times, mut outcomes, mut proven) = ([0; 2], [0.0; 2], [0; 3], 0);
    for seed in seeds.clone() {
        let (sizes, most_demand) = SIZES_AND_MOST_DEMAND[seed as usize % 5];
        let order = generated(seed, sides, sizes, most_demand, 1.0, seed % 2 == 1);
        let (plan, our_time) = timed(|| panel::plan(sheets, &order, &OPTIONS).unwrap());
        let (theirs, their_time) = timed(|| sheets_taken(sheets, &order).iter().sum());
        let ours: usize = plan.patterns.iter().map(|p| p.count as usize * area(&p.sheet)).sum();
        areas = [areas[0] + ours, areas[1] + theirs];
        times = [times[0] + our_time, times[1] + their_time];
        outcomes[(ours.cmp(&theirs) as isize + 1) as usize] += 1;
        proven += usize::from(plan.is_proven_optimal());
    }
    let ([less, same, more], [our_time, their_time]) = (outcomes, times);
    let ([ours, theirs], orders) = (areas.map(|area| area as f64 / 1e6), seeds.count());
    println!(
        "{name:13} {orders:6} {proven:12} {less:5} {same:5} {more:5} {ours:8.1} {theirs:9.1} \
         {our_time:7.1} {their_time:8.1}"
    );
}
