//! Finds the wood in one laser profile.
//!
//! Short runs with no reading are filled, and a median of three takes out dust. Wood is the widest
//! stretch that stands above the belt. Its face is the gentle curve that most of it lies on, so a
//! cupped or tilted face is a face all the same. Wane is where it falls away from that curve toward
//! an edge.

use std::ops::Range;

use super::parabola::{Parabola, Point};
use super::{NARROWEST_BOARD, median_of_three};
use crate::model::{Length, Unit};
use crate::scanner::decode::RawFrame;
use crate::scanner::quantile;

/// Anything lower is the belt, or sawdust on it.
pub const LOWEST_WOOD: f32 = 3.0;
/// Beside wood, anything lower than both this and this share of the wood is sawdust or a sliver.
pub const DEEPEST_SAWDUST: f32 = 10.0;
const SAWDUST_SHARE: f32 = 0.4;
/// A fall by this share of the wood's height between two points is a sawn edge, and not wane.
const SHEER: f32 = 0.25;
/// Anything narrower is a chip or a splinter. A dark spot this narrow is filled from its sides.
const SPECK: f32 = 6.0;
/// Wood on both sides of a gap this narrow is one board with a hole or a split.
const WIDEST_HOLE: f32 = 25.0;
/// The face may stray this far from its curve, since a planer takes off as much.
const ROUGHNESS: f32 = 1.5;
/// The face may also stray by this many times the median step between neighbouring heights, which
/// is about four standard deviations of the noise.
const NOISE_STEPS: f32 = 4.0;
/// An edge lies somewhere between two points. Usable wood is taken to reach no further than this
/// past the last one, since a moulder cleans up 1/32 in.
const REACH: f32 = 0.75;
/// A profile keeps this many hollows apart. The last one takes in any others.
const HOLLOWS: usize = 8;
/// The steepest that a face may be as a whole, and at its edges. Anything steeper is wane.
const STEEPEST: [f32; 2] = [0.2, 0.5];
/// The face's curve is followed under the wane for at most this share of the face's width.
const FOLLOWED: f32 = 0.25;
/// A step in the face of this height may be where two boards touch.
const SEAM_STEP: f32 = 0.6;

/// Profiles of wood with their places, which rise.
pub type Sections = [(f64, CrossSection)];

/// The wood in one profile.
#[derive(Clone, Debug)]
pub struct CrossSection {
    /// The low edge, the low wane line, the high wane line and the high edge.
    pub lines: [f32; 4],
    /// The heights of the face above the belt at the start, the middle and the end of `face`.
    pub heights: [f32; 3],
    face: Range<f32>,
    /// Where the wood is parted or has a step, with a board's width on each side.
    pub seam: Option<f32>,
    /// Whether other wood, as wide as a board, lies apart from this.
    pub has_neighbour: bool,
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
        let (wood, has_neighbour) = widest_wood(&heights, step)?;
        let (raw, heights) = (&frame.values[wood.clone()], &heights[wood.clone()]);
        let y = |point: f32| first + step * (wood.start as f32 + point);

        let steps = raw.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|it| !it.is_nan());
        let scale = scale(frame);
        let noise = quantile(steps.collect(), 0.5) * scale;
        let tolerance = ROUGHNESS.max(NOISE_STEPS * noise);
        let (last, half) = (heights.len() - 1, heights.len() as f32 / 2.0);
        let u = |point: f32| (point + 0.5 - half) / half;
        let points: Vec<Point> = (0..).zip(heights).map(|(at, z)| (u(at as f32), *z)).collect();
        let curve = Parabola::fit(&points, tolerance / 2.0, |curve| {
            let [tilt, sag] = [curve.tilt, curve.sag].map(|it| it.abs() / (half * step));
            tilt <= STEEPEST[0] && tilt + 2.0 * sag <= STEEPEST[1]
        });
        let drops: Vec<f32> = points.iter().map(|(u, z)| curve.at(*u) - z).collect();

        let is_face = |drop: &f32| drop.abs() <= tolerance;
        let face = drops.iter().position(is_face)?..drops.iter().rposition(is_face)? + 1;
        let wane = |edge: usize, inner: usize| {
            wane_width(edge.abs_diff(inner), drops[edge], drops[inner])
                .unwrap_or(-(REACH / step).min(0.5))
        };
        let low = wane(0, face.start).min(last as f32);
        let high = (last as f32 - wane(last, face.end - 1)).max(low);

        let mut hollows: Vec<Range<f32>> = Vec::new();
        for run in runs(&drops[face.clone()], |drop| !is_face(drop)) {
            let [from, to] = [run.start, run.end].map(|at| y((face.start + at) as f32 - 0.5));
            match hollows.get_mut(HOLLOWS - 1) {
                Some(hollow) => hollow.end = to,
                None => hollows.push(from..to),
            }
        }
        let followed = FOLLOWED * face.len() as f32;
        let from = (face.start as f32 - followed).max(0.0) - 0.5;
        let to = (face.end as f32 + followed).min(heights.len() as f32) - 0.5;
        let is_belt = |at: usize| heights[at] <= LOWEST_WOOD || raw[at] * scale <= LOWEST_WOOD;
        Some(Self {
            lines: [-0.5, low, high, last as f32 + 0.5].map(y),
            heights: [from, from.midpoint(to), to].map(|point| curve.at(u(point))),
            face: y(from)..y(to),
            seam: seam(&drops, step, is_belt).map(|at| y(at as f32)),
            has_neighbour,
            hollows,
            step,
        })
    }

    /// The height of the middle of the face.
    pub const fn height(&self) -> f32 {
        self.heights[1]
    }

    /// The height of the face at `y`, or as near to it as the face comes.
    pub fn height_at(&self, y: f32) -> f32 {
        let Range { start, end } = self.face;
        let u = (2.0 * y - start - end) / (end - start);
        Parabola::from_heights(self.heights).at(u.clamp(-1.0, 1.0))
    }

    /// From edge to edge.
    pub fn width(&self) -> f32 {
        self.lines[3] - self.lines[0]
    }
}

/// The millimetres in one of the frame's units.
pub fn scale(frame: &RawFrame) -> f32 {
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

/// The widest piece of wood, and whether there is another that is as wide as a board.
fn widest_wood(heights: &[f32], step: f32) -> Option<(Range<usize>, bool)> {
    let width = |run: &Range<usize>| run.len() as f32 * step;
    let raised = |above: f32| {
        let runs = runs(heights, move |&height| height > above);
        runs.filter(|run| run.len() > 1 && width(run) > SPECK)
    };
    // The wood's height is the most that a board's width of points reaches.
    let points: Vec<f32> = raised(LOWEST_WOOD).flat_map(|run| &heights[run]).copied().collect();
    let share = (NARROWEST_BOARD / step / points.len() as f32).min(0.5);
    let top = quantile(points, 1.0 - share);
    let runs: Vec<_> = raised((SAWDUST_SHARE * top).clamp(LOWEST_WOOD, DEEPEST_SAWDUST)).collect();

    let is_board = |run: &&Range<usize>| width(run) >= NARROWEST_BOARD;
    // A narrow strip that lies apart from the edge is a sliver.
    let piece = |runs: &[Range<usize>]| {
        let first = runs.iter().find(is_board).unwrap_or(&runs[0]);
        first.start..runs.iter().rfind(is_board).unwrap_or(&runs[runs.len() - 1]).end
    };
    let pieces = runs.chunk_by(|a, b| width(&(a.end..b.start)) <= WIDEST_HOLE).map(piece);
    let pieces: Vec<Range<usize>> = pieces.collect();
    let Range { mut start, mut end } = pieces.iter().max_by_key(|piece| piece.len())?.clone();

    // Wane may slope on down to the belt.
    let slopes = |inner: usize, outer: usize| {
        let outer = heights.get(outer).filter(|&&height| height > LOWEST_WOOD);
        outer.is_some_and(|outer| (heights[inner] - outer).abs() < SHEER * top)
    };
    while slopes(start, start.wrapping_sub(1)) {
        start -= 1;
    }
    while slopes(end - 1, end) {
        end += 1;
    }
    Some((start..end, pieces.iter().filter(is_board).count() > 1))
}

/// The first point at which the belt shows, or else the highest step between two level stretches.
/// `drops` is how far each point lies below the face's curve.
fn seam(drops: &[f32], step: f32, is_belt: impl Fn(usize) -> bool) -> Option<usize> {
    let stretch = ((SPECK / step) as usize).max(3);
    let margin = ((NARROWEST_BOARD / step) as usize).max(2 * stretch);
    let inner = margin..drops.len().checked_sub(margin)?;
    let mean = |points: &[f32]| points.iter().sum::<f32>() / stretch as f32;
    let means: Vec<f32> = drops.windows(stretch).map(mean).collect();
    let rise = |at: usize| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|nth| means[at + nth * stretch - 2 * stretch]);
        let (rise, beside) = ((c - b).abs(), (b - a).abs().max((d - c).abs()));
        (rise >= SEAM_STEP.max(3.0 * beside)).then_some((rise, at))
    };
    let highest = || inner.clone().filter_map(rise).max_by(|a, b| a.0.total_cmp(&b.0));
    inner.clone().find(|&at| is_belt(at)).or_else(|| Some(highest()?.1))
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

/// What is missing from this many profiles in a row was only passing.
const GONE_PROFILES: u8 = 8;
/// No belt has more fixtures than this over it.
const MOST_FIXTURES: usize = 4;

/// The parts of the machine that stand in the laser's view, and must be hidden.
///
/// No wood lies behind the fence. A guide or a rail in front of it is narrower than any board, and
/// is there when the belt is otherwise bare.
#[derive(Default)]
pub struct Fixtures {
    /// Where each is across the belt, and how many profiles in a row have missed it.
    known: Vec<(Range<f32>, u8)>,
    has_looked: bool,
}

impl Fixtures {
    /// Looks for fixtures in the next profile that holds no board.
    pub fn look_again(&mut self) {
        self.has_looked = false;
    }

    /// Takes them out of a profile.
    pub fn hide(&mut self, frame: &mut RawFrame) {
        let behind = (Length::ZERO - frame.first).ceil_to(frame.step) / frame.step;
        let behind = behind.clamp(0, frame.values.len() as i64);
        frame.values.drain(..behind as usize);
        frame.first += frame.step * behind;
        self.known.retain_mut(|(across, missed)| {
            *missed = if blank(frame, across) { 0 } else { *missed + 1 };
            *missed < GONE_PROFILES
        });
        while !self.has_looked && self.known.len() < MOST_FIXTURES {
            match CrossSection::find(frame) {
                Some(board) if board.width() >= NARROWEST_BOARD => break,
                Some(CrossSection { lines: [low, .., high], .. }) => {
                    blank(frame, &(low..high));
                    self.known.push((low..high, 0));
                }
                None => self.has_looked = true,
            }
        }
    }
}

/// Blanks the points in `across`. Returns whether most of them stood above the belt.
fn blank(frame: &mut RawFrame, across: &Range<f32>) -> bool {
    let [first, step] = [frame.first, frame.step].map(|it| it.to_f64(Unit::Mm) as f32);
    let (lowest, mut raised) = (LOWEST_WOOD / scale(frame), 0);
    for (at, value) in frame.values.iter_mut().enumerate() {
        if across.contains(&(first + step * at as f32)) {
            raised += if *value > lowest { 1 } else { -1 };
            *value = f32::NAN;
        }
    }
    raised > 0
}
