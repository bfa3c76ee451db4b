//! The task that keeps one feed's link up, and passes on the frames that come over it.
//! It knows neither the feed's role nor what its frames mean.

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
use crate::model::limits;
use crate::settings::links::{FeedLink, FeedSource};
use crate::{files, wire};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// A link that ends sooner than this after opening counts as a failure to open it.
const STEADY: Duration = Duration::from_secs(1);
/// On a link that is one stream, a new connection waits this long at most for the old one to be read
/// to its end. A raw sensor's frames from the two, mixed, would look like a belt that jumps to and fro.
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
///
/// Each connection is read by a copy of `framer`. Whatever is received is sent on with `label`, so
/// that several links can share one queue.
pub async fn receive<L: Copy + Send + Sync + 'static>(
    link: FeedLink,
    framer: Framer,
    label: L,
    events: mpsc::Sender<(L, Received)>,
) {
    let reader = Reader { link, framer, label, events };
    let mut failures = 0_u32;
    while !reader.events.is_closed() {
        let opened = Instant::now();
        let error = reader.run_link().await.err().unwrap_or_else(|| io::Error::other("it hung up"));
        failures = if opened.elapsed() > STEADY { 1 } else { failures.saturating_add(1) };
        reader.tell(Received::Link(LinkState::Down(reader.alarm(&error)))).await;
        sleep(wire::back_off(failures)).await;
    }
}

#[derive(Clone)]
struct Reader<L> {
    link: FeedLink,
    framer: Framer,
    label: L,
    events: mpsc::Sender<(L, Received)>,
}

impl<L: Copy + Send + Sync + 'static> Reader<L> {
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
        let mut peers = JoinSet::new();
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
            if let Some(why) = refusal(&self.link.table, peer, allow, peers.len()) {
                let (name, peer) = (&self.link.name, peer.ip());
                let text = format!("{name} refused a connection from {peer}: {why}");
                self.tell(Received::Refused(text)).await;
                continue;
            }
            if self.link.is_one_stream {
                let drained = async { while peers.join_next().await.is_some() {} };
                let _ = timeout(HANDOVER, drained).await;
            }
            let reader = self.clone();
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
        let (mut framer, mut buffer) = (self.framer.clone(), vec![0; 16 << 10]);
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
        let name = &self.link.name;
        if let (true, Ok(frame)) = (wire::is_logging(), &framed) {
            tracing::info!("wire {name} {}", frame[..frame.len().min(2_000)].escape_ascii());
        }
        self.tell(Received::Frame(framed)).await;
    }

    fn alarm(&self, error: &io::Error) -> Alarm {
        let FeedLink { name, source, .. } = &self.link;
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
            format!("{name} link"),
            format!("{name} ({source}) is down: {}", files::describe_io(error)),
            remedy,
        )
    }

    async fn tell(&self, item: Received) {
        // A closed channel means that the daemon is stopping, which `receive` notices.
        let _ = self.events.send((self.label, item)).await;
    }
}

/// Why this peer may not connect, if it may not, while so many connections are `open`.
pub fn refusal(table: &str, peer: SocketAddr, allow: &[IpNet], open: usize) -> Option<String> {
    let is_allowed = allow.iter().any(|network| network.contains(&peer.ip().to_canonical()));
    if !allow.is_empty() && !is_allowed {
        return Some(format!("it is not allowed. If it is the scanner, add it to {table}.allow."));
    }
    (open >= limits::CONNECTIONS).then(|| {
        format!("{open} are open, which is the limit. Check that the scanner closes its old ones.")
    })
}
