//! What the laser and the array read of the wood under them. NaN is no reading.

use rand::{Rng, RngExt};

use super::layout::SensorLayout;
use super::wood::{OnBelt, Slice, ratio};
use crate::model::{Length, Rect, Span};
use crate::settings::links::DefectWhen;

/// The standard deviation of a height, in inches.
const HEIGHT_NOISE: f64 = 0.005;
/// The chances that one of the laser's points is dark, and that it meets dust in the air.
const DARK: f64 = 0.001;
const DUST: f64 = 0.0001;
/// How much a cell that is wholly defect differs from clear wood, as a share of that.
const CONTRAST: f64 = 0.6;
/// The standard deviation of a reading, as a share of clear wood's.
const READING_NOISE: f64 = 0.03;
/// The chances that a reading is missing, and that it is off by [`BLIP_SIZE`].
const DROPOUT: f64 = 0.0002;
const BLIP: f64 = 0.001;
const BLIP_SIZE: f64 = 0.2;

/// The laser's heights, in the layout's unit. `under` is each piece there, and the x on it. The
/// bare belt has the height `belt`.
pub fn heights(
    layout: &SensorLayout,
    under: &[(&OnBelt, Length)],
    belt: f64,
    random: &mut impl Rng,
) -> Vec<f64> {
    let inch = Length::inches(1.0).to_f64(layout.unit);
    let slices: Vec<Slice> = under.iter().map(|(wood, x)| wood.slice(*x)).collect();
    let height = |y: Length| {
        let tops = slices.iter().filter_map(|slice| slice.top(y));
        tops.max().map_or(belt, |top| top.to_f64(layout.unit))
    };
    let read = |y| match random.random::<f64>() / layout.noise {
        ..DUST => random.random_range(0.2..3.0) * inch,
        ..DARK => f64::NAN,
        _ => height(y) + normal(random) * HEIGHT_NOISE * layout.noise * inch,
    };
    centres(layout, layout.laser_step).map(read).collect()
}

/// The array's readings. A channel reads in proportion to how much of its cell is defect.
pub fn readings(
    layout: &SensorLayout,
    under: &[(&OnBelt, Length)],
    random: &mut impl Rng,
) -> Vec<f64> {
    let channels = || centres(layout, layout.channel_step);
    let bare = |_| match layout.belt_reading {
        none if none.is_nan() => none,
        level => level * (1.0 + normal(random) * READING_NOISE * layout.noise),
    };
    let mut readings: Vec<f64> = channels().map(bare).collect();
    let sign = if layout.defect_when == DefectWhen::Above { 1.0 } else { -1.0 };
    for &(wood, x) in under {
        let Some(level) = wood.level else { continue };
        let (slice, along) = (wood.slice(x), around(x, layout.pitch));
        let rects = wood.board.defects.iter().map(|defect| defect.rect.raised(wood.from_fence));
        let near: Vec<Rect> = rects.filter(|rect| rect.x().overlaps(along)).collect();
        for (reading, y) in readings.iter_mut().zip(channels()) {
            let across = around(y, layout.channel_step);
            let shares = near.iter().map(|rect| share(rect.x(), along) * share(rect.y(), across));
            let signal = CONTRAST * shares.sum::<f64>().min(1.0);
            let blip = match random.random::<f64>() / layout.noise {
                ..DROPOUT => f64::NAN,
                ..BLIP => BLIP_SIZE,
                _ => 0.0,
            };
            let noise = normal(random) * READING_NOISE * layout.noise;
            if slice.top(y).is_some() {
                *reading = level * (1.0 + sign * (signal + blip) + noise);
            }
        }
    }
    readings
}

/// The y of a sensor's first value.
pub fn first(step: Length) -> Length {
    Length::nanometres(step.as_nanometres() / 2)
}

fn centres(layout: &SensorLayout, step: Length) -> impl Iterator<Item = Length> + use<> {
    (0..layout.field / step).map(move |number| first(step) + step * number)
}

fn around(centre: Length, size: Length) -> Span {
    Span::new(centre - first(size), centre + first(size))
}

/// The share of `cell` that `defect` covers.
fn share(defect: Span, cell: Span) -> f64 {
    ratio(defect.high.min(cell.high) - defect.low.max(cell.low), cell.size()).max(0.0)
}

/// A standard normal variate, by the Box–Muller transform. Single precision is quicker, and is
/// still finer than any frame.
fn normal(random: &mut impl Rng) -> f64 {
    let [radius, turn] = [1.0 - random.random::<f64>(), random.random()].map(|it| it as f32);
    ((-2.0 * radius.ln()).sqrt() * (std::f32::consts::TAU * turn).cos()).into()
}
