//! Finds the encoder's scale and the sensors' offsets from passes of a test board.
//!
//! The board is square-edged, of known size, and runs against the fence. The scale is its length
//! over the counts between its ends. The array's position is the travel from the board's middle
//! passing the laser to its passing the array, and each `y_offset` puts the board back on the fence.
//!
//! An end lies anywhere between two triggers, so a gap of g between them gives it a variance of
//! g²/12. That is the main error, and it falls as the root of the number of passes.

use std::collections::BTreeMap;

use super::profile::{CrossSection, LOWEST_WOOD, scale};
use super::rounded;
use crate::model::{Feed, Length, Rect, Unit};
use crate::scanner::decode::RawFrame;
use crate::scanner::quantile;
use crate::settings::links::Mounting;

/// The most values that are kept, which is some hundred passes.
const KEPT_VALUES: usize = 32 << 20;
/// The laser must measure the board's width to within this share of it.
const WIDTH_TOLERANCE: f64 = 0.03;
/// Passes of one board agree on its length to within this share of it.
const LENGTH_TOLERANCE: f64 = 0.02;
/// The board is taken to cover at least this share of all that the array read.
const LEAST_WOOD: f32 = 0.01;

/// The frames of a test board's passes.
#[derive(Default)]
pub struct Calibration {
    first_count: Option<u32>,
    /// Each sensor's latest frame at each travel, in counts from the first frame.
    frames: BTreeMap<(Feed, i32), RawFrame>,
    values: usize,
    last_travel: i32,
}

/// What the passes show.
#[derive(Debug)]
pub struct Calibrated {
    pub passes: usize,
    /// The belt's travel for one count.
    pub encoder: Length,
    /// Twice the standard error of `encoder`, as a share of it.
    pub doubt: f64,
    /// The laser is at position 0.
    pub laser: Mounting,
    pub ultrasonic: Option<Mounting>,
}

/// Why the passes show nothing.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum CalibrationError {
    #[error("the recordings are too long")]
    TooLong,
    #[error("the count falls as the belt moves, or was reset")]
    Backward,
    #[error("the {0} saw no whole board")]
    NoBoard(Feed),
    #[error("the laser saw boards of different lengths")]
    UnlikeBoards,
    #[error("the laser saw {laser} passes, and the array {array}")]
    UnlikePasses { laser: usize, array: usize },
    #[error("the laser measured a width of {}", .0.with_unit(*.1))]
    WrongWidth(Length, Unit),
}

/// The edges of the wood in one frame, in millimetres from the sensor's own y = 0.
type Edges = [f32; 2];

/// One sensor's sight of one pass. Travel is in counts.
struct Pass {
    lead: f64,
    tail: f64,
    /// The variance of its length.
    variance: f64,
    edges: Edges,
}

impl CalibrationError {
    /// What to do about it, as a sentence.
    pub const fn remedy(&self) -> &'static str {
        match self {
            Self::Backward => "Swap the encoder's A and B signals, or record again.",
            Self::WrongWidth(..) => "Check --width, and the unit and step in the laser's frames.",
            _ => {
                "Record only the test board, with the belt bare under both sensors at the start and the end."
            }
        }
    }
}

impl Calibration {
    /// Takes either sensor's next frame.
    pub fn take(&mut self, frame: RawFrame) -> Result<(), CalibrationError> {
        self.last_travel =
            frame.count.wrapping_sub(*self.first_count.get_or_insert(frame.count)) as i32;
        self.values += frame.values.len();
        let replaced = self.frames.insert((frame.feed, self.last_travel), frame);
        self.values -= replaced.map_or(0, |old| old.values.len());
        if self.values > KEPT_VALUES { Err(CalibrationError::TooLong) } else { Ok(()) }
    }

    /// `board` is the test board's size. Lengths are rounded in `unit`.
    pub fn finish(&self, board: Rect, unit: Unit) -> Result<Calibrated, CalibrationError> {
        if self.last_travel < 0 {
            return Err(CalibrationError::Backward);
        }
        let [length, width] = [board.length(), board.width()].map(|side| side.to_f64(Unit::Mm));
        let fixtures = self.fixtures();
        let section = |frame: &RawFrame| {
            let mut frame = frame.clone();
            let hidden =
                frame.values.iter_mut().zip(&fixtures).filter(|(_, is_fixture)| **is_fixture);
            hidden.for_each(|(value, _)| *value = f32::NAN);
            CrossSection::find(&frame).map(|it| [it.lines[0], it.lines[3]])
        };
        let laser = self.passes(Feed::Laser, section)?;
        let counts = mean(&laser, Pass::counts);
        if laser.iter().any(|pass| (pass.counts() - counts).abs() > LENGTH_TOLERANCE * counts) {
            return Err(CalibrationError::UnlikeBoards);
        }
        let measured = mean(&laser, |pass| (pass.edges[1] - pass.edges[0]).into());
        if (measured - width).abs() > WIDTH_TOLERANCE * width + self.step(Feed::Laser) {
            return Err(CalibrationError::WrongWidth(rounded(measured, unit), unit));
        }
        // An offset that is within a sensor's own resolution cannot be told from none.
        let y_offset = |feed, passes: &[Pass]| {
            let offset = width / 2.0 - mean(passes, |it| it.edges[0].midpoint(it.edges[1]).into());
            rounded(if offset.abs() <= self.step(feed) / 2.0 { 0.0 } else { offset }, unit)
        };
        let middle = |passes: &[Pass]| mean(passes, |pass| pass.lead.midpoint(pass.tail));
        let array = self.array_passes(width).transpose()?;
        if let Some(array) = array.as_ref().filter(|array| array.len() != laser.len()) {
            return Err(CalibrationError::UnlikePasses { laser: laser.len(), array: array.len() });
        }
        let ultrasonic = array.map(|array| Mounting {
            position: rounded((middle(&array) - middle(&laser)) * length / counts, unit),
            y_offset: y_offset(Feed::Ultrasonic, &array),
        });
        Ok(Calibrated {
            passes: laser.len(),
            encoder: Length::millimetres(length / counts),
            doubt: 2.0 * (mean(&laser, |pass| pass.variance) / laser.len() as f64).sqrt() / counts,
            laser: Mounting { position: Length::ZERO, y_offset: y_offset(Feed::Laser, &laser) },
            ultrasonic,
        })
    }

    /// Whether each of the laser's points is on the fence or the like, which stands above the belt
    /// both at the start and at the end.
    fn fixtures(&self) -> Vec<bool> {
        let raised = |(_, frame): (f64, &RawFrame)| -> Vec<bool> {
            frame.values.iter().map(|value| value * scale(frame) > LOWEST_WOOD).collect()
        };
        let ends = [self.of(Feed::Laser).next(), self.of(Feed::Laser).last()];
        let [first, last] = ends.map(|end| end.map(raised).unwrap_or_default());
        first.iter().zip(last).map(|(first, last)| *first && last).collect()
    }

    /// An array may read the bare belt as nothing or as a number. So a channel is on wood where it
    /// differs from its first reading by half as much as readings ever do.
    fn array_passes(&self, width: f64) -> Option<Result<Vec<Pass>, CalibrationError>> {
        let (_, bare) = self.of(Feed::Ultrasonic).next()?;
        let changes = |frame: &RawFrame| -> Vec<f32> {
            let change = |(value, bare): (&f32, &f32)| match (value.is_nan(), bare.is_nan()) {
                (true, _) => 0.0,
                (false, true) => f32::MAX,
                (false, false) => (value - bare).abs(),
            };
            frame.values.iter().zip(&bare.values).map(change).collect()
        };
        let all = self.of(Feed::Ultrasonic).flat_map(|(_, frame)| changes(frame));
        let least = quantile(all.collect(), 1.0 - LEAST_WOOD) / 2.0;
        Some(self.passes(Feed::Ultrasonic, |frame| {
            let [first, step] = [frame.first, frame.step].map(|it| it.to_f64(Unit::Mm) as f32);
            let channels = changes(frame).into_iter().enumerate().filter(|&(_, it)| it > least);
            let ys: Vec<f32> = channels.map(|(channel, _)| first + step * channel as f32).collect();
            let is_board = ys.len() as f32 * step >= width as f32 / 2.0;
            is_board.then(|| [ys[0] - step / 2.0, ys[ys.len() - 1] + step / 2.0])
        }))
    }

    /// The stretches of wood with bare belt at both ends, but for offcuts.
    fn passes(
        &self,
        feed: Feed,
        edges: impl Fn(&RawFrame) -> Option<Edges>,
    ) -> Result<Vec<Pass>, CalibrationError> {
        let sights: Vec<_> = self.of(feed).map(|(travel, frame)| (travel, edges(frame))).collect();
        let runs: Vec<_> = sights.chunk_by(|a, b| a.1.is_some() == b.1.is_some()).collect();
        let pass = |three: &[&[(f64, Option<Edges>)]]| {
            let [before, wood, after] = three else { return None };
            wood[0].1?;
            let ends =
                [[before[before.len() - 1].0, wood[0].0], [wood[wood.len() - 1].0, after[0].0]];
            let [lead, tail] = ends.map(|[a, b]| a.midpoint(b));
            let variance = ends.iter().map(|[a, b]| (b - a).powi(2) / 12.0).sum();
            let edge = |side: usize| {
                quantile(wood.iter().filter_map(|it| Some(it.1?[side])).collect(), 0.5)
            };
            Some(Pass { lead, tail, variance, edges: [0, 1].map(edge) })
        };
        let mut passes: Vec<Pass> = runs.windows(3).filter_map(pass).collect();
        let longest = passes.iter().map(Pass::counts).reduce(f64::max);
        let longest = longest.ok_or(CalibrationError::NoBoard(feed))?;
        passes.retain(|pass| pass.counts() > longest / 2.0);
        Ok(passes)
    }

    fn of(&self, feed: Feed) -> impl Iterator<Item = (f64, &RawFrame)> {
        let own = self.frames.range((feed, i32::MIN)..=(feed, i32::MAX));
        own.map(|((_, travel), frame)| (f64::from(*travel), frame))
    }

    fn step(&self, feed: Feed) -> f64 {
        self.of(feed).next().map_or(0.0, |(_, frame)| frame.step.to_f64(Unit::Mm))
    }
}

impl Pass {
    fn counts(&self) -> f64 {
        self.tail - self.lead
    }
}

fn mean(passes: &[Pass], of: impl Fn(&Pass) -> f64) -> f64 {
    passes.iter().map(of).sum::<f64>() / passes.len() as f64
}
