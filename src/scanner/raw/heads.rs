//! Notices a sensor whose heads each send a frame of their own, so that no frame shows all the wood.

use super::NARROWEST_BOARD;
use crate::line::Alarm;
use crate::model::{Feed, Length, Span};
use crate::scanner::decode::RawFrame;

/// A sensor has several heads once its view has changed at this many counts, with no pause.
const CHANGES: u32 = 4;
/// A pause is this many counts in a row with no change.
const PAUSE: u32 = 8;
const NARROWEST: Length = Length::millimetres(NARROWEST_BOARD as f64);

/// How one sensor's view of the belt has changed from frame to frame.
#[derive(Default)]
pub struct Heads {
    last: Option<View>,
    changes: u32,
    /// The counts since the last change, which is 0 during the count that had it.
    steady: u32,
}

#[derive(Clone, Copy)]
struct View {
    count: u32,
    /// What the frame has values for, and what it has readings of.
    field: Span,
    read: Option<Span>,
}

impl Heads {
    pub fn take(&mut self, frame: &RawFrame) {
        let y = |at: usize| frame.first + frame.step * at as i64;
        let is_read = |value: &f32| !value.is_nan();
        let read =
            frame.values.iter().position(is_read).zip(frame.values.iter().rposition(is_read));
        let view = View {
            count: frame.count,
            field: Span::new(y(0), y(frame.values.len())),
            read: read.map(|(first, last)| Span::new(y(first), y(last + 1))),
        };
        let Some(last) = self.last.replace(view) else { return };
        let is_same_wood = last.count == view.count;
        self.steady = self.steady.saturating_add((!is_same_wood).into());
        let has_changed = match (last.read, view.read) {
            _ if differ(last.field, view.field) => true,
            (Some(last), Some(read)) => is_same_wood && differ(last, read),
            (None, Some(read)) => is_same_wood && read.size() >= NARROWEST,
            (_, None) => false,
        };
        if has_changed && self.steady > 0 {
            (self.changes, self.steady) = (self.changes.saturating_add(1), 0);
        } else if self.steady >= PAUSE {
            self.changes = 0;
        }
    }

    pub const fn are_several(&self) -> bool {
        self.changes >= CHANGES
    }

    pub fn alarm(&self, feed: Feed) -> Option<Alarm> {
        self.are_several().then(|| {
            Alarm::new(
                format!("{feed} heads"),
                format!("{feed} sends several frames for each trigger, each of a part of the belt"),
                "Have its bridge join the heads' values into one frame. Boards are rejected until then.",
            )
        })
    }
}

/// Whether each has room for a board that the other does not see.
fn differ(a: Span, b: Span) -> bool {
    let (low, high) = (a.low - b.low, a.high - b.high);
    low.min(high) >= NARROWEST || low.max(high) <= -NARROWEST
}
