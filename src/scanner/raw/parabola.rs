//! Fits z = a + b·u + c·u² to points of which many lie off it, for u from -1 to 1.
//!
//! The method is sample consensus with a fixed sample. Each candidate passes through one or three
//! of a few evenly spaced points, and costs Σ min(r², t²) for residuals r and a tolerance t. The
//! cheapest is refined by least squares on the points within t of it.

/// The points that candidates pass through, and about how many points each is judged on.
const ANCHORS: usize = 7;
const JUDGED: usize = 32;
/// Wood is missing more often than something lies on it, so a point above a candidate costs more.
const ABOVE: f32 = 1.5;
/// Each round of least squares may take in more points.
const ROUNDS: usize = 2;

/// A point, as u and z.
pub type Point = (f32, f32);

/// The curve z = a + b·u + c·u².
#[derive(Clone, Copy, Debug, Default)]
pub struct Parabola {
    /// a, the height at the middle.
    pub middle: f32,
    /// b, half of the rise from end to end.
    pub tilt: f32,
    /// c, how far the line between the ends lies above the middle.
    pub sag: f32,
}

impl Parabola {
    /// The curve with these heights at -1, 0 and 1.
    pub fn from_heights([low, middle, high]: [f32; 3]) -> Self {
        Self { middle, tilt: (high - low) / 2.0, sag: low.midpoint(high) - middle }
    }

    /// `points` have rising u. Only a curve that `may_be` is given, and a level one always may be.
    pub fn fit(points: &[Point], tolerance: f32, may_be: impl Fn(&Self) -> bool) -> Self {
        let anchor = |at: usize| points.get(points.len() * (2 * at + 1) / (2 * ANCHORS)).copied();
        let anchors: Vec<Point> = (0..ANCHORS).filter_map(anchor).collect();
        let level = anchors.iter().map(|&(_, middle)| Self { middle, ..Self::default() });
        let threes = (0..anchors.len())
            .flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])));
        let curved = threes.filter_map(|three| Self::through(three.map(|at| anchors[at])));
        let judged: Vec<Point> =
            points.iter().step_by(points.len() / JUDGED + 1).copied().collect();
        let cost = |curve: &Self| -> f32 {
            let of = |&(u, z): &Point| match z - curve.at(u) {
                off if off > tolerance => ABOVE * tolerance * tolerance,
                off => (off * off).min(tolerance * tolerance),
            };
            judged.iter().map(of).sum()
        };
        let costed = level.chain(curved.filter(&may_be)).map(|curve| (cost(&curve), curve));
        let (_, best) = costed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        (0..ROUNDS).fold(best, |curve, _| {
            let near = points.iter().filter(|(u, z)| (z - curve.at(*u)).abs() <= tolerance);
            Self::least_squares(near).filter(&may_be).unwrap_or(curve)
        })
    }

    pub fn at(&self, u: f32) -> f32 {
        self.middle + u * (self.tilt + u * self.sag)
    }

    /// Its least height from -1 to 1.
    pub fn lowest(&self) -> f32 {
        let turn = if self.sag > 0.0 { -self.tilt / (2.0 * self.sag) } else { 0.0 };
        self.at(turn.clamp(-1.0, 1.0)).min(self.at(-1.0)).min(self.at(1.0))
    }

    /// Newton's divided differences.
    fn through([(u0, z0), (u1, z1), (u2, z2)]: [Point; 3]) -> Option<Self> {
        let slope = (z1 - z0) / (u1 - u0);
        let sag = ((z2 - z1) / (u2 - u1) - slope) / (u2 - u0);
        let tilt = slope - sag * (u0 + u1);
        sag.is_finite().then_some(Self { middle: z0 - u0 * (tilt + u0 * sag), tilt, sag })
    }

    /// Solves the normal equations by Cramer's rule.
    fn least_squares<'a>(points: impl Iterator<Item = &'a Point>) -> Option<Self> {
        let (mut s, mut t) = ([0.0; 5], [0.0; 3]);
        for &(u, z) in points {
            let (u, z) = (f64::from(u), f64::from(z));
            s = [s[0] + 1.0, s[1] + u, s[2] + u * u, s[3] + u * u * u, s[4] + u * u * u * u];
            t = [t[0] + z, t[1] + z * u, t[2] + z * u * u];
        }
        let [a, b, c] = [0, 1, 2].map(|at| [s[at], s[at + 1], s[at + 2]]);
        let whole = determinant(a, b, c);
        let [middle, tilt, sag] =
            [determinant(t, b, c), determinant(a, t, c), determinant(a, b, t)]
                .map(|part| (part / whole) as f32);
        (s[0] >= 3.0 && whole > 1e-9).then_some(Self { middle, tilt, sag })
    }
}

fn determinant(a: [f64; 3], b: [f64; 3], c: [f64; 3]) -> f64 {
    a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0])
        + a[2] * (b[0] * c[1] - b[1] * c[0])
}
