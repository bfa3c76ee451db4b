//! Why the infeed is held, and what needs a person. Both follow from the line's state, so they
//! end by themselves when their cause does.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::book::OrderKind;
use super::{Line, Record, State, Ticket};
use crate::control::Need;
use crate::model::job::{Saw, SawState};
use crate::model::words::count;

/// Unknown jobs or missing sizes past this many share one alarm.
const LISTED: usize = 10;

/// This many boards without a scan or a plan are no accident.
const FAILURES_IN_A_ROW: u32 = 5;

/// The most pressing reason comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    Stopping,
    Ledger,
    Paused,
    NoLink(Saw),
    Faulted(Saw),
    Scanner,
    NothingOwed,
    /// The everyday brake, which is not downtime: the line or a saw's link has all it can take.
    Full,
}

impl fmt::Display for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopping => f.write_str("roughmill is stopped"),
            Self::Ledger => f.write_str("the ledger cannot be written"),
            Self::Paused => f.write_str("paused by an operator"),
            Self::NoLink(saw) => write!(f, "no link to the {saw}"),
            Self::Faulted(saw) => write!(f, "the {saw} is faulted"),
            Self::Scanner => f.write_str("no link to a scanner"),
            Self::NothingOwed => f.write_str("nothing is owed"),
            Self::Full => f.write_str("the line is full"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alarm {
    /// Stays the same while the cause does, though the words may change.
    pub key: String,
    pub problem: String,
    pub remedy: String,
}

impl Alarm {
    pub fn new(key: impl Into<String>, problem: String, remedy: impl Into<String>) -> Self {
        Self { key: key.into(), problem, remedy: remedy.into() }
    }
}

impl Line {
    pub fn hold(&self) -> Option<Hold> {
        let saws = self.desks.iter().filter(|&(&saw, _)| saw != Saw::Panel);
        let saws = saws.filter_map(|(&saw, desk)| match desk.state {
            None => Some(Hold::NoLink(saw)),
            Some(SawState::Faulted(_)) => Some(Hold::Faulted(saw)),
            Some(SawState::Ready | SawState::Busy) => None,
        });
        let paused = self.memory.paused.then_some(Hold::Paused);
        (self.blocks.iter().copied().chain(paused).chain(saws).min())
            .or_else(|| (!self.has_work()).then_some(Hold::NothingOwed))
            .or_else(|| (self.boards_in_flight() >= self.rules.max_in_flight).then_some(Hold::Full))
            .or_else(|| self.full_link().map(|_| Hold::Full))
    }

    /// Holds or frees the infeed for a reason that only the driver can know.
    pub fn block(&mut self, reason: Hold, blocked: bool) {
        match blocked {
            true => self.blocks.insert(reason),
            false => self.blocks.remove(&reason),
        };
    }

    pub fn alarms(&self) -> Vec<Alarm> {
        let mut alarms: Vec<Alarm> =
            self.desks.keys().filter_map(|&saw| self.saw_alarm(saw)).collect();
        if let Some((boards @ FAILURES_IN_A_ROW.., why)) = &self.planner.failures {
            let problem = format!("the last {boards} boards were rejected uncut");
            let remedy = format!("For the latest, {why}. They can be fed again.");
            alarms.push(Alarm::new("rejects", problem, remedy));
        }
        if self.controller.has_stopped() {
            let problem = format!("the {} controller has stopped", self.strategy().name());
            let remedy = "Boards are cut at its last values, and it restarts within a minute. If \
                          this recurs, run `roughmill controller fuzzy` and report the log.";
            alarms.push(Alarm::new("controller", problem, remedy));
        }
        let mut unknown = self.tickets().filter(|ticket| ticket.is_unknown());
        alarms.extend(unknown.by_ref().take(LISTED).map(unknown_alarm));
        if let more @ 1.. = unknown.count() {
            let problem = format!("the outcome of {} is unknown", count(more, "more job"));
            alarms.push(Alarm::new("unknown jobs", problem, "`roughmill jobs` lists them."));
        }
        for order in
            self.book.orders().iter().filter(|o| o.kind == OrderKind::Panel && o.is_running())
        {
            if self.tickets().all(|ticket| ticket.order != Some(order.number)) {
                let problem =
                    format!("panel order {} is short, and has no sheets left to cut", order.name);
                let remedy = "`roughmill order list` shows what is missing. Cancel it, and queue that as a new order.";
                alarms.push(Alarm::new(format!("short {}", order.number), problem, remedy));
            }
        }
        alarms.extend(self.slow_link_alarms());
        alarms.extend(self.missing_alarms());
        alarms
    }

    pub(super) fn record_hold(&mut self) {
        let hold = self.hold().filter(|&hold| hold != Hold::Full);
        if self.recorded_hold.replace(hold) != Some(hold) {
            self.records.push(Record::Hold(hold));
        }
    }

    pub(super) fn is_overdue(&self, since: Duration) -> bool {
        self.now.saturating_sub(since) >= self.rules.overdue
    }

    fn missing_alarms(&self) -> Vec<Alarm> {
        let remedy = "The other sizes carry on. Run better lumber, check the size's thickness, \
                      species and grade against the lot, or take it out with `roughmill order change`.";
        let alarm = |Need { key, size, .. }: &Need| {
            let (spoken, boards) = (size.spoken(self.rules.unit), self.book.dry_spell(*key));
            let problem =
                format!("none of the last {boards} boards could yield size {} ({spoken})", size.id);
            Alarm::new(format!("missing {}", key.0), problem, remedy)
        };
        let missing = self.book.missing();
        let mut alarms: Vec<Alarm> = missing.iter().take(LISTED).map(alarm).collect();
        if let more @ 1.. = missing.len() - alarms.len() {
            let problem = format!("the lumber does not yield {}", count(more, "more size"));
            alarms.push(Alarm::new("missing sizes", problem, remedy));
        }
        alarms
    }

    fn saw_alarm(&self, saw: Saw) -> Option<Alarm> {
        let desk = &self.desks[&saw];
        let seconds = self.rules.overdue.as_secs_f64();
        match desk.state? {
            SawState::Faulted(code) => {
                let problem = format!("{saw} reports fault {code}");
                Some(Alarm::new(
                    format!("{saw} fault"),
                    problem,
                    "Clear it at the saw's own panel.",
                ))
            }
            SawState::Busy if self.is_overdue(desk.since) => {
                let problem = format!("{saw} has been busy for over {seconds} s");
                Some(Alarm::new(
                    format!("{saw} busy"),
                    problem,
                    "Check for a jam, and that the PLC sees our heartbeat.",
                ))
            }
            // A sheet waits for as long as it takes someone to load it.
            _ if saw == Saw::Panel => None,
            _ => {
                let stuck = self
                    .tickets()
                    .find(|t| t.saw == saw && t.is_at_saw() && self.is_overdue(t.since))?;
                let problem = format!("{saw} has had {} for over {seconds} s", stuck.spoken());
                let remedy = match stuck.state {
                    State::Offered { .. } => {
                        "It has not answered the job. Check its program against docs/plc.md.".into()
                    }
                    _ => format!(
                        "Check for a jam. If the piece is gone, run `roughmill settle {} --made none`.",
                        stuck.number
                    ),
                };
                Some(Alarm::new(format!("{saw} overdue"), problem, remedy))
            }
        }
    }
}

fn unknown_alarm(ticket: &Ticket) -> Alarm {
    let number = ticket.number;
    let remedy = match ticket.sizes().count() {
        0 => {
            format!("Take its wood off the line, then run `roughmill settle {number} --made none`.")
        }
        parts => format!(
            "Look for its {} (see `roughmill jobs`), then run \
             `roughmill settle {number} --made all`, `none` or a list such as `1,3`.",
            count(parts, "part")
        ),
    };
    let problem = format!("the outcome of {} at the {} is unknown", ticket.spoken(), ticket.saw);
    Alarm::new(format!("unknown {number}"), problem, remedy)
}
