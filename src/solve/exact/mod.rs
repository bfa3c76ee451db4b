//! The best possible plan, or a plan and a bound that no plan beats.
//!
//! The first saw makes pieces: strips or sections. A [`Cutter`] says what one piece is worth, the
//! [`search`] finds where to saw them, and [`limits`] sees that no more is cut than is owed.

mod chart;
mod cutter;
mod greedy;
mod limits;
mod refill;
mod search;
mod sections;
mod strips;
#[cfg(test)]
mod tests;
mod tolls;

use self::cutter::Cutter;
use self::sections::Sections;
use self::strips::Strips;
use super::Job;
use super::bill::Score;
use super::cory::{self, Valuation};
use super::draft::Draft;
use crate::model::FirstCut;

/// The best draft found, and a score that no draft beats.
#[derive(Clone, Default)]
pub struct Outcome {
    pub draft: Draft,
    pub bound: Score,
}

impl Outcome {
    pub const fn is_proven(&self) -> bool {
        self.bound <= self.draft.score
    }
}

pub fn solve(job: &Job<'_>) -> Outcome {
    match job.machine.first_cut {
        FirstCut::Rip => rip_first(job),
        FirstCut::Crosscut => limits::solve::<Sections<'_>>(job, greedy::chop(job)),
        FirstCut::Both => {
            let ripped = rip_first(job);
            let either = limits::solve::<Sections<'_>>(job, ripped.draft);
            Outcome { bound: either.bound.max(ripped.bound), ..either }
        }
    }
}

fn rip_first(job: &Job<'_>) -> Outcome {
    let mut outcome = limits::solve::<Strips<'_>>(job, Draft::default());
    if !outcome.is_proven() {
        outcome.draft = outcome.draft.or_better(cory::solve(job, Valuation::Pattern));
    }
    outcome
}
