//! What the line hands over to be stored, and what it needs back after a restart.
//!
//! No saw hears of anything before the ledger has it. The daemon and the fault simulation both keep
//! that rule through the [`Outbox`], so the simulation tests the daemon's own code.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::alarm::{Alarm, Hold};
use super::book::{BookState, Order};
use super::coordinator::Line;
use super::dispatch::Handshake;
use super::jobs::{Stray, Ticket};
use super::journal::Record;
use super::operator::OperatorState;
use super::planner::BoardCounts;
use super::station::Station;
use super::steering::SteeringState;
use crate::model::Board;
use crate::model::job::{Saw, SawCommand};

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
    pub strays: Vec<Stray>,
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

/// What the line has decided and the ledger has yet to take.
#[derive(Default)]
pub struct Outbox {
    unstored: Option<Batch>,
}

impl Outbox {
    pub const fn is_empty(&self) -> bool {
        self.unstored.is_none()
    }

    /// Adds the line's latest batch to whatever the ledger has yet to take.
    pub fn add(&mut self, batch: Option<Batch>) {
        match (&mut self.unstored, batch) {
            (_, None) => {}
            (None, batch) => self.unstored = batch,
            (Some(earlier), Some(later)) => {
                earlier.records.extend(later.records);
                earlier.state = later.state;
                earlier.controller = later.controller.or(earlier.controller.take());
            }
        }
    }

    /// Hands over what waits. While `store` fails, all of it is kept and the infeed is held.
    pub fn flush<E>(
        &mut self,
        line: &mut Line,
        store: impl FnOnce(&Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let stored = self.unstored.as_ref().map_or(Ok(()), store);
        self.unstored.take_if(|_| stored.is_ok());
        line.set_hold(Hold::Ledger, stored.is_err());
        stored
    }

    /// What each saw should hear until a line that has just started has stored anything.
    pub fn first_commands(line: &Line) -> BTreeMap<Saw, SawCommand> {
        let command = |&Station { name: saw, .. }: &Station| {
            let no_heartbeat = line.saw_command(saw).no_heartbeat;
            (saw, SawCommand { hold: true, no_heartbeat, ..SawCommand::default() })
        };
        line.rules().stations.iter().map(command).collect()
    }

    /// What each saw should hear. `None` while anything waits: each then keeps its last command,
    /// with the infeed held.
    pub fn commands(&self, line: &Line) -> Option<BTreeMap<Saw, SawCommand>> {
        let saws = line.rules().stations.iter().map(|station| station.name);
        self.is_empty().then(|| saws.map(|saw| (saw, line.saw_command(saw))).collect())
    }
}
