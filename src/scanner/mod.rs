//! The scanner feeds. `docs/scanners.md` and `docs/sensors.md` are the integrator's manuals.
//!
//! A feed has a role ([`Feed`]), which takes frames in some formats, and a link. [`receive`] keeps
//! the link up, [`Framer`] finds frames in its bytes, [`decode()`] reads each frame, and
//! [`Assembler`] makes scans of them. Only the first does I/O. [`serve`] runs them all on a live line.

mod assembler;
mod decode;
mod defects;
mod framer;
mod link;
mod raw;
mod reception;
mod rm1;
#[cfg(test)]
mod tests;

use std::thread;
use std::time::Instant;

use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::{MissedTickBehavior, interval};

pub use self::assembler::{Assembler, Finding};
pub use self::decode::{Frame, FrameError, decode};
pub use self::defects::{Advice, FalseMarks, LEAST_SQUARE_FEET, Readings};
pub use self::framer::{Framer, Recording};
pub use self::link::{LinkState, Received, receive};
pub use self::raw::{Calibrated, Calibration, CalibrationError};
pub use self::reception::{Event, Reception};
use crate::model::Feed;
use crate::settings::links::Scanner;

/// Frames that may wait in each of the two queues on their way to be decoded. Past this,
/// a scanner waits in its own buffers.
const FRAMES_QUEUED: usize = 8;

/// Keeps the scanners' links up until `events` is closed. It also ends if any part of it panics.
///
/// Finding a board's defects can take a long time, and the runtime's threads also write the saws'
/// heartbeats. So they only read the links, and [`Reception`] runs on a thread of its own.
pub async fn serve<T: From<Event> + Send + 'static>(
    scanners: Vec<Scanner>,
    events: mpsc::Sender<T>,
) {
    let (sender, mut received) = mpsc::channel(FRAMES_QUEUED);
    let mut readers = JoinSet::new();
    for Scanner { feed, link, .. } in &scanners {
        let framer = Framer::new(feed.role().formats);
        readers.spawn(receive(link.clone(), framer, *feed, sender.clone()));
    }
    let (work, queue) = mpsc::channel(FRAMES_QUEUED);
    let thread = thread::Builder::new().name("scanners".into());
    thread
        .spawn(move || run_reception(&scanners, queue, &events))
        .expect("a thread can be started");
    let mut rounds = interval(Reception::ROUND);
    rounds.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        let next = tokio::select! {
            Some(heard) = received.recv() => Some(heard),
            _ = rounds.tick() => None,
            Some(_) = readers.join_next() => return,
        };
        // The queue closes when its thread ends, whether or not that is by a panic.
        if work.send(next).await.is_err() {
            return;
        }
    }
}

/// Hears what the links have received, in turn. A `None` in the `queue` asks for a round.
fn run_reception<T: From<Event>>(
    scanners: &[Scanner],
    mut queue: mpsc::Receiver<Option<(Feed, Received)>>,
    events: &mpsc::Sender<T>,
) {
    let (started, mut reception) = (Instant::now(), Reception::new(scanners));
    while let Some(work) = queue.blocking_recv().filter(|_| !events.is_closed()) {
        let news = match work {
            Some((feed, item)) => {
                let scanner = scanners.iter().find(|it| it.feed == feed).expect("it has a reader");
                reception.hear(scanner, item, started.elapsed())
            }
            None => reception.round(started.elapsed()),
        };
        for event in news {
            // A closed channel means that the daemon is stopping, which ends the loop.
            let _ = events.blocking_send(event.into());
        }
    }
}

/// The value with this share of `values` below it, or 0 if there are none. A few wild readings
/// do not move it.
fn quantile(mut values: Vec<f32>, share: f32) -> f32 {
    let rank = (values.len() as f32 * share) as usize;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(rank, f32::total_cmp).1 }
}
