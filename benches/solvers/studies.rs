//! Each table of `docs/solvers.md`.

use std::path::Path;
use std::sync::Arc;

use clap::ValueEnum;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde::Deserialize;

use crate::data::{self, SETS, Set, want};
use crate::meter::{Meter, on_cpu};
use crate::model::{
    Arbor, Board, Defect, FirstCut, Length, Machine, RandomLength, RandomWidth, Rect, Salvage,
    Span, Stages, Want,
};
use crate::solve::tests::{machines, plain};
use crate::solve::{Solver, Task};

type Study = fn(&Path);

pub const ALL: [(&str, Study); 11] = [
    ("plain", against_plain),
    ("each", each_solver),
    ("machines", each_machine),
    ("crosscut", crosscut_first),
    ("staves", staves),
    ("eighths", staves_against_plain),
    ("limits", limits),
    ("defects", more_defects),
    ("sizes", more_sizes),
    ("ripyld", ripyld),
    ("gcut", gcut),
];

/// The two take turns of ten boards, so that both meet the same load.
fn against_plain(folder: &Path) {
    let machine = &machines::reference();
    for Set { name, boards, wants, optima } in SETS.map(|set| Set::read(folder, set)) {
        let (mut exact, mut total) = (Meter::default(), 0.0);
        for (boards, optima) in boards.chunks(10).zip(optima.chunks(10)) {
            let solve = |board| plain::optimum(board, machine, &wants);
            let (values, millis) = on_cpu(|| Vec::from_iter(boards.iter().map(solve)));
            let solve = |board| exact.solve(Solver::Exact, Task { board, machine, wants: &wants });
            assert_eq!([&values, &Vec::from_iter(boards.iter().map(solve))], [optima; 2]);
            total += millis;
        }
        let (plain, exact) = (total / boards.len() as f64, exact.mean());
        println!("{name:20} plain {plain:7.2} ms  exact {exact:.3} ms  {:.0} times", plain / exact);
    }
}

fn each_solver(folder: &Path) {
    for Set { name, boards, wants, optima } in SETS.map(|set| Set::read(folder, set)) {
        for &solver in Solver::value_variants() {
            let meter = Meter::over(solver, &boards, &machines::reference(), &wants);
            let share = 100.0 * meter.value / optima.iter().sum::<f64>();
            println!("{name:20} {:12} {share:6.2}%  {meter}", solver.name());
        }
    }
}

fn arbor() -> Arbor {
    let pockets = [2.425, 1.925, 3.425, 2.237, 2.925, 4.187, 2.425, 5.562].map(Length::inches);
    Arbor { pockets: pockets.into(), travel: Span::new(Length::inches(-20.0), Length::inches(1.0)) }
}

fn each_machine(folder: &Path) {
    let Set { boards, wants, optima, .. } = Set::read(folder, SETS[1]);
    let inches = Length::inches;
    let study = |name: &str, change: &dyn Fn(&mut Machine, &mut [Want])| {
        let (mut machine, mut wants) = (machines::reference(), wants.clone());
        change(&mut machine, &mut wants);
        let meter = Meter::over(Solver::Exact, &boards, &machine, &wants);
        println!("{name:16} {:6.2}%  {meter}", 100.0 * meter.value / optima.iter().sum::<f64>());
    };
    let travel = |machine: &mut Machine| {
        let home = |blade: i32| inches(1.75 * f64::from(blade) - 1.0);
        let reach = |blade| Span::new(home(blade), home(blade) + inches(8.812));
        machine.rip.travel = (0..6).map(reach).collect();
    };
    study("travel", &|machine, _| travel(machine));
    study("travel, no lift", &|machine, _| {
        travel(machine);
        machine.rip.lift = false;
    });
    study("fixed arbor", &|machine, _| machine.rip.arbor = Some(arbor()));
    study("two stages", &|machine, _| machine.stages = Stages::Two);
    study("re-rip cost", &|machine, _| machine.recut.cost = 20.0);
    study("trims, margin", &|machine, _| {
        (machine.rip.edge_trim, machine.crosscut.end_trim) = (inches(0.125), inches(1.0));
        (machine.rip.narrowest_edging, machine.defect_margin) = (inches(0.25), inches(0.125));
    });
    study("grades", &|_, wants| {
        for (want, grade) in wants.iter_mut().zip(["c2f", "c1f", "sound"].iter().cycle()) {
            Arc::make_mut(&mut want.size).grade = Some((*grade).into());
        }
    });
    study("salvage", &|machine, _| {
        let span = |low, high| Span::new(inches(low), inches(high));
        let blocks = RandomLength { lengths: span(6.0, 24.0), min_width: inches(1.0) };
        let staves =
            RandomWidth { lengths: vec![inches(18.0), inches(30.0)], widths: span(1.0, 4.0) };
        machine.salvage = Salvage { random_length: Some(blocks), random_width: Some(staves) };
    });
}

/// The three ways take turns of ten boards, so that all meet the same load.
fn crosscut_first(folder: &Path) {
    let ways = [FirstCut::Rip, FirstCut::Crosscut, FirstCut::Both];
    let machines = ways.map(|first_cut| Machine { first_cut, ..machines::reference() });
    for Set { name, boards, wants, .. } in [0, 1, 2, 3].map(|set| Set::read(folder, SETS[set])) {
        let mut meters: [Meter; 3] = Default::default();
        for boards in boards.chunks(10) {
            for (meter, machine) in meters.iter_mut().zip(&machines) {
                for board in boards {
                    meter.solve(Solver::Exact, Task { board, machine, wants: &wants });
                }
            }
        }
        for (way, meter) in ways.iter().zip(&meters) {
            let (way, times) =
                (format!("{way:?}"), meter.percentile(50) / meters[0].percentile(50));
            println!("{name:20} {way:8} value {:7}  {times:4.1} times  {meter}", meter.value);
        }
    }
}

fn staves(folder: &Path) {
    let wants = &data::casegoods(folder);
    for (name, set) in [("red oak", SETS[3]), ("shop2", SETS[1])] {
        let boards = &Set::read(folder, set).boards;
        side_by_side(name, boards, wants);
        let machine = &Machine { first_cut: FirstCut::Crosscut, ..machines::reference() };
        let meter = Meter::over(Solver::Exact, boards, machine, wants);
        println!("{name:24} crosscut first   {meter}");
        let mut machine = machines::reference();
        machine.rip.arbor = Some(arbor());
        let meter = Meter::over(Solver::Exact, boards, &machine, wants);
        println!("{name:24} fixed arbor      {meter}");
    }
}

/// No plan may be worth less than the best with staves and lineal parts in steps of 1/8 in.
fn staves_against_plain(folder: &Path) {
    let (machine, wants) = (&machines::reference(), &data::casegoods(folder));
    let (boards, mut exact, mut total) = (Set::read(folder, SETS[3]).boards, Meter::default(), 0.0);
    for board in &boards {
        let optimum = plain::optimum(board, machine, wants);
        let value = exact.solve(Solver::Exact, Task { board, machine, wants });
        assert!(value >= optimum - 1e-6, "{}: {value} is under {optimum}", board.id);
        total += optimum;
    }
    println!("{} boards: {:.4}% of the plain program", boards.len(), 100.0 * exact.value / total);
}

/// Each board has its own limits, drawn evenly from zero up to the most.
fn limits(folder: &Path) {
    let (machine, random) = (&machines::reference(), &mut Xoshiro256PlusPlus::seed_from_u64(1));
    for Set { name, boards, mut wants, .. } in [0, 1, 3].map(|set| Set::read(folder, SETS[set])) {
        for most in [50, 10, 2] {
            let mut meters: [Meter; 2] = Default::default();
            for board in &boards {
                wants.iter_mut().for_each(|want| want.limit = Some(random.random_range(0..=most)));
                for (meter, solver) in meters.iter_mut().zip([Solver::Exact, Solver::Cory]) {
                    meter.solve(solver, Task { board, machine, wants: &wants });
                }
            }
            let [exact, cory] = meters;
            let share = 100.0 * cory.value / exact.value;
            println!("{name:20} 0 to {most:2}  {exact}  cory {share:.1}%");
        }
    }
}

fn side_by_side(name: &str, boards: &[Board], wants: &[Want]) {
    let solvers = [Solver::Exact, Solver::Cory, Solver::Ripyld];
    let meters = solvers.map(|solver| Meter::over(solver, boards, &machines::reference(), wants));
    for (solver, meter) in solvers.iter().zip(&meters) {
        let share = 100.0 * meter.value / meters[0].value;
        println!("{name:24} {:7} {share:6.2}%  {meter}", solver.name());
    }
}

/// Nine more defects for each that a board has. They are small, so that there is still wood to cut.
fn more_defects(folder: &Path) {
    let Set { mut boards, wants, .. } = Set::read(folder, SETS[0]);
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut within = |whole: Length| {
        let step = Length::inches(0.001);
        let size = step * random.random_range(50..=250);
        let low = step * random.random_range(0..=(whole - size) / step);
        Span::new(low, low + size)
    };
    for board in &mut boards {
        for _ in 0..9 * board.defects.len() {
            board.defects.push(Defect::plain(Rect::new(within(board.length), within(board.width))));
        }
    }
    side_by_side("ten times the defects", &boards, &wants);
}

fn more_sizes(folder: &Path) {
    let boards = Set::read(folder, SETS[0]).boards;
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for (name, widths, power) in [
        ("600 sizes, 20 widths", 20, 1.3),
        ("600 sizes, 150 widths", 150, 1.3),
        ("600 by area", 20, 1.0),
    ] {
        let size = |number: u32| {
            let length = f64::from(random.random_range(160..=1344)) / 16.0;
            let width = 1.25 + f64::from(number % widths * (4_500 / widths)) / 1e3;
            want(length, width, length.powf(power) * width)
        };
        side_by_side(name, &boards, &Vec::from_iter((0..600).map(size)));
    }
}

/// Ten widths and six saws.
fn ripyld(folder: &Path) {
    let widths = [1.013, 1.25, 1.437, 1.75, 2.062, 2.375, 2.812, 3.125, 3.687, 4.25];
    let lengths = [12.0, 20.0, 33.0, 48.0, 72.0];
    let wants = widths.iter().flat_map(|&w| lengths.map(|length| want(length, w, length * w)));
    let (boards, wants) = (Set::read(folder, SETS[0]).boards, Vec::from_iter(wants));
    println!("{}", Meter::over(Solver::Ripyld, &boards, &machines::reference(), &wants));
}

fn gcut(folder: &Path) {
    #[derive(Deserialize)]
    struct Sheet {
        name: String,
        length: f64,
        width: f64,
        sizes: Vec<[f64; 2]>,
        two_stage: f64,
    }
    let machine = &machines::kerfless();
    for sheet in data::lines::<Sheet>(folder, "panels/gcut.jsonl") {
        let board = &Board::inches(sheet.length, sheet.width, &[]);
        let wants = &Vec::from_iter(sheet.sizes.iter().map(|&[l, w]| want(l, w, l * w)));
        let mut meter = Meter::default();
        assert_eq!(meter.solve(Solver::Exact, Task { board, machine, wants }), sheet.two_stage);
        println!("{:7} {:8}  {meter}", sheet.name, sheet.two_stage);
    }
}
