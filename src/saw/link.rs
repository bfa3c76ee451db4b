//! The task that owns one bus, and makes the requests that its [`Schedule`] asks for.

use std::collections::BTreeMap;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, sleep_until, timeout_at};

use super::{Connection, SawEvent, Schedule, Turn};
use crate::model::job::{Saw, SawCommand};
use crate::settings::links::SawLink;

/// If the supervisor has not posted for this long it is stuck, and the infeed is held without it.
const STALE: Duration = Duration::from_secs(3);

/// What every saw should hear, all of it already in the ledger.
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

/// A bus's view of the supervisor's latest commands.
pub type CommandReceiver = watch::Receiver<PostedCommands>;

/// An event, and the saw that it is about.
#[derive(Debug)]
pub struct Event(pub Saw, pub SawEvent);

/// Saws that share a serial bus or a PLC share one connection.
pub fn by_bus(saws: &[SawLink]) -> Vec<Vec<SawLink>> {
    let mut saws = saws.to_vec();
    saws.sort_by_key(|link| link.bus.to_string());
    saws.chunk_by(|a, b| a.bus == b.bus).map(<[_]>::to_vec).collect()
}

/// Runs until the supervisor drops its end of `post`, and its last commands have been passed on.
pub async fn serve<T: From<Event>>(
    links: Vec<SawLink>,
    mut post: CommandReceiver,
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
            let reply = connection.exchange_within(timeout, link, &exchange).await;
            schedule.finish(reply, start.elapsed());
        }
        for (saw, event) in schedule.take_events() {
            // With nobody left to listen, the PLC keeps its reports for the next start.
            let _ = events.send(Event(saw, event).into()).await;
        }
        if stopping && schedule.has_told() {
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
