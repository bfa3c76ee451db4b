//! Which keys of the config file have changed since the daemon took them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use crate::settings::{Keys, Settings};
use crate::status::ConfigStatus;

/// The keys that a reload takes, and the tables in which it takes all.
const RELOADED: [&str; 9] = [
    "line",
    "lot",
    "controller",
    "orders.file",
    "orders.stock",
    "scanners.pair_timeout_ms",
    "scanners.tolerance",
    "ledger.keep_scans",
    "ledger.keep_boards",
];
/// Only reports use these, and each report reads them afresh.
const NOT_THE_DAEMONS: [&str; 2] = ["report.shifts", "report.days_off"];

/// The config's keys as the daemon has them. The control socket's thread compares the file with
/// them, so that the line never waits for that.
pub struct KeysInForce {
    path: Option<PathBuf>,
    keys: Mutex<Keys>,
}

impl KeysInForce {
    pub fn new(path: Option<&PathBuf>, keys: Keys) -> Self {
        Self { path: path.and_then(|path| std::path::absolute(path).ok()), keys: Mutex::new(keys) }
    }

    /// Takes those of the `new` keys that a reload does.
    pub fn reload(&self, new: Keys) {
        let mut keys = self.keys.lock().unwrap_or_else(PoisonError::into_inner);
        keys.retain(|key, _| !is_among(key, &RELOADED));
        keys.extend(new.into_iter().filter(|(key, _)| is_among(key, &RELOADED)));
    }

    pub fn compare_with_file(&self) -> ConfigStatus {
        let path = self.path.clone();
        let new = match path.as_deref().map(Settings::load_line).transpose() {
            Ok(Some(settings)) => settings.keys,
            Ok(None) => return ConfigStatus::default(),
            Err(error) => {
                return ConfigStatus { path, fault: Some(error.to_string()), ..Default::default() };
            }
        };
        let old = self.keys.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let changed = BTreeSet::from_iter(old.keys().chain(new.keys()))
            .into_iter()
            .filter(|&key| old.get(key) != new.get(key) && !is_among(key, &NOT_THE_DAEMONS));
        let (wait_for_reload, wait_for_restart) =
            changed.cloned().partition(|key| is_among(key, &RELOADED));
        ConfigStatus { path, fault: None, wait_for_reload, wait_for_restart }
    }
}

fn is_among(key: &str, names: &[&str]) -> bool {
    let within =
        |name| key.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    names.iter().any(within)
}
