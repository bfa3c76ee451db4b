//! `roughmill sim`

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use indicatif::ProgressBar;
use nix::sys::signal::{SigSet, Signal};
use serde_json::json;

use super::{Conditions, InfeedArgs, LumberArgs};
use crate::cli::output::{Output, table, unwritable};
use crate::daemon::client::Client;
use crate::files::{self, InputError};
use crate::model::words::count;
use crate::model::{Board, Decimal, Feed, Length, Rect, Unit};
use crate::settings::Settings;
use crate::sim::faults::{self, Totals};
use crate::sim::lumber::against_the_fence;
use crate::sim::mill::{Landing, Timing};
use crate::sim::rig::{Placing, Rig, Watcher};
use crate::sim::sensors::{Mishaps, SensorLayout, Sensors};

/// Latency is given for each run of this many boards, so that growth would show.
const BOARDS_A_BLOCK: usize = 10_000;

/// One of the simulators.
#[derive(clap::Subcommand)]
pub enum Command {
    /// Print synthetic boards as JSON Lines
    Lumber(Stack),
    /// Be the scanners and saws of a config, for `run` or `run --shadow` to talk to. Prints their
    /// tally at the end
    Line(Devices),
    /// Pass boards under synthetic raw sensors, and write their recordings
    Sensors(Recordings),
    /// Drive the line through seeded mixes of faults, in simulated time
    Faults(Seeds),
}

/// The arguments of `roughmill sim lumber`.
#[derive(clap::Args)]
pub struct Stack {
    #[arg(long, value_name = "N", default_value_t = 100)]
    count: usize,
    /// Unedged boards, for an edger
    #[arg(long)]
    waney: bool,
    #[command(flatten)]
    lumber: LumberArgs,
}

/// The arguments of `roughmill sim line`.
#[derive(clap::Args)]
pub struct Devices {
    /// The line. Its addresses must be on loopback, and its serial ports free paths outside /dev
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    #[command(flatten)]
    infeed: InfeedArgs,
    /// Stop after this many boards [default: at the last board, or on Ctrl-C]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Milliseconds between boards
    #[arg(long, value_name = "N", default_value_t = 1_000)]
    pace_ms: u32,
    /// How long a piece waits at a saw for its job before it is rejected
    #[arg(long, value_name = "N", default_value_t = 5_000)]
    patience_ms: u32,
    /// Write a line of JSON to this file for each part that lands in a bin
    #[arg(long, value_name = "FILE")]
    landings: Option<PathBuf>,
    #[command(flatten)]
    conditions: Conditions,
}

/// The arguments of `roughmill sim faults`.
#[derive(clap::Args)]
pub struct Seeds {
    /// How many seeds to run
    #[arg(long, value_name = "N", default_value_t = 1_000)]
    seeds: u32,
    /// The first of them
    #[arg(long, value_name = "N", default_value_t = 0)]
    from: u32,
    #[command(flatten)]
    options: faults::Options,
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        match self {
            Self::Lumber(Stack { count, waney, lumber }) => {
                let mut boards =
                    lumber.warped(Box::new(lumber.stack(waney)), lumber.crooked).take(count);
                Ok(boards.try_for_each(|board| output.line(files::boards::to_line(&board)))?)
            }
            Self::Line(devices) => devices.run(output),
            Self::Sensors(args) => args.run(output),
            Self::Faults(seeds) => seeds.run(output),
        }
    }
}

impl Devices {
    fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let mut settings = Settings::load_line(&self.config)?;
        let boards = self.infeed.boards(settings.rules.edger.is_some(), self.conditions)?;
        // Threads started after this inherit the mask, so only the one that waits gets the signal.
        let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
        signals.thread_block()?;
        let (stop, stopped) = mpsc::channel();
        std::thread::spawn(move || stop.send(signals.wait()));

        let [between_boards, patience] =
            [self.pace_ms, self.patience_ms].map(|ms| Duration::from_millis(ms.into()));
        let timing = Timing { travel: between_boards / 2, patience };
        let pace = self.conditions.pace(between_boards, 1, timing);
        let boards = boards.take(self.count.unwrap_or(usize::MAX));
        let sorter =
            self.landings.as_deref().map(|path| landings(path, settings.unit)).transpose()?;
        let rig = Rig::start(&mut settings, Placing::AsConfigured, pace, boards, sorter)?;
        let config = self.config.display();
        eprintln!("The simulated devices are ready for `roughmill run --config {config}`.");
        let (daemon, mut is_shadow) = (Client { socket: settings.service.socket.clone() }, false);
        while stopped.recv_timeout(Duration::from_millis(50)).is_err() && !rig.has_run_out() {
            // A shadow run cannot hold or free the infeed through the PLCs, so it is asked.
            if is_shadow || !rig.has_heard_a_daemon() {
                let shadow = daemon.status().ok().filter(|status| status.shadow);
                is_shadow = shadow.is_some();
                rig.feed_shadow(shadow.map(|status| status.hold.is_none()));
            }
        }
        Ok(print_tally(&rig, settings.unit, output)?)
    }
}

fn landings(path: &Path, unit: Unit) -> Result<Watcher, InputError> {
    let mut file = File::create_new(path).map_err(|error| unwritable(&error, path))?;
    Ok(Box::new(move |Landing { bin, shape: (length, width), board }| {
        let [length, width] = [length, width].map(|side| Decimal::length(*side, unit));
        let thickness = board.thickness.map(|thickness| Decimal::length(thickness, unit));
        let record = json!({ "bin": bin, "length": length, "width": width, "board": board.id,
                             "species": board.species, "thickness": thickness });
        if let Err(error) = file.write_all(format!("{record}\n").as_bytes()) {
            eprintln!("A landing was not written: {error}.");
        }
    }))
}

fn print_tally(rig: &Rig, unit: Unit, output: &mut Output) -> std::io::Result<()> {
    let tally = rig.tally();
    let parts = tally.parts.iter().map(|(&(length, width), count)| {
        json!({ "length": Decimal::length(length, unit), "width": Decimal::length(width, unit), "count": count })
    });
    let percentiles = |block: &[Duration]| {
        let mut block = block.to_vec();
        block.sort_unstable();
        let at = |percent: usize| block.get((block.len() * percent).div_ceil(100).max(1) - 1);
        let [p50, p99, max] = [50, 99, 100].map(|percent| at(percent).map(Duration::as_micros));
        json!({ "p50": p50, "p99": p99, "max": max })
    };
    let latencies = rig.latencies();
    let record = json!({
        "boards": tally.boards_fed,
        "parts": parts.collect::<Vec<_>>(),
        "salvage": tally.salvage,
        "spoiled": tally.spoiled,
        "repeated": tally.repeated,
        "rejected": tally.rejected,
        "latency_micros": percentiles(&latencies),
        "latency_by_block": latencies.chunks(BOARDS_A_BLOCK).map(percentiles).collect::<Vec<_>>(),
    });
    output.print(&record, || {
        let rows = tally.parts.iter().map(|(&(length, width), count)| {
            vec![Rect::sized(length, width).with_unit(unit), count.to_string()]
        });
        format!(
            "{}\n\n{} boards fed, {} pieces rejected uncut, {} parts spoiled, {} jobs run twice.",
            table(&["size", "made"], 1, rows),
            tally.boards_fed,
            tally.rejected,
            tally.spoiled,
            tally.repeated
        )
    })
}

impl Seeds {
    fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let (first, bar) = (u64::from(self.from), ProgressBar::new(self.seeds.into()));
        let seeds = first..first + u64::from(self.seeds);
        let record = faults::run_all(seeds, self.options, || bar.inc(1));
        bar.finish_and_clear();
        let record = record?;
        Ok(output.print(&record, || {
            let Totals { runs, boards, parts, unknown_jobs, raw_boards, ruin_holds, faults, lines, .. } = &record;
            let lines = lines.iter().map(|(line, runs)| vec![line.clone(), runs.to_string()]);
            format!(
                "{runs} runs kept every promise: {boards} boards, {parts} parts, {} faults of {} kinds.\n\
                 {unknown_jobs} jobs were unknown, each at a PLC that had rebooted.\n\
                 {raw_boards} of the boards were assembled from synthetic sensors' raw frames.\n\
                 {ruin_holds} times the infeed was held for ruining wood.\n\n{}",
                faults.values().sum::<u64>(),
                faults.len(),
                table(&["line", "runs"], 1, lines)
            )
        })?)
    }
}

/// The gap between boards. It is no multiple of the pitch, so that ends fall between triggers.
const GAP: Length = Length::inches(18.07);
const FILES: [&str; 3] = ["laser.rm1", "ultrasonic.rm1", "truth.jsonl"];

/// The arguments of `roughmill sim sensors`.
#[derive(clap::Args)]
pub struct Recordings {
    /// Where to write laser.rm1, ultrasonic.rm1 and the boards as they were, truth.jsonl
    folder: PathBuf,
    /// The line, with its encoder and its sensors' positions
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    #[command(flatten)]
    infeed: InfeedArgs,
    /// Stop after this many boards
    #[arg(long, value_name = "N", default_value_t = 20)]
    count: usize,
    /// The sensors' noise, as a percentage of the usual
    #[arg(long, value_name = "N", default_value_t = 100)]
    noise: u16,
    /// An ultrasonic channel that gives no readings, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    dead_channel: Option<u16>,
}

impl Recordings {
    /// Writes the three files.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = Settings::load(&self.config)?;
        let layout = SensorLayout::of(&settings.scanners, settings.unit).ok_or_else(|| {
            let error = InputError::new("raw sensors need it", "See docs/sensors.md.");
            error.in_field("scanners.encoder").in_file(&self.config)
        })?;
        let layout = SensorLayout { noise: f64::from(self.noise) / 100.0, ..layout };
        let dead_channel = self.dead_channel.map(|channel| usize::from(channel) - 1);
        let mishaps = Mishaps { dead_channel, ..Mishaps::everyday() };
        let mut sensors = Sensors::new(layout, mishaps, self.infeed.lumber.seed);
        let boards = self.infeed.as_given(settings.rules.edger.is_some())?;
        let boards = self.infeed.lumber.warped(boards, self.infeed.lumber.crooked).take(self.count);

        std::fs::create_dir_all(&self.folder).map_err(|error| unwritable(&error, &self.folder))?;
        let [laser, array, truth] = FILES.map(|name| {
            let path = self.folder.join(name);
            File::create_new(&path).map(BufWriter::new).map_err(|error| unwritable(&error, &path))
        });
        let (mut laser, mut array, mut truth) = (laser?, array?, truth?);
        let (mut laid, mut triggers) = (0_u64, 0_u64);
        for board in boards.map(against_the_fence) {
            let id = sensors.lay(board.clone(), GAP).to_string();
            writeln!(truth, "{}", files::boards::to_line(&Board { id, ..board }))?;
            laid += 1;
        }
        while !sensors.is_empty() {
            for (feed, frame) in sensors.trigger() {
                if feed == Feed::Laser { &mut laser } else { &mut array }.write_all(&frame)?;
            }
            triggers += 1;
        }
        [laser, array, truth].iter_mut().try_for_each(Write::flush)?;
        let text = || format!("Wrote {} to {}.", count(laid, "board"), self.folder.display());
        Ok(output.print(&json!({ "boards": laid, "triggers": triggers }), text)?)
    }
}
