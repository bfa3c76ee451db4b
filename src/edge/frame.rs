//! Carries a board into the frame of its edging: x along the cuts, y across from the near one.

use super::edging::float;
use super::options::as_seen;
use super::{Edging, Options};
use crate::model::{Board, Defect, Length, Rect, Span, Station};

impl Edging {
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
        Rect::new(
            span(corners.map(|c| c.0), rect.length()),
            span(corners.map(|c| c.1), rect.width()),
        )
    }

    /// Turning moves a station's two wane points to different x, so each gets its own station.
    fn outline(&self, stations: &[Station], piece: Rect) -> Vec<Station> {
        let line = |y: fn(&Station) -> Length| -> Vec<(f64, f64)> {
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
            Station {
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
