//! Judges the line by what comes off it.
//!
//! Every stage counts what it passes on, and what it loses and why. One that loses much more than
//! it should is an alarm, whatever the cause. If its losses ruin wood, the infeed is held too.

mod stage;
#[cfg(test)]
mod tests;
mod watch;

use std::collections::BTreeMap;
use std::time::Duration;

pub use self::stage::{Count, Flow, Flows, Harm, Loss, Stage};
use self::watch::Watch;
use super::alarm::Alarm;

/// Counts are stored with the next batch. If none comes this long after a loss, one is made for it.
const UNSTORED_LOSS: Duration = Duration::from_secs(1);

/// What each stage has passed and lost, and whether that is cause for alarm.
#[derive(Default)]
pub struct Health {
    /// Since the line started.
    flows: Flows,
    unstored: Flows,
    /// When the oldest loss in `unstored` was counted.
    lost_at: Option<Duration>,
    watches: BTreeMap<Stage, Watch>,
    /// Why the infeed is held. While it is held, no wood moves that could show that the cause is gone.
    /// So the hold lasts, even through a restart, until an operator resumes.
    ruin: Option<Alarm>,
}

impl Health {
    pub fn new(ruin: Option<Alarm>) -> Self {
        Self { ruin, ..Self::default() }
    }

    pub fn take(&mut self, count: Count, now: Duration) {
        for flows in [&mut self.flows, &mut self.unstored] {
            flows.entry(count.stage).or_default().add(&count);
        }
        self.lost_at = self.lost_at.or((!count.losses.is_empty()).then_some(now));
        let watch = self.watches.entry(count.stage).or_default();
        watch.observe(&count);
        if self.ruin.is_none() && watch.shows_ruin() {
            self.ruin = watch.describe(count.stage).map(|alarm| Alarm {
                remedy: format!("{} Then run `roughmill resume`.", alarm.remedy),
                ..alarm
            });
        }
    }

    /// An operator has seen to the line, so what went before is no evidence against it.
    pub fn start_afresh(&mut self) {
        (self.watches, self.ruin) = Default::default();
    }

    pub const fn flows(&self) -> &Flows {
        &self.flows
    }

    pub const fn ruin(&self) -> Option<&Alarm> {
        self.ruin.as_ref()
    }

    /// The alarm that holds the infeed comes first.
    pub fn alarms(&self) -> impl Iterator<Item = Alarm> {
        let raised = self.watches.iter().filter(|(_, watch)| watch.is_raised());
        let raised = raised.filter_map(|(&stage, watch)| watch.describe(stage));
        let is_new = |alarm: &Alarm| self.ruin.as_ref().is_none_or(|ruin| ruin.key != alarm.key);
        self.ruin.clone().into_iter().chain(raised.filter(is_new))
    }

    /// Whether a loss has waited long enough to be worth a batch of its own.
    pub fn must_be_stored(&self, now: Duration) -> bool {
        self.lost_at.is_some_and(|at| now >= at + UNSTORED_LOSS)
    }

    /// What has been counted since the last call, if anything.
    pub fn take_unstored(&mut self) -> Option<Flows> {
        self.lost_at = None;
        Some(std::mem::take(&mut self.unstored)).filter(|flows| !flows.is_empty())
    }
}
