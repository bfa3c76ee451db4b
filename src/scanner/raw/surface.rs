//! Tells a board's warp from its thickness, from above.
//!
//! A parabola is fitted along each edge of the face, and one along its middle. Together they are the
//! surface that the face would have with no thin spots. A board rests on the belt somewhere, and
//! warp only lifts it elsewhere, so its thickness is the least height of that surface.

use super::parabola::{Parabola, Point};
use super::passages::Passage;
use super::profile::CrossSection;
use super::rounded;
use crate::model::{Unit, Warp};
use crate::scanner::quantile;

/// Sawn faces wander this far from a smooth curve.
const WANDER: f32 = 1.5;
/// Wood that is this far below the surface will not clean up.
const THIN: f32 = 3.0;
/// Wood that is this share of the thickness above the surface has something lying on it.
const COVERED: f32 = 0.5;
/// A board may rest on a stretch of this many profiles, or on this many at an end.
const STRETCH: usize = 24;
const END: usize = 5;
/// The least height is looked for at this many steps each way from the board's middle.
const STEPS: i16 = 16;

/// The smooth surface of a board's face.
pub struct Surface {
    /// Along its low edge, its middle and its high edge.
    lines: [Parabola; 3],
    /// The places at which u is -1 and 1.
    ends: [f64; 2],
    pub thickness: f32,
}

impl Surface {
    pub fn of(passage: &Passage) -> Self {
        let (sections, ends) = (&passage.sections, [passage.first(), passage.last()]);
        let lines = [0, 1, 2].map(|line| {
            let point = |(place, it): &(f64, CrossSection)| (along(ends, *place), it.heights[line]);
            Parabola::fit(&sections.iter().map(point).collect::<Vec<Point>>(), WANDER, |_| true)
        });
        let mut surface = Self { lines, ends, thickness: 0.0 };
        let steps = (-STEPS..=STEPS).map(|step| f32::from(step) / f32::from(STEPS));
        let least = steps.map(|u| surface.across(u).lowest()).fold(f32::MAX, f32::min);

        // A dip in the face may be thin wood, or a kink that the board rests on. It is thin wood only
        // if the board is flat and lies on one of its ends. In any doubt the board is the thinner.
        let lowest = |stretch: &[(f64, CrossSection)]| {
            let heights = stretch.iter().map(|(_, it)| Parabola::from_heights(it.heights).lowest());
            quantile(heights.collect(), 0.5)
        };
        let end = END.min(sections.len());
        let [lead, tail] = [&sections[..end], &sections[sections.len() - end..]].map(lowest);
        let rests_at = match surface.bow().max(surface.twist()) <= WANDER {
            true => lead.max(tail),
            false => sections.chunks_exact(STRETCH).map(lowest).fold(lead.min(tail), f32::min),
        };
        surface.thickness = least.min(rests_at).max(WANDER);
        surface
    }

    pub fn warp(&self, unit: Unit) -> Warp {
        let [bow, cup, twist] = [self.bow(), self.across(0.0).sag.abs(), self.twist()]
            .map(|size| rounded(size.into(), unit));
        Warp { bow, cup, twist }
    }

    /// Whether the face at this place is neither thin nor covered.
    pub fn holds(&self, place: f64, section: &CrossSection) -> bool {
        let u = along(self.ends, place);
        let above = |line: usize| section.heights[line] - self.lines[line].at(u);
        // Heights at the edges are less sure than the one in the middle.
        let is_thin = above(1) < -THIN || above(0).min(above(2)) < -2.0 * THIN;
        !is_thin && above(1) < COVERED * self.thickness
    }

    fn across(&self, u: f32) -> Parabola {
        Parabola::from_heights(self.lines.map(|line| line.at(u)))
    }

    fn bow(&self) -> f32 {
        self.lines[1].sag.abs()
    }

    fn twist(&self) -> f32 {
        2.0 * (self.lines[2].tilt - self.lines[0].tilt).abs()
    }
}

/// A place as u, which runs from -1 to 1 between `ends`.
fn along([first, last]: [f64; 2], place: f64) -> f32 {
    ((2.0 * place - first - last) / (last - first).max(1.0)) as f32
}
