//! Answers each of the line's requests on a thread of its own, so that work that panics or hangs
//! costs only its own answer.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tokio::sync::mpsc;

use super::Event;
use crate::line::{Answer, Request, SolverFailure, WorkKind};

pub const THREAD_NAME: &str = "solver";
/// Work of one kind gets no more threads while this many of its threads are past their deadlines.
const MOST_OVERDUE: usize = 3;
/// A thread this far past its deadline will never end.
const HUNG: Duration = Duration::from_secs(30);
/// Work aims for this share of its time, which leaves the rest to hand in what it has.
const AIM: f64 = 0.8;

/// What a thread runs. Tests put in one that panics or hangs.
pub type Worker = fn(Request, Option<Instant>) -> Answer;

/// The threads that have been started and may still be running.
pub struct Workers {
    events: mpsc::Sender<Event>,
    worker: Worker,
    /// Each with the time at which it should stop.
    running: Vec<(WorkKind, JoinHandle<()>, Instant)>,
}

impl Workers {
    pub const fn new(events: mpsc::Sender<Event>, worker: Worker) -> Self {
        Self { events, worker, running: Vec::new() }
    }

    /// Starts on a request, whose answer comes as an event. `now` is on the line's clock.
    pub fn launch(&mut self, request: Request, now: Duration) -> io::Result<()> {
        let (serial, kind) = (request.serial, request.kind());
        self.running.retain(|(_, thread, _)| !thread.is_finished());
        if self.overdue(kind, Duration::ZERO) >= MOST_OVERDUE {
            // If the queue is full, the request's deadline says the same a little later.
            let busy = Answer::failure(serial, kind, SolverFailure::Busy);
            let _ = self.events.try_send(Event::Answered(busy));
            return Ok(());
        }
        let stop = Instant::now() + request.deadline.saturating_sub(now).mul_f64(AIM);
        let (events, worker) = (self.events.clone(), self.worker);
        let thread = thread::Builder::new().name(THREAD_NAME.into()).spawn(move || {
            let answer = panic::catch_unwind(AssertUnwindSafe(|| worker(request, Some(stop))));
            let answer = answer.unwrap_or_else(|panic| {
                let said = panic.downcast_ref::<String>().map(String::as_str);
                let said = said.or_else(|| panic.downcast_ref::<&str>().copied());
                let why = SolverFailure::Panicked(said.unwrap_or_default().into());
                Answer::failure(serial, kind, why)
            });
            let _ = events.blocking_send(Event::Answered(answer));
        })?;
        self.running.push((kind, thread, stop));
        Ok(())
    }

    /// Whether work of this kind can never be done again, since only a restart ends a thread.
    pub fn hangs(&self, kind: WorkKind) -> bool {
        self.overdue(kind, HUNG) >= MOST_OVERDUE
    }

    fn overdue(&self, kind: WorkKind, by: Duration) -> usize {
        let running = self.running.iter().filter(|(its, it, _)| *its == kind && !it.is_finished());
        running.filter(|(.., stop)| *stop + by <= Instant::now()).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::line::tests::{line, scan};
    use crate::model::Feed;

    /// The failure that the last of so many requests for a plan reports.
    fn failure(worker: Worker, requests: usize) -> SolverFailure {
        let (sender, mut events) = mpsc::channel(8);
        let mut workers = Workers::new(sender, worker);
        for _ in 0..requests {
            let mut line = line(9);
            line.scan(scan(Feed::Boards, "1", 96.0));
            workers.launch(line.take_request().unwrap(), Duration::MAX).unwrap();
        }
        let Some(Event::Answered(answer)) = events.blocking_recv() else { panic!("no answer") };
        answer.result.err().unwrap()
    }

    #[test]
    fn a_panic_is_a_failure() {
        let expected = SolverFailure::Panicked("out of bounds".into());
        assert_eq!(failure(|_, _| panic!("out of bounds"), 1), expected);
    }

    #[test]
    fn a_solver_that_hangs_gets_only_so_many_threads() {
        let hang: Worker = |request, _| {
            thread::sleep(Duration::from_secs(120));
            Answer::failure(request.serial, request.kind(), SolverFailure::Overran)
        };
        assert_eq!(failure(hang, MOST_OVERDUE + 1), SolverFailure::Busy);
    }
}
