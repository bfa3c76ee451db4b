//! One job on its way into a PLC's registers, and the requests that take it there.
//!
//! The payload is written first, in as many writes as it needs. The trigger is written last, and
//! the PLC then *echoes* the job's id in its status.

use std::time::Duration;

use super::{Exchange, map};
use crate::model::job::JobId;
use crate::settings::links::SawLink;

/// Some PLCs refuse long writes, so these numbers of registers are tried in turn. Modbus allows 123,
/// and Delta and Modicon PLCs take 100. The last is the control block's, which every PLC must take.
pub const WRITE_LIMITS: [u16; 6] = [123, 100, 64, 32, 16, map::CONTROL_WORDS];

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

/// An offer that the PLC has not echoed.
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
        let payload = link.base + map::PAYLOAD;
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
                let words = map::trigger(link, self.id);
                Some(Exchange::Write { address: link.base + map::TRIGGER, words })
            }
            Progress::Triggered { .. } | Progress::Unsendable => None,
        }
    }

    pub const fn has_request(&self) -> bool {
        !matches!(self.progress, Progress::Triggered { .. } | Progress::Unsendable)
    }

    /// How many registers the next write has, after `written` of them have been written.
    pub fn write_length(&self, written: u16, write_limit: u16) -> u16 {
        write_limit.min(self.payload.len() as u16 - written)
    }
}
