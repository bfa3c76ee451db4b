//! The commands that operators send to a running daemon.

mod order;
pub mod panels;
mod status;
mod steer;

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::json;

use super::Output;
use super::inputs::{CONFIG_VARIABLE, INSTALLED_CONFIG};
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::files::InputError;
use crate::model::words::printable;
use crate::settings::Settings;

const INSTALLED_SOCKET: &str = "/run/roughmill/control.sock";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show the links, the orders and any alarms
    Status(DaemonArgs),
    /// List the jobs that are open, with their outputs
    Jobs(DaemonArgs),
    /// Add, list, change, hold, release or cancel orders
    Order(order::Args),
    #[command(flatten)]
    Steer(steer::Command),
}

impl Command {
    pub fn run(self, output: &mut Output) -> anyhow::Result<ExitCode> {
        match self {
            Self::Status(daemon) => status::status(&daemon.client()?, output)?,
            Self::Jobs(daemon) => status::jobs(&daemon.client()?, output)?,
            Self::Order(args) => args.run(output)?,
            Self::Steer(command) => command.run(output)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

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
    fn client(&self) -> Result<Client, InputError> {
        let socket = match (&self.socket, &self.config) {
            (Some(socket), _) => socket.clone(),
            (None, Some(config)) => {
                let hint = |error: InputError| InputError {
                    remedy: format!(
                        "{} Until then, --socket reaches a running daemon.",
                        error.remedy
                    ),
                    ..error
                };
                Settings::load(config).map_err(hint)?.service.socket
            }
            // A slip in the installed config must not cut operators off from the running daemon.
            (None, None) => Settings::load(INSTALLED_CONFIG.as_ref())
                .map_or(INSTALLED_SOCKET.into(), |settings| settings.service.socket),
        };
        Ok(Client { socket })
    }

    fn change(&self, request: &Request, output: &mut Output) -> anyhow::Result<()> {
        let done = self.client()?.change(request)?;
        Ok(output.print(&json!({ "done": done }), || printable(&done).into_owned())?)
    }
}
