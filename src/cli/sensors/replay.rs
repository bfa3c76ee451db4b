//! `roughmill replay`

use std::io::Write;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

use anyhow::Context;
use serde_json::json;

use super::Files;
use crate::cli::inputs::ConfigArg;
use crate::cli::output::Output;
use crate::files::InputError;
use crate::model::words::count;
use crate::scanner::Recording;
use crate::settings::links::{FeedLink, FeedSource};

/// A reader that takes nothing for this long has hung.
const WRITE_TIMEOUT: Duration = Duration::from_secs(30);

/// The arguments of `replay`.
#[derive(clap::Args)]
#[command(after_help = "A daemon takes these boards for real ones. Replay to `run --shadow` or \
    `watch`, or to a line whose saws are simulated.")]
pub struct Args {
    #[command(flatten)]
    files: Files,
    /// Frames a second, over all feeds. 0 is as fast as they are taken
    #[arg(long, value_name = "N", default_value_t = 2_000)]
    rate: u32,
    #[command(flatten)]
    config: ConfigArg,
}

impl Args {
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
