//! The task that turns what the live links receive into scans and alarms.

use std::time::Duration;

use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{Instant, MissedTickBehavior, interval};

use super::Unnamed;
use super::assembler::Assembler;
use super::decode::decode;
use super::feed::{LinkState, Received, receive};
use super::finding::Finding;
use crate::line::Alarm;
use crate::model::{Feed, Scan};
use crate::settings::links::ScannerLink;

/// Frames that may wait to be decoded. Past this, a scanner waits in its own buffers.
const FRAMES_QUEUED: usize = 16;
/// How often a silent sensor is looked for, and the alarms are brought up to date.
const ROUND: Duration = Duration::from_millis(100);

/// What the scanners have to tell the line.
#[derive(Debug)]
pub enum Event {
    Scan(Scan),
    /// A sentence about something that was thrown away.
    Dropped(Feed, String),
    Link(Feed, LinkState),
    /// The sensors that are silent and the channels that are dead, in place of the last such list.
    Alarms(Vec<Alarm>),
}

/// Keeps all of `links` up until `events` is closed. It also ends if a link's task panics.
pub async fn serve<T: From<Event>>(links: Vec<ScannerLink>, events: mpsc::Sender<T>) {
    let (sender, mut received) = mpsc::channel(FRAMES_QUEUED);
    let mut readers = JoinSet::new();
    for link in &links {
        readers.spawn(receive(link.clone(), sender.clone()));
    }
    let (mut assembler, mut alarms) = (Assembler::new(&links), Vec::new());
    let (started, mut rounds) = (Instant::now(), interval(ROUND));
    rounds.set_missed_tick_behavior(MissedTickBehavior::Delay);
    while !events.is_closed() {
        let news = tokio::select! {
            Some((feed, item)) = received.recv() => {
                let link = links.iter().find(|link| link.feed == feed).expect("it has a reader");
                hear(&mut assembler, link, item, started.elapsed())
            }
            _ = rounds.tick() => round(&mut assembler, &mut alarms, started.elapsed()),
            Some(_) = readers.join_next() => return,
        };
        for event in news {
            // A closed channel means that the daemon is stopping, which ends the loop.
            let _ = events.send(event.into()).await;
        }
    }
}

fn hear(
    assembler: &mut Assembler,
    link: &ScannerLink,
    item: Received,
    now: Duration,
) -> Vec<Event> {
    let feed = link.feed;
    let findings = match item {
        Received::Link(state) => return vec![Event::Link(feed, state)],
        Received::Refused(text) => return vec![Event::Dropped(feed, text)],
        Received::Frame(framed) => framed
            .and_then(|frame| decode(link, &frame))
            .and_then(|frame| assembler.take(frame, now)),
    };
    match findings {
        Ok(findings) => findings.into_iter().map(event).collect(),
        Err(what) => vec![Event::Dropped(feed, format!("{feed} sent {what}. {}", what.remedy()))],
    }
}

/// `told` is the alarms that the line last heard of.
fn round(assembler: &mut Assembler, told: &mut Vec<Alarm>, now: Duration) -> Vec<Event> {
    let mut news: Vec<Event> = assembler.tick(now).into_iter().map(event).collect();
    let alarms = assembler.alarms(now);
    if alarms != *told {
        told.clone_from(&alarms);
        news.push(Event::Alarms(alarms));
    }
    news
}

fn event(finding: Finding) -> Event {
    let unnamed = |why: Unnamed| Event::Dropped(Feed::Laser, format!("{why}. {}", why.remedy()));
    finding.into_scan().map_or_else(unnamed, Event::Scan)
}
