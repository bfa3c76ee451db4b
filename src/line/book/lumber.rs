//! The lumber's supply: which kinds are being fed, and how often their boards hold each size.
//!
//! A tally cannot tell a size that the lumber lacks from one that the solvers passed over. So after
//! each board the line makes a *survey*: it searches that board for the sizes that are in doubt.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::infeed::{Fed, Infeed};
use crate::control::{CutPart, Need, SizeKey};
use crate::model::{LumberClasses, LumberKind, Size, limits};

/// A common size is looked for again after this many boards without a part.
const TRUSTED_BOARDS: u32 = 8;
/// A size is rare if fewer than one board in this many holds it.
const RARE_GAP: f32 = 12.0;
/// A size that none of the first boards held is unseen after this many.
const UNSEEN_BOARDS: u32 = 6;
/// A size is missing after this many boards in a row without it, and four times its usual gap.
const MISSING_BOARDS: f32 = 25.0;

/// What the line has learnt of the lumber from its latest boards.
///
/// Invariants:
/// - **Something is being fed.** `fed` is never empty, and always follows from `infeed`.
/// - **Only its own lumber tells of a size.** A board changes the records of the sizes it suits.
#[derive(Clone)]
pub struct Lumber {
    infeed: Infeed,
    fed: Vec<Fed>,
    records: BTreeMap<SizeKey, SurveyRecord>,
}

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

/// What the latest plans and surveys have shown of one size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SurveyRecord {
    /// Boards since it was last cut or looked for.
    pub unsearched: u32,
    /// Boards in a row that were searched and did not hold it.
    pub misses: u32,
    /// The boards that it usually takes to find one. `None` until one is found.
    pub gap: Option<f32>,
}

impl Lumber {
    pub const fn infeed(&self) -> &Infeed {
        &self.infeed
    }

    /// The kinds of lumber being fed, the latest board's first.
    pub fn fed(&self) -> &[Fed] {
        &self.fed
    }

    /// Whether any of the lumber being fed suits this size.
    pub fn suits(&self, size: &Size, classes: &LumberClasses) -> bool {
        self.fed.iter().any(|fed| fed.suits(size, classes))
    }

    pub const fn records(&self) -> &BTreeMap<SizeKey, SurveyRecord> {
        &self.records
    }

    pub fn record(&self, key: SizeKey) -> SurveyRecord {
        self.records.get(&key).copied().unwrap_or_default()
    }

    pub fn supply(&self, key: SizeKey) -> Supply {
        self.record(key).supply()
    }

    /// Those of the `suited` sizes that a board is worth searching for, besides the ones that were
    /// `cut` from it. The one that has gone longest without a search comes first.
    pub fn in_doubt(&self, mut suited: Vec<Need>, cut: &[CutPart]) -> Vec<Need> {
        let was_cut = |key| cut.iter().any(|part| part.key == key);
        suited.retain(|need| self.record(need.key).is_in_doubt() && !was_cut(need.key));
        suited.sort_by_cached_key(|need| Reverse(self.record(need.key).unsearched));
        suited
    }

    pub(super) fn new(
        infeed: Infeed,
        records: BTreeMap<SizeKey, SurveyRecord>,
        classes: &LumberClasses,
    ) -> Self {
        Self { fed: infeed.kinds(classes), infeed, records }
    }

    pub(super) fn set_lot(&mut self, lot: LumberKind, classes: &LumberClasses) {
        self.infeed.set_lot(lot);
        self.fed = self.infeed.kinds(classes);
    }

    pub(super) fn note_board(&mut self, kind: LumberKind, classes: &LumberClasses) {
        self.infeed.note(kind);
        self.fed = self.infeed.kinds(classes);
    }

    pub(super) fn forget_boards(&mut self, classes: &LumberClasses) {
        self.infeed.boards.clear();
        self.fed = self.infeed.kinds(classes);
    }

    /// Takes in one board: the sizes that it `suited`, the parts that were `cut` from it, and whether
    /// it `held` each size that it was searched for. A size that no longer `matters` is forgotten.
    pub(super) fn note_survey(
        &mut self,
        suited: &[Need],
        cut: &[CutPart],
        held: &BTreeMap<SizeKey, bool>,
        matters: impl Fn(SizeKey) -> bool,
    ) {
        let updated = Vec::from_iter(suited.iter().map(|&Need { key, .. }| {
            let was_cut = cut.iter().any(|part| part.key == key).then_some(true);
            (key, self.record(key).after_board(was_cut.or(held.get(&key).copied())))
        }));
        // Every commit stores the records, so a very large book keeps only this lumber's.
        let has_room = self.records.len() <= limits::SIZES;
        self.records.retain(|&key, _| has_room && matters(key));
        self.records.extend(updated);
    }
}

impl Supply {
    /// Whether the size turns up often enough for a controller to steer by how fast it is cut.
    pub const fn has_a_rate(self) -> bool {
        matches!(self, Self::Common | Self::Rare)
    }
}

impl SurveyRecord {
    /// About how many boards it takes to find one that holds the size.
    pub fn boards_to_find(self) -> f64 {
        f64::from(self.gap.unwrap_or(0.0)).max(f64::from(self.misses))
    }

    fn supply(self) -> Supply {
        let misses = self.misses as f32;
        match self.gap {
            gap if misses >= MISSING_BOARDS.max(4.0 * gap.unwrap_or(0.0)) => Supply::Missing,
            Some(gap) if gap.max(misses) >= RARE_GAP => Supply::Rare,
            None if self.misses >= UNSEEN_BOARDS => Supply::Unseen,
            _ => Supply::Common,
        }
    }

    fn is_in_doubt(self) -> bool {
        self.misses > 0
            || self.unsearched >= TRUSTED_BOARDS
            || self.gap.is_none_or(|gap| gap >= RARE_GAP / 3.0)
    }

    /// The record after one more board. `held` is `None` if that board was not searched.
    fn after_board(self, held: Option<bool>) -> Self {
        match held {
            None => Self { unsearched: self.unsearched.saturating_add(1), ..self },
            Some(false) => Self { unsearched: 0, misses: self.misses.saturating_add(1), ..self },
            Some(true) => {
                // A very long run of misses means that poorer lumber was being fed. It is cut short
                // here, so that it does not make the size seem rare in the lumber that holds it.
                let longest = 4.0 * self.gap.unwrap_or(0.0).max(MISSING_BOARDS);
                let latest_gap = (self.misses.saturating_add(1) as f32).min(longest);
                let gap = match self.gap {
                    Some(gap) if self.is_in_doubt() => gap + (latest_gap - gap) / 4.0,
                    Some(gap) => gap,
                    None => latest_gap,
                };
                Self { unsearched: 0, misses: 0, gap: Some(gap) }
            }
        }
    }
}
