//! The tables for the daemon's housekeeping: its files, sockets, logs and reports.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::ConfigFile;
use super::calendar::Calendar;
use super::links::Listen;
use super::source::require;
use crate::files::InputError;

/// Relative paths in the file are resolved from the file's own folder.
#[derive(Clone, Debug, PartialEq)]
pub struct Service {
    pub orders: Orders,
    pub ledger: Ledger,
    pub socket: PathBuf,
    pub web: Option<SocketAddr>,
    pub log: Log,
    pub calendar: Calendar,
}

/// `[orders]`: where orders come from, besides the `order` command.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Orders {
    /// An order to take at start-up, once.
    pub file: Option<PathBuf>,
    /// Order files dropped here are taken.
    pub folder: Option<PathBuf>,
    /// Sizes to cut while nothing is owed.
    pub stock: Option<PathBuf>,
    /// The mapping for an order whose header is missing or not understood, or its name.
    pub columns: Option<String>,
}

impl Orders {
    /// Reading the ledger as an order would drop SQLite's locks on it, and the watched folder would
    /// move it aside as well.
    fn require_apart_from(&self, ledger: &Path) -> Result<(), InputError> {
        let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let Some(ledger) = real(ledger) else { return Ok(()) };
        let home = ledger.parent().and_then(real);
        let is_home = self.folder.as_deref().is_some_and(|folder| real(folder) == home);
        require(!is_home, "orders.folder", "a folder that does not hold the ledger")?;
        let files = [("orders.file", &self.file), ("orders.stock", &self.stock)];
        files.into_iter().try_for_each(|(key, path)| {
            let is_ledger = path.as_deref().and_then(real).is_some_and(|path| path == ledger);
            require(!is_ledger, key, "an order file, and not the ledger")
        })
    }
}

/// `[ledger]`: where the ledger is, and how much it keeps.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ledger {
    pub path: PathBuf,
    /// How many of the latest boards keep their scan, plan and jobs.
    pub keep_scans: u32,
    /// How many keep the figures that reports add up.
    pub keep_boards: u32,
}

impl Default for Ledger {
    fn default() -> Self {
        Self { path: "ledger.db".into(), keep_scans: 100_000, keep_boards: 5_000_000 }
    }
}

/// `[control]`, as the file gives it.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ControlTable {
    socket: Option<PathBuf>,
}

/// `[web]`, as the file gives it.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct WebTable {
    enabled: bool,
    listen: Listen,
}

impl Default for WebTable {
    fn default() -> Self {
        Self { enabled: true, listen: Listen((Ipv4Addr::LOCALHOST, 8750).into()) }
    }
}

/// `[log]`: the form and the detail of the daemon's log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Log {
    pub format: LogFormat,
    pub level: LogLevel,
}

/// How log lines are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    /// The journal under systemd, and otherwise text
    #[default]
    Auto,
    /// One readable line an event, on standard error
    Text,
    /// One JSON object an event, on standard error
    Json,
}

/// The least important lines that are logged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LogLevel {
    Warn,
    #[default]
    Info,
    Debug,
}

impl Service {
    pub(super) fn resolve(file: &ConfigFile, folder: &Path) -> Result<Self, InputError> {
        let ConfigFile { orders, ledger, control, web, log, report, .. } = file;
        let placed = |path: Option<PathBuf>| path.map(|path| folder.join(path));
        require(ledger.path.file_name().is_some(), "ledger.path", "a file")?;
        require(ledger.keep_scans >= 1_000, "ledger.keep_scans", "1000 or more")?;
        let keeps_enough = ledger.keep_boards >= ledger.keep_scans;
        require(keeps_enough, "ledger.keep_boards", "no less than keep_scans")?;
        let ledger = Ledger { path: folder.join(&ledger.path), ..*ledger };
        let Orders { file, folder, stock, columns } = orders.clone();
        let orders =
            Orders { file: placed(file), folder: placed(folder), stock: placed(stock), columns };
        orders.require_apart_from(&ledger.path)?;
        let socket = placed(control.socket.clone());
        let socket = socket.unwrap_or_else(|| ledger.path.with_added_extension("sock"));
        let web = web.enabled.then_some(web.listen.0);
        Ok(Self { orders, ledger, socket, web, log: *log, calendar: report.resolve()? })
    }
}
