//! Boards from raw sensors, which know nothing of boards. `docs/sensors.md` gives the method.
//!
//! `belt` places each frame on the belt. For the laser, `profile` finds the wood in one frame, and
//! `passages` finds its ends. `outline` and `surface` measure it. For the array, `coverage` finds the
//! wood and `sweeps` lays the readings on it. `ends`, `strays` and `heads` watch the sensors, and
//! `boards` drives them all. `calibration` finds the numbers that they need from the config.
//!
//! Throughout this module, a floating-point length is in millimetres.

mod belt;
mod boards;
mod calibration;
mod coverage;
mod ends;
mod heads;
mod outline;
mod parabola;
mod passages;
mod profile;
mod strays;
mod surface;
mod sweeps;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

pub use self::boards::RawBoards;
pub use self::calibration::{Calibrated, Calibration, CalibrationError};
use crate::model::{Length, Unit};

/// A frame nearer than this to the one before is left out, so a creeping belt cannot fill memory.
const CLOSEST: f64 = 1.0;
/// Anything narrower is an edging, and no board.
const NARROWEST_BOARD: f32 = 25.0;

/// The usual distance between `places`, which rise. It is the median by length and not by number,
/// so that the many frames of a short creep do not decide it. Gaps over `coarsest` are missing
/// frames.
fn pitch(places: impl Iterator<Item = f64> + Clone, coarsest: f64) -> f64 {
    let gaps = places.clone().zip(places.skip(1)).map(|(a, b)| b - a);
    let mut gaps: Vec<f64> = gaps.filter(|&gap| gap <= coarsest).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    let mut left = gaps.iter().sum::<f64>() / 2.0;
    let is_middle = |gap: &f64| {
        left -= gap;
        left <= 0.0
    };
    gaps.into_iter().find(is_middle).unwrap_or(coarsest)
}

/// A measured length, rounded to what a person would read: 0.001 in or 0.01 mm.
///
/// A sensor may send any number as a height, so this is cut off at a kilometre. That is still too
/// much for a board, and keeps sums of lengths from overflowing.
fn rounded(millimetres: f64, unit: Unit) -> Length {
    let step = match unit {
        Unit::In => Length::inches(0.001),
        Unit::Mm => Length::millimetres(0.01),
    };
    step * (millimetres.clamp(-1e6, 1e6) / step.to_f64(Unit::Mm)).round() as i64
}

fn median_of_three(a: f32, b: f32, c: f32) -> f32 {
    a.min(b).max(a.max(b).min(c))
}

/// Adds to a history that keeps only its latest `most` items.
fn remember<T>(history: &mut VecDeque<T>, item: T, most: usize) {
    history.push_back(item);
    if history.len() > most {
        history.pop_front();
    }
}
