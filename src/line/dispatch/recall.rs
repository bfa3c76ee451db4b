//! Keeps the conveyors still while the jobs for another machine are taken back from the PLCs.
//!
//! A PLC takes a reject job only while it hears our heartbeat, and the heartbeat is also what lets
//! it run the conveyors. But the conveyors are interlocked, and run only while every PLC lets them.
//! So one PLC at a time gets the heartbeat, until none has such a job left.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::line::jobs::{JobTable, Ticket};
use crate::model::job::{Saw, SawState};

/// How long a PLC may go on running after we stop its heartbeat. It runs for 3 s after the last
/// beat, and that beat may take some time to reach it.
const HEARTBEAT_LAPSES: Duration = Duration::from_secs(4);
/// A job that is still at its saw this long after its reject job was opened may get another.
const TRIED_AGAIN: Duration = Duration::from_secs(5);

/// How far the taking back has come.
#[derive(Default)]
pub struct Recall {
    /// The saw that gets the heartbeat.
    turn: Option<Saw>,
    /// When the next saw may get it. By then the last saw that had it will have stopped.
    next_turn: Duration,
    /// The outdated jobs for which a reject job has been opened, each with when that was.
    followed: BTreeMap<u64, Duration>,
}

/// The jobs for another machine that a PLC may have.
pub fn outdated(jobs: &JobTable) -> impl Iterator<Item = &Ticket> {
    jobs.iter().filter(|ticket| ticket.is_at_saw() && jobs.is_for_another_machine(ticket))
}

impl Recall {
    /// Passes the heartbeat on when that is safe. `saws` are those on the conveyor, each with
    /// its state if it is linked.
    pub fn advance(&mut self, saws: &[(Saw, Option<SawState>)], jobs: &JobTable, now: Duration) {
        let has_outdated = |saw: Saw| outdated(jobs).any(|ticket| ticket.saw == saw);
        if self.turn.take_if(|saw| !has_outdated(*saw)).is_some() {
            self.next_turn = now + HEARTBEAT_LAPSES;
        }
        let others_stand = |saw: Saw| {
            let stands = |other, state| other == saw || state != SawState::Ready;
            saws.iter().all(|&(other, state)| state.is_some_and(|state| stands(other, state)))
        };
        if self.turn.is_none() && now >= self.next_turn {
            let mut saws = saws.iter().map(|&(saw, _)| saw);
            self.turn = saws.find(|&saw| has_outdated(saw) && others_stand(saw));
        }
    }

    pub fn is_turn_of(&self, saw: Saw) -> bool {
        self.turn == Some(saw)
    }

    pub fn withholds_heartbeat(&self, saw: Saw, jobs: &JobTable) -> bool {
        !self.is_turn_of(saw) && outdated(jobs).next().is_some()
    }

    /// Whether this outdated job has yet to get a reject job, or the PLC did not take that.
    pub fn needs_reject(&self, ticket: &Ticket, jobs: &JobTable, now: Duration) -> bool {
        let is_its_reject =
            |it: &Ticket| it.number > ticket.number && it.job.piece == ticket.job.piece;
        !jobs.at(ticket.saw).any(is_its_reject)
            && self.followed.get(&ticket.number).is_none_or(|&at| now >= at + TRIED_AGAIN)
    }

    pub fn note_reject(&mut self, ticket: &Ticket, now: Duration) {
        self.followed.insert(ticket.number, now);
    }
}
