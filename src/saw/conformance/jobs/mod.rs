//! The jobs that the test sends, and the ids by which they are told from a daemon's.
//!
//! The *real* jobs are like those that the daemon would send. The first is well inside every limit of
//! the config's machine. Each of the others goes to one more limit, so the first that a PLC refuses
//! names the key on which it disagrees with the config.

mod others;
mod rip;
#[cfg(test)]
mod tests;

pub use self::rip::with_blades;
use crate::line::{MOST_BINS, Rules};
use crate::model::job::{Job, JobId, JobKind, Offer, Output, Piece, Recut, Role, Route};
use crate::model::{FirstCut, Length, Rect, Span, Stages, limits};
use crate::saw::map;
use crate::settings::links::SawLink;

/// The longest of hardwood's standard lengths, 16 ft, and a wide board.
const LARGEST_BOARD: Rect = Rect::sized(Length::inches(192.0), Length::inches(12.0));
/// The metric sheet, which is a little over 8 by 4 ft.
const LARGEST_SHEET: Rect = Rect::sized(Length::millimetres(2440.0), Length::millimetres(1220.0));
/// Few orders have a shorter part than this, so a piece that is cut into such parts gives the longest
/// job that a PLC is likely to get.
const SHORT_PART: Length = Length::inches(6.0);
/// What a refusal points to when no key of the config describes the limit.
const LARGEST_FLAG: &str = "`--largest`, the largest piece that the line will meet,";

/// A job that the PLC must accept.
pub struct RealJob {
    pub job: Job,
    /// What is special about it, as a noun phrase.
    pub what: String,
    /// The settings that most likely differ from the PLC's, if it is refused.
    pub keys: String,
}

impl RealJob {
    fn new(job: Job, what: impl Into<String>, keys: impl Into<String>) -> Self {
        Self { job, what: what.into(), keys: keys.into() }
    }
}

/// One saw as the config describes it.
#[derive(Clone, Copy)]
pub struct ConfiguredSaw<'a> {
    pub link: &'a SawLink,
    pub rules: &'a Rules,
    /// Whether its boards come with no id, and must be known by their place on the belt.
    pub needs_positions: bool,
    /// The largest board or sheet that the line will meet, if that is not the usual one.
    pub largest: Option<Rect>,
}

impl ConfiguredSaw<'_> {
    /// The plainest job first, and then one for each limit.
    pub fn real_jobs(&self) -> Vec<RealJob> {
        let mut all = match self.link.station.role {
            Role::Rip => rip::jobs(self),
            Role::Crosscut => others::for_crosscut(self),
            Role::Edger => others::for_edger(self),
            Role::Panel => others::for_panel(self),
        };
        let plain = all[0].job.clone();
        // Some later jobs need a large piece. Its size is tried first with plain cuts, so that a PLC
        // which refuses the size is not blamed for the cuts.
        all.splice(1..1, self.on_the_largest_piece(&plain));
        all.extend(self.lined_up(&plain));
        all
    }

    /// The same job for the longest piece, and for the widest.
    fn on_the_largest_piece(&self, plain: &Job) -> [RealJob; 2] {
        let (largest, Piece { length, width, .. }) = (self.largest_piece(), plain.piece);
        let long = (Rect::sized(largest.length(), width), largest.length(), "long");
        let wide = (Rect::sized(length, largest.width()), largest.width(), "wide");
        [long, wide].map(|(size, side, way)| {
            let job = match self.link.station.role {
                Role::Rip => rip::job(self, size, plain.setpoints.clone()),
                Role::Crosscut => others::plain_crosscut(self, size),
                Role::Edger => others::plain_edging(self, size),
                Role::Panel => others::plain_sheet(self, size),
            };
            RealJob::new(job, format!("a job for a piece {} {way}", self.show(side)), LARGEST_FLAG)
        })
    }

    fn lined_up(&self, plain: &Job) -> Option<RealJob> {
        let is_first = self.link.station == *self.rules.stations.first();
        let infeed = self.rules.edger.filter(|edger| !edger.cuts && is_first)?;
        let rise = others::most_rise(self, &infeed.options);
        Some(RealJob::new(
            Job { line_up: [Length::ZERO, rise], ..plain.clone() },
            format!("a line-up that turns the board by {}", self.show(rise)),
            "edger.mode and edger.max_skew_degrees",
        ))
    }

    /// The jobs that only a saw which finishes parts is sent: recuts, and parts for the last bins.
    /// `one_part` makes a job for a part of this length, with a recut that keeps this side.
    fn finishing_jobs(&self, one_part: impl Fn(Length, Option<Side>) -> Job) -> Vec<RealJob> {
        let machine = &*self.rules.machine;
        let shortest = machine.recut.shortest.max(limits::SHORTEST_PART).ceil_to(self.step_along());
        let long =
            shortest.max(self.usual_piece().length().floor_to(self.step_along() * 2) - SHORT_PART);
        let long = long.ceil_to(self.step_along());
        let mut all = Vec::new();
        if machine.stages == Stages::Three {
            for side in [Side::Low, Side::High] {
                all.push(RealJob::new(one_part(long, Some(side)), "a recut", "machine.stages"));
            }
            let what = format!("a recut of a part {} long", self.show(shortest));
            let job = one_part(shortest, Some(Side::Low));
            all.push(RealJob::new(job, what, "machine.rerip.shortest"));
        }
        let bins = [
            (self.rules.bins < MOST_BINS, self.rules.bins, "line.bins"),
            (machine.salvage.random_width.is_some(), u16::MAX - 1, "[machine.random_width]"),
            (machine.salvage.random_length.is_some(), u16::MAX, "[machine.random_length]"),
        ];
        for (_, bin, key) in bins.into_iter().filter(|&(is_used, ..)| is_used) {
            let mut job = one_part(long, None);
            job.outputs[0].route = Route::Bin { bin, grade: 0 };
            all.push(RealJob::new(job, format!("a part for bin {bin}"), key));
        }
        all
    }

    /// Whether this lumber saw makes the second cut of any board, and so gives finished parts.
    fn finishes_parts(&self) -> bool {
        let cuts = (self.rules.machine.first_cut, self.link.station.role);
        !matches!(cuts, (FirstCut::Rip, Role::Rip) | (FirstCut::Crosscut, Role::Crosscut))
    }

    /// The `number`th output of a job, on its way to the other lumber saw or to a bin.
    fn output(&self, number: u16, rect: Rect) -> Output {
        let route = match (self.link.station.role, self.rules.machine.first_cut) {
            (Role::Rip, FirstCut::Rip | FirstCut::Both) => {
                Route::Saw { role: Role::Crosscut, piece: number }
            }
            (Role::Crosscut, FirstCut::Crosscut) => Route::Saw { role: Role::Rip, piece: number },
            _ => Route::Bin { bin: 1, grade: 0 },
        };
        Output { rect, recut: None, route }
    }

    /// The job with the most outputs, up to `most`, that the window lets the daemon send.
    fn job_with_most_outputs(&self, most: usize, job: impl Fn(usize) -> Job) -> RealJob {
        let fits = |job: &Job| {
            let offer =
                Offer { id: JobId { epoch: 1, number: 1 }, boot: 0, job: job.clone().into() };
            map::payload(self.link, true, &offer).is_ok()
        };
        let counts = (1..=most.min(limits::JOB_OUTPUTS)).rev();
        let job = counts.map(&job).find(fits).unwrap_or_else(|| job(1));
        let what = format!("a job with {} outputs, which fits the window", job.outputs.len());
        RealJob::new(job, what, format!("saws.{}.window", self.link.station.name.key()))
    }

    fn largest_piece(&self) -> Rect {
        let usual =
            if self.link.station.role == Role::Panel { LARGEST_SHEET } else { LARGEST_BOARD };
        let largest = self.largest.unwrap_or(usual);
        let length = largest.length().floor_to(self.step_along());
        Rect::sized(length, largest.width().floor_to(self.step_across()))
    }

    /// A piece that any such saw takes: 6 ft by 6 in, for lumber.
    fn usual_piece(&self) -> Rect {
        let largest = self.largest_piece();
        let length = share(largest.length(), 3, 8).ceil_to(self.step_along());
        Rect::sized(length, share(largest.width(), 1, 2).ceil_to(self.step_across()))
    }

    /// Every position along a piece is a multiple of this.
    fn step_along(&self) -> Length {
        self.step(self.rules.machine.crosscut.resolution)
    }

    /// Every position across a piece is a multiple of this.
    fn step_across(&self) -> Length {
        self.step(self.rules.machine.rip.resolution)
    }

    /// Positions go in steps of the config's `resolution` on a rip or crosscut saw. On any other saw
    /// they go in single counts of its registers.
    fn step(&self, resolution: Length) -> Length {
        let is_lumber_saw = matches!(self.link.station.role, Role::Rip | Role::Crosscut);
        let is_its = is_lumber_saw && resolution.is_multiple_of(self.link.scale);
        if is_its { resolution } else { self.link.scale }
    }

    fn show(&self, length: Length) -> String {
        length.with_unit(self.rules.unit)
    }
}

/// Which side of a recut's kerf is kept.
#[derive(Clone, Copy)]
enum Side {
    Low,
    High,
}

/// A finished part of this `size` from one side of `whole`, and the recut that frees it.
fn kept_after_recut(
    whole: Span,
    size: Length,
    side: Option<Side>,
    kerf: Length,
) -> (Span, Option<Recut>) {
    let (low_end, high_start) = (whole.low + size, whole.high - size);
    match side {
        None => (whole, None),
        Some(Side::Low) => (Span::new(whole.low, low_end), Some(Recut::KeepLow(low_end))),
        Some(Side::High) => {
            (Span::new(high_start, whole.high), Some(Recut::KeepHigh(high_start - kerf)))
        }
    }
}

/// A job for the test's own piece, which has a number that no real piece has.
fn job_on(size: Rect, kind: JobKind, setpoints: Vec<Option<Length>>, outputs: Vec<Output>) -> Job {
    let job = reject();
    let piece = Piece { length: size.length(), width: size.width(), ..job.piece };
    Job { kind, piece, setpoints, outputs, ..job }
}

fn share(length: Length, numerator: i64, denominator: i64) -> Length {
    Length::nanometres(length.as_nanometres() * numerator / denominator)
}

/// A test's epoch is the letters "TES" and then any byte. A ledger draws its epoch at random, so it
/// gets one of these 256 only once in 16 million times.
const EPOCHS: u32 = 0x5445_5300;
/// A position, in counts, that fits in two registers but is beyond any saw at any scale.
const FAR: i64 = 1_000_000_000;

pub const fn is_test(id: JobId) -> bool {
    id.epoch & !0xFF == EPOCHS
}

/// A test's epoch that differs from that of the PLC's last `echo`. Under a new epoch, a PLC takes a
/// job with any number.
pub fn epoch_after(echo: Option<JobId>) -> u32 {
    let byte = echo.filter(|&id| is_test(id)).map_or_else(rand::random, |id| id.epoch + 1);
    EPOCHS | byte & 0xFF
}

/// A sound reject job. It can meet no wood, since no board is cut into so many pieces that one of
/// them has its piece number.
pub fn reject() -> Job {
    let board = Piece::whole(u32::MAX, Length::inches(96.0), Length::inches(6.0));
    Job {
        kind: JobKind::Reject,
        piece: Piece { number: u16::MAX, ..board },
        line_up: [Length::ZERO; 2],
        setpoints: Vec::new(),
        outputs: Vec::new(),
    }
}

/// A job of the saw's own kind, for the same piece, with a cut that is far out of reach.
pub fn out_of_range(ConfiguredSaw { link, rules, .. }: ConfiguredSaw<'_>) -> Job {
    let (job, zero, far) = (reject(), Length::ZERO, link.scale * FAR);
    let (length, width) =
        (job.piece.length.floor_to(link.scale), job.piece.width.floor_to(link.scale));
    let part = |x0| Output {
        rect: Rect { x0, y0: zero, x1: x0 + length, y1: width },
        recut: None,
        route: Route::Bin { bin: 0, grade: 0 },
    };
    let (kind, setpoints, x0) = match link.station.role {
        Role::Rip => {
            let last = rules.machine.rip.blades;
            (JobKind::Rip, (1..=last).map(|it| (it == last).then_some(far)).collect(), zero)
        }
        Role::Crosscut => (JobKind::Crosscut, Vec::new(), far),
        Role::Edger => (JobKind::Edge, [zero, length, far, far, width].map(Some).into(), zero),
        Role::Panel => (JobKind::Panel, [far, zero, far + width, width].map(Some).into(), zero),
    };
    Job { kind, setpoints, outputs: vec![part(x0)], ..job }
}
