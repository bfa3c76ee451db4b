//! The rule that no saw hears of anything before the ledger has it. The daemon and the fault
//! simulation both go through here, so the simulation tests the daemon's own code.

use std::collections::BTreeMap;

use super::alarm::Hold;
use super::batch::Batch;
use super::coordinator::Line;
use super::station::Station;
use crate::model::job::{Saw, SawCommand};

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
