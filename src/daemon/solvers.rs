//! Runs each solver on a thread of its own, so that one that panics or hangs costs only its plan.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::ensure;
use tokio::sync::mpsc;

use super::event::Event;
use crate::line::{Attempt, SolveRequest, SolverFailure};
use crate::solve::Solver;

pub const THREAD_NAME: &str = "solver";
/// A solver with this many threads still running gets no more boards until one ends.
const MOST_RUNNING: usize = 3;
/// A thread this far past its deadline will never end.
const HUNG: Duration = Duration::from_secs(30);
/// Solvers aim for this share of the deadline, which leaves time to hand in what they have.
const AIM: f64 = 0.8;

/// What a solver's thread runs. Tests put in one that panics or hangs.
pub type Work = fn(&SolveRequest, Solver, Option<Instant>) -> Attempt;

/// The solver threads that have been started and may still be running.
pub struct Solvers {
    events: mpsc::Sender<Event>,
    work: Work,
    /// Each thread with its deadline.
    running: BTreeMap<&'static str, Vec<(JoinHandle<()>, Instant)>>,
}

impl Solvers {
    pub const fn new(events: mpsc::Sender<Event>, work: Work) -> Self {
        Self { events, work, running: BTreeMap::new() }
    }

    /// Fails once every solver hangs, since only a restart ends a thread.
    pub fn launch(&mut self, request: &Arc<SolveRequest>, allowed: Duration) -> anyhow::Result<()> {
        let (deadline, mut hung) = (Instant::now() + allowed.mul_f64(AIM), 0);
        for &solver in &request.solvers {
            let running = self.running.entry(solver.name()).or_default();
            running.retain(|(thread, _)| !thread.is_finished());
            if running.iter().filter(|(_, due)| *due < Instant::now()).count() >= MOST_RUNNING {
                hung += usize::from(running.iter().all(|(_, due)| due.elapsed() > HUNG));
                let failure = request.failure(solver, SolverFailure::Busy);
                // If the queue is full, the board's deadline says the same a little later.
                let _ = self.events.try_send(Event::Solved(failure));
                continue;
            }
            let (request, events, work) = (request.clone(), self.events.clone(), self.work);
            let thread = thread::Builder::new().name(THREAD_NAME.into()).spawn(move || {
                let attempt = guarded(work, &request, solver, deadline);
                let _ = events.blocking_send(Event::Solved(attempt));
            })?;
            running.push((thread, deadline));
        }
        ensure!(hung < request.solvers.len(), "every solver hangs. A restart loses nothing.");
        Ok(())
    }
}

fn guarded(work: Work, request: &SolveRequest, solver: Solver, deadline: Instant) -> Attempt {
    let attempt = panic::catch_unwind(AssertUnwindSafe(|| work(request, solver, Some(deadline))));
    attempt.unwrap_or_else(|panic| {
        let said = panic.downcast_ref::<String>().map(String::as_str);
        let said = said.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or_default();
        request.failure(solver, SolverFailure::Panicked(said.into()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::line::tests::{line, scan};
    use crate::model::Feed;

    /// The failure that the last of `boards` launches reports.
    fn failure(work: Work, boards: usize) -> SolverFailure {
        let mut line = line(9);
        line.scan(scan(Feed::Boards, "1", 96.0));
        let (request, (sender, mut events)) =
            (crate::solving::next_board(&mut line).unwrap(), mpsc::channel(8));
        let mut solvers = Solvers::new(sender, work);
        (0..boards).for_each(|_| solvers.launch(&request, Duration::ZERO).unwrap());
        let Some(Event::Solved(attempt)) = events.blocking_recv() else { panic!("no attempt") };
        attempt.plan.unwrap_err()
    }

    #[test]
    fn a_panic_is_a_failed_attempt() {
        let expected = SolverFailure::Panicked("out of bounds".into());
        assert_eq!(failure(|_, _, _| panic!("out of bounds"), 1), expected);
    }

    #[test]
    fn a_solver_that_hangs_gets_only_so_many_threads() {
        let hang: Work = |request, solver, _| {
            thread::sleep(Duration::from_secs(120));
            request.failure(solver, SolverFailure::Overran)
        };
        assert_eq!(failure(hang, MOST_RUNNING + 1), SolverFailure::Busy);
    }
}
