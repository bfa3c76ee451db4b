//! Gathers the laser's profiles into passages of wood. A *place* is a point on the belt: the travel
//! at which it passes position 0 of the line.

use std::ops::{Range, RangeInclusive};

use super::profile::{CrossSection, DEEPEST_SAWDUST, Sections};
use super::{CLOSEST, NARROWEST_BOARD};
use crate::model::{Unit, limits};
use crate::scanner::decode::RawFrame;
use crate::scanner::quantile;

/// No laser takes its profiles further apart than this.
const COARSEST_PITCH: f64 = 75.0;
/// A gap of more pitches than this has lost more than one profile.
const BRIDGED_PITCHES: f64 = 2.5;
/// Wood on both sides of a longer gap in the profiles is never taken to be one board.
const LONGEST_GAP: f64 = 1000.0;
/// Across a gap or a joint, wood that differs by this much in thickness is another board.
const THICKNESS_STEP: f32 = 0.8;
/// So is wood that differs by this much in width, across a gap.
const WIDTH_STEP: f32 = 3.0;
/// A step in width alone may be a notch. With this step in thickness too, it is a joint.
const SLIGHT_THICKNESS_STEP: f32 = 0.25;
/// The profiles on each side of a joint whose medians must differ too.
const JOINT_PROFILES: usize = 9;
/// On a dark belt, an empty profile is the bare belt or a failed reading. Wood on both sides of
/// such profiles may be one board, if it is no further apart than this.
pub const DARK_GAP: f64 = 26.0;
/// The belt reflects while its profiles that have readings outnumber twice those that have none.
/// The tally stays in this range, so that neither a splice nor a spell of blindness turns it.
const TALLY: RangeInclusive<i32> = -512..=1024;

/// Wood that passed the laser without a break.
pub struct Passage {
    /// By rising place, and never empty.
    pub sections: Vec<(f64, CrossSection)>,
    /// The places of the profiles just before and just after it, if they were received.
    pub before: Option<f64>,
    pub after: Option<f64>,
    /// The usual distance between its profiles.
    pub pitch: f64,
    /// The places of any empty profiles, on a belt that gives no readings itself.
    dark: Vec<f64>,
    /// The lengths of the debris that lay against its leading and trailing ends.
    pub debris: [f64; 2],
    pub is_abreast: bool,
}

/// What is under the laser now.
#[derive(Default)]
pub struct Passages {
    sections: Vec<(f64, CrossSection)>,
    before: Option<f64>,
    latest: Option<f64>,
    /// The end of the last board. A belt that runs back must not show it twice.
    done_to: Option<f64>,
    /// Whether the wood under the laser is already too long, and is being let by.
    is_endless: bool,
    /// Above 0 if the bare belt gives readings. A profile with none is then a blind laser.
    reflection: i32,
    dark: Vec<f64>,
}

impl Passages {
    /// Returns the passages that this profile ends, but for those shorter than `shortest`.
    pub fn take(&mut self, place: f64, frame: &RawFrame, shortest: f64) -> Vec<Passage> {
        let section = CrossSection::find(frame);
        let read = frame.values.iter().filter(|value| !value.is_nan()).count();
        if section.is_none() {
            let vote = if read > frame.values.len() / 2 { 1 } else { -2 };
            self.reflection = (self.reflection + vote).clamp(*TALLY.start(), *TALLY.end());
        }
        if read == 0 && self.reflection > 0 {
            return Vec::new();
        }
        if self.latest.replace(place).is_some_and(|latest| place < latest) {
            // The wood is measured afresh as it comes forward, since someone may have moved it.
            self.sections.truncate(self.sections.partition_point(|(at, _)| *at < place));
            self.dark.retain(|dark| *dark < place);
            self.before.take_if(|before| *before >= place);
        }
        let gap = self.sections.last().map(|(last, _)| place - last);
        if read == 0 && gap.is_some_and(|gap| gap < DARK_GAP) {
            self.dark.push(place);
            return Vec::new();
        }
        let Some(section) = section else {
            let ended = self.end(Some(place), shortest);
            (self.before, self.is_endless) = (Some(place), false);
            return ended;
        };
        if self.is_endless || self.done_to.is_some_and(|done| place <= done) {
            self.before = None;
            return Vec::new();
        }
        let mut ended = Vec::new();
        match gap {
            Some(..CLOSEST) => return ended,
            Some(LONGEST_GAP..) => ended = self.end(None, shortest),
            _ => {}
        }
        self.sections.push((place, section));
        if place - self.sections[0].0 > limits::BOARD_LENGTH.to_f64(Unit::Mm) {
            (ended, self.is_endless) = (self.end(None, shortest), true);
        }
        ended
    }

    /// Ends the passage under the laser. `after` is the place of the bare belt that follows it.
    pub fn end(&mut self, after: Option<f64>, shortest: f64) -> Vec<Passage> {
        let (sections, before) = (std::mem::take(&mut self.sections), self.before.take());
        let dark = std::mem::take(&mut self.dark);
        let Some((last, _)) = sections.last() else { return Vec::new() };
        let after = dark.iter().copied().find(|dark| dark > last).or(after);
        let pitch = super::pitch(sections.iter().map(|(place, _)| *place), COARSEST_PITCH);
        let (debris, is_abreast) = Default::default();
        let mut whole = Passage { sections, before, after, pitch, dark, debris, is_abreast };
        // Wood with no end is rejected whole, with whatever has kept the laser from seeing the belt.
        let mut passages = if whole.is_endless() {
            vec![whole]
        } else {
            whole.sweep(shortest);
            whole.is_abreast = holds_boards_abreast(&whole.sections, pitch, shortest);
            if whole.is_abreast { vec![whole] } else { whole.parted(shortest) }
        };
        passages.retain(|passage| passage.last() - passage.first() + pitch >= shortest);
        self.done_to = passages.last().map(Passage::last).or(self.done_to);
        passages
    }

    /// Whether the laser has seen no bare belt for longer than any board.
    pub const fn is_endless(&self) -> bool {
        self.is_endless
    }

    /// The places of the wood under the laser, if that may be a board.
    pub fn under_way(&self) -> Option<Range<f64>> {
        let ((first, _), (last, _)) = self.sections.first().zip(self.sections.last())?;
        self.sections.iter().any(|(_, it)| it.width() >= NARROWEST_BOARD).then_some(*first..*last)
    }

    /// No passage that has yet to end starts before this place.
    pub fn earliest(&self) -> Option<f64> {
        // The belt may run back over a whole board, and another may then lie before that place.
        let reach = 2.0 * limits::BOARD_LENGTH.to_f64(Unit::Mm);
        self.latest.map(|latest| (latest - reach).max(self.done_to.unwrap_or(f64::MIN)))
    }
}

impl Passage {
    /// The place of its first profile.
    pub fn first(&self) -> f64 {
        self.sections[0].0
    }

    /// The place of its last profile.
    pub fn last(&self) -> f64 {
        self.sections[self.sections.len() - 1].0
    }

    /// Profiles no further apart than this leave no wood unseen.
    pub fn bridged(&self) -> f64 {
        self.pitch * BRIDGED_PITCHES
    }

    /// Whether wood may lie unseen between neighbouring profiles at these places.
    pub fn is_gap(&self, between: &Range<f64>) -> bool {
        between.end - between.start > self.bridged() || self.dark_within(between).next().is_some()
    }

    /// Whether it is longer than any board.
    pub fn is_endless(&self) -> bool {
        self.last() - self.first() > limits::BOARD_LENGTH.to_f64(Unit::Mm)
    }

    fn dark_within(&self, between: &Range<f64>) -> impl DoubleEndedIterator<Item = f64> {
        let [from, to] =
            [between.start, between.end].map(|end| self.dark.partition_point(|it| *it < end));
        self.dark[from..to].iter().copied()
    }

    /// Takes off the debris at its ends.
    fn sweep(&mut self, shortest: f64) {
        let [lead, tail] = debris_at_ends(&self.sections, shortest);
        let (first, last) = (self.first(), self.last());
        let behind = self.sections.split_off(self.sections.len() - tail);
        self.after = behind.first().map(|(place, _)| *place).or(self.after);
        self.before = self.sections.drain(..lead).next_back().map(|it| it.0).or(self.before);
        self.debris = [self.debris[0] + self.first() - first, self.debris[1] + last - self.last()];
    }

    /// Parts boards that touch, or whose ends fell among missing profiles.
    fn parted(mut self, shortest: f64) -> Vec<Self> {
        let mut passages = Vec::new();
        for at in (1..self.sections.len()).rev() {
            let between = self.sections[at - 1].0..self.sections[at].0;
            let is_gap = self.is_gap(&between);
            let is_midway =
                between.start - self.first() >= shortest && self.last() - between.end >= shortest;
            if (is_gap || is_midway) && self.changes_board(at, is_gap) {
                let before = self.dark_within(&between).next_back().or(Some(between.start));
                let (sections, dark) = (self.sections.split_off(at), self.dark.clone());
                let debris = [0.0, std::mem::take(&mut self.debris[1])];
                passages.push(Self { sections, before, dark, debris, ..self });
                let after = self.dark_within(&between).next();
                self.after = after.or(Some(between.end));
            }
        }
        passages.push(self);
        passages.reverse();
        for passage in &mut passages {
            passage.sweep(shortest);
            passage.is_abreast = is_two_boards(&passage.sections, shortest);
        }
        passages
    }

    /// Whether the wood steps just before profile `at`, and stays so. Heights are compared at one y,
    /// and less the slope that bow gives them.
    fn changes_board(&self, at: usize, is_gap: bool) -> bool {
        let (before, after) = self.sections.split_at(at);
        let sides = |profiles: usize| {
            [&before[at.saturating_sub(profiles)..], &after[..profiles.min(after.len())]]
        };
        let ((_, last), (joint, next)) = (&before[at - 1], &after[0]);
        let y = last.lines[1].max(next.lines[1]).midpoint(last.lines[2].min(next.lines[2]));
        let differs = |profiles: usize, slope: f32| {
            let step = |of: &dyn Fn(&(f64, CrossSection)) -> f32| {
                let [a, b] =
                    sides(profiles).map(|side| quantile(side.iter().map(of).collect(), 0.5));
                (a - b).abs()
            };
            let thickness = step(&|(place, it)| it.height_at(y) - slope * (place - joint) as f32);
            thickness > THICKNESS_STEP
                || (is_gap || thickness > SLIGHT_THICKNESS_STEP)
                    && step(&|(_, it)| it.width()) > WIDTH_STEP.max(2.5 * next.step)
        };
        if !is_gap && !differs(1, 0.0) {
            return false;
        }
        let [a, b] = sides(2 * JOINT_PROFILES).map(|side| slope(side, y));
        differs(1, a.midpoint(b)) && differs(JOINT_PROFILES, a.midpoint(b))
    }
}

/// The median slope of the face along the belt at `y`, between profiles half of `sections` apart.
fn slope(sections: &Sections, y: f32) -> f32 {
    let pairs = sections.iter().zip(&sections[sections.len().div_ceil(2)..]);
    let slopes = pairs.map(|(a, b)| (b.1.height_at(y) - a.1.height_at(y)) / (b.0 - a.0) as f32);
    quantile(slopes.collect(), 0.5)
}

/// A seam, or the edge on each side of a step, strays no further than this over a few profiles.
const STEADY: f32 = 6.0;
const STEADY_PROFILES: usize = 3;
/// An end may be cut so far from square that it takes this many profiles to pass.
const STEP_PROFILES: usize = 2;
/// Wood that is missing from a corner over less than this length may have broken off one board.
const BROKEN_CORNER: f64 = 100.0;

/// Whether wood that passed without a break holds boards side by side, which must not be ripped as
/// one. They show as two pieces in a profile, as a seam along the wood, or as a square step in an
/// edge where one of them starts or ends. Boards end to end lie against the fence, and so make steps
/// in the far edge alone.
fn holds_boards_abreast(sections: &Sections, pitch: f64, shortest: f64) -> bool {
    let paired = sections.iter().filter(|(_, it)| it.has_neighbour).count();
    let seams: Vec<f32> = sections.iter().filter_map(|(_, it)| it.seam).collect();
    let seamed = seams.windows(2).filter(|pair| (pair[1] - pair[0]).abs() <= STEADY).count();
    paired as f64 * pitch >= shortest
        || seamed > sections.len() / 2
        || EDGES.iter().all(|&edge| steps(sections, edge, shortest, NARROWEST_BOARD.into()))
}

/// Whether wood that has no joint across it is two boards all the same.
fn is_two_boards(sections: &Sections, shortest: f64) -> bool {
    EDGES.iter().any(|&edge| steps(sections, edge, shortest, BROKEN_CORNER))
}

/// How far out each edge lies.
const EDGES: [fn(&CrossSection) -> f32; 2] = [|it| -it.lines[0], |it| it.lines[3]];

/// Whether an edge steps in by a board's width, and stays in for `shortest`, or for at least
/// `corner` and up to an end. A notch does neither.
fn steps(sections: &Sections, edge: fn(&CrossSection) -> f32, shortest: f64, corner: f64) -> bool {
    let height = quantile(sections.iter().map(|(_, it)| it.height()).collect(), 0.5);
    let wood = sections.iter().filter(|(_, it)| it.height() >= height / 2.0);
    let forward: Vec<(f64, f32)> = wood.map(|(place, it)| (*place, edge(it))).collect();
    let backward: Vec<(f64, f32)> = forward.iter().rev().copied().collect();
    let is_steady = |it: &[(f64, f32)]| {
        it.get(STEADY_PROFILES).is_some_and(|later| (later.1 - it[0].1).abs() <= STEADY)
    };
    let starts_a_step = |line: &[(f64, f32)]| {
        let Some(inner) = line.get(STEADY_PROFILES + STEP_PROFILES..) else { return false };
        let (outer, Some(&(from, first))) = (line[STEADY_PROFILES].1, inner.first()) else {
            return false;
        };
        if outer - first < NARROWEST_BOARD || !is_steady(line) || !is_steady(inner) {
            return false;
        }
        let stays = inner.iter().take_while(|(_, it)| outer - it > NARROWEST_BOARD / 2.0).count();
        (inner[stays - 1].0 - from).abs() >= if stays == inner.len() { corner } else { shortest }
    };
    [forward, backward].iter().any(|line| (0..line.len()).any(|at| starts_a_step(&line[at..])))
}

/// Anything under this share of the board's height is debris.
const DEBRIS_HEIGHT: f32 = 2.0 / 3.0;
/// So is anything narrower than a board, and than this share of this board.
const DEBRIS_WIDTH: f32 = 1.0 / 3.0;
/// So is anything that differs both by this much in height, and by this share in width.
const OTHER_HEIGHT: f32 = 3.0;
const OTHER_WIDTH: f32 = 0.25;

/// How many profiles of debris there are before the board, and how many after it. Anything as long as
/// `shortest` is a board of its own, unless it is as low as sawdust or as narrow as an edging.
///
/// Sawdust, slivers and chips end at a step up to the board, and nothing beyond that step is like
/// the board. An end that tapers or is bevelled has no such step, so all of it is the board's.
fn debris_at_ends(sections: &Sections, shortest: f64) -> [usize; 2] {
    let usual = |of: fn(&CrossSection) -> f32| {
        let wood = sections.iter().filter(|(_, it)| !is_no_board(it));
        quantile(wood.map(|(_, it)| of(it)).collect(), 0.5)
    };
    let usual = [usual(CrossSection::height), usual(CrossSection::width)];
    let mut inward: Vec<_> = sections.iter().collect();
    let lead = debris_at_start(&inward, usual, shortest);
    inward.drain(..lead);
    inward.reverse();
    [lead, debris_at_start(&inward, usual, shortest)]
}

/// `usual` is the board's height and width, which keep something that lies on it from being taken
/// for it.
fn debris_at_start(inward: &[&(f64, CrossSection)], usual: [f32; 2], shortest: f64) -> usize {
    let is_debris = |it: &CrossSection, board: &CrossSection| {
        let (height, width) = (board.height().min(usual[0]), board.width().min(usual[1]));
        let is_other =
            [board.height(), height].iter().all(|z| (it.height() - z).abs() > OTHER_HEIGHT);
        it.height() < DEBRIS_HEIGHT * height
            || it.width() < NARROWEST_BOARD.min(DEBRIS_WIDTH * width)
            || is_other && (it.width() - width).abs() > OTHER_WIDTH * width
    };
    let Some((from, _)) = inward.iter().find(|(_, it)| !is_no_board(it)) else { return 0 };
    let first = inward.iter().take_while(|(place, _)| place != from).count();
    let near = (first..inward.len()).take_while(|&at| (inward[at].0 - from).abs() < shortest);
    let is_step = |&at: &usize| inward[..at].iter().rev().all(|it| is_debris(&it.1, &inward[at].1));
    near.filter(is_step).last().unwrap_or(0)
}

fn is_no_board(section: &CrossSection) -> bool {
    section.height() < DEEPEST_SAWDUST || section.width() < NARROWEST_BOARD
}
