//! Talking to the saws' PLCs over Modbus. `docs/plc.md` is the manual for the PLC's side.
//!
//! A *bus* is one TCP connection or one serial port. Several saws may share it, and it carries one
//! request at a time.
//!
//! - [`map`] says where each value lies in a PLC's registers.
//! - A [`Session`] knows which requests one saw needs, and what their replies mean.
//! - A [`Schedule`] has the sessions of one bus, and decides whose request goes next.
//! - A [`Connection`] carries that request.
//! - [`serve`] is the task that runs all of these for one bus.

pub mod conformance;
mod connection;
mod map;
mod problem;
mod schedule;
mod session;
mod speed;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, sleep_until, timeout_at};

use self::connection::Connection;
pub use self::connection::{Probed, probe};
pub use self::map::{Exchange, Reply};
#[cfg(any(test, feature = "fuzzing"))]
pub use self::map::{checksum, status as read_status};
pub use self::problem::Problem;
pub use self::schedule::{Schedule, Turn};
pub use self::session::SawEvent;
use self::session::Session;
pub use self::speed::{Speed, boards_a_minute};
use crate::model::job::{Saw, SawCommand};
use crate::settings::links::SawLink;

/// A supervisor that has posted no commands for this long is stuck, so each bus holds the infeed.
const STALE: Duration = Duration::from_secs(3);

/// The supervisor's latest command for each saw. All that they say is already in the ledger.
#[derive(Clone, Debug)]
pub struct PostedCommands {
    pub commands: BTreeMap<Saw, SawCommand>,
    pub at: Instant,
}

impl PostedCommands {
    pub fn new(commands: BTreeMap<Saw, SawCommand>) -> Self {
        Self { commands, at: Instant::now() }
    }

    pub fn hold(&mut self) {
        self.commands.values_mut().for_each(|command| command.hold = true);
    }
}

/// An event, and the saw that it is about.
#[derive(Debug)]
pub struct Event(pub Saw, pub SawEvent);

/// Groups the saws by bus, since those on one serial port or one PLC share a connection.
pub fn by_bus(saws: &[SawLink]) -> Vec<Vec<SawLink>> {
    let mut saws = saws.to_vec();
    saws.sort_by_key(|link| link.bus.to_string());
    saws.chunk_by(|a, b| a.bus == b.bus).map(<[_]>::to_vec).collect()
}

/// Runs until the supervisor drops its end of `post`, and its last commands have been passed on.
pub async fn serve<T: From<Event>>(
    links: Vec<SawLink>,
    mut post: watch::Receiver<PostedCommands>,
    events: mpsc::Sender<T>,
) {
    let start = Instant::now();
    let mut connection = Connection::new();
    let mut schedule = Schedule::new(links);
    loop {
        let stopping = post.has_changed().is_err();
        let PostedCommands { mut commands, at } = post.borrow_and_update().clone();
        commands.values_mut().for_each(|command| command.hold |= at.elapsed() > STALE);
        let turn = schedule.next(&commands, start.elapsed());
        let idle = turn.is_none();
        if let Some(Turn { link, exchange, timeout }) = turn {
            let reply = connection.exchange(link, &exchange, timeout).await;
            schedule.finish(reply, start.elapsed());
        }
        for (saw, event) in schedule.take_events() {
            // This fails only when the supervisor has stopped. No report is lost by that, since a
            // PLC keeps each one until it is acknowledged.
            let _ = events.send(Event(saw, event).into()).await;
        }
        if stopping && schedule.has_delivered_control() {
            return;
        }
        if idle {
            let due = start + schedule.next_due(start.elapsed());
            match stopping {
                true => sleep_until(due).await,
                false => drop(timeout_at(due, post.changed()).await),
            }
        }
    }
}
