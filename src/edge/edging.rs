//! One pair of parallel cuts, and the widest pair over a stretch of the board.

use super::options::{Options, as_seen};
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
    let rises = options.rises(widest_slope(stations, options.max_slope()), x);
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

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn slope_to(self, other: Self) -> f64 {
        (other.y - self.y) / (other.x - self.x)
    }
}

/// The slope of the widest edging within `-limit..=limit`, in time linear in the stations. That
/// edging may have no width at all.
///
/// A cut can rest only on the convex hull of its wane line. As the slope falls, the near cut's
/// resting point moves forward along its hull and the far cut's moves back. While both stay put,
/// the width is greatest with the cuts square to the line between the two points. That covers
/// the paper's steps 1 and 2, and also the pairs at different stations that it leaves out.
pub fn widest_slope(stations: &[Station], limit: f64) -> f64 {
    let near = hull(stations.iter().map(|at| Point { x: float(at.x), y: float(at.wane_low) }));
    let far =
        hull(stations.iter().rev().map(|at| Point { x: float(at.x), y: float(at.wane_high) }));
    let next_slope = |hull: &[Point], at: usize| {
        hull.get(at + 1).map_or(f64::NEG_INFINITY, |&next| hull[at].slope_to(next))
    };
    let (mut best_width, mut best_slope) = (0.0, 0.0);
    let (mut on_near, mut on_far, mut steepest) = (0, 0, limit);
    loop {
        let (near_next, far_next) = (next_slope(&near, on_near), next_slope(&far, on_far));
        let flattest = near_next.max(far_next).max(-limit);
        if flattest <= steepest {
            let (dx, dy) = (far[on_far].x - near[on_near].x, far[on_far].y - near[on_near].y);
            // With the far point no higher than the near one, the width only grows with the turn.
            let square = if dy > 0.0 { -dx / dy } else { f64::INFINITY.copysign(-dx) };
            let slope = square.clamp(flattest, steepest);
            let width = (dy - slope * dx) / (1.0 + slope * slope).sqrt();
            if width > best_width {
                (best_width, best_slope) = (width, slope);
            }
            steepest = flattest;
        }
        if flattest <= -limit {
            return best_slope;
        }
        if near_next >= far_next { on_near += 1 } else { on_far += 1 }
    }
}

/// The side of the convex hull that lies to the left of the direction of travel.
fn hull(points: impl ExactSizeIterator<Item = Point>) -> Vec<Point> {
    let mut hull: Vec<Point> = Vec::with_capacity(points.len());
    for c in points {
        while let [.., a, b] = hull[..]
            && (b.x - a.x) * (c.y - a.y) >= (b.y - a.y) * (c.x - a.x)
        {
            hull.pop();
        }
        hull.push(c);
    }
    hull
}
