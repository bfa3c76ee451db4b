//! The exit code that an error deserves.

use std::process::ExitCode;

use crate::files::InputError;

/// The exit code for bad usage or input. systemd does not restart on it.
const BAD_INPUT: u8 = 2;

pub fn exit_code(error: &anyhow::Error) -> ExitCode {
    match error.downcast_ref() {
        Some(InputError { is_transient: false, .. }) => ExitCode::from(BAD_INPUT),
        _ => ExitCode::FAILURE,
    }
}
