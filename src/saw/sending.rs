//! One job on its way into a PLC's registers, in writes as long as that PLC takes.

use std::time::Duration;

use super::{Exchange, map};
use crate::model::job::JobId;
use crate::settings::links::SawLink;

/// The lengths of write to try in turn: the most that Modbus allows, the most that Delta and
/// Modicon PLCs take, and then halves, down to the control block's, which must fit in any case.
pub const WRITE_LIMITS: [u16; 6] = [123, 100, 64, 32, 16, map::CONTROL_WORDS];

/// How far a job has got.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    /// This many registers of the payload are written.
    Payload(u16),
    /// A write was refused for its address. Reading its last register tells a window that is too
    /// small from a write that is too long.
    Probing {
        written: u16,
        refused: u16,
    },
    Trigger,
    /// The trigger was written at this time, and the status has since been read this often.
    Triggered(Duration, u32),
    Unsendable,
}

/// An offer that the PLC has not echoed.
pub struct Sending {
    pub id: JobId,
    pub payload: Vec<u16>,
    pub stage: Stage,
    /// How often the PLC has ignored it.
    pub ignored: u32,
    /// When it was first offered.
    pub since: Duration,
}

impl Sending {
    /// Its next request, unless it only awaits its echo.
    pub fn request(&self, link: &SawLink, write_limit: u16) -> Option<Exchange> {
        let payload = link.base + map::PAYLOAD;
        match self.stage {
            Stage::Payload(written) => {
                let rest = self.payload[written.into()..].iter().copied();
                let words = rest.take(write_limit.into()).collect();
                Some(Exchange::Write { address: payload + written, words })
            }
            Stage::Probing { written, refused } => {
                Some(Exchange::Read { address: payload + (written + refused - 1), count: 1 })
            }
            Stage::Trigger => {
                let words = map::trigger(link, self.id);
                Some(Exchange::Write { address: link.base + map::TRIGGER, words })
            }
            Stage::Triggered(..) | Stage::Unsendable => None,
        }
    }

    pub const fn has_request(&self) -> bool {
        !matches!(self.stage, Stage::Triggered(..) | Stage::Unsendable)
    }

    /// The registers in the write that follows the first `written`.
    pub fn write_length(&self, written: u16, write_limit: u16) -> u16 {
        write_limit.min(self.payload.len() as u16 - written)
    }
}
