//! Tells wood from the bare belt in the array's sweeps.
//!
//! Most arrays read nothing of the belt, and then every reading is wood. Some read it as a number.
//! Boards run against the fence, so that number is what the furthest channels usually read.

use std::collections::VecDeque;

use super::remember;
use crate::model::Unit;
use crate::scanner::decode::RawFrame;
use crate::scanner::quantile;

/// An array that reads nothing of the belt shows it within this travel: two of the longest boards.
const MUTE_WITHIN: f64 = 25_000.0;
/// The furthest channels are sampled this far apart, and this many samples are kept.
const SAMPLE_PITCH: f64 = 300.0;
const SAMPLES: usize = 63;
/// How many of the furthest channels make a sample.
const FURTHEST: usize = 3;
/// Wood differs from the belt by this many times the median step between neighbouring channels,
/// which is about five standard deviations of the noise.
const NOISE_STEPS: f32 = 5.0;

/// What the array reads of the bare belt.
#[derive(Default)]
pub struct Coverage {
    /// The place of the last sweep that had next to no readings.
    mute_at: Option<f64>,
    /// The place, the furthest channels' reading and the noise of some recent sweeps.
    samples: VecDeque<(f64, [f32; 2])>,
    /// The medians of those readings and of that noise.
    belt: [f32; 2],
}

impl Coverage {
    /// The width of the channels that are on wood.
    pub fn width(&mut self, place: f64, frame: &RawFrame) -> f32 {
        let read = || frame.values.iter().filter(|value| !value.is_nan());
        let furthest = &frame.values[frame.values.len().saturating_sub(FURTHEST)..];
        if read().count() <= frame.values.len() / 4 {
            self.mute_at = Some(place);
        }
        if self.samples.back().is_none_or(|(at, _)| (place - at).abs() >= SAMPLE_PITCH) {
            let steps = frame.values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
            let noise = quantile(steps.filter(|step| !step.is_nan()).collect(), 0.5);
            let sample = [quantile(furthest.to_vec(), 0.5), noise];
            remember(&mut self.samples, (place, sample), SAMPLES);
            let median =
                |at: usize| quantile(self.samples.iter().map(|it| it.1[at]).collect(), 0.5);
            self.belt = [0, 1].map(median);
        }
        let [level, noise] = self.belt;
        let is_mute = level.is_nan() || self.mute_at.is_some_and(|at| place - at < MUTE_WITHIN);
        let on_wood =
            read().filter(|&value| is_mute || (value - level).abs() > NOISE_STEPS * noise);
        on_wood.count() as f32 * frame.step.to_f64(Unit::Mm) as f32
    }
}
