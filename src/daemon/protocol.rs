//! What crosses the control socket: one line of JSON each way. Programs use the commands' `--json`.
//!
//! The bytes of an order's file follow their request's line as they are. As JSON they would take
//! up to four times the room.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::line::Command;
use crate::model::Unit;
use crate::status::{JobStatus, Status};

/// The most bytes in a request's line. Only a panel order with all its sheets comes near it.
pub const REQUEST_BYTES: u64 = 32 << 20;
/// How long one side waits for the other to send or to take its bytes.
pub const PATIENCE: Duration = Duration::from_secs(20);

/// What a command sends to the daemon.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Request {
    Status,
    Jobs,
    Command(Command),
    Order(SentOrder),
    WireLog(bool),
}

impl Request {
    /// How long the answer may take. A slow PC can need minutes for the largest workbook.
    pub const fn patience(&self) -> Duration {
        if matches!(self, Self::Order(_)) { Duration::from_secs(600) } else { PATIENCE }
    }
}

/// An order's file. The daemon reads it, since it knows the machine that must cut the sizes.
#[derive(Debug, Serialize, Deserialize)]
pub struct SentOrder {
    pub name: String,
    pub replace: bool,
    pub drop_tallies: bool,
    pub priority: Option<i32>,
    pub unit: Option<Unit>,
    pub columns: Option<String>,
    /// The file's path, for messages.
    pub file: PathBuf,
    /// How many bytes follow, so that a file which was cut short on its way is never booked.
    pub length: usize,
    #[serde(skip)]
    pub bytes: Vec<u8>,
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
