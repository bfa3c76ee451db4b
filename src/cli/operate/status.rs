//! `roughmill status` and `roughmill jobs`

use super::order::order_table;
use crate::cli::output::{Output, table};
use crate::daemon::client::Client;
use crate::line::Alarm;
use crate::model::words::count;
use crate::model::words::printable;
use crate::status::{ConfigStatus, JobStatus, StageStatus, Status};

pub fn status(client: &Client, output: &mut Output) -> anyhow::Result<()> {
    let status = client.status()?;
    Ok(output.print(&status, || describe(&status))?)
}

fn describe(status: &Status) -> String {
    let lot = status.lot.as_ref().map(|lot| format!(", lot {}", printable(lot)));
    let mut parts = vec![format!(
        "{}\n{} in flight, {} scanned since the start, controller {}{}",
        status.headline(),
        count(status.boards_in_flight, "board"),
        status.totals.boards,
        status.controller.name(),
        lot.unwrap_or_default()
    )];
    let alarm = |alarm: &Alarm| {
        format!("ALARM {}.\n      {}", printable(&alarm.problem), printable(&alarm.remedy))
    };
    parts.extend(status.alarms.iter().map(alarm));
    let ConfigStatus { fault, wait_for_reload, wait_for_restart, .. } = &status.config;
    let fault = fault.as_deref().map(printable);
    parts.extend(
        fault.map(|why| format!("The config has a fault, which would stop a restart: {why}")),
    );
    for (keys, verb) in [(wait_for_reload, "reload"), (wait_for_restart, "restart")] {
        let keys = printable(&keys.join(", ")).into_owned();
        let waiting = || {
            format!("Changed in the config, and waiting for `systemctl {verb} roughmill`: {keys}")
        };
        parts.extend((!keys.is_empty()).then(waiting));
    }
    parts.extend(super::bins::to_do(status));
    let links =
        status.links.iter().map(|it| vec![it.name.clone(), it.address.clone(), it.state.clone()]);
    parts.push(table(&["link", "address", "state"], 3, links));
    let stages = status.stages.iter().flat_map(StageStatus::rows);
    parts.extend((!status.stages.is_empty()).then(|| table(&StageStatus::HEADER, 1, stages)));
    parts.push(order_table(&status.orders));
    parts.join("\n\n")
}

pub fn jobs(client: &Client, output: &mut Output) -> anyhow::Result<()> {
    let jobs = client.jobs()?;
    if jobs.is_empty() && !output.json {
        output.line("No job is open.")?;
    }
    for job in &jobs {
        output.print(job, || {
            let JobStatus { job, saw, board, piece, state, outputs } = job;
            let outputs =
                outputs.iter().zip(1..).map(|(output, at)| format!("\n  {at:>3}  {output}"));
            let (board, outputs) = (printable(board), outputs.collect::<String>());
            format!("job {job}  {state}  {saw}  board {board}, piece {piece}{outputs}")
        })?;
    }
    Ok(())
}
