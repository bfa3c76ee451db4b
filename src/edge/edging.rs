//! One pair of parallel cuts: the widest over a stretch of the board, and the board that they leave.

use super::options::{Options, as_seen};
use crate::model::{Board, Defect, Length, OutlineStation, Rect, Span};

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
pub(super) fn widest(stations: &[OutlineStation], x: Span, options: &Options) -> Option<Edging> {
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
        let heights = |y: fn(&OutlineStation) -> Length| {
            stations.iter().map(move |at| Band::height(at.x, y(at), x, rise))
        };
        let near = heights(|at| at.edge_low).min().unwrap_or(self.near_start).floor_to(step);
        let far = heights(|at| at.edge_high).max().unwrap_or(near + self.width);
        let width = square_to(far - near, float(rise) / float(x.size())).ceil_to(step);
        Self { x, near_start: near, near_end: near + rise, width }
    }

    /// The board that leaves the edger.
    ///
    /// Skewed cuts leave the ends out of square. x starts at the leading tip, where the next saw
    /// finds it, and the wedge that each end lacks is mapped as a defect.
    pub fn edged(&self, board: &Board, options: &Options) -> Board {
        let frame = Frame::new(self, board);
        let (wedge, leading_wedge) = (up(frame.wedge), up(frame.wedge - frame.blunt));
        let length = down(float(self.x.size()) / frame.cos + frame.wedge - frame.blunt);
        let piece = Rect::sized(length, self.width);
        let across = |low, high| Defect::plain(Rect::new(Span::new(low, high), piece.y()));

        let carried = board.defects.iter().filter_map(|defect| {
            let rect = reaching(frame.around(defect.rect), piece, options.defect_margin)?;
            Some(Defect { rect, ..defect.clone() })
        });
        let mut defects: Vec<Defect> = carried.collect();
        if wedge > Length::ZERO {
            defects.extend([across(Length::ZERO, leading_wedge), across(length - wedge, length)]);
        }
        let mut outline = Vec::new();
        if self.keeps_wane(board, options) {
            outline = frame.outline(&options.outline(board), piece);
        }
        // An outline cannot say that its wane lines cross, so a defect says it.
        for at in 0..outline.len() {
            if outline[at].wane_low > outline[at].wane_high {
                let after = outline.get(at + 1).map_or(length, |next| next.x);
                defects.push(across(outline[at.saturating_sub(1)].x, after));
                outline[at].wane_high = outline[at].wane_low;
                outline[at].edge_high = outline[at].edge_high.max(outline[at].wane_low);
            }
        }
        let dropped = board.dropped_marks.iter().map(|&mark| frame.around(mark));
        let dropped_marks = dropped.filter(|mark| mark.overlaps(piece)).collect();
        Board { length, width: self.width, defects, dropped_marks, outline, ..board.clone() }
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
    pub fn clear(stations: &[OutlineStation], x: Span, rise: Length) -> Self {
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
pub fn widest_slope(stations: &[OutlineStation], limit: f64) -> f64 {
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

/// The y of the board's two outer edges at `x`.
fn edges_at(board: &Board, x: Length) -> [f64; 2] {
    let stations = as_seen(board);
    let next = stations.partition_point(|at| at.x <= x).clamp(1, stations.len() - 1);
    let (before, after) = (stations[next - 1], stations[next]);
    let share = float(x - before.x) / float(after.x - before.x);
    [(before.edge_low, after.edge_low), (before.edge_high, after.edge_high)]
        .map(|(from, to)| float(from) + share * float(to - from))
}

/// A defect that is near the piece, stretched to touch it. It is never clipped, since a part's
/// grade may turn on its size.
fn reaching(defect: Rect, piece: Rect, margin: Length) -> Option<Rect> {
    let reach = |own: Span, to: Span| Span::new(own.low.min(to.high), own.high.max(to.low));
    (defect.overlaps(piece.grown(margin)))
        .then(|| Rect::new(reach(defect.x(), piece.x()), reach(defect.y(), piece.y())))
}

/// The frame of an edging: x along the cuts, and y across from the near one.
struct Frame {
    origin: (Length, Length),
    cos: f64,
    sin: f64,
    /// How far one corner of an end runs ahead of the other.
    wedge: f64,
    /// How much of the leading wedge's point is missing, because the wood stops short of the line
    /// there. A skewing infeed's lines touch the wood only where it is widest.
    blunt: f64,
}

impl Frame {
    fn new(edging: &Edging, board: &Board) -> Self {
        let slope = edging.slope();
        let cos = 1.0 / (1.0 + slope * slope).sqrt();
        let wedge = float(edging.width) * slope.abs();
        let [low, high] = edges_at(board, edging.x.low).map(|y| y - float(edging.near_start));
        let between_lines = float(edging.width) / cos;
        let missing = if slope < 0.0 { between_lines - high } else { low };
        let (origin, sin) = ((edging.x.low, edging.near_start), slope * cos);
        Self { origin, cos, sin, wedge, blunt: missing.clamp(0.0, between_lines) * sin.abs() }
    }

    fn carry(&self, x: Length, y: Length) -> (f64, f64) {
        let (x, y) = (float(x - self.origin.0), float(y - self.origin.1));
        let tip = if self.sin < 0.0 { self.wedge } else { 0.0 } - self.blunt;
        (x * self.cos + y * self.sin + tip, y * self.cos - x * self.sin)
    }

    /// The box around a turned rectangle, and no smaller than it either way.
    fn around(&self, rect: Rect) -> Rect {
        let Rect { x0, y0, x1, y1 } = rect;
        let corners = [(x0, y0), (x0, y1), (x1, y0), (x1, y1)].map(|(x, y)| self.carry(x, y));
        let span = |ends: [f64; 4], least: Length| {
            let low = down(ends.into_iter().fold(f64::INFINITY, f64::min));
            let high = up(ends.into_iter().fold(f64::NEG_INFINITY, f64::max));
            Span::new(low, high.max(low + least))
        };
        let (xs, ys) = (corners.map(|corner| corner.0), corners.map(|corner| corner.1));
        Rect::new(span(xs, rect.length()), span(ys, rect.width()))
    }

    /// Turning moves a station's two wane points to different x, so each gets its own station.
    fn outline(&self, stations: &[OutlineStation], piece: Rect) -> Vec<OutlineStation> {
        let line = |y: fn(&OutlineStation) -> Length| -> Vec<(f64, f64)> {
            let carried = stations.iter().map(|at| self.carry(at.x, y(at)));
            carried.map(|(x, y)| (x.round(), y)).collect()
        };
        let (low, high) = (line(|at| at.wane_low), line(|at| at.wane_high));
        let length = float(piece.x1);
        let sawn_off = leaving(&low, 0.0, -1.0).chain(leaving(&high, float(piece.y1), 1.0));
        let corners = low.iter().chain(&high).map(|point| point.0);
        let corners = corners.chain(sawn_off).map(|x| x.clamp(0.0, length));
        let mut places: Vec<f64> = corners.chain([0.0, length]).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();

        let edge_low = innermost(&line(|at| at.edge_low), &places, f64::max);
        let edge_high = innermost(&line(|at| at.edge_high), &places, f64::min);
        let (low, high) = (innermost(&low, &places, f64::max), innermost(&high, &places, f64::min));
        let station = |at: usize| {
            // What lay outside the cuts is gone, and must not pass for wood that overhangs.
            let [wane_low, wane_high] =
                [up(low[at]), down(high[at])].map(|y| y.clamp(piece.y0, piece.y1));
            OutlineStation {
                x: down(places[at]),
                edge_low: up(edge_low[at]).max(piece.y0).min(wane_low),
                wane_low,
                wane_high,
                edge_high: down(edge_high[at]).min(piece.y1).max(wane_high),
            }
        };
        (0..places.len()).map(station).collect()
    }
}

/// Where a line crosses a cut at `y`, each taken a hair toward the side that is sawn off, so that
/// rounding leaves no wane along the cut. `outward` is the sign of that side.
fn leaving(line: &[(f64, f64)], y: f64, outward: f64) -> impl Iterator<Item = f64> {
    const HAIR_NANOMETRES: f64 = 100.0;
    let crossing = line.windows(2).filter(move |pair| (pair[0].1 - y) * (pair[1].1 - y) < 0.0);
    crossing.map(move |pair| {
        let ((xa, ya), (xb, yb)) = (pair[0], pair[1]);
        let run = (xb - xa) / (yb - ya);
        (xa + run * (y - ya) + HAIR_NANOMETRES.copysign(run * outward)).round()
    })
}

/// A line's y at each place. A steep notch can double back once it is turned, and there the
/// `inner` crossing counts.
fn innermost(line: &[(f64, f64)], places: &[f64], inner: fn(f64, f64) -> f64) -> Vec<f64> {
    let (first, last) = (line[0], line[line.len() - 1]);
    let level = |&x: &f64| match x {
        _ if x <= first.0 => first.1,
        _ if x >= last.0 => last.1,
        _ => f64::NAN,
    };
    let mut heights: Vec<f64> = places.iter().map(level).collect();
    for (&(xa, ya), &(xb, yb)) in line.iter().zip(&line[1..]) {
        let start = places.partition_point(|&x| x < xa.min(xb));
        for at in (start..places.len()).take_while(|&at| places[at] <= xa.max(xb)) {
            let along = (places[at] - xa) / (xb - xa);
            let y = if xa == xb { inner(ya, yb) } else { ya + (yb - ya) * along };
            heights[at] = inner(heights[at], y);
        }
    }
    heights
}

fn down(nanometres: f64) -> Length {
    Length::nanometres(nanometres.floor() as i64)
}

fn up(nanometres: f64) -> Length {
    Length::nanometres(nanometres.ceil() as i64)
}
