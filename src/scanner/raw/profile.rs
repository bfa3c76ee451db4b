//! Finds the wood in one laser profile. Lengths here are millimetres.
//!
//! Short runs with no reading are filled, and a median of three takes out dust. Wood is the widest
//! stretch that stands above the belt. Its face is the level that most of it shares, and wane is
//! where it falls away from that level toward an edge.

use std::ops::Range;

use crate::model::Unit;
use crate::scanner::frame::RawFrame;
use crate::scanner::statistics::{median_of_three, quantile};

/// Anything lower is the belt, or sawdust on it.
const LOWEST_WOOD: f32 = 3.0;
/// Anything narrower is a chip or a splinter. A dark spot this narrow is filled from its sides.
const SPECK: f32 = 6.0;
/// Wood on both sides of a gap this narrow is one board with a hole or a split.
const WIDEST_HOLE: f32 = 25.0;
/// The face may stray this far from level, since a planer takes off as much.
const ROUGHNESS: f32 = 1.5;
/// The face may also stray by this many times the median step between neighbouring heights, which
/// is about four standard deviations of the noise.
const NOISE_STEPS: f32 = 4.0;
/// An edge lies somewhere between two points. Usable wood is taken to reach no further than this
/// past the last one, since a moulder cleans up 1/32 in.
const REACH: f32 = 0.75;
/// A profile keeps this many hollows apart. The last one takes in any others.
const HOLLOWS: usize = 8;

/// The wood in one profile.
#[derive(Clone, Debug)]
pub struct CrossSection {
    /// The low edge, the low wane line, the high wane line and the high edge.
    pub lines: [f32; 4],
    /// The height of the face above the belt.
    pub height: f32,
    /// Stretches between the wane lines that are not level with the face, or that were not seen.
    pub hollows: Vec<Range<f32>>,
    /// The distance between the profile's points.
    pub step: f32,
}

impl CrossSection {
    /// `None` if the profile shows only the belt.
    pub fn find(frame: &RawFrame) -> Option<Self> {
        let [first, step] = [frame.first, frame.step].map(|it| it.to_f64(Unit::Mm) as f32);
        let heights = cleaned(frame, step);
        let wood = widest_wood(&heights, step)?;
        let (raw, heights) = (&frame.values[wood.clone()], &heights[wood.clone()]);
        let y = |point: f32| first + step * (wood.start as f32 + point);

        let steps = raw.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|it| !it.is_nan());
        let noise = quantile(steps.collect(), 0.5) * scale(frame);
        let tolerance = ROUGHNESS.max(NOISE_STEPS * noise);
        // Wane only lowers heights, so the upper quartile is on the face even of a waney board.
        let upper = quantile(heights.to_vec(), 0.75);
        let near = heights.iter().copied().filter(|height| (height - upper).abs() <= tolerance);
        let height = quantile(near.collect(), 0.5);

        let is_face = |point: &f32| (point - height).abs() <= tolerance;
        let face = heights.iter().position(is_face)?..heights.iter().rposition(is_face)? + 1;
        let last = heights.len() - 1;
        let wane = |edge: usize, inner: usize| {
            wane_width(edge.abs_diff(inner), height - heights[edge], height - heights[inner])
                .unwrap_or(-(REACH / step).min(0.5))
        };
        let low = wane(0, face.start).min(last as f32);
        let high = (last as f32 - wane(last, face.end - 1)).max(low);

        let mut hollows: Vec<Range<f32>> = Vec::new();
        for run in runs(&heights[face.clone()], |point| !is_face(point)) {
            let [from, to] = [run.start, run.end].map(|at| y((face.start + at) as f32 - 0.5));
            match hollows.get_mut(HOLLOWS - 1) {
                Some(hollow) => hollow.end = to,
                None => hollows.push(from..to),
            }
        }
        Some(Self { lines: [-0.5, low, high, last as f32 + 0.5].map(y), height, hollows, step })
    }

    /// From edge to edge.
    pub fn width(&self) -> f32 {
        self.lines[3] - self.lines[0]
    }
}

/// The millimetres in one of the frame's units.
fn scale(frame: &RawFrame) -> f32 {
    frame.unit.length(1.0).unwrap_or_default().to_f64(Unit::Mm) as f32
}

/// The heights without dust or dark spots. What is still unknown is level with the belt.
fn cleaned(frame: &RawFrame, step: f32) -> Vec<f32> {
    let (values, scale) = (&frame.values, scale(frame));
    let mut filled: Vec<f32> = values.iter().map(|value| value * scale).collect();
    for dark in runs(values, |value| value.is_nan()) {
        let is_speck = dark.len() == 1 || dark.len() as f32 * step <= SPECK;
        let sides = filled[..dark.start].last().zip(filled.get(dark.end)).filter(|_| is_speck);
        let height = sides.map_or(0.0, |(before, after)| before.min(*after));
        filled[dark].fill(height);
    }
    let mut heights = filled.clone();
    for (height, three) in heights.iter_mut().skip(1).zip(filled.windows(3)) {
        *height = median_of_three(three[0], three[1], three[2]);
    }
    heights
}

fn widest_wood(heights: &[f32], step: f32) -> Option<Range<usize>> {
    let mut pieces: Vec<Range<usize>> = Vec::new();
    let raised = runs(heights, |&height| height > LOWEST_WOOD);
    for run in raised.filter(|run| run.len() > 1 && run.len() as f32 * step > SPECK) {
        match pieces.last_mut() {
            Some(last) if (run.start - last.end) as f32 * step <= WIDEST_HOLE => last.end = run.end,
            _ => pieces.push(run),
        }
    }
    pieces.into_iter().max_by_key(Range::len)
}

/// The wane's width in points, or `None` if the edge is square. The first point on the face lies
/// `points` from the edge. It may still be on the slope, which is then followed up to the face.
fn wane_width(points: usize, drop_at_edge: f32, drop_at_face: f32) -> Option<f32> {
    let further = (drop_at_face / (drop_at_edge - drop_at_face)).clamp(0.0, 1.0);
    (points > 0).then_some(points as f32 * (1.0 + further))
}

/// The stretches of `values` for which `test` holds.
fn runs(values: &[f32], test: impl Fn(&f32) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = at + values[at..].iter().position(&test)?;
        at = start + values[start..].iter().take_while(|value| test(value)).count();
        Some(start..at)
    })
}
