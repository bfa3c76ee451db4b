//! How a command finds the running daemon.

use std::path::PathBuf;

use serde_json::json;

use crate::cli::inputs::{CONFIG_VARIABLE, INSTALLED_CONFIG};
use crate::cli::output::Output;
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::files::InputError;
use crate::model::words::printable;
use crate::settings::Settings;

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

    pub fn change(&self, request: &Request, output: &mut Output) -> anyhow::Result<()> {
        let done = self.client()?.change(request)?;
        Ok(output.print(&json!({ "done": done }), || printable(&done).into_owned())?)
    }
}
