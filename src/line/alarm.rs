//! Holds and alarms. Both follow from the line's state, so they end when their cause does.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::book::{Book, Mismatch, Order, OrderKind, Readiness};
use super::dispatch::Dispatcher;
use super::jobs::{JobState, JobTable, Ticket};
use super::rules::Rules;
use super::station::Station;
use super::steering::Steering;
use crate::control::Need;
use crate::model::Unit;
use crate::model::job::{Saw, SawState};
use crate::model::words::count;

/// Why no more boards may enter the scanners. The most pressing reason comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hold {
    Stopping,
    Ledger,
    /// A stage has lost so much sawn wood that a person must look.
    Ruin,
    Paused,
    NoLink(Saw),
    Faulted(Saw),
    /// A PLC may still have jobs that were planned before the config changed.
    Recall,
    Scanner,
    NothingOwed,
    Unsuited,
    Bins,
    /// The everyday brake, which is not downtime: the line or a saw's link has all it can take.
    Full,
}

impl fmt::Display for Hold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stopping => f.write_str("roughmill is stopped"),
            Self::Ledger => f.write_str("the ledger cannot be written"),
            Self::Ruin => f.write_str("wood is being ruined"),
            Self::Recall => f.write_str("jobs for the old machine are being withdrawn"),
            Self::Paused => f.write_str("paused by an operator"),
            Self::NoLink(saw) => write!(f, "no link to the {saw}"),
            Self::Faulted(saw) => write!(f, "the {saw} is faulted"),
            Self::Scanner => f.write_str("no link to a scanner"),
            Self::NothingOwed => f.write_str("nothing is owed"),
            Self::Unsuited => f.write_str("the lumber suits no open order"),
            Self::Bins => f.write_str("waiting for the sorter's bins"),
            Self::Full => f.write_str("the line is full"),
        }
    }
}

/// What the line is doing, as far as its time is accounted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// Boards come, or the line is full of them.
    Running,
    /// There is work and the infeed is free, but no board comes.
    Waiting,
    Held(Hold),
}

/// A condition that needs a person, for as long as it lasts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Alarm {
    /// Stays the same while the cause does, though the words may change.
    pub key: String,
    pub problem: String,
    pub remedy: String,
}

impl Alarm {
    /// The key of the alarm for lumber that suits no open order.
    pub const UNSUITED: &str = "unsuited";

    pub fn new(key: impl Into<String>, problem: String, remedy: impl Into<String>) -> Self {
        Self { key: key.into(), problem, remedy: remedy.into() }
    }
}

/// Unknown jobs or missing sizes past this many share one alarm, so that a screen holds them all.
const LISTED: usize = 10;

/// The saws that are faulted, or have kept still for too long.
pub fn saws(dispatcher: &Dispatcher, jobs: &JobTable, rules: &Rules, now: Duration) -> Vec<Alarm> {
    let alarm = |(station @ &Station { name: saw, .. }, state, since): (
        &Station,
        Option<SawState>,
        Duration,
    )| match state? {
        SawState::Faulted(code) => {
            let problem = format!("{saw} reports fault {code}");
            Some(Alarm::new(format!("{saw} fault"), problem, "Clear it at the saw's own panel."))
        }
        SawState::Busy if now.saturating_sub(since) >= rules.overdue => {
            let problem = format!("{saw} has been busy for over {} s", rules.overdue.as_secs_f64());
            let remedy = "Check for a jam, and that the PLC sees our heartbeat.";
            Some(Alarm::new(format!("{saw} busy"), problem, remedy))
        }
        // A job waits for as long as it takes someone to load its piece.
        _ if !station.is_on_conveyor() => None,
        _ => overdue_job(saw, jobs, rules.overdue),
    };
    dispatcher.states().filter_map(alarm).collect()
}

fn overdue_job(saw: Saw, jobs: &JobTable, overdue: Duration) -> Option<Alarm> {
    let stuck = jobs.at(saw).find(|it| it.is_at_saw() && jobs.has_waited(it, overdue))?;
    let problem = format!("{saw} has had {stuck} for over {} s", overdue.as_secs_f64());
    let remedy = match stuck.state {
        JobState::Offered { .. } => {
            "It has not answered the job. Check its program against docs/plc.md.".into()
        }
        _ => format!(
            "Check for a jam. If the piece is gone, run `roughmill settle {} --made none`.",
            stuck.number
        ),
    };
    Some(Alarm::new(format!("{saw} overdue"), problem, remedy))
}

pub fn controller(steering: &Steering) -> Option<Alarm> {
    let problem = || format!("the {} controller has stopped", steering.strategy().name());
    let remedy = "Boards are cut at its last values, and it restarts within a minute. If this \
                  recurs, run `roughmill controller fuzzy` and report the log.";
    steering.has_stopped().then(|| Alarm::new("controller", problem(), remedy))
}

pub fn unknown_jobs(jobs: &JobTable) -> Vec<Alarm> {
    let mut unknown = jobs.iter().filter(|ticket| ticket.is_unknown());
    let mut alarms: Vec<Alarm> = unknown.by_ref().take(LISTED).map(unknown_job).collect();
    if let more @ 1.. = unknown.count() {
        let problem = format!("the outcome of {} is unknown", count(more, "more job"));
        alarms.push(Alarm::new("unknown jobs", problem, "`roughmill jobs` lists them."));
    }
    alarms
}

fn unknown_job(ticket: &Ticket) -> Alarm {
    let number = ticket.number;
    let remedy = match ticket.parts().count() {
        0 => {
            format!("Take its wood off the line, then run `roughmill settle {number} --made none`.")
        }
        parts => format!(
            "Look for its {} (see `roughmill jobs`), then run \
             `roughmill settle {number} --made all`, `none` or a list such as `1,3`.",
            count(parts, "part")
        ),
    };
    let problem = format!("the outcome of {ticket} at the {} is unknown", ticket.saw);
    Alarm::new(format!("unknown {number}"), problem, remedy)
}

pub fn short_panel_orders(book: &Book, jobs: &JobTable) -> Vec<Alarm> {
    let is_short = |order: &&Order| {
        order.kind == OrderKind::Panel
            && order.is_running()
            && jobs.iter().all(|ticket| ticket.order() != Some(order.number))
    };
    let alarm = |order: &Order| {
        let problem = format!(
            "panel order {} is short, and has no sheets left to cut",
            book.orders().label(order)
        );
        let remedy = "`roughmill order list` shows what is missing. Cancel it, and queue that as a new order.";
        Alarm::new(format!("short {}", order.number), problem, remedy)
    };
    book.orders().iter().filter(is_short).map(alarm).collect()
}

pub fn unsuited_lumber(book: &Book, unit: Unit) -> Option<Alarm> {
    let alarm = || {
        let Mismatch { lumber, wanted } = book.mismatch(None, unit);
        let problem = format!("the lumber is {lumber}, and the open orders want {wanted}");
        let remedy = "Feed other lumber and name it with `roughmill lot`, or run `roughmill resume` \
                      if the scans name it. Or add an order for this lumber.";
        Alarm::new(Alarm::UNSUITED, problem, remedy)
    };
    (book.readiness_for_infeed() == Readiness::Unsuited).then(alarm)
}

pub fn missing_sizes(book: &Book, unit: Unit) -> Vec<Alarm> {
    let remedy = "The other sizes carry on. Run better lumber, check the size's measures \
                  and grade, or take it out with `roughmill order change`.";
    let alarm = |Need { key, size, .. }: &Need| {
        let (measures, boards) = (size.with_unit(unit), book.lumber().record(*key).misses);
        let problem =
            format!("none of the last {boards} boards could yield size {} ({measures})", size.id);
        Alarm::new(format!("missing {}", key.0), problem, remedy)
    };
    let missing = book.missing();
    let mut alarms: Vec<Alarm> = missing.iter().take(LISTED).map(alarm).collect();
    if let more @ 1.. = missing.len() - alarms.len() {
        let problem = format!("the lumber does not yield {}", count(more, "more size"));
        alarms.push(Alarm::new("missing sizes", problem, remedy));
    }
    alarms
}
