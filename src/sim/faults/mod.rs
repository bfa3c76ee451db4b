//! The seeded simulation: the real line, sessions, decoders and ledger in simulated time, through
//! a minute of faults and then a quiet time in which the order must fill.

mod audit;
mod bus;
mod conditions;
mod injector;
#[cfg(test)]
mod link_tests;
mod packs;
mod pc;
mod scanning;
mod sorter;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use anyhow::{Context, bail};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use serde::Serialize;

use self::audit::Audit;
use self::conditions::Conditions;
pub use self::injector::Fault;
use self::injector::{Injector, Random, STEP};
use self::packs::Packs;
use self::pc::{Pc, Sabotage};
use self::scanning::Scanning;
use super::RAW_SENSORS;
use super::mill::Mill;
use crate::model::Make;
use crate::settings::Settings;

const SEEDS_AT_ONCE: u8 = 64;
/// One seed in this many has raw sensors, which take far longer to simulate.
const RAW_EVERY: u64 = 32;
const FAULTY_TIME: Duration = Duration::from_secs(60);
const QUIET_TIME: Duration = Duration::from_secs(600);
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
    /// Those of them that are neither staves nor lineal parts.
    pub solid_parts: u64,
    pub unknown_jobs: u64,
    /// The boards that were assembled from raw frames.
    pub raw_boards: u64,
    pub faults: BTreeMap<Fault, u64>,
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
    let settings = Settings::from_text(&config(&mut random, has_raw_sensors))?;
    let mut scanning = Scanning::new(&settings, &mut random);
    let (mut injector, mut audit) = (Injector::new(random, trace), Audit::default());
    let Conditions { wire, limits, timing } = Conditions::draw(&mut injector);
    let mut mill = Mill::new(&settings, timing, limits);
    // Raw frames name no species.
    let is_mixed = !has_raw_sensors && injector.strikes(Fault::MixedLumber);
    scanning.packs = is_mixed.then(Packs::default);
    let orders = if is_mixed { &packs::ORDERS[..] } else { &[("order", ORDER)] };
    let mut pc = Pc::new(&settings, orders, wire, sabotage)?;
    audit.sorter.sizes =
        pc.stored()?.orders.into_iter().flat_map(|it| it.items).map(|it| it.line.size).collect();
    let mut now = Duration::ZERO;
    while now < FAULTY_TIME + QUIET_TIME {
        now += STEP;
        injector.advance(now, now < FAULTY_TIME);
        injector.disturb(&mut mill);
        mill.step(now);
        let bytes = scanning.step(&mut mill, &mut injector, now);
        pc.step(now, bytes, &mut mill, &mut injector, &mut audit)?;
        if now <= FAULTY_TIME + RECOVERY_TIME {
            audit.excused_boards = mill.tally.boards_fed;
        }
        audit.watch(&mut mill, &settings.machine)?;
        if now > FAULTY_TIME && mill.is_idle() && pc.is_done() {
            let stored = pc.stored()?;
            audit::reconcile(&stored, &mill.tally, &settings.machine)?;
            let items = stored.orders.iter().flat_map(|order| &order.items);
            let solid = items.filter(|item| item.line.size.make == Make::Solid);
            let solid_parts = solid.map(|item| item.made).sum();
            let (boards, parts) = (mill.tally.boards_fed, mill.tally.parts.values().sum());
            let (unknown_jobs, faults) = (audit.unknown_jobs, injector.counts);
            let raw_boards = if has_raw_sensors { boards } else { 0 };
            return Ok(Totals {
                runs: 1,
                boards,
                parts,
                solid_parts,
                unknown_jobs,
                raw_boards,
                faults,
            });
        }
    }
    audit::reconcile(&pc.stored()?, &mill.tally, &settings.machine)?;
    bail!("the line never came to rest with its order filled")
}

/// One of several lines, each with its own links.
fn config(random: &mut Random, has_raw_sensors: bool) -> String {
    let mut pick = |choices: &[&str]| choices[random.random_range(0..choices.len())].to_owned();
    let both = "scanners.ultrasonic.listen = 1\nscanners.laser.listen = 2\n";
    let readings = &format!(
        "{both}scanners.ultrasonic.threshold = 40\nscanners.ultrasonic.defect_when = 'below'"
    );
    let raw = &format!("{both}{RAW_SENSORS}");
    let finished = [both, both, readings, "scanners.boards.listen = 1"];
    let feeds: &[&str] = if has_raw_sensors { &[raw] } else { &finished };
    format!(
        "machine.crosscut.resolution = 0.001\nmachine.rip.fence_offset = {}\n\
         line = {{ solvers = ['cory'], max_in_flight = {}, bins = {}, \
                   confirm_empty_bins = {}, bin_wait_ms = 1000 }}\n{}\n\
         controller.strategy = '{}'\n\
         scanners.pair_timeout_ms = 1000\n{}\n\
         [saws]\nrip = {{ tcp = 'plc:502', poll_ms = 50, window = 1000 }}\n\
         crosscut = {{ tcp = 'plc:502', poll_ms = 50, base = 1000, window = 1000, word_order = '{}' }}\n{}",
        pick(&["0", "1.5"]),
        pick(&["2", "4", "8"]),
        pick(&["3", "4", "8"]),
        pick(&["false", "true"]),
        packs::ALIASES,
        pick(&["drop", "fuzzy"]),
        pick(feeds),
        pick(&["high-first", "low-first"]),
        pick(&["", "", "", "edger = { tcp = 'plc:502', unit_id = 2, poll_ms = 50 }\n[edger]"]),
    )
}
