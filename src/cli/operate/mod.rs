//! The commands that operators send to a running daemon: how they find it, `status` and `jobs`.

pub mod bins;
pub mod order;
pub mod steer;

use std::path::{Path, PathBuf};

use serde_json::json;

use self::order::order_table;
use super::inputs::{CONFIG_VARIABLE, INSTALLED_CONFIG};
use super::output::{Output, table};
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::files::{InputError, ListFormat};
use crate::line::Alarm;
use crate::model::words::{count, printable};
use crate::settings::Settings;
use crate::status::{ConfigStatus, JobStatus, StageStatus, Status};

const INSTALLED_SOCKET: &str = "/run/roughmill/control.sock";

/// The flags that lead to the control socket.
#[derive(clap::Args)]
pub struct DaemonArgs {
    /// The daemon's config, which names its socket [default: /etc/roughmill/roughmill.toml]
    #[arg(long, value_name = "FILE", env = CONFIG_VARIABLE, global = true)]
    config: Option<PathBuf>,
    /// The daemon's control socket, instead of its config
    #[arg(long, value_name = "FILE", global = true)]
    socket: Option<PathBuf>,
}

impl DaemonArgs {
    pub fn client(&self) -> Result<Client, InputError> {
        if let Some(socket) = self.socket.clone() {
            return Ok(Client { socket });
        }
        let config = self.config.as_deref().unwrap_or(INSTALLED_CONFIG.as_ref());
        let named = Settings::load(config).map(|it| Client { socket: it.service.socket });
        if named.as_ref().is_ok_and(|client| client.socket.exists()) {
            return named;
        }
        // A slip in the config, or a new socket in it, must not cut operators off from the daemon.
        match (daemon_of(config), named) {
            (Some(client), _) | (None, Ok(client)) => Ok(client),
            (None, Err(_)) if self.config.is_none() => {
                Ok(Client { socket: INSTALLED_SOCKET.into() })
            }
            (None, Err(error)) => {
                let remedy =
                    format!("{} Until then, --socket reaches a running daemon.", error.remedy);
                Err(InputError { remedy, ..error })
            }
        }
    }

    /// The config's mappings of columns, or none if it cannot be read.
    pub fn lists(&self) -> ListFormat {
        let config = self.config.as_deref().unwrap_or(INSTALLED_CONFIG.as_ref());
        Settings::load(config).map(|settings| settings.lists).unwrap_or_default()
    }

    pub fn change(&self, request: &Request, output: &mut Output) -> anyhow::Result<()> {
        let done = self.client()?.change(request)?;
        Ok(output.print(&json!({ "done": done }), || printable(&done).into_owned())?)
    }
}

/// Looks in the likely places for a daemon that says it was started with this config.
fn daemon_of(config: &Path) -> Option<Client> {
    let own = config.canonicalize().ok()?;
    let installed = (config == INSTALLED_CONFIG).then(|| INSTALLED_SOCKET.into());
    let is_its = |client: &Client| {
        let path = client.status().ok().and_then(|status| status.config.path?.canonicalize().ok());
        path.as_ref() == Some(&own)
    };
    let sockets = Settings::likely_sockets(config).into_iter().chain(installed);
    sockets.map(|socket| Client { socket }).find(is_its)
}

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
    parts.extend(bins::to_do(status));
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
