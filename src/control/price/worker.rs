//! Runs the pricer in step with a study, or beside a real line so that no board waits for it.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::Quote;
use super::pricer::{News, Pricer};

/// News that the thread may fall behind by. More is dropped, and the next makes up for it.
const BACKLOG: usize = 64;

pub struct Worker {
    place: Place,
    /// Locked only to swap or copy the pointer.
    latest: Arc<Mutex<Arc<Quote>>>,
}

enum Place {
    InStep(Box<Pricer>),
    /// The thread ends when the sender is dropped. It is `None` if it could not start.
    Beside(SyncSender<News>, Option<JoinHandle<()>>),
}

impl Worker {
    pub fn start(pricer: Pricer, live: bool) -> Self {
        let latest = Arc::new(Mutex::new(Arc::new(pricer.quote())));
        if !live {
            return Self { place: Place::InStep(Box::new(pricer)), latest };
        }
        let ((sender, inbox), shared) = (mpsc::sync_channel(BACKLOG), latest.clone());
        let serve = move || serve(pricer, &inbox, &shared);
        let thread = thread::Builder::new().name("prices".into()).spawn(serve).ok();
        Self { place: Place::Beside(sender, thread), latest }
    }

    pub fn tell(&mut self, news: News) {
        match &mut self.place {
            Place::InStep(pricer) => {
                pricer.hear(news);
                while pricer.work() {}
                *lock(&self.latest) = Arc::new(pricer.quote());
            }
            Place::Beside(sender, _) => drop(sender.try_send(news)),
        }
    }

    pub fn has_stopped(&self) -> bool {
        match &self.place {
            Place::InStep(_) => false,
            Place::Beside(_, thread) => thread.as_ref().is_none_or(JoinHandle::is_finished),
        }
    }

    pub fn quote(&self) -> Arc<Quote> {
        lock(&self.latest).clone()
    }
}

fn serve(mut pricer: Pricer, inbox: &Receiver<News>, latest: &Mutex<Arc<Quote>>) {
    while let Ok(news) = inbox.recv() {
        pricer.hear(news);
        while pricer.work() {
            let quote = Arc::new(pricer.quote());
            *lock(latest) = quote;
            inbox.try_iter().take(BACKLOG).for_each(|news| pricer.hear(news));
        }
    }
}

fn lock(latest: &Mutex<Arc<Quote>>) -> MutexGuard<'_, Arc<Quote>> {
    latest.lock().unwrap_or_else(PoisonError::into_inner)
}
