//! The task that keeps one feed's link up, and passes on what comes over it.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use ipnet::IpNet;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::net::TcpListener;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};

use super::framer::{Framed, Framer};
use crate::line::Alarm;
use crate::model::{Feed, limits};
use crate::settings::links::{FeedSource, ScannerLink};
use crate::{files, wire};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// A link that ends sooner than this after opening counts as a failure to open it.
const STEADY: Duration = Duration::from_secs(1);
/// A raw sensor's new connection waits this long at most for its old one to be read to the end.
/// Frames of the two, mixed, would look like a belt that jumps to and fro.
const HANDOVER: Duration = Duration::from_secs(1);

/// What comes of one link.
#[derive(Debug)]
pub enum Received {
    Frame(Framed),
    /// A sentence about a peer that was turned away.
    Refused(String),
    Link(LinkState),
}

/// How a feed's link stands.
#[derive(Clone, Debug, PartialEq)]
pub enum LinkState {
    Up,
    /// The feed listens, and no scanner is connected to it.
    Unconnected,
    Down(Alarm),
}

/// Runs until `events` is closed. A scanner that outruns the line waits in its own buffers.
pub async fn receive(link: ScannerLink, events: mpsc::Sender<(Feed, Received)>) {
    let reader = Reader { link, events };
    let mut failures = 0;
    while !reader.events.is_closed() {
        let opened = Instant::now();
        let error = reader.run_link().await.err().unwrap_or_else(|| io::Error::other("it hung up"));
        failures = if opened.elapsed() > STEADY { 1 } else { failures + 1 };
        reader.tell(Received::Link(LinkState::Down(reader.alarm(&error)))).await;
        sleep(wire::back_off(failures)).await;
    }
}

struct Reader {
    link: ScannerLink,
    events: mpsc::Sender<(Feed, Received)>,
}

impl Reader {
    async fn run_link(&self) -> io::Result<()> {
        let up = || self.tell(Received::Link(LinkState::Up));
        match &self.link.source {
            FeedSource::Serial(serial) => {
                let port = wire::open_serial(serial)?;
                up().await;
                self.read(port).await
            }
            FeedSource::Connect(address) => {
                let stream = wire::connect(address, CONNECT_TIMEOUT).await?;
                up().await;
                self.read(stream).await
            }
            FeedSource::Listen { address, allow } => {
                self.accept(TcpListener::bind(address).await?, allow).await
            }
        }
    }

    async fn accept(&self, listener: TcpListener, allow: &[IpNet]) -> io::Result<()> {
        let (feed, mut peers) = (self.link.feed, JoinSet::new());
        loop {
            while peers.try_join_next().is_some() {}
            let state = if peers.is_empty() { LinkState::Unconnected } else { LinkState::Up };
            self.tell(Received::Link(state)).await;
            let accepted = tokio::select! {
                accepted = listener.accept() => accepted,
                Some(_) = peers.join_next() => continue,
            };
            let Ok((stream, peer)) = accepted else {
                // Out of descriptors, or a peer that gave up. Neither is a reason to drop the rest.
                sleep(Duration::from_millis(100)).await;
                continue;
            };
            if let Some(why) = refusal(feed, peer, allow, peers.len()) {
                self.tell(Received::Refused(format!(
                    "{feed} refused a connection from {}: {why}",
                    peer.ip()
                )))
                .await;
                continue;
            }
            if self.link.raw.is_some() {
                let drained = async { while peers.join_next().await.is_some() {} };
                let _ = timeout(HANDOVER, drained).await;
            }
            let reader = Self { link: self.link.clone(), events: self.events.clone() };
            peers.spawn(async move {
                wire::tune(&stream)?;
                reader.read(stream).await
            });
            // A scanner that connects for each board may be gone again by the top of the loop.
            self.tell(Received::Link(LinkState::Up)).await;
        }
    }

    /// Reads to the end. A serial port that is unplugged gives nothing for ever, which is an end.
    async fn read(&self, mut stream: impl AsyncRead + Unpin) -> io::Result<()> {
        let (mut framer, mut buffer) = (Framer::new(self.link.feed), vec![0; 16 << 10]);
        let end = loop {
            match stream.read(&mut buffer).await {
                Ok(count @ 1..) => {
                    for framed in framer.push(&buffer[..count]) {
                        self.pass_on(framed).await;
                    }
                }
                end => break end,
            }
        };
        if let Some(framed) = framer.finish() {
            self.pass_on(framed).await;
        }
        end.map(drop)
    }

    async fn pass_on(&self, framed: Framed) {
        let feed = self.link.feed;
        if let (true, Ok(frame)) = (wire::is_logging(), &framed) {
            tracing::info!("wire {feed} {}", frame[..frame.len().min(2_000)].escape_ascii());
        }
        self.tell(Received::Frame(framed)).await;
    }

    fn alarm(&self, error: &io::Error) -> Alarm {
        let ScannerLink { feed, source, .. } = &self.link;
        let remedy = match (source, error.kind()) {
            (FeedSource::Serial(_), io::ErrorKind::PermissionDenied) => {
                "Add the service's user to the port's group, often dialout; retrying."
            }
            (FeedSource::Serial(_), _) => "Check the adapter and its cable; retrying.",
            (FeedSource::Connect(_), _) => "Check the scanner and its cable; reconnecting.",
            (FeedSource::Listen { .. }, _) => {
                "Check that the address is this PC's and that no other program has the port; retrying."
            }
        };
        Alarm::new(
            format!("{feed} link"),
            format!("{feed} ({source}) is down: {}", files::describe_io(error)),
            remedy,
        )
    }

    async fn tell(&self, item: Received) {
        // A closed channel means that the daemon is stopping, which `receive` notices.
        let _ = self.events.send((self.link.feed, item)).await;
    }
}

pub(super) fn refusal(
    feed: Feed,
    peer: SocketAddr,
    allow: &[IpNet],
    open: usize,
) -> Option<String> {
    if !allow.is_empty() && !allow.iter().any(|network| network.contains(&peer.ip().to_canonical()))
    {
        return Some(format!(
            "it is not allowed. If it is the scanner, add it to scanners.{}.allow.",
            feed.key()
        ));
    }
    (open >= limits::CONNECTIONS).then(|| {
        format!("{open} are open, which is the limit. Check that the scanner closes its old ones.")
    })
}
