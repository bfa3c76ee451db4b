//! `roughmill test-saw --conformance`

use std::os::unix::net::UnixStream;

use anyhow::{anyhow, ensure};
use serde_json::json;

use super::{block_on, link_error};
use crate::cli::output::Output;
use crate::model::Rect;
use crate::saw::conformance::{Breach, Check, ConfiguredSaw, Halt, Tester};
use crate::settings::Settings;
use crate::settings::links::SawLink;

pub fn run(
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
        for check in &Check::ALL {
            let breach = check.run(&mut tester).await.map_err(explain)?;
            show(link, check, breach.as_ref(), output)?;
            failed.extend(breach.map(|_| check.name));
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

fn show(
    link: &SawLink,
    Check { name, step, asks, .. }: &Check,
    breach: Option<&Breach>,
    output: &mut Output,
) -> std::io::Result<()> {
    let rule = format!("docs/plc.md, step {step}: {asks}");
    let record = json!({
        "saw": link.station.name,
        "check": name,
        "passed": breach.is_none(),
        "rule": rule,
        "problem": breach.map(Breach::to_string),
    });
    output.print(&record, || match breach {
        None => format!("pass  {name:<22}  {rule}"),
        Some(breach) => format!("FAIL  {name:<22}  {rule}\n      {breach}"),
    })
}
