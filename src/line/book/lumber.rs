//! The lumber's supply: which kinds are being fed, and how often their boards hold each size.
//!
//! Lumber comes in packs, so the latest board says what the next will be. But a pack may hold a stray
//! board, or be mixed throughout, and the bins must not change over for every board of that.
//!
//! A tally cannot tell a size that the lumber lacks from one that the solvers passed over. So after
//! each board the line makes a *survey*: it searches that board for the sizes that are in doubt.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use crate::control::{CutPart, Need, SizeKey};
use crate::model::{LumberClasses, LumberKind, Size, limits};

/// The boards that are remembered.
const BOARDS_REMEMBERED: usize = 12;
/// This many boards in a row of a new kind are a new pack, and fewer may be strays.
const NEW_PACK: usize = 2;
/// This many boards in a row that suit no order are a pack that suits none.
const UNSUITED_PACK: usize = 5;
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

/// The lot in force, and the latest boards since it was set.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Infeed {
    pub lot: LumberKind,
    /// Newest first.
    pub boards: VecDeque<LumberKind>,
}

/// One kind of lumber that the next board may be.
#[derive(Clone, Debug, PartialEq)]
pub enum Fed {
    /// As boards have shown it.
    Scanned(LumberKind),
    /// As the lot says, before any board. The scans may add what it leaves unsaid.
    Announced(LumberKind),
}

impl Fed {
    pub const fn kind(&self) -> &LumberKind {
        match self {
            Self::Scanned(kind) | Self::Announced(kind) => kind,
        }
    }

    pub fn suits(&self, size: &Size, classes: &LumberClasses) -> bool {
        match self {
            Self::Scanned(kind) => classes.kind_suits(size, kind),
            Self::Announced(kind) => classes.may_suit(size, kind),
        }
    }

    /// Whether nothing is known of it yet.
    pub fn is_unknown(&self) -> bool {
        *self == Self::Announced(LumberKind::default())
    }
}

impl Infeed {
    pub fn set_lot(&mut self, lot: LumberKind) {
        if lot != self.lot {
            *self = Self { lot, boards: VecDeque::new() };
        }
    }

    pub fn note(&mut self, kind: LumberKind) {
        self.boards.push_front(kind);
        self.boards.truncate(BOARDS_REMEMBERED);
    }

    /// The kinds that the next board may be, the latest board's first. There is at least one.
    ///
    /// If the remembered boards are one pack followed by a new pack, only the new one counts. After
    /// any more changes than that the lumber is taken to be mixed, and every kind counts.
    pub fn kinds(&self, classes: &LumberClasses) -> Vec<Fed> {
        let boards = Vec::from_iter(&self.boards);
        let runs = Vec::from_iter(boards.chunk_by(|a, b| classes.are_alike(a, b)));
        let runs = match runs[..] {
            [] => return vec![Fed::Announced(self.lot.clone())],
            [latest, _] if latest.len() >= NEW_PACK => &runs[..1],
            _ => &runs,
        };
        let mut kinds: Vec<Fed> = Vec::new();
        for &board in runs.iter().copied().flatten() {
            // Boards of one class count as one kind. The thickest of them stands for it, since a size
            // whose thickness lies within the class can be cut only from the thicker boards.
            match kinds.iter().position(|known| classes.are_alike(known.kind(), board)) {
                None => kinds.push(Fed::Scanned(board.clone())),
                Some(at) if board.thickness > kinds[at].kind().thickness => {
                    kinds[at] = Fed::Scanned(board.clone());
                }
                Some(_) => {}
            }
        }
        kinds
    }

    /// Whether so many of the latest boards have failed to suit that the rest of the pack will too.
    pub fn shows_a_pack(&self, suits: impl Fn(&LumberKind) -> bool) -> bool {
        self.boards.iter().take_while(|kind| !suits(kind)).count() >= UNSUITED_PACK
    }

    /// Whether the latest boards, as many as are remembered, are all of one kind.
    pub fn is_steady(&self, classes: &LumberClasses) -> bool {
        self.boards.len() == BOARDS_REMEMBERED
            && self.boards.iter().all(|kind| classes.are_alike(kind, &self.boards[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The species that are being fed after these boards, each a letter, oldest first.
    fn fed_after(boards: &str) -> String {
        let (mut infeed, classes) = (Infeed::default(), LumberClasses::default());
        infeed.set_lot(classes.kind(Some("lot"), None));
        boards.chars().for_each(|it| infeed.note(classes.kind(Some(&it.to_string()), None)));
        let kinds = infeed.kinds(&classes);
        kinds.iter().filter_map(|fed| fed.kind().species.clone()).collect()
    }

    #[test]
    fn two_boards_are_a_new_pack_unless_the_lumber_is_mixed() {
        let boards = ["", "ooo", "ooom", "ooomm", "ooomoo", "omomoo", "omoooooooooooo"];
        assert_eq!(boards.map(fed_after), ["lot", "o", "mo", "m", "om", "om", "o"]);
    }
}
