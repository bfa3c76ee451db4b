//! A job as a PLC reads it out of its registers, by `docs/plc.md`.

use crate::model::job::{Job, JobId, JobKind, Output, Piece, Recut, Role, Route};
use crate::model::{Length, Rect};
use crate::settings::links::{SawLink, WordOrder};

/// In the order of their codes, from 1.
pub const ROLES: [Role; 4] = [Role::Rip, Role::Crosscut, Role::Edger, Role::Panel];
const KINDS: [JobKind; 6] = [
    JobKind::Reject,
    JobKind::Pass,
    JobKind::Rip,
    JobKind::Crosscut,
    JobKind::Edge,
    JobKind::Panel,
];

/// CRC-16/MODBUS.
pub fn crc(bytes: impl IntoIterator<Item = u8>) -> u16 {
    let shift = |sum: u16, _| if sum & 1 == 1 { sum >> 1 ^ 0xA001 } else { sum >> 1 };
    bytes.into_iter().fold(0xFFFF, |sum, byte| (0..8).fold(sum ^ u16::from(byte), shift))
}

pub fn checksum(words: &[u16]) -> u16 {
    crc(words.iter().flat_map(|word| word.to_be_bytes()))
}

pub fn long(link: &SawLink, value: u32) -> [u16; 2] {
    let mut words = [(value >> 16) as u16, value as u16];
    if link.word_order == WordOrder::LowFirst {
        words.reverse();
    }
    words
}

/// Reads one field after another. Each gives `None` past the end, or for a code with no meaning.
pub struct Fields<'a> {
    pub link: &'a SawLink,
    pub words: &'a [u16],
}

impl Fields<'_> {
    pub fn word(&mut self) -> Option<u16> {
        self.words.split_off_first().copied()
    }

    pub fn id(&mut self) -> Option<JobId> {
        Some(JobId { epoch: self.long()?, number: self.long()? })
    }

    /// From the job's kind on. Only map 2 `has_position`.
    pub fn job(&mut self, has_position: bool) -> Option<Job> {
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
