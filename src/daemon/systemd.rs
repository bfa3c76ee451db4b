//! What systemd is told. Without systemd, all of it does nothing.

use sd_notify::NotifyState;

use crate::model::words::printable;
use crate::status::Status;

/// The daemon's end of systemd's notify socket.
pub struct Systemd {
    watched: bool,
    headline: String,
}

impl Systemd {
    pub fn new() -> Self {
        Self { watched: sd_notify::watchdog_enabled().is_some(), headline: String::new() }
    }

    pub fn ready(&self) {
        notify(&[NotifyState::Ready]);
    }

    pub fn reloading(&self) {
        let since = NotifyState::monotonic_usec_now();
        notify(&[NotifyState::Reloading].into_iter().chain(since).collect::<Vec<_>>());
    }

    pub fn stopping(&self) {
        notify(&[NotifyState::Stopping]);
    }

    /// Only the supervisor calls this, at the end of a pass, so a stuck one starves the watchdog.
    pub fn alive(&mut self, status: &Status) {
        if self.watched {
            notify(&[NotifyState::Watchdog]);
        }
        let headline = status.headline();
        if headline != self.headline {
            notify(&[NotifyState::Status(&printable(&headline))]);
            self.headline = headline;
        }
    }
}

fn notify(state: &[NotifyState<'_>]) {
    if let Err(error) = sd_notify::notify(state) {
        tracing::debug!("systemd did not take a notice: {error}");
    }
}
