//! How often one size turns up in the lumber, judged from the latest boards.

/// A common size is looked for again after this many boards without a part.
const TRUSTED_BOARDS: u32 = 8;
/// A size is rare if fewer than one board in this many holds it.
const RARE_GAP: f32 = 12.0;
/// A size that none of the first boards held is unseen after this many.
const UNSEEN_BOARDS: u32 = 6;
/// A size is missing after this many boards in a row without it, and four times its usual gap.
const MISSING_BOARDS: f32 = 25.0;

/// How often the lumber that is running holds a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    Common,
    Rare,
    /// None of the first few boards held it, so it is either rare or missing.
    Unseen,
    /// The lumber that is running does not seem to yield it at all.
    Missing,
}

impl Supply {
    /// Whether there is a rate to steer by.
    pub const fn has_a_rate(self) -> bool {
        matches!(self, Self::Common | Self::Rare)
    }
}

/// What has been seen lately of one size in the lumber.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sightings {
    /// Boards since it was last cut or looked for.
    pub unsearched: u32,
    /// Boards in a row that were looked at and did not hold it.
    pub misses: u32,
    /// The boards that it usually takes to find one. `None` until one is found.
    pub gap: Option<f32>,
}

impl Sightings {
    pub fn supply(self) -> Supply {
        let misses = self.misses as f32;
        match self.gap {
            gap if misses >= MISSING_BOARDS.max(4.0 * gap.unwrap_or(0.0)) => Supply::Missing,
            Some(gap) if gap.max(misses) >= RARE_GAP => Supply::Rare,
            None if self.misses >= UNSEEN_BOARDS => Supply::Unseen,
            _ => Supply::Common,
        }
    }

    pub fn is_in_doubt(self) -> bool {
        self.misses > 0
            || self.unsearched >= TRUSTED_BOARDS
            || self.gap.is_none_or(|gap| gap >= RARE_GAP / 3.0)
    }

    pub fn found(&mut self) {
        // A spell of other lumber says little about the lumber that holds it again.
        let spell =
            ((self.misses + 1) as f32).min(4.0 * self.gap.unwrap_or(0.0).max(MISSING_BOARDS));
        let gap = match self.gap {
            Some(gap) if self.is_in_doubt() => gap + (spell - gap) / 4.0,
            Some(gap) => gap,
            None => spell,
        };
        *self = Self { unsearched: 0, misses: 0, gap: Some(gap) };
    }
}
