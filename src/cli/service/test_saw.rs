//! `roughmill test-saw`

use std::os::unix::net::UnixStream;

use anyhow::{anyhow, ensure};
use serde_json::json;

use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files::{InputError, Measure};
use crate::line::Alarm;
use crate::model::job::{Saw, SawState};
use crate::model::{Length, Rect, Unit, limits};
use crate::saw::conformance::{Breach, Check, ConfiguredSaw, Halt, Tester};
use crate::saw::{Probed, Problem, boards_a_minute, probe};
use crate::settings::Settings;
use crate::settings::links::SawLink;
use crate::wire::block_on;

/// The test's jobs need this much room for their cuts.
const LEAST_LARGEST: Rect = Rect::sized(Length::inches(48.0), Length::inches(4.0));

/// The arguments of `roughmill test-saw`.
#[derive(clap::Args)]
pub struct TestSaw {
    /// Its name in the config: rip, crosscut, edger or panel
    saw: Saw,
    /// Take the PLC through the handshake's hard cases and the limits of the machine, with jobs for a
    /// piece that never comes. Stop the daemon, empty the line and lock the drives out first: the PLC
    /// sees a heartbeat, and may start its conveyors
    #[arg(long)]
    conformance: bool,
    /// The largest board or sheet that the PLC must take a job for [default: 192 x 12 in, or a sheet
    /// of 2440 x 1220 mm]
    #[arg(long, num_args = 2, value_names = ["LENGTH", "WIDTH"], requires = "conformance", action = clap::ArgAction::Set)]
    largest: Vec<Measure>,
    #[command(flatten)]
    config: ConfigArg,
}

impl TestSaw {
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let link = settings.saws.iter().find(|link| link.station.name == self.saw);
        let link = link.ok_or_else(|| self.config.lacks(format!("saws.{}", self.saw.key())))?;
        if self.conformance {
            return test_conformance(link, &settings, self.largest(settings.unit)?, output);
        }
        let Probed { status, round_trip, speed } =
            block_on(async { probe(link).await.map_err(|problem| link_error(&problem, link)) })?;
        if settings.needs_positions(link.station.name) && !status.knows_positions {
            return Err(link_error(&Problem::NoPositions, link));
        }
        let state = match status.state {
            SawState::Ready => "ready".into(),
            SawState::Busy => "busy, as it is while no daemon runs".into(),
            SawState::Faulted(code) => format!("showing fault {code}"),
        };
        let (saw, boot, millis) = (link.station.name, status.boot, round_trip.as_secs_f64() * 1e3);
        let boards = boards_a_minute(&link.bus, speed, &settings.saws).map(f64::round);
        let record = json!({
            "saw": saw,
            "state": state,
            "boot": boot,
            "round_trip_ms": millis,
            "boards_per_minute": boards,
        });
        let rate = boards.map(|it| format!("\nIts link can carry about {it} boards a minute."));
        Ok(output.print(&record, || {
            format!(
                "The {saw} ({}) answers in {millis:.1} ms. Its address, word order, scale, window \
                 and heartbeat are right.\nIt is {state}, and its boot counter is {boot}.{}",
                link.bus,
                rate.unwrap_or_default()
            )
        })?)
    }

    fn largest(&self, unit: Unit) -> Result<Option<Rect>, InputError> {
        let [length, width] = self.largest[..] else { return Ok(None) };
        let largest = Rect::sized(length.resolve(unit), width.resolve(unit));
        let most = Rect::sized(limits::BOARD_LENGTH, limits::WIDEST_PANEL);
        if largest.contains(LEAST_LARGEST) && most.contains(largest) {
            return Ok(Some(largest));
        }
        let (least, most) = (LEAST_LARGEST.with_unit(unit), most.with_unit(unit));
        Err(InputError::new(
            format!("--largest is {}", largest.with_unit(unit)),
            format!("Give a length and a width from {least} to {most}, and check the unit."),
        ))
    }
}

fn test_conformance(
    link: &SawLink,
    settings: &Settings,
    largest: Option<Rect>,
    output: &mut Output,
) -> anyhow::Result<()> {
    // A daemon with another config, or on another PC, is found by its heartbeat instead.
    let socket = &settings.service.socket;
    ensure!(
        UnixStream::connect(socket).is_err(),
        "a daemon is running on {}, and the test would upset its jobs. Let the line run empty, \
         and stop it: `sudo systemctl stop roughmill`.",
        socket.display()
    );
    let explain = |halt| match halt {
        Halt::Link(problem) => link_error(&problem, link),
        halt => anyhow!("the {} ({}) cannot be tested: {halt}.", link.station.name, link.bus),
    };
    let needs_positions = settings.needs_positions(link.station.name);
    let saw = ConfiguredSaw { link, rules: &settings.rules, needs_positions, largest };
    block_on(async {
        let mut tester = Tester::connect(saw).await.map_err(explain)?;
        let mut failed = Vec::new();
        for check @ Check { name, step, asks, .. } in &Check::ALL {
            let breach = check.run(&mut tester).await.map_err(explain)?;
            let rule = format!("docs/plc.md, step {step}: {asks}");
            let record = json!({
                "saw": link.station.name,
                "check": name,
                "passed": breach.is_none(),
                "rule": rule,
                "problem": breach.as_ref().map(Breach::to_string),
            });
            output.print(&record, || match &breach {
                None => format!("pass  {name:<22}  {rule}"),
                Some(breach) => format!("FAIL  {name:<22}  {rule}\n      {breach}"),
            })?;
            failed.extend(breach.map(|_| *name));
        }
        eprintln!(
            "The PLC still holds one test job. Restart it before the daemon, or the log will warn \
             once of a report under an id that is no open job."
        );
        ensure!(
            failed.is_empty(),
            "the {} failed {} of {} checks. Mend \"{}\" first, since the others may follow from it.",
            link.station.name,
            failed.len(),
            Check::ALL.len(),
            failed[0]
        );
        Ok(())
    })
}

fn link_error(problem: &Problem, link: &SawLink) -> anyhow::Error {
    let Alarm { problem, remedy, .. } = problem.alarm(link);
    anyhow!("{problem}. {remedy}")
}
