//! Lets one board in at a time where a link is too slow for the jobs of two.
//!
//! A hold that waits for the board's scan reaches the PLC a few requests later, and by then a quick
//! infeed has let a second board go. So when the line frees the infeed, it is held again by the very
//! next request. If no board came in that moment the infeed is not a quick one, and is left free.

use std::time::Duration;

/// How long the infeed stays held, for the scan of a board that did come to reach the line.
const SCAN_AWAITED: Duration = Duration::from_secs(3);

/// The hold that one bus adds to the line's own.
#[derive(Default)]
pub struct Gate {
    /// Whether the line has held the infeed since it was last freed.
    was_held: bool,
    /// The session whose PLC holds the infeed again, and until when.
    shut: Option<(usize, Duration)>,
}

impl Gate {
    pub const fn note_hold(&mut self, line_holds: bool) {
        self.was_held |= line_holds;
    }

    /// No PLC on the bus holds the infeed now, and that of `session` was the last to be written to.
    pub fn note_free(&mut self, session: usize, too_slow: bool, now: Duration) {
        if std::mem::take(&mut self.was_held) && too_slow {
            self.shut = Some((session, now + SCAN_AWAITED));
        }
    }

    /// The session that must hold the infeed, whatever the line says.
    pub fn shut_by(&self, now: Duration) -> Option<usize> {
        self.shut.filter(|&(_, until)| now < until).map(|(session, _)| session)
    }
}
