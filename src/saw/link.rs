//! The task that owns one bus, and takes turns among the saws on it.

use std::collections::BTreeMap;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, timeout_at};

use super::{Connection, Heard, Session};
use crate::model::job::{Saw, SawOrders};
use crate::settings::links::SawLink;

/// If the supervisor has not posted for this long it is stuck, and the infeed is held without it.
const STALE: Duration = Duration::from_secs(3);

/// What every saw should hear, all of it already in the ledger.
#[derive(Clone, Debug)]
pub struct Posted {
    pub orders: BTreeMap<Saw, SawOrders>,
    pub at: Instant,
}

impl Posted {
    /// For a line that has yet to decide anything.
    pub fn holding(saws: &[Saw]) -> Self {
        let orders = saws.iter().map(|&saw| (saw, SawOrders::default())).collect();
        let mut posted = Self { orders, at: Instant::now() };
        posted.hold();
        posted
    }

    pub fn hold(&mut self) {
        self.orders.values_mut().for_each(|orders| orders.hold = true);
    }
}

pub type Post = watch::Receiver<Posted>;

#[derive(Debug)]
pub struct Event(pub Saw, pub Heard);

/// Runs until the supervisor drops its end of `post`, and its last orders have been passed on.
pub async fn serve<T: From<Event>>(links: Vec<SawLink>, mut post: Post, events: mpsc::Sender<T>) {
    let start = Instant::now();
    let mut connection = Connection::new();
    let mut sessions: Vec<Session> = links.into_iter().map(Session::new).collect();
    loop {
        let stopping = post.has_changed().is_err();
        let Posted { mut orders, at } = post.borrow_and_update().clone();
        let (mut idle, mut all_told) = (true, true);
        for session in &mut sessions {
            let saw = session.link.saw;
            let orders = orders.entry(saw).or_default();
            orders.hold |= at.elapsed() > STALE;
            if let Some(exchange) = session.next(orders, start.elapsed()) {
                let reply = connection.exchange(&session.link, &exchange).await;
                session.finish(reply, start.elapsed());
                idle = false;
            }
            all_told &= session.has_told(orders);
            for heard in session.take_news() {
                // With nobody left to listen, the PLC keeps its reports for the next start.
                let _ = events.send(Event(saw, heard).into()).await;
            }
        }
        if stopping && (all_told || idle) {
            return;
        }
        if idle {
            let due = sessions.iter().map(Session::next_due).min().unwrap_or_default();
            let _ = timeout_at(start + due, post.changed()).await;
        }
    }
}
