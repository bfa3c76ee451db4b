//! The register map of `docs/plc.md`: how a status is read from registers, and how a job is written
//! to them. Each constant below is a block's offset from the saw's `base`, or its length.

use std::time::Duration;

use super::Problem;
use crate::model::job::Outcome::{Aborted, Cut, Missing, Rejected, Superseded, WrongSize};
use crate::model::job::Verdict::{Accepted, BadChecksum, OutOfRange, WrongBoot};
use crate::model::job::{
    JobId, JobKind, Offer, Outcome, Output, Recut, Report, Role, Route, SawState, SawStatus,
    Verdict,
};
use crate::model::{Length, limits};
use crate::settings::links::{SawLink, WordOrder};

pub const STATUS: u16 = 0;
pub const STATUS_WORDS: u16 = 53;
pub const CONTROL: u16 = 60;
pub const CONTROL_WORDS: u16 = 6;
pub const TRIGGER: u16 = 70;
pub const TRIGGER_WORDS: u16 = 4;
pub const PAYLOAD: u16 = 100;

/// The letters "RML1", with which every status block starts. Its two registers differ, so finding
/// it proves the word order as well as the address.
const MAGIC: u32 = 0x524D_4C31;
/// The setpoint of a blade that is lifted out of the cut.
const LIFTED: i32 = i32::MIN;
const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS);
/// What the codes in a status block stand for, from 1.
const VERDICTS: [Verdict; 4] = [Accepted, BadChecksum, OutOfRange, WrongBoot];
const OUTCOMES: [Outcome; 6] = [Cut, Rejected, Missing, WrongSize, Superseded, Aborted];

/// One Modbus request, at an address on the wire.
#[derive(Clone, Debug, PartialEq)]
pub enum Exchange {
    Read { address: u16, count: u16 },
    Write { address: u16, words: Vec<u16> },
}

/// The registers that a request has read, none for a write, or why it failed.
pub type Reply = Result<Vec<u16>, Problem>;

impl Exchange {
    pub const fn status(link: &SawLink) -> Self {
        Self::Read { address: link.base + STATUS, count: STATUS_WORDS }
    }

    /// If the PLC answers this, it has all the registers that the config's `window` says.
    pub const fn last_register(link: &SawLink) -> Self {
        Self::Read { address: link.base + (link.window - 1), count: 1 }
    }

    /// How many registers the request reads or writes.
    pub const fn registers(&self) -> u16 {
        match self {
            Self::Read { count, .. } => *count,
            Self::Write { words, .. } => words.len() as u16,
        }
    }
}

const fn role_code(role: Role) -> u16 {
    match role {
        Role::Rip => 1,
        Role::Crosscut => 2,
        Role::Edger => 3,
        Role::Panel => 4,
    }
}

pub fn checksum(words: &[u16]) -> u16 {
    let mut digest = CRC.digest();
    words.iter().for_each(|word| digest.update(&word.to_be_bytes()));
    digest.finalize()
}

const fn halves(value: u32, order: WordOrder) -> [u16; 2] {
    let (high, low) = ((value >> 16) as u16, value as u16);
    match order {
        WordOrder::HighFirst => [high, low],
        WordOrder::LowFirst => [low, high],
    }
}

/// Decodes a status block. The second value is the PLC's heartbeat, which changes while its
/// program runs.
pub fn status(link: &SawLink, words: &[u16]) -> Result<(SawStatus, u16), Problem> {
    let words: &[u16; STATUS_WORDS as usize] =
        words.try_into().map_err(|_| Problem::BadReply("it has the wrong length".into()))?;
    let long = |at: usize| match link.word_order {
        WordOrder::HighFirst => u32::from(words[at]) << 16 | u32::from(words[at + 1]),
        WordOrder::LowFirst => u32::from(words[at + 1]) << 16 | u32::from(words[at]),
    };
    let id = |at| JobId { epoch: long(at), number: long(at + 2) };
    require_magic(words, link.word_order)?;
    if words[52] != checksum(&words[..52]) {
        return Err(Problem::Torn);
    }
    let unknown =
        |register: u16| Problem::Unknown { register, value: words[usize::from(register)] };
    let version = Some(words[2]).filter(|it| (1..=2).contains(it)).ok_or(unknown(2))?;
    if words[3] != role_code(link.station.role) {
        let other = Role::ALL.into_iter().find(|&role| role_code(role) == words[3]);
        return Err(other.map_or(unknown(3), Problem::OtherSaw));
    }
    if i64::from(long(4)) != link.scale.as_nanometres() {
        return Err(Problem::Scale(Length::nanometres(long(4).into())));
    }
    let state = match words[8] {
        0 => SawState::Ready,
        1 => SawState::Busy,
        2 => SawState::Faulted(words[9]),
        _ => return Err(unknown(8)),
    };
    let verdict = coded(&VERDICTS, words[14]).ok_or(unknown(14))?;
    let outcome = coded(&OUTCOMES, words[15]).ok_or(unknown(15))?;
    let made = (0..limits::JOB_OUTPUTS).filter(|at| words[20 + at / 16] >> (at % 16) & 1 == 1);
    let status = SawStatus {
        boot: words[6],
        state,
        echo: verdict.map(|verdict| (id(10), verdict)),
        report: outcome.map(|outcome| Report { id: id(16), outcome, made: made.collect() }),
        knows_positions: version == 2,
    };
    Ok((status, words[7]))
}

/// The choice with this code, counting from 1. Code 0 means that there is none and gives
/// `Some(None)`. A code with no meaning gives `None`.
fn coded<T: Copy>(choices: &[T], code: u16) -> Option<Option<T>> {
    usize::from(code).checked_sub(1).map_or(Some(None), |at| choices.get(at).copied().map(Some))
}

/// Checks that the block starts with [`MAGIC`]. If not, where and how it was found shows what is
/// most likely wrong in the config.
fn require_magic(words: &[u16], order: WordOrder) -> Result<(), Problem> {
    let [first, second] = halves(MAGIC, order);
    let is_magic = |pair: &[u16]| pair == [first, second] || pair == [second, first];
    Err(match words.windows(2).position(is_magic) {
        Some(0) if words[0] == first => return Ok(()),
        Some(0) => Problem::WordOrder,
        Some(late) => Problem::Shifted(late as i32),
        None if [first, second].contains(&words[0]) => Problem::Shifted(-1),
        None => Problem::NoMagic,
    })
}

/// The control block: our heartbeat, whether to hold the infeed, and the report to acknowledge.
pub fn control(link: &SawLink, heartbeat: u16, hold: bool, ack: Option<JobId>) -> Vec<u16> {
    let ack = trigger(link, ack.unwrap_or(JobId { epoch: 0, number: 0 }));
    [heartbeat, hold.into()].into_iter().chain(ack).collect()
}

/// A job's id as registers. Writing it at [`TRIGGER`] tells the PLC that the payload is whole.
pub fn trigger(link: &SawLink, id: JobId) -> Vec<u16> {
    [id.epoch, id.number].into_iter().flat_map(|value| halves(value, link.word_order)).collect()
}

/// Why a job cannot be put into a PLC's registers. It reads as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unsendable {
    #[error("it needs {needed} registers, and the window has {window}")]
    TooLong { needed: usize, window: u16 },
    #[error("a length is too great for its registers")]
    LengthTooGreat,
    #[error("a setpoint lies between two counts of the scale")]
    BetweenCounts,
    #[error("the PLC has fewer registers than `window` says")]
    FewerRegisters,
    #[error("the PLC refuses writes to its payload's registers")]
    WritesRefused,
}

/// The job as the registers from [`PAYLOAD`] on. A PLC that `knows_positions` speaks version 2 of
/// the map, in which a payload ends with its piece's position on the belt.
pub fn payload(
    link: &SawLink,
    knows_positions: bool,
    Offer { id, boot, job }: &Offer,
) -> Result<Vec<u16>, Unsendable> {
    let kind = match job.kind {
        JobKind::Reject => 1,
        JobKind::Pass => 2,
        JobKind::Rip => 3,
        JobKind::Crosscut => 4,
        JobKind::Edge => 5,
        JobKind::Panel => 6,
    };
    // The first two registers are the checksum and the length, which are filled in last.
    let mut out = Writer { link, words: vec![0, 0] };
    out.words.extend(trigger(link, *id));
    out.words.extend([*boot, kind]);
    out.long(job.piece.tag);
    out.words.push(job.piece.number);
    out.nearest(job.piece.length)?;
    out.nearest(job.piece.width)?;
    job.line_up.iter().try_for_each(|&y| out.exact(y))?;
    out.words.extend([job.setpoints.len() as u16, job.outputs.len() as u16]);
    for setpoint in &job.setpoints {
        match *setpoint {
            Some(position) => out.exact(position)?,
            None => out.long(LIFTED.cast_unsigned()),
        }
    }
    job.outputs.iter().try_for_each(|output| out.output(output, job.kind))?;
    if knows_positions {
        out.words.push(job.piece.belt_position.is_some().into());
        out.long(job.piece.belt_position.unwrap_or(0));
    }
    let mut words = out.words;
    let needed = usize::from(PAYLOAD) + words.len();
    if needed > link.window.into() || job.outputs.len() > limits::JOB_OUTPUTS {
        return Err(Unsendable::TooLong { needed, window: link.window });
    }
    words[1] = words.len() as u16;
    words[0] = checksum(&words[1..]);
    Ok(words)
}

struct Writer<'a> {
    link: &'a SawLink,
    words: Vec<u16>,
}

impl Writer<'_> {
    fn long(&mut self, value: u32) {
        self.words.extend(halves(value, self.link.word_order));
    }

    /// Writes a length rounded to the nearest count. That suits a size that the PLC only compares
    /// with what it measures.
    fn nearest(&mut self, length: Length) -> Result<(), Unsendable> {
        let scale = self.link.scale;
        let count =
            i32::try_from((length * 2 + scale) / (scale * 2)).ok().filter(|&count| count != LIFTED);
        self.long(count.ok_or(Unsendable::LengthTooGreat)?.cast_unsigned());
        Ok(())
    }

    /// Writes a position that a blade follows. It is refused rather than rounded, since rounding
    /// could move a part onto a defect.
    fn exact(&mut self, length: Length) -> Result<(), Unsendable> {
        match length.is_multiple_of(self.link.scale) {
            true => self.nearest(length),
            false => Err(Unsendable::BetweenCounts),
        }
    }

    fn output(&mut self, output: &Output, kind: JobKind) -> Result<(), Unsendable> {
        let Output { rect, recut, route } = output;
        // Only a side that a blade makes must be exact. A strip or a section that goes on to another
        // saw may end at the board's own edge, which need not lie on a whole count.
        let finished = matches!(route, Route::Bin { .. });
        let sawn_ends = finished || kind == JobKind::Crosscut;
        for (position, sawn) in
            [(rect.x0, sawn_ends), (rect.y0, finished), (rect.x1, sawn_ends), (rect.y1, finished)]
        {
            if sawn { self.exact(position)? } else { self.nearest(position)? }
        }
        let (side, at) = match *recut {
            None => (0, Length::ZERO),
            Some(Recut::KeepLow(at)) => (1, at),
            Some(Recut::KeepHigh(at)) => (2, at),
        };
        self.words.push(side);
        self.exact(at)?;
        self.words.extend(match *route {
            Route::Saw { role, piece } => [role_code(role), piece, 0],
            Route::Bin { bin, grade } => [0, bin, grade],
        });
        Ok(())
    }
}

/// Some PLCs refuse long writes, so these numbers of registers are tried in turn. Modbus allows 123,
/// and Delta and Modicon PLCs take 100. The last is the control block's, which every PLC must take.
pub const WRITE_LIMITS: [u16; 6] = [123, 100, 64, 32, 16, CONTROL_WORDS];

/// How far a job has got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    /// This many registers of the payload are written.
    Payload(u16),
    /// A write of `refused` registers was refused, so its last register is to be read. If the PLC
    /// has that register, the write was too long. If not, the PLC's window is too small for the job.
    Probing { written: u16, refused: u16 },
    /// The payload is whole, and the trigger is to be written.
    Trigger,
    /// The trigger was written `at` this time, and so many `reads` of the status have had no echo.
    Triggered { at: Duration, reads: u32 },
    /// It has been given up.
    Unsendable,
}

/// One job on its way into a PLC's registers.
///
/// The payload is written first, in as many writes as it needs. The trigger is written last, and the
/// PLC then *echoes* the job's id in its status.
pub struct Sending {
    pub id: JobId,
    pub payload: Vec<u16>,
    pub progress: Progress,
    /// How often it has been written in full and drawn no echo.
    pub ignored: u32,
    /// When it was first offered.
    pub since: Duration,
}

impl Sending {
    /// The next request that sends it. There is none once it has been triggered or given up.
    pub fn request(&self, link: &SawLink, write_limit: u16) -> Option<Exchange> {
        let payload = link.base + PAYLOAD;
        match self.progress {
            Progress::Payload(written) => {
                let rest = self.payload[written.into()..].iter().copied();
                let words = rest.take(write_limit.into()).collect();
                Some(Exchange::Write { address: payload + written, words })
            }
            Progress::Probing { written, refused } => {
                Some(Exchange::Read { address: payload + (written + refused - 1), count: 1 })
            }
            Progress::Trigger => {
                let words = trigger(link, self.id);
                Some(Exchange::Write { address: link.base + TRIGGER, words })
            }
            Progress::Triggered { .. } | Progress::Unsendable => None,
        }
    }

    /// How many registers the next write has, after `written` of them have been written.
    pub fn write_length(&self, written: u16, write_limit: u16) -> u16 {
        write_limit.min(self.payload.len() as u16 - written)
    }
}
