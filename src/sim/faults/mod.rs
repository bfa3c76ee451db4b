//! The seeded simulation: the real line, sessions, decoders and ledger in simulated time, through
//! a minute of faults and then a quiet time in which the order must fill.

mod audit;
mod bus;
mod injector;
#[cfg(test)]
mod link_tests;
mod operator;
mod pc;
mod plant;
mod raw_sensors;
mod run;
mod scanning;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use anyhow::{Context, ensure};
use rand::SeedableRng;
use rayon::prelude::*;
use serde::Serialize;

pub use self::injector::Fault;
use self::injector::{Injector, Random};
use self::pc::Sabotage;
use self::plant::{Conditions, Packs};
use self::run::Run;
use crate::line::PieceKind;
use crate::line::book::OrderKind;
use crate::model::Make;

const SEEDS_AT_ONCE: u8 = 64;
/// One seed in this many has raw sensors, which take far longer to simulate.
const RAW_EVERY: u64 = 32;
const FAULTY_TIME: Duration = Duration::from_secs(60);
const QUIET_TIME: Duration = Duration::from_secs(3600);
/// By this long after the faults, the line has cleared whatever the faults left on it.
const RECOVERY_TIME: Duration = Duration::from_secs(15);
const ORDER: &str = "id,length,width,demand\na,50,3,35\nb,31,2.25,70\nc,22,1.5,90\nd,14,2.25,60\n";

/// The flags that change how each seed is run.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[group(id = "faults")]
pub struct Options {
    /// Break the handshake on purpose, to see a run fail
    #[arg(long)]
    pub sabotage: Option<Sabotage>,
    /// Print every fault, status and message, to follow one seed
    #[arg(long)]
    pub trace: bool,
}

/// What some runs went through.
#[derive(Debug, Default, Serialize)]
pub struct Totals {
    pub runs: u64,
    pub boards: u64,
    pub parts: u64,
    /// Those of them that lumber orders asked for, and that are neither staves nor lineal parts.
    pub solid_parts: u64,
    pub unknown_jobs: u64,
    /// The boards that were assembled from raw frames.
    pub raw_boards: u64,
    /// How often the infeed was held for ruining wood.
    pub ruin_holds: u64,
    pub faults: BTreeMap<Fault, u64>,
    /// How many runs had each solver, controller and kind of machine.
    pub lines: BTreeMap<String, u64>,
    /// A checksum of all that was traced.
    #[serde(skip)]
    pub trace: u64,
}

impl Totals {
    fn and(mut self, other: Self) -> Self {
        self.runs += other.runs;
        self.boards += other.boards;
        self.parts += other.parts;
        self.solid_parts += other.solid_parts;
        self.raw_boards += other.raw_boards;
        self.unknown_jobs += other.unknown_jobs;
        for (fault, count) in other.faults {
            *self.faults.entry(fault).or_default() += count;
        }
        for (feature, count) in other.lines {
            *self.lines.entry(feature).or_default() += count;
        }
        self.ruin_holds += other.ruin_holds;
        self.trace ^= other.trace;
        self
    }
}

/// Runs the seeds on every core, and calls `done` after each. Fails as the lowest failing seed
/// does.
pub fn run_all(
    seeds: Range<u64>,
    options: Options,
    done: impl Fn() + Sync,
) -> anyhow::Result<Totals> {
    let mut total = Totals::default();
    for first in seeds.clone().step_by(SEEDS_AT_ONCE.into()) {
        let batch = (first..seeds.end.min(first + u64::from(SEEDS_AT_ONCE))).into_par_iter();
        let runs: Vec<_> = batch.map(|seed| run(seed, options)).inspect(|_| done()).collect();
        total = runs.into_iter().try_fold(total, |total, run| run.map(|it| total.and(it)))?;
    }
    Ok(total)
}

/// Fails with the first promise that the line broke.
fn run(seed: u64, options: Options) -> anyhow::Result<Totals> {
    simulate(seed, options).with_context(|| format!("seed {seed}"))
}

fn simulate(seed: u64, Options { sabotage, trace }: Options) -> anyhow::Result<Totals> {
    let mut random = Random::seed_from_u64(seed);
    let has_raw_sensors = seed % RAW_EVERY == RAW_EVERY - 1;
    let settings = plant::draw(&mut random, has_raw_sensors)?;
    let features = plant::features(&settings.rules);
    let mut injector = Injector::new(random, trace);
    injector.trace(features.join(", "));
    let conditions = Conditions::draw(&mut injector);
    // Raw frames name no species.
    let is_mixed = !has_raw_sensors && injector.strikes(Fault::MixedLumber);
    let orders = if is_mixed { &plant::MIXED_ORDERS[..] } else { &[("order", ORDER)] };
    let mut orders = plant::lumber_orders(orders, &settings)?;
    orders.extend(settings.rules.stations.taking(PieceKind::Sheet).map(|_| plant::panel_order()));
    let mut run = Run::new(&settings, orders, conditions, injector, sabotage)?;
    run.scanning.packs = is_mixed.then(Packs::default);
    let is_at_rest = |run: &Run| run.now > FAULTY_TIME && run.mill.is_idle() && run.pc.is_done();
    while !is_at_rest(&run) && run.now < FAULTY_TIME + QUIET_TIME {
        run.audit.excused_boards = match run.now <= FAULTY_TIME + RECOVERY_TIME {
            true => u64::MAX,
            false => run.audit.excused_boards.min(run.mill.tally.boards_fed),
        };
        run.step(run.now < FAULTY_TIME)?;
    }
    let stored = run.pc.stored()?;
    run.audit.reconcile(&stored, &run.mill.tally, &run.pc.settings.rules)?;
    ensure!(is_at_rest(&run), "the line never came to rest with its order filled");
    let Run { mill, pc, injector, .. } = run;
    let lumber = stored.orders.iter().filter(|order| order.kind == OrderKind::Lumber);
    let solid = lumber.flat_map(|order| &order.items).filter(|it| it.line.size.make == Make::Solid);
    Ok(Totals {
        runs: 1,
        boards: mill.tally.boards_fed,
        parts: mill.tally.parts.values().sum(),
        solid_parts: solid.map(|item| item.made.min(item.line.demand)).sum(),
        unknown_jobs: pc.operator.unknown_jobs,
        raw_boards: if has_raw_sensors { mill.tally.boards_fed } else { 0 },
        ruin_holds: pc.operator.ruin_holds,
        lines: features.into_iter().map(|feature| (feature, 1)).collect(),
        faults: injector.counts,
        trace: injector.traced.finish(),
    })
}
