//! What crosses the control socket: one line of JSON each way. Programs use the commands' `--json`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::line::Command;
use crate::model::Unit;
use crate::status::{JobStatus, Status};

/// What a command sends to the daemon.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Status,
    Jobs,
    Command(Command),
    /// The daemon reads the file's bytes itself, since it knows the machine that must cut them.
    Order {
        /// The order's name, if not the file's.
        name: Option<String>,
        replace: bool,
        #[serde(default)]
        drop_tallies: bool,
        priority: Option<i32>,
        unit: Option<Unit>,
        columns: Option<String>,
        file: PathBuf,
        bytes: Vec<u8>,
    },
    WireLog(bool),
}

/// The daemon's answer to one [`Request`].
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Status(Box<Status>),
    Jobs(Vec<JobStatus>),
    Done(String),
    /// Done, but the ledger could not take it yet.
    Unstored(String),
    /// The request is at fault.
    Refused(String),
    /// The daemon is.
    Unable(String),
}
