//! How edging's time grows with the number of stations, and what edging by value gains.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde::Deserialize;

use crate::edge::{Options, edge};
use crate::model::{Board, Length, OutlineStation};
use crate::timed;

/// A synthetic flitch with a waist. Without noise, every station is on its wane line's hull.
fn flitch(stations: usize, noise: f64, random: &mut Xoshiro256PlusPlus) -> Board {
    let mm = Length::millimetres;
    let lean = random.random_range(-20.0..20.0);
    let station = |at: usize| {
        let along = at as f64 / (stations - 1) as f64;
        let waist = 80.0 * along * (1.0 - along);
        let low = 100.0 + lean * along + waist + noise * random.random::<f64>();
        let high = 400.0 + lean * along - waist - noise * random.random::<f64>();
        let [edge_low, wane_low, wane_high, edge_high] = [low - 9.0, low, high, high + 9.0].map(mm);
        OutlineStation { x: mm(4000.0 * along), edge_low, wane_low, wane_high, edge_high }
    };
    let outline = (0..stations).map(station).collect();
    Board { length: mm(4000.0), width: mm(500.0), outline, ..Board::default() }
}

pub fn speed(_: &Path) {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    println!("stations  rough: µs a board, ns a station   smooth: µs a board, ns a station");
    for stations in [8, 20, 100, 1_000, 10_000] {
        print!("{stations:8}");
        for noise in [6.0, 0.0] {
            let boards: Vec<Board> = (0..100).map(|_| flitch(stations, noise, random)).collect();
            let count = 8_000_000 / stations;
            let ((), seconds) = timed(|| {
                for board in boards.iter().cycle().take(count) {
                    black_box(edge(black_box(board), &Options::default())).unwrap();
                }
            });
            let micros = seconds * 1e6 / count as f64;
            print!("{micros:20.2} {:13.1}", micros * 1e3 / stations as f64);
        }
        println!();
    }
}

/// The parts' value after `edge --order`, over their value after the widest edging.
pub fn by_value(data: &Path) {
    #[derive(Deserialize)]
    struct Edged {
        value: f64,
        widest_value: f64,
        keeps_wane: bool,
    }
    println!("order      boards  improved  keep wane    gain");
    for order in ["furniture", "ripx", "order1", "order2", "order3"] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_roughmill"));
        command.args(["edge", "--json", "--boards"]).arg(data.join("boards/flitches.jsonl"));
        command.arg("--order").arg(data.join(format!("orders/{order}.csv")));
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let lines = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
        let boards: Vec<Edged> = lines.map(Result::unwrap).collect();
        let improved = boards.iter().filter(|board| board.value > board.widest_value).count();
        let waney = boards.iter().filter(|board| board.keeps_wane).count();
        let sum = |value: fn(&Edged) -> f64| boards.iter().map(value).sum::<f64>();
        let gain = 100.0 * (sum(|board| board.value) / sum(|board| board.widest_value) - 1.0);
        println!("{order:10} {:6} {improved:9} {waney:10} {gain:6.1}%", boards.len());
    }
}
