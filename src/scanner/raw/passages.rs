//! Gathers the laser's profiles into passages of wood. Lengths here are millimetres, and a *place* is
//! a point on the belt: the travel at which it passes position 0 of the line.

use std::ops::Range;

use super::profile::CrossSection;
use super::spacing::{self, CLOSEST, NARROWEST_BOARD};
use crate::model::{Unit, limits};
use crate::scanner::frame::RawFrame;
use crate::scanner::statistics::quantile;

/// No laser takes its profiles further apart than this.
const COARSEST_PITCH: f64 = 75.0;
/// A gap of more pitches than this has lost more than one profile.
const BRIDGED_PITCHES: f64 = 2.5;
/// Wood on both sides of a longer gap in the profiles is never taken to be one board.
const LONGEST_GAP: f64 = 1000.0;
/// Across a gap or a joint, wood that differs by this much in thickness is another board.
const THICKNESS_STEP: f32 = 0.8;
/// So is wood that differs by this much in width, across a gap.
const WIDTH_STEP: f32 = 3.0;
/// A step in width alone may be a notch. With this step in thickness too, it is a joint.
const SLIGHT_THICKNESS_STEP: f32 = 0.25;
/// The profiles on each side of a joint whose medians must differ too.
const JOINT_PROFILES: usize = 9;

/// Wood that passed the laser without a break.
pub struct Passage {
    /// By rising place, and never empty.
    pub sections: Vec<(f64, CrossSection)>,
    /// The places of the profiles just before and just after it, if they were received.
    pub before: Option<f64>,
    pub after: Option<f64>,
    /// The usual distance between its profiles.
    pub pitch: f64,
}

/// What is under the laser now.
#[derive(Default)]
pub struct Passages {
    sections: Vec<(f64, CrossSection)>,
    before: Option<f64>,
    latest: Option<f64>,
    /// The end of the last board. A belt that runs back must not show it twice.
    done_to: Option<f64>,
    /// Whether the wood under the laser is already too long, and is being let by.
    is_endless: bool,
    /// Whether the bare belt gives readings. If so, a profile with none is a blind laser.
    belt_reflects: bool,
}

impl Passages {
    /// Returns the passages that this profile ends, but for those shorter than `shortest`.
    pub fn take(&mut self, place: f64, frame: &RawFrame, shortest: f64) -> Vec<Passage> {
        let dark = frame.values.iter().filter(|value| value.is_nan()).count();
        if self.belt_reflects && dark == frame.values.len() {
            return Vec::new();
        }
        let section = CrossSection::find(frame);
        if section.is_none() {
            self.belt_reflects = dark < frame.values.len() / 2;
        }
        if self.latest.replace(place).is_some_and(|latest| place < latest) {
            // The wood is measured afresh as it comes forward, since someone may have moved it.
            self.sections.truncate(self.sections.partition_point(|(at, _)| *at < place));
            self.before.take_if(|before| *before >= place);
        }
        let gap = self.sections.last().map(|(last, _)| place - last);
        let Some(section) = section else {
            let ended = self.end(Some(place), shortest);
            (self.before, self.is_endless) = (Some(place), false);
            return ended;
        };
        if self.is_endless || self.done_to.is_some_and(|done| place <= done) {
            self.before = None;
            return Vec::new();
        }
        let mut ended = Vec::new();
        match gap {
            Some(..CLOSEST) => return ended,
            Some(LONGEST_GAP..) => ended = self.end(None, shortest),
            _ => {}
        }
        self.sections.push((place, section));
        if place - self.sections[0].0 > limits::BOARD_LENGTH.to_f64(Unit::Mm) {
            (ended, self.is_endless) = (self.end(None, shortest), true);
        }
        ended
    }

    /// Ends the passage under the laser. `after` is the place of the bare belt that follows it.
    pub fn end(&mut self, after: Option<f64>, shortest: f64) -> Vec<Passage> {
        let (sections, before) = (std::mem::take(&mut self.sections), self.before.take());
        if sections.is_empty() {
            return Vec::new();
        }
        let pitch = spacing::pitch(sections.iter().map(|(place, _)| *place), COARSEST_PITCH);
        let mut passages = Passage { sections, before, after, pitch }.parted(shortest);
        passages.retain(|passage| passage.last() - passage.first() + pitch >= shortest);
        self.done_to = passages.last().map(Passage::last).or(self.done_to);
        passages
    }

    /// The places of the wood under the laser, if that may be a board.
    pub fn under_way(&self) -> Option<Range<f64>> {
        let ((first, _), (last, _)) = self.sections.first().zip(self.sections.last())?;
        self.sections.iter().any(|(_, it)| it.width() >= NARROWEST_BOARD).then_some(*first..*last)
    }

    /// No passage that has yet to end starts before this place.
    pub fn earliest(&self) -> Option<f64> {
        // The belt may run back over a whole board, and another may then lie before that place.
        let reach = 2.0 * limits::BOARD_LENGTH.to_f64(Unit::Mm);
        self.latest.map(|latest| (latest - reach).max(self.done_to.unwrap_or(f64::MIN)))
    }
}

impl Passage {
    /// The place of its first profile.
    pub fn first(&self) -> f64 {
        self.sections[0].0
    }

    /// The place of its last profile.
    pub fn last(&self) -> f64 {
        self.sections[self.sections.len() - 1].0
    }

    /// Profiles no further apart than this leave no wood unseen.
    pub fn bridged(&self) -> f64 {
        self.pitch * BRIDGED_PITCHES
    }

    /// Parts boards that touch, or whose ends fell among missing profiles.
    fn parted(mut self, shortest: f64) -> Vec<Self> {
        let mut passages = Vec::new();
        for at in (1..self.sections.len()).rev() {
            let (before, after) = (self.sections[at - 1].0, self.sections[at].0);
            let is_gap = after - before > self.bridged();
            let is_midway = before - self.first() >= shortest && self.last() - after >= shortest;
            if (is_gap || is_midway) && self.changes_board(at, is_gap) {
                let sections = self.sections.split_off(at);
                passages.push(Self { sections, before: Some(before), ..self });
                self.after = Some(after);
            }
        }
        passages.push(self);
        passages.reverse();
        passages
    }

    /// Whether the wood steps just before profile `at`, and stays so.
    fn changes_board(&self, at: usize, is_gap: bool) -> bool {
        let (before, after) = self.sections.split_at(at);
        let differs = |profiles: usize| {
            let sides =
                [&before[at.saturating_sub(profiles)..], &after[..profiles.min(after.len())]];
            let step = |of: fn(&CrossSection) -> f32| {
                let [a, b] =
                    sides.map(|side| quantile(side.iter().map(|it| of(&it.1)).collect(), 0.5));
                (a - b).abs()
            };
            let thickness = step(|section| section.height);
            thickness > THICKNESS_STEP
                || (is_gap || thickness > SLIGHT_THICKNESS_STEP)
                    && step(CrossSection::width) > WIDTH_STEP.max(2.5 * after[0].1.step)
        };
        differs(1) && differs(JOINT_PROFILES)
    }
}
