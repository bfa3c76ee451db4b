//! Lets boards in no faster than the saws' links can carry their jobs.
//!
//! Each bus is a leaky bucket. A job adds the time that it will take on the bus, and the bucket
//! drains at one second a second, so boards are spaced by the time of their jobs however far apart
//! the machines stand. The infeed is held while a bucket holds more than [`SLACK`], or while the
//! jobs that pieces already wait for add up to more than that.
//!
//! A piece gets its job once the report that made it has been read, and a PLC gives its reports in
//! turn. So at a saw that cuts both whole boards and pieces, the reports to come count as well.

use std::collections::BTreeMap;
use std::time::Duration;

use super::alarm::Alarm;
use super::jobs::{JobState, JobTable, Ticket};
use super::station::Station;
use crate::model::job::Saw;

/// The work that may be ahead of a new board. A piece waits a few seconds for its job, and the
/// rest of those is for its own board's jobs, and for a board that comes before the hold is heard.
const SLACK: Duration = Duration::from_secs(1);
/// The share of a job's time that its report takes: two requests of five.
const REPORT_SHARE: f64 = 0.4;
/// A link is named as the line's limit for this long after it last held the infeed.
const REMEMBERED: Duration = Duration::from_secs(30);

/// What a saw's jobs cost on its link, as measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkLoad {
    /// The first of the saws that share the link, which stands for all of them.
    pub bus: Saw,
    /// The link's time that one job takes.
    pub job: Duration,
    /// Whether pieces may wait too long for their jobs although the infeed is held.
    pub too_slow: bool,
}

/// The load on each link.
#[derive(Default)]
pub struct Throttle {
    /// Of the stations on the conveyor. Any other piece waits for its job, and needs no spacing.
    loads: BTreeMap<Saw, (Station, LinkLoad)>,
    /// When each bus's bucket will be empty.
    drained_at: BTreeMap<Saw, Duration>,
    /// The bus that last held the infeed, and when.
    limit: Option<(Saw, Duration)>,
}

impl Throttle {
    /// Counts a new job for `saw`.
    pub fn add_job(&mut self, saw: Saw, now: Duration) {
        if let Some((_, load)) = self.loads.get(&saw) {
            let drained_at = self.drained_at.entry(load.bus).or_default();
            *drained_at = now.max(*drained_at) + load.job;
        }
    }

    /// When a bucket next falls to where the infeed may be freed.
    pub fn deadline(&self, now: Duration) -> Option<Duration> {
        self.drained_at.values().map(|at| at.saturating_sub(SLACK)).filter(|&at| at > now).min()
    }

    pub fn set_load(&mut self, station: Station, load: LinkLoad) {
        if station.is_on_conveyor() {
            self.loads.insert(station.name, (station, load));
        }
    }

    /// The saw whose link has lately held the infeed, if one has.
    pub fn limiting_link(&self, now: Duration) -> Option<Saw> {
        self.limit.filter(|&(_, at)| now < at + REMEMBERED).map(|(bus, _)| bus)
    }

    /// A bus that has no time for another board just now. `unplanned` boards have no jobs yet.
    pub fn full_link(&self, table: &JobTable, unplanned: usize, now: Duration) -> Option<Saw> {
        let Throttle { loads, drained_at, .. } = self;
        let lumber = loads.values().filter(|(_, load)| !load.job.is_zero());
        let is_full = |&bus: &Saw| {
            let mut waiting = Duration::ZERO;
            for (station, load) in lumber.clone().filter(|(_, load)| load.bus == bus) {
                let unsent =
                    |state: &JobState| matches!(state, JobState::Queued | JobState::Offered { .. });
                let jobs = table.at(station.name).filter(|it| unsent(&it.state)).count();
                // A board that is being planned has no jobs yet, but the hold cannot wait for them.
                waiting += load.job * (jobs as u32 + station.jobs_for_a_board() * unplanned as u32);
                if station.takes.len() > 1 {
                    let is_accepted = |it: &&Ticket| matches!(it.state, JobState::Accepted { .. });
                    let reports = table.at(station.name).filter(is_accepted).count();
                    waiting += load.job.mul_f64(REPORT_SHARE) * reports as u32;
                }
            }
            waiting > SLACK || drained_at.get(&bus).is_some_and(|&at| at > now + SLACK)
        };
        lumber.clone().map(|(_, load)| load.bus).find(is_full)
    }

    pub fn note_limit(&mut self, full_link: Option<Saw>, now: Duration) {
        self.limit = full_link.map(|bus| (bus, now)).or(self.limit);
    }

    pub fn alarms(&self, is_linked: impl Fn(Saw) -> bool) -> impl Iterator<Item = Alarm> {
        let slow = self.loads.iter().filter(move |(saw, (_, it))| it.too_slow && is_linked(**saw));
        slow.map(|(saw, (_, load))| {
            let problem = format!(
                "the link to the {saw} is too slow: a job takes {:.1} s of it, so pieces may be \
                 rejected before their jobs come",
                load.job.as_secs_f64()
            );
            let remedy = "Raise the baud rate, or give each saw a link of its own. \
                          `roughmill test-saw` measures a link.";
            Alarm::new(format!("{saw} slow"), problem, remedy)
        })
    }
}
