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
    /// Wood went by that has no id. So it gets no job, and the saw rejects it.
    Unnamed(Unnamed),
}

/// Why wood that went by has no id. It reads as a clause, which is also the reason that the loss is
/// counted under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unnamed {
    #[error("the laser scanner missed the leading end of a board")]
    LeadingEndUnseen,
    #[error("a board passed the laser scanner while its count stood still")]
    CountStands,
    #[error("the ultrasonic scanner saw a board that the laser scanner did not")]
    LaserMissed,
}

impl Unnamed {
    /// What to check, as one or more sentences.
    pub const fn remedy(self) -> &'static str {
        match self {
            Self::LeadingEndUnseen => {
                "It is not cut. That follows a start, a reset of the encoder or lost frames."
            }
            Self::CountStands => {
                "It is not cut. Check the encoder, its wheel and its cable to the laser."
            }
            Self::LaserMissed => {
                "It is not cut. Check the laser, its window, its trigger and its encoder cable."
            }
        }
    }
}

impl Finding {
    /// The scan for the line. A board that is unread is rejected, so that it can be sent round again.
    pub fn into_scan(self) -> Result<Scan, Unnamed> {
        match self {
            Self::Scan(scan, _) => Ok(scan),
            Self::Unread(scan) => {
                let why = BadScan { feed: Feed::Ultrasonic, flaw: ScanFlaw::Unread };
                Ok(Scan { board: Err(why), ..scan })
            }
            Self::Unnamed(why) => Err(why),
        }
    }
}
