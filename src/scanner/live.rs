//! The task that turns what the live links receive into scans and alarms.

use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{Instant, MissedTickBehavior, interval};

use super::feed::receive;
use super::reception::{Event, Reception};
use crate::settings::links::ScannerLink;

/// Frames that may wait to be decoded. Past this, a scanner waits in its own buffers.
const FRAMES_QUEUED: usize = 16;

/// Keeps all of `links` up until `events` is closed. It also ends if a link's task panics.
pub async fn serve<T: From<Event>>(links: Vec<ScannerLink>, events: mpsc::Sender<T>) {
    let (sender, mut received) = mpsc::channel(FRAMES_QUEUED);
    let mut readers = JoinSet::new();
    for link in &links {
        readers.spawn(receive(link.clone(), sender.clone()));
    }
    let mut reception = Reception::new(&links);
    let (started, mut rounds) = (Instant::now(), interval(Reception::ROUND));
    rounds.set_missed_tick_behavior(MissedTickBehavior::Delay);
    while !events.is_closed() {
        let news = tokio::select! {
            Some((feed, item)) = received.recv() => {
                let link = links.iter().find(|link| link.feed == feed).expect("it has a reader");
                reception.hear(link, item, started.elapsed())
            }
            _ = rounds.tick() => reception.round(started.elapsed()),
            Some(_) = readers.join_next() => return,
        };
        for event in news {
            // A closed channel means that the daemon is stopping, which ends the loop.
            let _ = events.send(event.into()).await;
        }
    }
}
