//! `roughmill demo`

use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{anyhow, bail, ensure};

use super::{Conditions, InfeedArgs};
use crate::cli::inputs::{ColumnsArg, warned};
use crate::cli::output::Output;
use crate::cli::panel::{PanelRequestArgs, lay_out};
use crate::cli::simulate::describe;
use crate::control::Strategy;
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::daemon::{Daemon, Options, logging};
use crate::files::{self, InputError, panel_lists};
use crate::ledger::Ledger;
use crate::line::book::{Order, OrderKind};
use crate::line::{Alarm, Command, Stored};
use crate::model::job::Role;
use crate::model::words::count;
use crate::model::{Length, Rect, Unit};
use crate::settings::Settings;
use crate::settings::links::Scanner;
use crate::settings::service::{Log, LogFormat, LogLevel, Orders};
use crate::sim;
use crate::sim::mill::{Tally, Timing};
use crate::sim::rig::{Placing, Rig};
use crate::study::Summary;

/// The synthetic stack ends here, in case it cannot yield the order.
const MOST_SYNTHETIC: usize = 5_000;
const STALLED: Duration = Duration::from_secs(120);
const SAMPLE_SHEETS: &str = "id,length,width\nply,96,48\n";
const SAMPLE_PANELS: &str = "id,length,width,demand\nside,34 1/2,23 1/4,24\nshelf,28 1/2,11 1/4,30\n\
    door,30,14 3/4,24\nrail,28 1/2,4,24\n";

/// The arguments of `roughmill demo`.
#[derive(clap::Args)]
#[command(mut_arg("sheets", |sheets| sheets.requires("panel").requires("order")))]
pub struct Args {
    #[command(flatten)]
    infeed: InfeedArgs,
    /// The cutting order [default: a sample]
    #[arg(long, value_name = "FILE")]
    order: Option<PathBuf>,
    /// The unit of bare numbers in the order [default: the config's, or in]
    #[arg(long, requires = "order")]
    unit: Option<Unit>,
    #[command(flatten)]
    columns: ColumnsArg,
    /// Rehearse this line, with simulated devices in place of its own [default: the reference
    /// machine]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How to value the sizes [default: the config's, or fuzzy]
    #[arg(long)]
    controller: Option<Strategy>,
    /// Milliseconds between boards [default: 300, or 0 with --json]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=60_000))]
    pace_ms: Option<u64>,
    #[command(flatten)]
    line: DemoLine,
    #[command(flatten)]
    conditions: Conditions,
    #[command(flatten, next_help_heading = "With --panel")]
    panels: PanelRequestArgs,
}

/// What `--json` prints.
#[derive(serde::Serialize)]
struct Outcome<'a> {
    #[serde(flatten)]
    summary: &'a Summary,
    /// Parts that came off the saws with a flaw, and were cut again.
    spoiled: u64,
}

impl Args {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let folder = tempfile::Builder::new().prefix("roughmill-demo-").tempdir()?;
        let (mut settings, order) = self.line_and_order()?;
        self.keep_to(folder.path(), &mut settings, output.json);
        let boards = self.infeed.boards(settings.rules.edger.is_some(), self.conditions)?;
        let most = if self.infeed.boards.is_some() { usize::MAX } else { MOST_SYNTHETIC };
        let between_boards =
            Duration::from_millis(self.pace_ms.unwrap_or(if output.json { 0 } else { 300 }));
        let timing = Timing {
            travel: between_boards * 3 / 2,
            patience: Duration::from_secs(20) + between_boards * 8,
        };
        let pace = self.conditions.pace(between_boards, 2, timing);
        let rig = Rig::start(&mut settings, Placing::Anywhere, pace, boards.take(most), None)?;

        let flushed = logging::start(settings.service.log);
        let stored = fill(&settings, order.clone(), &rig)?;
        drop(flushed);

        let (tally, booked) = (rig.tally(), &stored.orders[0]);
        verify(&tally, booked, &settings)?;
        let (used, area) = match &order {
            Command::AddPanels { runs, .. } => runs.iter().fold((0, 0.0), |(used, area), run| {
                let each = Rect::sized(run.length, run.width).area(Unit::In);
                (used + run.count, area + each * run.count as f64)
            }),
            _ => (stored.state.boards.used, stored.state.boards.area_used),
        };
        let summary = Summary::new(booked, used, area);
        Ok(output.print(&Outcome { summary: &summary, spoiled: tally.spoiled }, || {
            let parts = count(tally.parts.values().sum::<u64>(), "part");
            let text = describe(&summary, if self.line.panel { "sheet" } else { "board" });
            let spoiled = match tally.spoiled {
                0 => String::new(),
                parts => {
                    format!(" Parts that held a flaw that was missed or filtered out, and were cut again: {parts}.")
                }
            };
            format!(
                "\n{text}\nThe saws' own tally agrees: {parts}, each clear and to size.{spoiled}"
            )
        })?)
    }

    fn line_and_order(&self) -> anyhow::Result<(Settings, Command)> {
        let mut settings = match &self.config {
            Some(path) => Settings::load_line(path)?,
            None => self.line.settings(false)?,
        };
        let name = self.order.as_deref().map_or("sample".into(), crate::daemon::order_name);
        let unit = self.unit.unwrap_or(settings.unit);
        let format = self.columns.format(&settings.lists, self.unit)?;
        if self.line.panel {
            let step = panel_step(&settings);
            let job = match &self.order {
                Some(order) => self.panels.read(order, &format, step)?,
                None => {
                    let inches = &Unit::In.into();
                    let sheets = panel_lists::parse_sheets(SAMPLE_SHEETS.as_bytes(), inches)?.rows;
                    let order = panel_lists::parse_order(SAMPLE_PANELS.as_bytes(), inches)?.rows;
                    self.panels.request(sheets, order, Unit::In, step)
                }
            };
            return Ok((settings, lay_out(name, &job, unit)?));
        }
        let lines = match &self.order {
            Some(path) => {
                warned(path, files::order::read_in_full(path, &format, &settings.machine)?)
            }
            None => files::order::parse(sim::SAMPLE_ORDER.as_bytes(), Unit::In, &settings.machine)?,
        };
        if self.config.is_none() && lines.iter().any(|line| line.size.grade.is_some()) {
            settings = self.line.settings(true)?;
        }
        (settings.unit, settings.rules.unit) = (unit, unit);
        Ok((settings, Command::Add { name, kind: OrderKind::Lumber, priority: 0, lines }))
    }

    /// Whatever the config says, the demo touches no real ledger, socket or order.
    fn keep_to(&self, folder: &Path, settings: &mut Settings, json: bool) {
        let (service, controller) = (&mut settings.service, &mut settings.rules.controller);
        service.orders = Orders::default();
        settings.rules.confirm_empty_bins = false;
        service.ledger.path = folder.join("ledger.db");
        service.socket = folder.join("control.sock");
        service.web = (!json).then_some(([127, 0, 0, 1], 0).into());
        let level = if json { LogLevel::Warn } else { LogLevel::Info };
        service.log = Log { format: LogFormat::Text, level };
        controller.strategy = self.controller.unwrap_or(controller.strategy);
    }
}

/// Runs the daemon until the order is filled or the boards run out, and returns its ledger.
fn fill(settings: &Settings, order: Command, rig: &Rig) -> anyhow::Result<Stored> {
    let mut daemon =
        Daemon::start(Options { settings: settings.clone(), config: None, shadow: false })?;
    daemon
        .command("the demo", order)
        .map_err(|why| files::InputError::new("the order was not taken", why.to_string()))?;
    let (stopper, client) = (daemon.stopper(), Client { socket: settings.service.socket.clone() });
    thread::scope(|scope| {
        let watcher = scope.spawn(|| (wait_for_the_end(&client, rig), stopper.stop()).0);
        daemon.run()?;
        watcher.join().map_err(|_| anyhow!("the demo's watcher panicked"))?
    })?;
    Ok(Ledger::open(&settings.service.ledger)?.1)
}

fn wait_for_the_end(client: &Client, rig: &Rig) -> anyhow::Result<()> {
    let mut moved = (Tally::default(), Instant::now());
    loop {
        let Ok(status) = client.status() else { bail!("the demo was stopped") };
        let at_rest = status.open_jobs + status.boards_in_flight == 0;
        if at_rest && (status.orders[0].state == "filled" || rig.has_run_out()) {
            return Ok(());
        }
        if status.alarms.iter().any(|alarm| alarm.key == Alarm::UNSUITED) {
            // Nobody is here to change the pack, so the rest of it goes by.
            client.change(&Request::Command(Command::Pause(false)))?;
        }
        let tally = rig.tally();
        if tally != moved.0 || status.hold.is_some() && status.alarms.is_empty() && at_rest {
            moved = (tally, Instant::now());
        }
        ensure!(moved.1.elapsed() < STALLED, "the line has stalled: {}", status.headline());
        thread::sleep(Duration::from_millis(25));
    }
}

fn panel_step(settings: &Settings) -> Option<Length> {
    settings.saws.iter().find(|link| link.station.role == Role::Panel).map(|link| link.scale)
}

fn verify(tally: &Tally, order: &Order, settings: &Settings) -> anyhow::Result<()> {
    let mut machine = settings.machine.clone();
    if let Some(step) = panel_step(settings).filter(|_| order.kind == OrderKind::Panel) {
        (machine.crosscut.resolution, machine.rip.resolution) = (step, step);
    }
    let counted = order.items.iter().map(|item| (&*item.line.size, item.made));
    // A sensor with noise may miss a flaw, and a filter drops real ones. Nothing else excuses a
    // spoiled part.
    let may_miss = |link: &Scanner| link.raw.is_some() || link.least_defect > Some(Length::ZERO);
    let spoiled = if settings.scanners.iter().any(may_miss) { 0 } else { tally.spoiled };
    let disagreement = Tally { spoiled, ..tally.clone() }.disagreement(counted, &machine);
    disagreement.map_or(Ok(()), |why| bail!("{why}. This is a bug in roughmill."))
}

/// The flags that shape the demo's own line.
#[derive(clap::Args)]
pub struct DemoLine {
    /// Edge each board first. The synthetic lumber is then waney
    #[arg(long, conflicts_with = "config")]
    pub edger: bool,
    /// Run a panel job on the panel saw: a sample, or --order with --sheets
    #[arg(long, conflicts_with_all = ["edger", "boards"])]
    pub panel: bool,
    /// Link every device by a pseudo-terminal, with the saws on one Modbus RTU bus
    #[arg(long, conflicts_with = "config")]
    serial: bool,
    /// Measure the boards with a synthetic laser and ultrasonic array, which send raw frames
    #[arg(long, conflicts_with_all = ["config", "panel", "serial"])]
    raw_sensors: bool,
}

impl DemoLine {
    /// The reference machine, with a crosscut saw whose steps a register can hold. The rig replaces
    /// each address. Cells show no defect's kind, so part grades need `whole_boards`.
    pub fn settings(&self, whole_boards: bool) -> Result<Settings, InputError> {
        let mut text = String::from("machine.crosscut.resolution = 0.001\n");
        if self.raw_sensors {
            text += sim::RAW_SENSORS;
        }
        let whole_boards = whole_boards && !self.raw_sensors;
        let feeds: &[&str] = if whole_boards { &["boards"] } else { &["ultrasonic", "laser"] };
        for feed in feeds {
            let link = if self.serial { "serial" } else { "connect" };
            text += &format!("scanners.{feed}.{link} = '{feed}:1'\n");
        }
        let saws =
            [("rip", true), ("crosscut", true), ("edger", self.edger), ("panel", self.panel)];
        for ((saw, _), unit_id) in saws.into_iter().filter(|&(_, fitted)| fitted).zip(1..) {
            let link =
                if self.serial { "serial = 'bus'".into() } else { format!("tcp = '{saw}:1'") };
            text += &format!("saws.{saw} = {{ {link}, unit_id = {unit_id}, window = 10000 }}\n");
        }
        if self.edger {
            text += "[edger]\n";
        }
        Settings::from_text(&text)
    }
}
