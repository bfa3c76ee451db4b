//! `roughmill record` and `roughmill replay`, which take frames from the feeds to files and back.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use serde_json::json;
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc;

use super::Files;
use crate::cli::inputs::ConfigArg;
use crate::cli::output::{Output, unwritable};
use crate::files::InputError;
use crate::model::Feed;
use crate::model::words::{count, printable};
use crate::scanner::{Framer, LinkState, Received, Recording, receive};
use crate::settings::links::{FeedLink, FeedSource, Scanner};
use crate::wire::block_on;

/// Frames that may wait for the disk. Past this, a scanner waits in its own buffers.
const FRAMES_QUEUED: usize = 64;

/// The arguments of `record`.
#[derive(clap::Args)]
#[command(after_help = "Stop the daemon first: a feed has one reader. Ctrl-C ends the recording.")]
pub struct Record {
    #[command(flatten)]
    files: Files,
    /// Stop after this many seconds
    #[arg(long, value_name = "N")]
    seconds: Option<u32>,
    /// Stop after this many frames in all
    #[arg(long, value_name = "N")]
    count: Option<u64>,
    #[command(flatten)]
    config: ConfigArg,
}

/// A file that is being written.
struct Recorded<'a> {
    path: &'a Path,
    file: BufWriter<File>,
    frames: u64,
}

impl Record {
    /// Writes each frame as it came, sound or not.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let named = self.files.with_scanners(&settings, &self.config)?;
        if let Some((_, path)) = named.iter().find(|(_, path)| path.exists()) {
            let error = InputError::new("it is already there", "Record to a new file.");
            return Err(error.in_file(path).into());
        }
        let mut files = BTreeMap::new();
        for (scanner, path) in &named {
            let file = File::create_new(path).map_err(|error| unwritable(&error, path))?;
            files.insert(scanner.feed, Recorded { path, file: BufWriter::new(file), frames: 0 });
        }
        let scanners = named.iter().map(|(scanner, _)| scanner.clone()).collect();
        let ended = block_on(self.record(scanners, &mut files));
        for (feed, Recorded { path, mut file, frames }) in files {
            file.flush().map_err(|error| unwritable(&error, path))?;
            if frames == 0 && ended.is_err() {
                // It would stand in the way of the next try.
                std::fs::remove_file(path)?;
                continue;
            }
            let text = || format!("Wrote {} to {}.", count(frames, "frame"), path.display());
            output.print(&json!({ "feed": feed, "file": path, "frames": frames }), text)?;
        }
        ended
    }

    async fn record(
        &self,
        scanners: Vec<Scanner>,
        files: &mut BTreeMap<Feed, Recorded<'_>>,
    ) -> anyhow::Result<()> {
        let mut interrupt = signal(SignalKind::interrupt())?;
        let mut terminate = signal(SignalKind::terminate())?;
        let (sender, mut received) = mpsc::channel(FRAMES_QUEUED);
        let mut unopened = BTreeMap::new();
        for Scanner { feed, link, .. } in scanners {
            unopened.insert(feed, link.source.to_string());
            tokio::spawn(receive(link, Framer::new(feed.role().formats), feed, sender.clone()));
        }
        let time = Duration::from_secs(self.seconds.unwrap_or(u32::MAX).into());
        let mut time_is_up = std::pin::pin!(tokio::time::sleep(time));
        let mut left = self.count.unwrap_or(u64::MAX);
        while left > 0 {
            let (feed, item) = tokio::select! {
                Some(next) = received.recv() => next,
                () = &mut time_is_up => break,
                _ = interrupt.recv() => break,
                _ = terminate.recv() => break,
            };
            match item {
                Received::Frame(Ok(mut frame)) => {
                    let own = files.get_mut(&feed).expect("each link has a file");
                    frame.push(b'\n');
                    own.file.write_all(&frame).map_err(|error| unwritable(&error, own.path))?;
                    (own.frames, left) = (own.frames + 1, left - 1);
                }
                Received::Frame(Err(what)) => eprintln!("The {feed} sent {what}."),
                Received::Refused(text) => eprintln!("{}", printable(&text)),
                Received::Link(LinkState::Down(alarm)) if unopened.contains_key(&feed) => {
                    bail!("{}. Check it, and that no daemon has it open.", alarm.problem)
                }
                Received::Link(LinkState::Down(alarm)) => eprintln!("{}.", alarm.problem),
                Received::Link(_) => {
                    let Some(source) = unopened.remove(&feed) else { continue };
                    eprintln!("Recording the {feed} ({source}).");
                }
            }
        }
        Ok(())
    }
}

/// A reader that takes nothing for this long has hung.
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);

/// The arguments of `replay`.
#[derive(clap::Args)]
#[command(after_help = "A daemon takes these boards for real ones. Replay to `run --shadow` or \
    `watch`, or to a line whose saws are simulated.")]
pub struct Replay {
    #[command(flatten)]
    files: Files,
    /// Frames a second, over all feeds. 0 is as fast as they are taken
    #[arg(long, value_name = "N", default_value_t = 2_000)]
    rate: u32,
    #[command(flatten)]
    config: ConfigArg,
}

impl Replay {
    /// Keeps the files level, by the share of each that has been sent.
    pub fn run(self, output: &mut Output) -> anyhow::Result<()> {
        let settings = self.config.settings()?;
        let mut unsent = Vec::new();
        for (scanner, path) in self.files.with_scanners(&settings, &self.config)? {
            let recording = Recording::open(path, scanner.feed)?;
            unsent.push((recording, stand_in_for(&scanner.link)?, scanner.feed));
        }
        let (started, mut sent) = (Instant::now(), 0_u64);
        while !unsent.is_empty() {
            unsent.sort_by(|a, b| b.0.progress().total_cmp(&a.0.progress()));
            let (recording, stream, feed) = unsent.last_mut().expect("it is not empty");
            match recording.next_frame()? {
                Some(Ok(mut frame)) => {
                    frame.push(b'\n');
                    let written = stream.write_all(&frame);
                    written.with_context(|| format!("the {feed}'s reader has gone"))?;
                    sent += 1;
                }
                Some(Err(_)) => {}
                None => drop(unsent.pop()),
            }
            let due = Duration::from_secs(sent).checked_div(self.rate).unwrap_or_default();
            std::thread::sleep(due.saturating_sub(started.elapsed()));
        }
        Ok(output
            .print(&json!({ "frames": sent }), || format!("Sent {}.", count(sent, "frame")))?)
    }
}

/// The scanner's end of a link on this PC.
fn stand_in_for(FeedLink { name, table, source, .. }: &FeedLink) -> anyhow::Result<TcpStream> {
    let unfit = |problem: &str| {
        let remedy = "Replay with a copy of the config in which the feed has `listen`.";
        InputError::new(problem, remedy).in_field(table)
    };
    let stream = match source {
        FeedSource::Listen { address, .. } => {
            let any = address.ip().is_unspecified();
            let address = if any { (Ipv4Addr::LOCALHOST, address.port()).into() } else { *address };
            TcpStream::connect(address).with_context(|| {
                format!("nothing listens for the {name} at {address}. Start `run --shadow` or `watch` first")
            })?
        }
        FeedSource::Connect(address) => {
            let listener = TcpListener::bind(address)
                .map_err(|_| unfit("its address is not free on this PC"))?;
            eprintln!("Waiting at {address} for a reader of the {name}.");
            listener.accept()?.0
        }
        FeedSource::Serial(_) => return Err(unfit("a serial port cannot be replayed to").into()),
    };
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(WRITE_TIMEOUT))?;
    Ok(stream)
}
