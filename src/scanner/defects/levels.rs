//! What clear wood and defects read on one board, for `threshold = "auto"`.
//!
//! Readings are signed so that defects read high. Those of clear wood are taken to scatter about a
//! level μ with a standard deviation σ, and a cell that is wholly defect to read μ + C.
//!
//! The difference of two neighbours along the board has a deviation of σ√2 whatever their level,
//! which gives a first σ. μ is the lowest mode and not the median, so that a board may be mostly
//! defect. It is found by mean shift: start low, and move to the mean of the readings within 2σ
//! until that settles. The readings below μ hold no defects, and their spread gives σ again, this
//! time with the grain's slow changes. C is read inside the board's larger defects.

use super::readings::Readings;
use crate::scanner::quantile;
use crate::settings::links::DefectWhen;

/// The statistics use about this many readings, which gives μ to a fiftieth of σ.
const SAMPLE: usize = 4_000;
/// At least this share of a board must be clear. The mean shift starts with that many readings below
/// it.
pub const LEAST_CLEAR: f32 = 0.15;
/// Each step of the mean shift takes off over two thirds of the error that is left.
const SHIFTS: usize = 8;
/// The median of |a − b| for two normal readings, in σ.
const MEDIAN_DIFFERENCE: f32 = 0.954;
/// σ is at least this share of μ, for sensors whose noise is hidden by rounding.
const LEAST_NOISE: f32 = 0.005;
/// Noise alone reaches this many σ in one cell of 30,000.
const CERTAIN: f32 = 4.0;
/// C is measured only from this many cells or more.
const CONTRAST_CELLS: usize = 8;
/// C is the excess that this share of those cells lie below. It is over half, since many of them
/// are only partly defect.
const CONTRAST_SHARE: f32 = 0.7;
/// On a board with no larger defect, C is taken to be this share of μ.
const USUAL_CONTRAST: f32 = 0.5;
/// A void may read many times as far from clear wood as a knot does. So in judging what is a defect,
/// C counts for at most this share of μ.
const MOST_CONTRAST: f32 = 0.6;
/// In σ. Noise alone makes one cell in 160 suspect, and four that touch on one board in 500.
const SUSPECT_NOISE: f32 = 2.5;
/// In C. A quiet sensor must not make the grain suspect.
const SUSPECT_CONTRAST: f32 = 0.15;
/// In C: midway between clear wood and a defect of one cell.
const SMALL_DEFECT_CONTRAST: f32 = 0.5;

/// μ, σ and C of one board.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    sign: f32,
    /// μ, signed.
    clear: f32,
    /// σ
    pub noise: f32,
    /// C
    contrast: f32,
}

impl Levels {
    /// All are zero, or nearly, for a board with no readings.
    pub fn of(readings: &Readings, defect_when: DefectWhen) -> Self {
        let sign = if defect_when == DefectWhen::Above { 1.0 } else { -1.0 };
        // A stride that shares a factor with the rows would leave out whole channels.
        let stride = (readings.values.len() / SAMPLE / readings.rows()) * readings.rows() + 1;
        let values = readings.values.iter().step_by(stride).filter(|value| !value.is_nan());
        let sample: Vec<f32> = values.map(|value| value * sign).collect();
        let differences = readings.pairs().step_by(stride).map(|(a, b)| (a - b).abs());

        let mut clear = quantile(sample.clone(), LEAST_CLEAR);
        let least = (clear.abs() * LEAST_NOISE).max(f32::MIN_POSITIVE);
        let first_noise = (quantile(differences.collect(), 0.5) / MEDIAN_DIFFERENCE).max(least);
        let mut noise = first_noise;
        for _ in 0..SHIFTS {
            clear = shifted(clear, &sample, noise);
            let lows = sample.iter().map(|value| clear - value);
            let lows = lows.filter(|low| (0.0..=CERTAIN * noise).contains(low));
            noise = mean(lows.map(|low| low * low)).sqrt().max(first_noise);
        }

        let levels = Self { sign, clear, noise, contrast: clear.abs() * USUAL_CONTRAST };
        let is_high = |cell: usize| levels.excess(readings.values[cell]) > CERTAIN * noise;
        let high_sides =
            |cell| readings.beside(cell).into_iter().flatten().filter(|&it| is_high(it));
        let is_inside = |&cell: &usize| is_high(cell) && high_sides(cell).count() >= 3;
        let inside = (0..readings.values.len()).filter(is_inside);
        let inside: Vec<f32> = inside.map(|cell| levels.excess(readings.values[cell])).collect();
        match inside.len() {
            ..CONTRAST_CELLS => levels,
            _ => Self { contrast: quantile(inside, CONTRAST_SHARE), ..levels },
        }
    }

    /// How far a reading lies from clear wood's, toward a defect's.
    pub fn excess(self, reading: f32) -> f32 {
        reading * self.sign - self.clear
    }

    /// The excess above which a cell may hold a defect.
    pub fn suspect(self) -> f32 {
        (SUSPECT_NOISE * self.noise).max(SUSPECT_CONTRAST * self.judged_contrast())
    }

    /// What the excesses of a few cells, each less σ, must add up to for them to be a defect.
    pub fn small_defect(self) -> f32 {
        (CERTAIN * self.noise).max(SMALL_DEFECT_CONTRAST * self.judged_contrast())
    }

    fn judged_contrast(self) -> f32 {
        self.contrast.min(MOST_CONTRAST * self.clear.abs())
    }

    /// The μ of some of the board's readings alone, such as one channel's.
    pub fn clear_among(self, mut readings: Vec<f32>) -> f32 {
        readings.iter_mut().for_each(|value| *value *= self.sign);
        let start = quantile(readings.clone(), LEAST_CLEAR);
        (0..SHIFTS).fold(start, |clear, _| shifted(clear, &readings, self.noise))
    }

    /// The gain that moves μ toward a defect's reading by this share of itself.
    pub fn gain(self, offset: f32) -> f32 {
        1.0 + offset * self.clear.signum()
    }

    /// Whether μ lies more than this many σ from zero.
    pub fn is_beyond_zero(self, deviations: f32) -> bool {
        self.clear.abs() > deviations * self.noise
    }

    /// The share of a cell that is defect, where it lies between clear wood and a cell that reads
    /// `inner`. A reading is taken to rise in proportion to that share.
    pub fn share(self, reading: f32, inner: f32) -> f32 {
        self.excess(reading) / self.excess(inner).min(self.contrast)
    }

    /// Whether a reading lies so far the other way that no wood gave it.
    pub fn is_impossible(self, reading: f32) -> bool {
        -self.excess(reading) > (2.0 * CERTAIN * self.noise).max(self.clear.abs() * USUAL_CONTRAST)
    }
}

/// One step of the mean shift.
fn shifted(level: f32, sample: &[f32], noise: f32) -> f32 {
    let offsets = sample.iter().map(|value| value - level);
    level + mean(offsets.filter(|offset| offset.abs() <= 2.0 * noise))
}

fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), it| (sum + f64::from(it), count + 1.0));
    (sum / f64::max(count, 1.0)) as f32
}
