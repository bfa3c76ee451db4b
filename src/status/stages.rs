//! What entered and left each stage, as `status` and the reports show it.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use crate::line::health::Flows;

/// One stage's counts. What entered it has either passed or been lost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StageStatus {
    /// Its name for programs, such as `parts crosscut`.
    pub stage: String,
    /// The same as the mill reads it.
    pub name: String,
    pub entered: u64,
    pub passed: u64,
    /// The greatest first.
    pub losses: Vec<LossStatus>,
}

/// How many a stage lost for one reason.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LossStatus {
    pub reason: String,
    pub count: u64,
}

impl StageStatus {
    /// Of the table that [`StageStatus::rows`] fills.
    pub const HEADER: [&str; 4] = ["stage", "entered", "passed", "lost"];

    pub fn list(flows: &Flows) -> Vec<Self> {
        let stages = flows.iter().map(|(stage, flow)| {
            let lost = flow.lost.iter();
            let mut losses = Vec::from_iter(
                lost.map(|(reason, &count)| LossStatus { reason: reason.clone(), count }),
            );
            losses.sort_by_key(|loss| Reverse(loss.count));
            let (entered, passed) = (flow.entered(), flow.passed);
            Self { stage: stage.key(), name: stage.to_string(), entered, passed, losses }
        });
        stages.collect()
    }

    /// A row for the stage, and one under it for each reason.
    pub fn rows(&self) -> impl Iterator<Item = Vec<String>> {
        let counts =
            [self.entered, self.passed, self.entered - self.passed].map(|it| it.to_string());
        let reasons = self.losses.iter().map(|LossStatus { reason, count }| {
            vec![format!("- {reason}"), String::new(), String::new(), count.to_string()]
        });
        [[self.name.clone()].into_iter().chain(counts).collect()].into_iter().chain(reasons)
    }
}
