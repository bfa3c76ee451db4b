//! What the line hands over to be stored, and what it needs back after a restart.

use std::sync::Arc;

use super::alarm::Alarm;
use super::book::{BookState, Order};
use super::dispatch::Handshake;
use super::jobs::Ticket;
use super::journal::Record;
use super::operator::OperatorState;
use super::planner::BoardCounts;
use super::steering::SteeringState;
use crate::model::Board;

/// All that has changed since the last batch. It is stored whole or not at all.
#[derive(Clone, Debug)]
pub struct Batch {
    pub records: Vec<Record>,
    pub state: SavedState,
    /// The controller's state, if it may have changed.
    pub controller: Option<serde_json::Value>,
}

/// The counters and switches of each part of the line. Every batch has them whole.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SavedState {
    pub boards: BoardCounts,
    pub last_job: u64,
    pub handshake: Handshake,
    pub steering: SteeringState,
    pub operator: OperatorState,
    pub book: BookState,
    /// Why the infeed is held for ruining wood, if it is.
    pub ruin: Option<Alarm>,
}

/// What a ledger holds for a line that is starting.
#[derive(Clone, Debug, Default)]
pub struct Stored {
    pub state: SavedState,
    /// Whether the ledger is a backup that has been put back.
    pub is_restored: bool,
    pub orders: Vec<Order>,
    /// The jobs that are not closed.
    pub tickets: Vec<Ticket>,
    pub controller: serde_json::Value,
    /// The latest boards that were used, as the solvers saw them, oldest first.
    pub earlier_boards: Vec<Arc<Board>>,
}
