//! The commands that operators send to a running daemon, and how they find it.

pub mod bins;
pub mod order;
pub mod status;
pub mod steer;

use std::path::{Path, PathBuf};

use serde_json::json;

use super::inputs::{CONFIG_VARIABLE, INSTALLED_CONFIG};
use super::output::Output;
use crate::daemon::client::Client;
use crate::daemon::protocol::Request;
use crate::files::{InputError, ListFormat};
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
