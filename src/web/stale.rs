//! When the figures on show are too old to trust. The server and the page's script use one limit.

use std::time::Duration;

/// The supervisor sends a view four times a second, so one this old means that it is stuck.
pub const STALE: Duration = Duration::from_secs(5);
