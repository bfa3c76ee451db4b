//! SIGHUP: takes what can change while wood is on the line, and names what cannot.
//!
//! The files are read on another thread, so that a large workbook or a dead network disk never
//! delays a board. The supervisor is handed only the result.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc;
use tracing::{error, info, warn};

use super::orders::ConfiguredOrders;
use super::{Event, Options};
use crate::files::InputError;
use crate::ledger::Ledger;
use crate::line::Line;
use crate::settings::service::Service;
use crate::settings::{Applied, Key, Settings, StatedKeys};
use crate::status::ConfigStatus;

/// A reload whose files are not read in this time is given up, so that a later one can be tried.
const PATIENCE: Duration = Duration::from_secs(60);
const RESTART: &str = "Run `systemctl restart roughmill`.";
const UNCHANGED: &str = "The old config stays in force.";

/// Reads one reload at a time, so they reach the supervisor in order. A signal that comes during a
/// reload causes one more.
pub fn on_hang_up(
    started: Options,
    events: mpsc::Sender<Event>,
) -> std::io::Result<impl Future<Output = ()>> {
    let mut hang_up = signal(SignalKind::hangup())?;
    Ok(async move {
        while hang_up.recv().await.is_some() {
            let Options { settings, config: Some(path), shadow } = started.clone() else {
                continue;
            };
            let _ = events.send(Event::Reloading).await;
            let read = tokio::task::spawn_blocking(move || Reload::read(&path, settings, shadow));
            let reload = match tokio::time::timeout(PATIENCE, read).await {
                Ok(Ok(read)) => {
                    read.inspect_err(|error| error!("{error} {UNCHANGED}")).ok().flatten()
                }
                Ok(Err(_)) | Err(_) => {
                    error!(
                        "the config and its order files were not read to their end. {UNCHANGED}"
                    );
                    None
                }
            };
            let _ = events.send(Event::Reloaded(reload.map(Box::new))).await;
        }
    })
}

/// A config that has been read and checked, and is ready for the running line.
pub struct Reload {
    settings: Settings,
    orders: ConfiguredOrders,
    /// What has changed too, and waits for a restart.
    waiting: Vec<String>,
}

impl Reload {
    /// `None` if the machine has changed. The keys that a reload does not take never change, so it
    /// is enough to know the settings that the daemon `started` with.
    fn read(path: &Path, started: Settings, shadow: bool) -> Result<Option<Self>, InputError> {
        let new = Settings::load_line(path)?;
        // A length that is only written in another way leaves the machine as it is.
        let on_the_old_machine = new.with_keys_of(&started, Applied::WithTheMachine, path);
        let is_same_machine = on_the_old_machine.is_ok_and(|it| it.rules == new.rules);
        let waits = |key: &Key| {
            key.applied == Applied::ByRestart
                || key.applied == Applied::WithTheMachine && !is_same_machine
        };
        let mut waiting =
            Key::summary(started.keys.changed_in(&new.keys).into_iter().filter(waits));
        if !is_same_machine {
            warn!("{} changed, so nothing is reloaded. {RESTART}", waiting.join(", "));
            return Ok(None);
        }
        let mut wanted = started.with_keys_of(&new, Applied::ByReload, path)?;
        if shadow {
            wanted.use_shadow();
        }
        // These are all that `apply` can hand on. The other threads keep what they started with.
        let Settings { rules, keys, service: Service { ledger, orders, .. }, .. } = wanted.clone();
        let service = Service { ledger, orders, ..started.service };
        let settings = Settings { rules, keys, service, ..started };
        if settings != wanted {
            waiting.push("the links' settings".into());
        }
        Ok(Some(Self { orders: ConfiguredOrders::read(&settings), settings, waiting }))
    }

    /// Returns the settings that are now in force.
    pub fn apply(self, line: &mut Line, ledger: &mut Ledger, keys: &KeysInForce) -> Settings {
        let Self { settings, orders, waiting } = self;
        line.reconfigure(Arc::new(settings.rules.clone()));
        ledger.settings = settings.service.ledger.clone();
        *keys.keys.lock().unwrap_or_else(PoisonError::into_inner) = settings.keys.clone();
        if let Err(error) = orders.book(line) {
            warn!("{error}");
        }
        match &waiting[..] {
            [] => info!("config reloaded"),
            waiting => warn!("config reloaded, except {}. {RESTART}", waiting.join(", ")),
        }
        settings
    }
}

/// The config's keys as the daemon has them. The control socket's thread compares the file with
/// them, so that the line never waits for that.
pub struct KeysInForce {
    path: Option<PathBuf>,
    keys: Mutex<StatedKeys>,
}

impl KeysInForce {
    pub fn new(Options { settings, config, .. }: &Options) -> Self {
        let path = config.as_ref().and_then(|path| std::path::absolute(path).ok());
        Self { path, keys: Mutex::new(settings.keys.clone()) }
    }

    pub fn compare_with_file(&self) -> ConfigStatus {
        let mut status = ConfigStatus { path: self.path.clone(), ..Default::default() };
        match self.path.as_deref().map(Settings::load_line) {
            None => {}
            Some(Err(error)) => status.fault = Some(error.to_string()),
            Some(Ok(new)) => {
                let old = self.keys.lock().unwrap_or_else(PoisonError::into_inner).clone();
                for Key { name, applied } in old.changed_in(&new.keys) {
                    match applied {
                        Applied::ByReload => status.wait_for_reload.push(name),
                        Applied::ByRestart | Applied::WithTheMachine => {
                            status.wait_for_restart.push(name);
                        }
                        Applied::ByReports => {}
                    }
                }
            }
        }
        status
    }
}
