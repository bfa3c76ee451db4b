//! A PLC's half of the handshake, by `docs/plc.md`.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::modbus::{BAD_VALUE, NO_SUCH_ADDRESS, crc};
use super::sawing;
use crate::model::job::JobKind::{Crosscut, Edge, Panel, Pass, Reject, Rip};
use crate::model::job::{Job, JobId, JobKind, Outcome, Output, Piece, Recut, Report, Role, Route};
use crate::model::{Length, Machine, Rect};
use crate::settings::links::{SawLink, WordOrder};

const CONTROL: usize = 60;
const TRIGGER: usize = 70;
const PAYLOAD: usize = 100;
/// Jobs and reports that it has room for.
const ROOM: usize = 128;
const HEARTBEAT_LOST: Duration = Duration::from_secs(3);
const NO_ID: JobId = JobId { epoch: 0, number: 0 };

const ACCEPTED: u16 = 1;
const BAD_CHECKSUM: u16 = 2;
const OUT_OF_RANGE: u16 = 3;
const WRONG_BOOT: u16 = 4;

/// A PLC's health, as the fault simulation sets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Sound,
    Busy,
    Faulted,
    /// It finds every job out of range.
    Refusing,
}

/// How a PLC falls short of an ideal one. The default is ideal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// The time from one scan to the next. Writes take effect, and the status changes, only then.
    pub scan: Duration,
    /// The most registers that it takes in one write.
    pub write: Option<u16>,
    /// Whether it answers a longer write with exception 2, and not 3.
    pub blames_address: bool,
}

/// A job in a PLC's queue, which waits for its piece.
pub struct AcceptedJob {
    pub id: JobId,
    pub job: Job,
    /// On the conveyor's clock, which stands still when the line does.
    pub since: Duration,
}

/// One saw's PLC: its registers, its queues and its program.
pub struct Plc {
    pub link: SawLink,
    pub limits: Limits,
    /// How many counts a board's position may be from its job's. A PLC that has this speaks map 2.
    pub count_tolerance: Option<u32>,
    pub condition: Condition,
    pub boot: u16,
    pub jobs: Vec<AcceptedJob>,
    pub machine: Arc<Machine>,
    registers: Vec<u16>,
    heartbeat: u16,
    next_scan: Duration,
    /// The PC's heartbeat, and when it last moved.
    pc_heartbeat: (u16, Option<Duration>),
    hears_pc: bool,
    echo: (JobId, u16),
    reports: VecDeque<Report>,
}

impl Plc {
    pub fn new(link: SawLink, machine: Arc<Machine>, boot: u16) -> Self {
        Self {
            registers: vec![0; link.window.into()],
            link,
            limits: Limits::default(),
            count_tolerance: None,
            next_scan: Duration::ZERO,
            condition: Condition::Sound,
            boot,
            jobs: Vec::new(),
            machine,
            heartbeat: 0,
            pc_heartbeat: (0, None),
            hears_pc: false,
            echo: (NO_ID, 0),
            reports: VecDeque::new(),
        }
    }

    /// It keeps nothing but its boot counter.
    pub fn reboot(&mut self) {
        let fresh = Self::new(self.link.clone(), self.machine.clone(), self.boot.wrapping_add(1));
        *self = Self { limits: self.limits, count_tolerance: self.count_tolerance, ..fresh };
        self.publish();
    }

    /// `Err` is a Modbus exception code.
    pub fn read(&mut self, address: u16, count: u16) -> Result<Vec<u16>, u8> {
        if self.limits.scan.is_zero() || self.next_scan.is_zero() {
            self.publish();
        }
        self.span(address, count.into()).map(|words| words.to_vec())
    }

    pub fn write(&mut self, address: u16, words: &[u16]) -> Result<(), u8> {
        if self.limits.write.is_some_and(|most| words.len() > most.into()) {
            return Err(if self.limits.blames_address { NO_SUCH_ADDRESS } else { BAD_VALUE });
        }
        self.span(address, words.len()).map(|span| span.copy_from_slice(words))
    }

    /// One scan of its program, if one is due. Returns the piece of a job that it has just accepted.
    pub fn scan(&mut self, now: Duration, conveyor: Duration) -> Option<Piece> {
        if self.limits.scan.is_zero() {
            return self.run_program(now, conveyor);
        }
        if now < self.next_scan {
            return None;
        }
        self.next_scan = now + self.limits.scan;
        let accepted = self.run_program(now, conveyor);
        self.publish();
        accepted
    }

    fn run_program(&mut self, now: Duration, conveyor: Duration) -> Option<Piece> {
        self.heartbeat = self.heartbeat.wrapping_add(1);
        if self.registers[CONTROL] != self.pc_heartbeat.0 {
            self.pc_heartbeat = (self.registers[CONTROL], Some(now));
        }
        self.hears_pc = self.pc_heartbeat.1.is_some_and(|at| now < at + HEARTBEAT_LOST);
        let ack = self.fields(CONTROL + 2).id();
        self.reports.pop_front_if(|report| Some(report.id) == ack);

        let id =
            self.fields(TRIGGER).id().filter(|&id| Some(id) == self.fields(PAYLOAD + 2).id())?;
        let is_new = id.epoch != self.echo.0.epoch || id.number > self.echo.0.number;
        if id == NO_ID || !is_new || self.state() != 0 {
            return None;
        }
        let job = self.job();
        self.echo = (id, job.as_ref().err().copied().unwrap_or(ACCEPTED));
        let job = job.ok()?;
        let piece = job.piece;
        if let Some(earlier) = self.take_job(piece) {
            self.report(earlier.id, Outcome::Superseded, Vec::new());
        }
        self.jobs.push(AcceptedJob { id, job, since: conveyor });
        Some(piece)
    }

    pub fn take_job(&mut self, piece: Piece) -> Option<AcceptedJob> {
        let is_its = |AcceptedJob { job, .. }: &AcceptedJob| match job.piece.belt_position {
            Some(named) => {
                piece.belt_position.zip(self.count_tolerance).is_some_and(|(seen, most)| {
                    named.wrapping_sub(seen).cast_signed().unsigned_abs() <= most
                })
            }
            None => (job.piece.tag, job.piece.number) == (piece.tag, piece.number),
        };
        self.jobs.iter().position(is_its).map(|at| self.jobs.remove(at))
    }

    pub fn report(&mut self, id: JobId, outcome: Outcome, made: Vec<usize>) {
        self.reports.push_back(Report { id, outcome, made });
    }

    pub fn is_running(&self) -> bool {
        self.hears_pc && matches!(self.condition, Condition::Sound | Condition::Refusing)
    }

    pub fn holds_infeed(&self) -> bool {
        !self.is_running() || self.registers[CONTROL + 1] != 0
    }

    pub fn is_idle(&self) -> bool {
        self.jobs.is_empty() && self.reports.is_empty()
    }

    /// The job in the payload, or the verdict on it.
    fn job(&self) -> Result<Job, u16> {
        let length = usize::from(self.registers[PAYLOAD + 1]);
        let words = self.registers[PAYLOAD..].get(..length.max(8)).ok_or(BAD_CHECKSUM)?;
        if words[0] != checksum(&words[1..]) {
            return Err(BAD_CHECKSUM);
        }
        if words[6] != self.boot {
            return Err(WRONG_BOOT);
        }
        let job =
            Fields { link: &self.link, words: &words[7..] }.job(self.count_tolerance.is_some());
        let possible = |job: &Job| sawing::is_possible(job, self.link.station.role, &self.machine);
        job.filter(|job| possible(job) && self.condition != Condition::Refusing).ok_or(OUT_OF_RANGE)
    }

    fn state(&self) -> u16 {
        match self.condition {
            Condition::Faulted => 2,
            _ => (!self.is_running() || self.jobs.len() + self.reports.len() >= ROOM).into(),
        }
    }

    /// Writes its status block.
    fn publish(&mut self) {
        let long = |value| long(&self.link, value);
        let id = |id: JobId| [long(id.epoch), long(id.number)].concat();
        let report = self.reports.front();
        let outcome = report.map_or(0, |report| match report.outcome {
            Outcome::Cut => 1,
            Outcome::Rejected => 2,
            Outcome::Missing => 3,
            Outcome::WrongSize => 4,
            Outcome::Superseded => 5,
            _ => 6,
        });
        let mut made = [0; 32];
        for at in report.iter().flat_map(|report| &report.made) {
            made[at / 16] |= 1 << (at % 16);
        }
        let role = ROLES.iter().position(|&role| role == self.link.station.role);
        let saw = role.map_or(0, |at| at as u16 + 1);
        let fault = if self.condition == Condition::Faulted { 17 } else { 0 };
        let mut words = [
            &long(0x524D_4C31)[..],
            &[if self.count_tolerance.is_some() { 2 } else { 1 }, saw],
            &long(self.link.scale.as_nanometres() as u32),
            &[self.boot, self.heartbeat, self.state(), fault],
            &id(self.echo.0),
            &[self.echo.1, outcome],
            &id(report.map_or(NO_ID, |report| report.id)),
            &made,
        ]
        .concat();
        words.push(checksum(&words));
        self.registers[..words.len()].copy_from_slice(&words);
    }

    fn span(&mut self, address: u16, count: usize) -> Result<&mut [u16], u8> {
        let start = usize::from(address.checked_sub(self.link.base).ok_or(NO_SUCH_ADDRESS)?);
        self.registers.get_mut(start..start + count).ok_or(NO_SUCH_ADDRESS)
    }

    fn fields(&self, from: usize) -> Fields<'_> {
        Fields { link: &self.link, words: &self.registers[from..] }
    }
}

/// In the order of their codes, from 1.
const ROLES: [Role; 4] = [Role::Rip, Role::Crosscut, Role::Edger, Role::Panel];
const KINDS: [JobKind; 6] = [Reject, Pass, Rip, Crosscut, Edge, Panel];

fn checksum(words: &[u16]) -> u16 {
    crc(words.iter().flat_map(|word| word.to_be_bytes()))
}

fn long(link: &SawLink, value: u32) -> [u16; 2] {
    let mut words = [(value >> 16) as u16, value as u16];
    if link.word_order == WordOrder::LowFirst {
        words.reverse();
    }
    words
}

/// Reads one field after another out of the registers. Each gives `None` past the end, or for a code
/// with no meaning.
struct Fields<'a> {
    link: &'a SawLink,
    words: &'a [u16],
}

impl Fields<'_> {
    fn word(&mut self) -> Option<u16> {
        self.words.split_off_first().copied()
    }

    fn id(&mut self) -> Option<JobId> {
        Some(JobId { epoch: self.long()?, number: self.long()? })
    }

    /// From the job's kind on. Only map 2 `has_position`.
    fn job(&mut self, has_position: bool) -> Option<Job> {
        let kind = *KINDS.get(usize::from(self.word()?).checked_sub(1)?)?;
        let (tag, number) = (self.long()?, self.word()?);
        let mut piece = Piece { number, ..Piece::whole(tag, self.length()?, self.length()?) };
        let line_up = [self.length()?, self.length()?];
        let (setpoints, outputs) = (self.word()?, self.word()?);
        let setpoints = (0..setpoints).map(|_| self.setpoint()).collect::<Option<_>>()?;
        let outputs = (0..outputs).map(|_| self.output()).collect::<Option<_>>()?;
        if has_position {
            let (is_counted, count) = (self.word()? == 1, self.long()?);
            piece.belt_position = is_counted.then_some(count);
        }
        self.words.is_empty().then_some(Job { kind, piece, line_up, setpoints, outputs })
    }

    fn long(&mut self) -> Option<u32> {
        let (first, second) = (u32::from(self.word()?), u32::from(self.word()?));
        Some(match self.link.word_order {
            WordOrder::HighFirst => first << 16 | second,
            WordOrder::LowFirst => second << 16 | first,
        })
    }

    fn setpoint(&mut self) -> Option<Option<Length>> {
        let count = self.long()?.cast_signed();
        Some((count != i32::MIN).then(|| self.link.scale * i64::from(count)))
    }

    fn length(&mut self) -> Option<Length> {
        self.setpoint()?
    }

    fn output(&mut self) -> Option<Output> {
        let (x0, y0, x1, y1) = (self.length()?, self.length()?, self.length()?, self.length()?);
        let recut = match (self.word()?, self.length()?) {
            (0, _) => None,
            (1, at) => Some(Recut::KeepLow(at)),
            (2, at) => Some(Recut::KeepHigh(at)),
            _ => return None,
        };
        let route = match (self.word()?, self.word()?, self.word()?) {
            (0, bin, grade) => Route::Bin { bin, grade },
            (saw, piece, _) => Route::Saw { role: *ROLES.get(usize::from(saw) - 1)?, piece },
        };
        Some(Output { rect: Rect { x0, y0, x1, y1 }, recut, route })
    }
}
