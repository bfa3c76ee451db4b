//! What the assembler hands out.

use super::defects::Readings;
use crate::model::{BadScan, Feed, Scan, ScanFlaw};

/// One board that passed the scanners.
#[derive(Debug)]
pub enum Finding {
    /// Its scan, and the readings that the defects were found in, if they were kept.
    Scan(Scan, Option<Readings>),
    /// The laser measured it, but the array read none of it. One defect covers it all.
    Unread(Scan),
    /// Its leading end passed unseen, as when it lay under the laser at the start. It has no id, so
    /// it gets no job, and the saw rejects it.
    LeadingEndUnseen,
}

impl Finding {
    /// What people are told of [`Finding::LeadingEndUnseen`].
    pub const NO_LEADING_END: &str = "the laser scanner missed the leading end of a board, which \
        is not cut. That follows a start, a reset of the encoder or lost frames.";

    /// The scan for the line. A board that is unread is rejected, so that it can be sent round again.
    pub fn into_scan(self) -> Option<Scan> {
        match self {
            Self::Scan(scan, _) => Some(scan),
            Self::Unread(scan) => {
                let why = BadScan { feed: Feed::Ultrasonic, flaw: ScanFlaw::Unread };
                Some(Scan { board: Err(why), ..scan })
            }
            Self::LeadingEndUnseen => None,
        }
    }
}
