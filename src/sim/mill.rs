//! The conveyors, the saws that they feed, and the count of what those make. No I/O.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

pub use super::plc::Condition;
use super::plc::{AcceptedJob, Limits, Plc};
use super::sawing;
use super::wood::Wood;
use crate::model::job::{JobId, JobKind, Outcome, Output, Piece, Route, Saw};
use crate::model::{Amount, Board, Length, Machine, Make, Rect, Size, Span, Unit};
use crate::settings::Settings;
use crate::settings::links::SawLink;

/// How far a piece may differ from the size that its job names.
pub const SIZE_TOLERANCE: Length = Length::inches(0.5);
/// How far along the belt a board may be from where its job says.
const POSITION_TOLERANCE: Length = Length::inches(2.0);
/// A laser cannot place an edge between two of its points, so the assembler counts on a moulder to
/// take off this much. A finished scan is exact, and gets no such allowance.
const MOULDER_TAKES: Length = Length::inches(1.0 / 32.0);
const FIRST_SALVAGE_BIN: u16 = u16::MAX - 1;

/// How long wood takes to move, and how long it is waited for.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// From one station to the next.
    pub travel: Duration,
    /// How long a piece waits at a saw for its job. A job waits three times as long for its piece.
    pub patience: Duration,
}

/// What happened at a saw, for whoever checks up on the line.
pub enum MillEvent {
    /// The first saw has taken the job of the board with this tag.
    Accepted(u32),
    /// A piece of this board waited for its job in vain, and was taken off the line.
    GaveUp(Saw, Arc<Board>),
    /// A good part has landed in a sort bin.
    Sorted(Landing),
    /// A saw has cut a piece of this board, and `made` these outputs of its job.
    Ran { saw: Saw, id: JobId, board: Arc<Board>, made: Vec<usize> },
}

/// One part, as it really is, and the bin that it fell into.
pub struct Landing {
    pub bin: u16,
    pub shape: Shape,
    pub board: Arc<Board>,
}

/// One saw, with its PLC and the conveyor that feeds it.
pub struct SawStation {
    pub plc: Plc,
    /// The pieces on their way to the saw, each with the conveyor's time when it set off.
    pub conveyor: VecDeque<(Wood, Duration)>,
    /// It drops the next output that it cuts.
    pub drops_next_output: bool,
    /// It drops every output, as with a broken blade.
    pub drops_all: bool,
    /// For each epoch, the numbers of the jobs that it has run, rising.
    runs: BTreeMap<u32, Vec<u32>>,
}

/// Every saw of a line, the wood between them, and the count of what they made.
pub struct Mill {
    pub stations: BTreeMap<Saw, SawStation>,
    pub tally: Tally,
    pub events: Vec<MillEvent>,
    machine: Arc<Machine>,
    /// How far a part may reach into wane.
    cleans_up: Length,
    first_saw: Saw,
    timing: Timing,
    now: Duration,
    /// The conveyors' clock. They are interlocked, so it runs only while every saw does.
    moving: Duration,
}

impl Mill {
    pub fn new(settings: &Settings, timing: Timing, limits: Limits) -> Self {
        let machine = settings.rules.machine.clone();
        let encoder = settings.scanners.iter().find_map(|link| link.raw).map(|raw| raw.encoder);
        let count_tolerance = encoder.map(|count| (POSITION_TOLERANCE / count) as u32);
        let station = |link: &SawLink| {
            let mut plc = Plc::new(link.clone(), machine.clone(), 1);
            (plc.limits, plc.count_tolerance) = (limits, count_tolerance);
            let (conveyor, runs) = Default::default();
            let station =
                SawStation { plc, conveyor, drops_next_output: false, drops_all: false, runs };
            (link.station.name, station)
        };
        Self {
            stations: settings.saws.iter().map(station).collect(),
            tally: Tally::default(),
            events: Vec::new(),
            first_saw: settings.rules.stations.first().name,
            cleans_up: if encoder.is_some() { MOULDER_TAKES } else { Length::ZERO },
            machine,
            timing,
            now: Duration::ZERO,
            moving: Duration::ZERO,
        }
    }

    /// The saws are rebuilt, and the PLCs keep the jobs that they have.
    pub fn change_machine(&mut self, machine: &Arc<Machine>) {
        self.machine = machine.clone();
        self.stations.values_mut().for_each(|station| station.plc.machine = machine.clone());
    }

    /// Whether the infeed may let a board go, with room for this many before the first saw.
    pub fn wants_board(&self, room: usize) -> bool {
        self.stations[&self.first_saw].conveyor.len() < room
            && self.lumber_plcs().all(|plc| !plc.holds_infeed())
    }

    /// Puts a board on the line. The PLCs know it by its `belt_position`, or else by its id.
    pub fn feed(&mut self, board: Arc<Board>, belt_position: Option<u32>) {
        self.tally.boards_fed += 1;
        let mut wood = Wood::new(board);
        wood.piece.belt_position = belt_position;
        self.send(self.first_saw, wood);
    }

    /// The encoder is reset, so the PLCs forget where the boards in flight are.
    pub fn forget_positions(&mut self) {
        let conveyor = &mut self.station(self.first_saw).conveyor;
        conveyor.iter_mut().for_each(|(wood, _)| wood.piece.belt_position = None);
    }

    /// Whether no wood is on the line, and every report has been acknowledged.
    pub fn is_idle(&self) -> bool {
        self.stations.values().all(|station| station.conveyor.is_empty() && station.plc.is_idle())
    }

    pub fn step(&mut self, now: Duration) {
        let running = self.lumber_plcs().all(Plc::is_running);
        if running {
            self.moving += now.saturating_sub(self.now);
        }
        self.now = now;
        for saw in Vec::from_iter(self.stations.keys().copied()) {
            let Some(SawStation { plc, .. }) = self.stations.get_mut(&saw) else { continue };
            let accepted = plc.scan(now, self.moving).filter(|_| saw == self.first_saw);
            let whole = accepted.filter(|piece| piece.number == 0);
            self.events.extend(whole.map(|piece| MillEvent::Accepted(piece.tag)));
            match plc.link.station.is_on_conveyor() {
                false => self.cut_sheet(saw),
                true if running => self.work(saw),
                true => {}
            }
        }
    }

    fn lumber_plcs(&self) -> impl Iterator<Item = &Plc> {
        let plcs = self.stations.values().map(|station| &station.plc);
        plcs.filter(|plc| plc.link.station.is_on_conveyor())
    }

    /// Takes the pieces that have reached the saw, strictly in the order that they lie in.
    fn work(&mut self, saw: Saw) {
        let (Timing { travel, patience }, moving) = (self.timing, self.moving);
        while let Some(SawStation { plc, conveyor, .. }) = self.stations.get_mut(&saw) {
            let head = conveyor.front().filter(|(_, since)| *since + travel <= moving);
            let held = head.and_then(|(wood, _)| plc.take_job(wood.piece));
            let given_up = head.is_some_and(|(_, since)| *since + travel + patience <= moving);
            match (conveyor.pop_front_if(|_| held.is_some() || given_up), held) {
                (Some((mut wood, _)), Some(held)) => {
                    // A board that was known by its position has its job's tag from here on.
                    (wood.piece.tag, wood.piece.belt_position) = (held.job.piece.tag, None);
                    self.run(saw, &held, &wood);
                }
                (Some((wood, _)), None) => {
                    self.tally.rejected += 1;
                    self.events.push(MillEvent::GaveUp(saw, wood.board));
                }
                (None, _) => {
                    let expired =
                        |held: &mut AcceptedJob| held.since + travel + patience * 3 <= moving;
                    for missing in Vec::from_iter(plc.jobs.extract_if(.., expired)) {
                        plc.report(missing.id, Outcome::Missing, vec![]);
                    }
                    return;
                }
            }
        }
    }

    /// The panel saw's operator loads whatever sheet the job names.
    fn cut_sheet(&mut self, saw: Saw) {
        let (travel, moving) = (self.timing.travel, self.moving);
        let Some(SawStation { plc, .. }) = self.stations.get_mut(&saw) else { return };
        let running = plc.is_running();
        if let Some(held) = plc.jobs.pop_if(|held| running && held.since + travel <= moving) {
            let Piece { length, width, .. } = held.job.piece;
            let sheet = Wood::new(Arc::new(Board { length, width, ..Board::default() }));
            self.run(saw, &held, &sheet);
        }
    }

    fn run(&mut self, saw: Saw, AcceptedJob { id, job, .. }: &AcceptedJob, wood: &Wood) {
        let (named, real) = (job.piece, wood.piece);
        let apart = (named.length - real.length).abs().max((named.width - real.width).abs());
        let outcome = match job.kind {
            JobKind::Reject => Outcome::Rejected,
            _ if apart > SIZE_TOLERANCE => Outcome::WrongSize,
            _ => Outcome::Cut,
        };
        let mut made = Vec::new();
        if outcome == Outcome::Cut {
            for (at, piece) in sawing::run(job, wood, &self.machine).into_iter().enumerate() {
                let station = self.station(saw);
                let dropped = std::mem::take(&mut station.drops_next_output) || station.drops_all;
                made.extend((!dropped && self.deliver(&job.outputs[at], piece)).then_some(at));
            }
            let runs = self.station(saw).runs.entry(id.epoch).or_default();
            match runs.binary_search(&id.number) {
                Ok(_) => self.tally.repeated += 1,
                Err(at) => runs.insert(at, id.number),
            }
            let (id, board, made) = (*id, wood.board.clone(), made.clone());
            self.events.push(MillEvent::Ran { saw, id, board, made });
        } else {
            self.tally.rejected += 1;
        }
        self.station(saw).plc.report(*id, outcome, made);
    }

    /// Sends a piece on, or inspects and counts a part. Returns whether the output was made.
    fn deliver(&mut self, output: &Output, piece: Option<Wood>) -> bool {
        let Machine { rip, crosscut, grades, .. } = &*self.machine;
        // A part on the wood's own edge keeps a sliver that is finer than the saw can set.
        let to_size = |real: Length, named: Length| {
            real >= named && real <= named + rip.resolution.max(crosscut.resolution)
        };
        let (length, width) = (output.rect.length(), output.rect.width());
        let is_good = |part: &Wood, grade: u16| {
            let grade = usize::from(grade).checked_sub(1).and_then(|at| grades.get(at));
            to_size(part.piece.length, length)
                && to_size(part.piece.width, width)
                && part.is_sound(Rect::sized(length, width), grade, self.cleans_up)
        };
        match (piece, output.route) {
            (Some(piece), Route::Saw { role, .. }) => {
                let mut stations = self.stations.values().map(|it| it.plc.link.station);
                let next =
                    stations.find(|it| it.role == role).expect("a job names only the line's saws");
                self.send(next.name, piece);
            }
            (Some(part), Route::Bin { bin, grade }) if is_good(&part, grade) => match bin {
                FIRST_SALVAGE_BIN.. => self.tally.salvage += 1,
                _ => {
                    let shape = shape(length, width);
                    *self.tally.parts.entry(shape).or_default() += 1;
                    self.events.push(MillEvent::Sorted(Landing { bin, shape, board: part.board }));
                }
            },
            _ => {
                self.tally.spoiled += 1;
                return false;
            }
        }
        true
    }

    fn send(&mut self, saw: Saw, wood: Wood) {
        let since = self.moving;
        self.station(saw).conveyor.push_back((wood, since));
    }

    pub fn station(&mut self, saw: Saw) -> &mut SawStation {
        self.stations.get_mut(&saw).expect("the config has a link for each saw that lumber passes")
    }
}

/// A part's longer side, then its shorter.
pub type Shape = (Length, Length);

pub fn shape(length: Length, width: Length) -> Shape {
    (length.max(width), length.min(width))
}

/// What a part of this shape would add to the tally of this size, if it could be one of its parts.
pub fn amount_as(size: &Size, (longer, shorter): Shape, machine: &Machine) -> Option<Amount> {
    let (lengths, widths) = (machine.sawn_lengths(size), machine.sawn_widths(size));
    let mut ways = [(longer, shorter), (shorter, longer)].into_iter();
    let (length, width) =
        ways.find(|&(length, width)| lengths.holds(length) && widths.holds(width))?;
    Some(machine.tally_basis(size).of(Rect::sized(length, width)))
}

/// The saws' own count of what they were fed, made and spoiled, kept with no knowledge of the order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub boards_fed: u64,
    /// Parts that were inspected and found clear and to size.
    pub parts: BTreeMap<Shape, u64>,
    pub salvage: u64,
    /// Parts that were sawn as told and came out wrong: the bad cuts.
    pub spoiled: u64,
    /// Jobs that ran more than once.
    pub repeated: u64,
    /// Pieces taken off the line uncut.
    pub rejected: u64,
}

impl Tally {
    /// Says how this differs from a ledger's tally of each size, if it does. The `machine` has the
    /// resolutions of the saws that cut them.
    pub fn disagreement<'a>(
        &self,
        counted: impl IntoIterator<Item = (&'a Size, Amount)>,
        machine: &Machine,
    ) -> Option<String> {
        if self.spoiled + self.repeated > 0 {
            let (spoiled, repeated) = (self.spoiled, self.repeated);
            return Some(format!("{spoiled} parts were spoiled, and {repeated} jobs ran twice"));
        }
        let mut both: BTreeMap<Shape, [u64; 2]> =
            self.parts.iter().map(|(&shape, &made)| (shape, [made, 0])).collect();
        // The saws cannot tell apart two glued or lineal sizes that take the same parts.
        let mut others: BTreeMap<[Span; 2], (&Size, Amount)> = BTreeMap::new();
        for (size, amount) in counted {
            let sides @ [lengths, widths] = [machine.sawn_lengths(size), machine.sawn_widths(size)];
            match size.make {
                Make::Solid => both.entry(shape(lengths.low, widths.low)).or_default()[1] += amount,
                Make::Glued | Make::Lineal { .. } => {
                    others.entry(sides).or_insert((size, 0)).1 += amount
                }
            }
        }
        // For each of those, the amount that can only be its own, and all that could be.
        let mut sawn = vec![0..=0; others.len()];
        for (shape, [made, booked]) in both.into_iter().filter(|(_, [made, booked])| made != booked)
        {
            let amounts = Vec::from_iter(others.values().map(|it| amount_as(it.0, shape, machine)));
            let takers = amounts.iter().flatten().count();
            if made < booked || takers == 0 {
                let size = Rect::sized(shape.0, shape.1).with_unit(Unit::In);
                return Some(format!(
                    "the saws made {made} of {size}, and the ledger has {booked}"
                ));
            }
            for (range, amount) in sawn.iter_mut().zip(amounts) {
                let amount = (made - booked) * amount.unwrap_or(0);
                *range =
                    range.start() + if takers == 1 { amount } else { 0 }..=range.end() + amount;
            }
        }
        let ((size, booked), sawn) =
            others.into_values().zip(sawn).find(|((_, it), sawn)| !sawn.contains(it))?;
        let [made, booked] = [*sawn.end(), booked].map(|amount| size.units(amount));
        Some(format!("the saws made {made} of {}, and the ledger has {booked}", size.id))
    }
}
