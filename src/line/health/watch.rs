//! Tells a stage that is failing from one that has had bad luck.
//!
//! The test is the Bernoulli CUSUM (Page 1954; Reynolds and Stoumbos 1999). Let a sound stage lose
//! a share p₀ of what enters it, and a failing one p₁. A count of which a share x is lost adds the
//! logarithm of its likelihood ratio to the evidence S:
//!
//! ```text
//! S ← max(0, S + x ln(p₁ / p₀) + (1 − x) ln((1 − p₁) / (1 − p₀)))
//! ```
//!
//! The stage is failing once S reaches a limit h. While it loses no more than p₀, that takes at
//! least eʰ counts on average, and far more the less it loses. The bound holds however the losses
//! within one count depend on each other, since x lies between 0 and 1 (Hoeffding 1963, lemma 1).

use std::collections::BTreeMap;

use super::stage::{Count, Harm, Loss, Stage};
use crate::line::alarm::Alarm;

/// The shares p₀ and p₁, and the limit h.
struct Cusum {
    sound: f64,
    failing: f64,
    limit: f64,
}

/// S climbs when over 11% is lost, and five whole losses in a row raise the alarm.
const ALARM: Cusum = Cusum { sound: 0.03, failing: 0.25, limit: 10.0 };
/// Stopping a line costs more than an alarm, so this asks for more. S climbs when over 27% is
/// ruined, and eight whole losses in a row hold the infeed.
const HOLD: Cusum = Cusum { sound: 0.1, failing: 0.5, limit: 12.0 };
/// An alarm also ends after a run of counts with no loss, once the stage would have had less than
/// this chance of such a run if it were still failing as before. A stage that was losing everything
/// needs only a few good counts. One that was losing a fifth needs about thirty.
const CHANCE_OF_A_LULL: f64 = 0.002;

impl Cusum {
    /// S never passes the limit, so an alarm ends as soon after a long fault as after a short one.
    fn next(&self, evidence: f64, share_lost: f64) -> f64 {
        let up = (self.failing / self.sound).ln();
        let down = ((1.0 - self.failing) / (1.0 - self.sound)).ln();
        (evidence + share_lost * up + (1.0 - share_lost) * down).clamp(0.0, self.limit)
    }
}

/// The evidence against one stage. The counts are those since it was last zero.
#[derive(Default)]
pub struct Watch {
    of_failure: f64,
    of_ruin: f64,
    is_raised: bool,
    entered: u64,
    /// For each reason, how many were lost for it, and the latest remedy.
    lost: BTreeMap<String, (u64, String)>,
    /// The counts since the last loss, and the share that had been lost by then.
    lull: (i32, f64),
}

impl Watch {
    pub fn observe(&mut self, Count { passed, losses, .. }: &Count) {
        let faults = Vec::from_iter(losses.iter().filter(|loss| loss.harm != Harm::None));
        let entered = passed + faults.len() as u64;
        if entered == 0 {
            return;
        }
        let ruined = faults.iter().filter(|loss| loss.harm == Harm::Ruin).count();
        self.of_failure = ALARM.next(self.of_failure, faults.len() as f64 / entered as f64);
        self.of_ruin = HOLD.next(self.of_ruin, ruined as f64 / entered as f64);
        self.is_raised |= self.of_failure >= ALARM.limit;
        self.entered += entered;
        for Loss { reason, remedy, .. } in &faults {
            let (lost, latest) = self.lost.entry(reason.clone()).or_default();
            *lost += 1;
            latest.clone_from(remedy);
        }
        let (counts, share_lost) = self.lull;
        self.lull = match faults[..] {
            [] => (counts + 1, share_lost),
            // Adding 1 keeps the share under 100%, so that a single good count never ends an alarm.
            _ => (0, self.all_lost() as f64 / (self.entered + 1) as f64),
        };
        let has_mended = self.is_raised && (1.0 - self.lull.1).powi(self.lull.0) < CHANCE_OF_A_LULL;
        if self.of_failure == 0.0 || has_mended {
            *self = Self::default();
        }
    }

    pub const fn is_raised(&self) -> bool {
        self.is_raised
    }

    pub fn shows_ruin(&self) -> bool {
        self.of_ruin >= HOLD.limit
    }

    /// The losses, with their commonest reason and its remedy. `None` if there were none.
    pub fn describe(&self, stage: Stage) -> Option<Alarm> {
        let (reason, (_, remedy)) = self.lost.iter().max_by_key(|(_, (lost, _))| lost)?;
        let mostly = if self.lost.len() > 1 { "mostly " } else { "" };
        let problem = format!(
            "{} of the last {} {stage} were lost ({mostly}{reason})",
            self.all_lost(),
            self.entered
        );
        let key = if stage == Stage::Boards { "rejects".into() } else { stage.key() };
        Some(Alarm::new(key, problem, remedy))
    }

    fn all_lost(&self) -> u64 {
        self.lost.values().map(|(lost, _)| lost).sum()
    }
}
