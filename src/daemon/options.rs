//! What a daemon is started with.

use std::path::PathBuf;

use crate::settings::Settings;

/// The config in force, where it came from, and the mode.
pub struct Options {
    pub settings: Settings,
    /// The file that SIGHUP reads again.
    pub config: Option<PathBuf>,
    /// Plan every board, on a ledger of its own, and talk to no saw.
    pub shadow: bool,
}
