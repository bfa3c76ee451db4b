//! The commands that maintenance uses: to run the daemon, commission it and look after its ledger.

pub mod install;
pub mod test_saw;
pub mod watch;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use serde_json::json;

use super::exit_code;
use super::inputs::ConfigArg;
use super::output::{Output, table};
use crate::daemon::{Daemon, Options, logging};
use crate::model::words::count;
use crate::saw::{self, Speed};
use crate::settings::Settings;
use crate::settings::links::SawLink;
use crate::settings::service::{Log, LogFormat};
use crate::{files, ledger};

/// The arguments of `roughmill run`.
#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    config: ConfigArg,
    /// Plan every board on a ledger of its own, and write to no saw
    #[arg(long)]
    shadow: bool,
}

impl Run {
    pub fn run(self, output: &Output) -> anyhow::Result<ExitCode> {
        let settings = Settings::load_line(&self.config.config)?;
        let log = settings.service.log;
        let format = if output.json { LogFormat::Json } else { log.format };
        let _flushed = logging::start(Log { format, ..log });
        let options = Options { settings, config: Some(self.config.config), shadow: self.shadow };
        let Err(error) = Daemon::start(options).and_then(Daemon::run) else {
            return Ok(ExitCode::SUCCESS);
        };
        tracing::error!("{error:#}");
        Ok(exit_code(&error))
    }
}

/// The arguments of `roughmill backup` and `roughmill restore`.
#[derive(clap::Args)]
pub struct Backup {
    /// The backup
    file: PathBuf,
    #[command(flatten)]
    config: ConfigArg,
}

impl Backup {
    pub fn backup(self, output: &mut Output) -> anyhow::Result<()> {
        ledger::backup(&self.config.settings()?.service.ledger.path, &self.file)?;
        let file = self.file.display().to_string();
        Ok(output
            .print(&json!({ "backup": file }), || format!("The ledger is copied to {file}."))?)
    }

    pub fn restore(self, output: &mut Output) -> anyhow::Result<()> {
        let restored = ledger::restore(&self.file, &self.config.settings()?.service.ledger.path)?;
        let aside = restored.replaced.map(|path| path.display().to_string());
        let kept = aside.as_ref().map(|path| format!(" The one that it replaces is now {path}."));
        let (next, skipped) = (restored.numbering.next_ticket, restored.numbering.is_estimated);
        let numbers = match skipped {
            false => format!("The next ticket is number {next}."),
            true => format!(
                "No sound ledger says which tickets were issued since the backup, so their numbers \
                 skip to {next}. Check that no ticket on the floor has so high a number."
            ),
        };
        let summary = json!({
            "restored": true, "replaced": aside, "next_ticket": next, "numbers_skipped": skipped,
        });
        Ok(output.print(&summary, || {
            format!(
                "The ledger is restored.{}\n{numbers}\nThe ledger lacks what happened since the backup, so the \
                 daemon will start paused. Check the orders, tallies and bins, then `roughmill resume`.",
                kept.unwrap_or_default()
            )
        })?)
    }
}

/// A config does not say how fast a TCP link is. Most PLCs answer once a scan, of about this long.
const ASSUMED_REQUEST: Duration = Duration::from_millis(10);

/// `roughmill check`
pub fn check(ConfigArg { config }: &ConfigArg, output: &mut Output) -> anyhow::Result<()> {
    let Settings { lists, machine, rules, scanners, saws, service, .. } =
        Settings::load_line(config)?;
    let mut facts: Vec<(String, String)> = Vec::new();
    facts.extend(scanners.iter().map(|it| (it.feed.to_string(), it.link.source.to_string())));
    facts.extend(saws.iter().map(|link| {
        let place = format!("{}, unit {}, from register {}", link.bus, link.unit_id, link.base);
        (link.station.name.to_string(), place)
    }));
    let solvers: Vec<&str> = rules.solvers.iter().map(|solver| solver.name()).collect();
    facts.push(("solvers".into(), solvers.join(", ")));
    facts.push(("controller".into(), rules.controller.strategy.name().into()));
    for (name, path) in [("order", &service.orders.file), ("stock", &service.orders.stock)] {
        let Some(path) = path else { continue };
        let sizes = count(files::order::read_in_full(path, &lists, &machine)?.rows.len(), "size");
        facts.push((name.into(), format!("{}, {sizes}", path.display())));
    }
    facts.push(("ledger".into(), service.ledger.path.display().to_string()));
    let line: serde_json::Map<_, _> = facts.iter().map(|(k, v)| (k.clone(), json!(v))).collect();
    let capacity = |links: Vec<SawLink>| {
        let bus = &links[0].bus;
        let wire = Speed::of_wire(bus);
        let speed = wire.unwrap_or(Speed { request: ASSUMED_REQUEST, ..Speed::default() });
        let boards = saw::boards_a_minute(bus, speed, &saws)?;
        let premise = match wire {
            Some(_) => "its PLCs answer at once".into(),
            None => format!("a request takes {} ms", ASSUMED_REQUEST.as_millis()),
        };
        let text = format!("{bus} can carry about {boards:.0} boards a minute, if {premise}.\n");
        Some((json!({ "link": bus.to_string(), "boards_per_minute": boards.round() }), text))
    };
    let (links, rates): (Vec<_>, String) =
        saw::by_bus(&saws).into_iter().filter_map(capacity).unzip();
    let warnings: Vec<String> = saws.iter().filter_map(SawLink::warning).collect();
    let record = json!({ "valid": true, "line": line, "links": links, "warnings": warnings });
    Ok(output.print(&record, || {
        let warnings: String = warnings.iter().map(|text| format!("Warning: {text}\n")).collect();
        let rows = facts.into_iter().map(|(name, fact)| vec![name, fact]);
        format!(
            "{}\n\n{rates}`roughmill test-saw` measures a link.\n\n{warnings}{} is valid.",
            table(&["part", "setting"], 2, rows),
            config.display()
        )
    })?)
}
