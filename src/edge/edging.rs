//! One pair of parallel cuts, and the widest pair over a stretch of the board.

use super::options::{Options, as_seen};
use super::slope;
use crate::model::{Board, Length, Span, Station};

/// The edger's setpoints, in the scan's frame. The kerfs lie outside `width`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edging {
    /// The stretch of the board that is kept.
    pub x: Span,
    /// y of the near cut at `x.low`.
    pub near_start: Length,
    /// y of the near cut at `x.high`.
    pub near_end: Length,
    /// Between the cuts, square to them.
    pub width: Length,
}

/// The widest edging over `x` that holds no wane, if there is one.
pub(super) fn widest(stations: &[Station], x: Span, options: &Options) -> Option<Edging> {
    let x = options.inward(x)?;
    let rises = options.rises(slope::of_widest(stations, options.max_slope()), x);
    let edgings = rises.map(|rise| {
        let clear = Band::clear(stations, x, rise);
        Edging::within(x, rise, clear, options.resolution)
    });
    edgings.into_iter().flatten().max_by_key(|edging| edging.width)
}

impl Edging {
    pub fn slope(&self) -> f64 {
        float(self.rise()) / float(self.x.size())
    }

    /// y of the near cut at `x`, to the nanometre.
    pub fn near_at(&self, x: Length) -> Length {
        self.near_start + Length::nanometres((self.slope() * float(x - self.x.low)).round() as i64)
    }

    /// The corners of what is kept, in the scan's frame: along the near cut, and back by the far.
    pub fn corners(&self) -> [(Length, Length); 4] {
        let gap = Length::nanometres((float(self.width) * self.slope().hypot(1.0)) as i64);
        let (start, end) = ((self.x.low, self.near_start), (self.x.high, self.near_end));
        [start, end, (end.0, end.1 + gap), (start.0, start.1 + gap)]
    }

    /// Whether any wane lies between the cuts.
    pub fn keeps_wane(&self, board: &Board, options: &Options) -> bool {
        let stations = options.outline(board);
        let first = stations.partition_point(|at| at.x <= self.x.low).saturating_sub(1);
        let last = stations.partition_point(|at| at.x < self.x.high).min(stations.len() - 1);
        let clear = Band::clear(&stations[first..=last], self.x, self.rise());
        self.near_start < clear.near
            || self.width > square_to(clear.far - self.near_start, self.slope())
    }

    /// For a line with a skewing infeed and no edger: the same angle, with lines that only touch
    /// the board's outer edges. Its [`Edging::edged`] board is whole and keeps all its wane.
    pub fn skew_only(&self, board: &Board, options: &Options) -> Self {
        let step = options.resolution;
        let x = options.inward(board.rect().x()).unwrap_or(self.x);
        let rise = if x == self.x { self.rise() } else { options.rises(self.slope(), x)[0] };
        // No blade takes off what the filter calls a splinter, and it may be the crown of a crook.
        let stations = as_seen(board);
        let heights = |y: fn(&Station) -> Length| {
            stations.iter().map(move |at| Band::height(at.x, y(at), x, rise))
        };
        let near = heights(|at| at.edge_low).min().unwrap_or(self.near_start).floor_to(step);
        let far = heights(|at| at.edge_high).max().unwrap_or(near + self.width);
        let width = square_to(far - near, float(rise) / float(x.size())).ceil_to(step);
        Self { x, near_start: near, near_end: near + rise, width }
    }

    pub(super) fn rise(&self) -> Length {
        self.near_end - self.near_start
    }

    /// The widest setpoints inside `band`.
    pub(super) fn within(x: Span, rise: Length, band: Band, step: Length) -> Option<Self> {
        let near = band.near.ceil_to(step);
        let width = square_to(band.far - near, float(rise) / float(x.size())).floor_to(step);
        (width > Length::ZERO).then_some(Self { x, near_start: near, near_end: near + rise, width })
    }
}

/// The distance between two lines of this slope that are `gap` apart in y, rounded down.
fn square_to(gap: Length, slope: f64) -> Length {
    Length::nanometres((float(gap) / (1.0 + slope * slope).sqrt()).floor() as i64)
}

/// Two parallel lines, by their y at the start of a stretch.
#[derive(Clone, Copy)]
pub struct Band {
    pub near: Length,
    pub far: Length,
}

impl Band {
    /// The widest band with this rise that holds no wane. Floating point only proposed the rise:
    /// where the cuts go is settled here, in integers.
    pub fn clear(stations: &[Station], x: Span, rise: Length) -> Self {
        let (near, far) = stations.iter().fold((i128::MIN, i128::MAX), |(near, far), at| {
            let scaled = |y| Self::scaled_height(at.x, y, x, rise);
            (near.max(scaled(at.wane_low)), far.min(scaled(at.wane_high)))
        });
        Self { near: -Self::unscaled(-near, x), far: Self::unscaled(far, x) }
    }

    /// Where the line with this rise through a point starts, rounded down.
    pub fn height(at: Length, y: Length, x: Span, rise: Length) -> Length {
        Self::unscaled(Self::scaled_height(at, y, x, rise), x)
    }

    fn scaled_height(at: Length, y: Length, x: Span, rise: Length) -> i128 {
        y.wide() * x.size().wide() - rise.wide() * (at - x.low).wide()
    }

    fn unscaled(scaled: i128, x: Span) -> Length {
        Length::nanometres(scaled.div_euclid(x.size().wide()).clamp(-1 << 60, 1 << 60) as i64)
    }
}

/// In nanometres.
pub fn float(length: Length) -> f64 {
    length.as_nanometres() as f64
}
