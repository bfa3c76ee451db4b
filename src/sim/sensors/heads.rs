//! What the laser and the array read of the wood under them. NaN is no reading.

use rand::{Rng, RngExt};

use super::layout::SensorLayout;
use crate::model::{Board, Length, Rect, Span, Unit};
use crate::settings::links::DefectWhen;

/// The standard deviation of a height, in inches.
const HEIGHT_NOISE: f64 = 0.005;
/// The chances that one of the laser's points is dark, and that it meets dust in the air.
const DARK: f64 = 0.001;
const DUST: f64 = 0.0001;
/// Wane leaves this share of the thickness at the edge.
const EDGE_THICKNESS: f64 = 0.4;
/// How much a cell that is wholly defect differs from clear wood, as a share of that.
const CONTRAST: f64 = 0.6;
/// The standard deviation of a reading, as a share of clear wood's.
const READING_NOISE: f64 = 0.03;
/// The chances that a reading is missing, and that it is off by [`BLIP_SIZE`].
const DROPOUT: f64 = 0.0002;
const BLIP: f64 = 0.001;
const BLIP_SIZE: f64 = 0.2;

/// A piece of wood on the belt.
pub struct OnBelt {
    pub board: Board,
    /// The belt's travel as its leading end passes position 0.
    pub lead: Length,
    pub thickness: Length,
    /// What its clear wood reads.
    pub level: f64,
}

/// The laser's heights, in the layout's unit. `under` is the wood there, and the x on it.
pub fn heights(
    layout: &SensorLayout,
    under: Option<(&OnBelt, Length)>,
    random: &mut impl Rng,
) -> Vec<f64> {
    let inch = Length::inches(1.0).to_f64(layout.unit);
    let section =
        under.map(|(wood, x)| (lines(&wood.board, x), wood.thickness.to_f64(layout.unit)));
    let height = |y: Length| {
        let Some(([low, wane_low, wane_high, high], thickness)) = section else { return 0.0 };
        let slope = |edge: Length, wane: Length| {
            thickness * (EDGE_THICKNESS + (1.0 - EDGE_THICKNESS) * ratio(y - edge, wane - edge))
        };
        match y {
            _ if y < low || high < y => 0.0,
            _ if y < wane_low => slope(low, wane_low),
            _ if wane_high < y => slope(high, wane_high),
            _ => thickness,
        }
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
    under: Option<(&OnBelt, Length)>,
    random: &mut impl Rng,
) -> Vec<f64> {
    let channels = centres(layout, layout.channel_step);
    let Some((wood, x)) = under else { return channels.map(|_| f64::NAN).collect() };
    let ([low, .., high], along) = (lines(&wood.board, x), around(x, layout.pitch));
    let rects = wood.board.defects.iter().map(|defect| defect.rect);
    let near: Vec<Rect> = rects.filter(|rect| rect.x().overlaps(along)).collect();
    let sign = if layout.defect_when == DefectWhen::Above { 1.0 } else { -1.0 };
    let read = |y: Length| {
        let across = around(y, layout.channel_step);
        let shares = near.iter().map(|rect| share(rect.x(), along) * share(rect.y(), across));
        let signal = CONTRAST * shares.sum::<f64>().min(1.0);
        let blip = match random.random::<f64>() / layout.noise {
            _ if y < low || high < y => f64::NAN,
            ..DROPOUT => f64::NAN,
            ..BLIP => BLIP_SIZE,
            _ => 0.0,
        };
        wood.level * (1.0 + sign * (signal + blip) + normal(random) * READING_NOISE * layout.noise)
    };
    channels.map(read).collect()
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

fn ratio(part: Length, whole: Length) -> f64 {
    part.to_f64(Unit::Mm) / whole.to_f64(Unit::Mm)
}

/// The edges and wane lines at `x`, from the fence outward.
fn lines(board: &Board, x: Length) -> [Length; 4] {
    let next = board.outline.partition_point(|at| at.x <= x);
    match (board.outline[..next].last(), board.outline.get(next)) {
        (Some(a), Some(b)) => std::array::from_fn(|line| {
            let (from, to) = (a.lines()[line], b.lines()[line]);
            from + Length::millimetres((to - from).to_f64(Unit::Mm) * ratio(x - a.x, b.x - a.x))
        }),
        (Some(only), None) | (None, Some(only)) => only.lines(),
        (None, None) => [Length::ZERO, Length::ZERO, board.width, board.width],
    }
}

/// A standard normal variate, by the Box–Muller transform.
fn normal(random: &mut impl Rng) -> f64 {
    let [radius, turn] = [1.0 - random.random::<f64>(), random.random()];
    (-2.0 * radius.ln()).sqrt() * (std::f64::consts::TAU * turn).cos()
}
