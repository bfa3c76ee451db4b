//! The rip saw's jobs.

use super::{ConfiguredSaw, RealJob, SHORT_PART, Side, job_on, kept_after_recut, share};
use crate::model::job::{Job, JobKind, Output, Route};
use crate::model::{Arbor, FirstCut, Length, Rect, RipSaw, Span, strips_between};

/// The narrowest strip that is worth ripping. A board that is cut into these has the most strips.
const NARROW_STRIP: Length = Length::inches(0.75);
const LIFT: &str = "machine.rip.lift";
const TRAVEL: &str = "machine.rip.travel";

pub fn jobs(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let machine = &*saw.rules.machine;
    let strip = NARROW_STRIP.ceil_to(saw.step_across());
    let (first, pitch) = (machine.rip.fence_offset + strip, machine.rip.kerf + strip);
    let (mut all, packed) = match &machine.rip.arbor {
        Some(arbor) => {
            let first = first.clamp(arbor.travel.low, arbor.travel.high);
            (on_an_arbor(saw, arbor), arbor_at(saw, arbor, first))
        }
        None => {
            let gang = Gang::new(&machine.rip, saw.step_across(), saw.largest_piece().width());
            (with_movable_blades(saw, &gang), gang.packed(first, pitch))
        }
    };
    let most = job(saw, saw.largest_piece(), packed);
    let what = format!("a job with {} strips", most.outputs.len());
    all.push(RealJob::new(most, what, "machine.rip.blades and saws.rip.window"));

    if machine.first_cut == FirstCut::Both {
        let board = saw.usual_piece();
        let pass = job_on(board, JobKind::Pass, Vec::new(), vec![saw.output(1, board)]);
        all.push(RealJob::new(pass, "a pass job", "machine.first_cut"));
    }
    if saw.finishes_parts() {
        let setting = all[0].job.setpoints.clone();
        all.extend(saw.finishing_jobs(|length, side| one_part(saw, setting.clone(), length, side)));
    }
    all
}

fn on_an_arbor(saw: &ConfiguredSaw<'_>, arbor: &Arbor) -> Vec<RealJob> {
    let Span { low, high } = arbor.travel;
    let middle = low + share(high - low, 1, 2).floor_to(saw.step_across());
    // Some PLCs do not know the pockets, and only check each blade's own travel. They refuse a wrong
    // pocket only when the arbor is at an end of its travel.
    let at_an_end = "machine.rip.travel and machine.rip.pockets";
    let places =
        [(middle, "machine.rip.pockets and machine.rip.kerf"), (low, at_an_end), (high, at_an_end)];
    let real = |(first, keys): (Length, &str)| {
        let what = format!("the arbor with its first blade at {}", saw.show(first));
        RealJob::new(job(saw, saw.usual_piece(), arbor_at(saw, arbor, first)), what, keys)
    };
    places.map(real).into()
}

fn arbor_at(saw: &ConfiguredSaw<'_>, arbor: &Arbor, first: Length) -> Setting {
    arbor.offsets(saw.rules.machine.rip.kerf).map(|offset| Some(first + offset)).collect()
}

fn with_movable_blades(saw: &ConfiguredSaw<'_>, gang: &Gang) -> Vec<RealJob> {
    let (count, lifts) = (gang.travel.len(), saw.rules.machine.rip.lift);
    let real = |setting, what: String, keys| {
        RealJob::new(job(saw, saw.usual_piece(), setting), what, keys)
    };
    let what = format!("a job with its {count} blades spread over their travel");
    let mut all = vec![real(gang.spread(), what, "machine.rip.travel and machine.rip.spacing")];
    for blade in 1..count {
        let what = format!("blades {blade} and {} at {} apart", blade + 1, saw.show(gang.gap));
        all.extend(gang.closest(blade - 1).map(|it| real(it, what, "machine.rip.spacing")));
    }
    if lifts {
        let mut one_lifted = gang.spread();
        one_lifted[0] = None;
        all.push(real(one_lifted, "a lifted blade".into(), LIFT));
        all.push(real(vec![None; count], "a job with every blade lifted".into(), LIFT));
    }
    // Blades that cannot lift push each other along, so each is tried after those in its way.
    let inward = (0..count).map(|blade| (blade, gang.travel[blade].low, gang.inmost(blade)));
    let outward =
        (0..count).rev().map(|blade| (blade, gang.travel[blade].high, gang.outmost(blade)));
    for (blade, end, together) in inward.chain(outward) {
        let setting = if lifts { gang.alone(blade, end) } else { together };
        let Some(at) = setting[blade] else { continue };
        all.push(real(setting, format!("blade {} at {}", blade + 1, saw.show(at)), TRAVEL));
    }
    all
}

/// The job that keeps every strip which this setting leaves of the board.
pub(super) fn job(saw: &ConfiguredSaw<'_>, board: Rect, setting: Setting) -> Job {
    let rip = &saw.rules.machine.rip;
    let blades = Vec::from_iter(setting.iter().flatten().map(|&at| at - rip.fence_offset));
    let strips = strips_between(&blades, rip.kerf, board.width());
    let strips = (1..).zip(strips.filter(|y| y.size() > Length::ZERO));
    let outputs = strips.map(|(number, y)| saw.output(number, Rect::new(board.x(), y)));
    job_on(board, JobKind::Rip, setting, outputs.collect())
}

/// A section that gives one finished part of this length, after an end trim if it has a `side`.
fn one_part(saw: &ConfiguredSaw<'_>, setting: Setting, length: Length, side: Option<Side>) -> Job {
    let trimmed_off = side.map_or(Length::ZERO, |_| SHORT_PART.ceil_to(saw.step_along()));
    let section = Rect::sized(length + trimmed_off, saw.usual_piece().width());
    let mut job = job(saw, section, setting);
    let (x, recut) = kept_after_recut(section.x(), length, side, saw.rules.machine.recut.kerf);
    let y = job.outputs.first().map_or(section.y(), |strip| strip.rect.y());
    job.outputs =
        vec![Output { rect: Rect::new(x, y), recut, route: Route::Bin { bin: 1, grade: 0 } }];
    job
}

/// Two jobs for a saw with `count` blades, since a PLC may refuse either for another reason. In the
/// first, every blade is lifted. In the second, the blades stand where those of `like` do, and any
/// further ones stand beyond them.
pub fn with_blades(saw: &ConfiguredSaw<'_>, like: &Job, count: usize) -> [Job; 2] {
    let mut down = Vec::from_iter(like.setpoints.iter().flatten().copied().take(count));
    let rip = &saw.rules.machine.rip;
    let pitch = (rip.spacing + rip.kerf + NARROW_STRIP).ceil_to(saw.step_across());
    while down.len() < count {
        down.push(down.last().map_or(rip.fence_offset, |&last| last + pitch));
    }
    [vec![None; count], down.into_iter().map(Some).collect()]
        .map(|it| job(saw, saw.usual_piece(), it))
}

/// How far a crooked board's wood may lie outside its scan, where a blade must still reach it.
const OVERHANG: Length = Length::inches(0.75);

/// A position for each blade. `None` is a lifted one.
pub type Setting = Vec<Option<Length>>;

/// A gang of movable blades, and where they can stand together on the saw's own scale.
pub struct Gang {
    /// Each blade's own range.
    pub travel: Vec<Span>,
    /// The least distance between two blades.
    pub gap: Length,
    step: Length,
    /// The part of each blade's range that it can use while all the blades are down, since each must
    /// leave room for the others. `None` for a blade that has no room at all.
    room: Vec<Option<Span>>,
}

impl Gang {
    /// With no limit on travel, the blades go wherever a board of this `width` could need them.
    pub fn new(saw: &RipSaw, step: Length, width: Length) -> Self {
        let gap = saw.spacing.max(step).ceil_to(step);
        let near = (saw.fence_offset - OVERHANG - saw.kerf).floor_to(step);
        let far = (saw.fence_offset + width + OVERHANG).ceil_to(step);
        let needed = |blade: i64| match saw.lift {
            true => Span::new(near + gap * blade, far.max(near + gap * blade)),
            // Blades that cannot lift are parked beside the wood.
            false => Span::new(near - gap * (saw.blades as i64 - 1 - blade), far + gap * blade),
        };
        let travel = match saw.travel.is_empty() {
            true => (0..saw.blades as i64).map(needed).collect(),
            false => saw.travel.clone(),
        };
        let mut room: Vec<Option<Span>> = Vec::new();
        for range in &travel {
            let before = room.iter().flatten().last();
            let low = before.map_or(range.low, |it| range.low.max(it.low + gap));
            room.push((low <= range.high).then_some(Span::new(low, range.high)));
        }
        let mut after: Option<Length> = None;
        for range in room.iter_mut().rev().flatten() {
            range.high = after.map_or(range.high, |it| range.high.min(it - gap));
            after = Some(range.high);
        }
        Self { travel, gap, step, room }
    }

    /// Every blade as far from its neighbours and from the ends of its travel as it can be.
    pub fn spread(&self) -> Setting {
        let shares = self.room.len() as i64 + 1;
        self.each(|blade, room| {
            room.low + share(room.size(), blade as i64 + 1, shares).floor_to(self.step)
        })
    }

    /// The blades `pitch` apart from `first` on, or as near to that as they can come.
    pub fn packed(&self, first: Length, pitch: Length) -> Setting {
        let pitch = pitch.max(self.gap);
        self.each(|blade, room| (first + pitch * blade as i64).clamp(room.low, room.high))
    }

    /// This blade and the next at the least gap, unless their travels keep them further apart.
    pub fn closest(&self, blade: usize) -> Option<Setting> {
        let mut setting = self.spread();
        let at = setting[blade]?.max(self.room[blade + 1]?.low - self.gap);
        setting[blade..blade + 2].copy_from_slice(&[Some(at), Some(at + self.gap)]);
        self.travel[blade].holds(at).then_some(setting)
    }

    /// The blades up to this one as near to the fence as they can go together.
    pub fn inmost(&self, last: usize) -> Setting {
        let spread = self.spread();
        self.each(|blade, room| spread[blade].filter(|_| blade > last).unwrap_or(room.low))
    }

    /// The blades from this one on as far from the fence as they can go together.
    pub fn outmost(&self, first: usize) -> Setting {
        let spread = self.spread();
        self.each(|blade, room| spread[blade].filter(|_| blade < first).unwrap_or(room.high))
    }

    /// One blade here, and the others lifted.
    pub fn alone(&self, blade: usize, at: Length) -> Setting {
        (0..self.travel.len()).map(|it| (it == blade).then_some(at)).collect()
    }

    fn each(&self, place: impl Fn(usize, Span) -> Length) -> Setting {
        self.room.iter().enumerate().map(|(blade, room)| Some(place(blade, (*room)?))).collect()
    }
}
