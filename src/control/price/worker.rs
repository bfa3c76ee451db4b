//! Runs column generation inline for a study, or on its own thread for a real line, so that no
//! board waits for it.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::generation::{ColumnGeneration, Update};
use super::prices::Prices;

/// The updates that may wait for the thread. Any more are dropped, which loses only sample boards,
/// since each update says all that is owed.
const QUEUE_LENGTH: usize = 64;

/// The handle through which the controller sends updates and reads the latest prices.
pub struct Worker {
    mode: Mode,
    /// Locked only to swap or copy the pointer.
    latest: Arc<Mutex<Arc<Prices>>>,
}

/// Which thread does the work.
enum Mode {
    Inline(Box<ColumnGeneration>),
    /// The thread ends when the sender is dropped. It is `None` if it could not start.
    Threaded(SyncSender<Update>, Option<JoinHandle<()>>),
}

impl Worker {
    pub fn start(generation: ColumnGeneration, live: bool) -> Self {
        let latest = Arc::new(Mutex::new(Arc::new(generation.latest_prices())));
        if !live {
            return Self { mode: Mode::Inline(Box::new(generation)), latest };
        }
        let ((sender, queue), shared) = (mpsc::sync_channel(QUEUE_LENGTH), latest.clone());
        let serve = move || serve(generation, &queue, &shared);
        let thread = thread::Builder::new().name("prices".into()).spawn(serve).ok();
        Self { mode: Mode::Threaded(sender, thread), latest }
    }

    pub fn send(&mut self, update: Update) {
        match &mut self.mode {
            Mode::Inline(generation) => {
                generation.apply(update);
                while generation.run_round() {}
                *lock(&self.latest) = Arc::new(generation.latest_prices());
            }
            Mode::Threaded(sender, _) => drop(sender.try_send(update)),
        }
    }

    pub fn has_stopped(&self) -> bool {
        match &self.mode {
            Mode::Inline(_) => false,
            Mode::Threaded(_, thread) => thread.as_ref().is_none_or(JoinHandle::is_finished),
        }
    }

    pub fn latest_prices(&self) -> Arc<Prices> {
        lock(&self.latest).clone()
    }
}

fn serve(mut generation: ColumnGeneration, queue: &Receiver<Update>, latest: &Mutex<Arc<Prices>>) {
    while let Ok(update) = queue.recv() {
        generation.apply(update);
        while generation.run_round() {
            let latest_prices = Arc::new(generation.latest_prices());
            *lock(latest) = latest_prices;
            queue.try_iter().take(QUEUE_LENGTH).for_each(|update| generation.apply(update));
        }
    }
}

fn lock(latest: &Mutex<Arc<Prices>>) -> MutexGuard<'_, Arc<Prices>> {
    latest.lock().unwrap_or_else(PoisonError::into_inner)
}
