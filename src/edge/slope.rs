//! The slope of the widest edging, in time linear in the stations.
//!
//! A cut can rest only on the convex hull of its wane line. As the slope falls, the near cut's
//! resting point moves forward along its hull and the far cut's moves back. While both stay put,
//! the width is greatest with the cuts square to the line between the two points. That covers
//! the paper's steps 1 and 2, and also the pairs at different stations that it leaves out.

use super::edging::float;
use crate::model::Station;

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

/// The best slope within `-limit..=limit`. Its edging may have no width at all.
pub fn of_widest(stations: &[Station], limit: f64) -> f64 {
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
