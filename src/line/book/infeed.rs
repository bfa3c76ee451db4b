//! Which lumber is being fed, judged from the latest boards.
//!
//! Lumber comes in packs, so the latest board says what the next will be. But a pack may hold a stray
//! board, or be mixed throughout, and the bins must not change over for every board of that.

use std::collections::VecDeque;

use crate::model::{LumberClasses, LumberKind, Size};

/// The boards that are remembered.
const BOARDS: usize = 12;
/// This many boards in a row of a new kind are a new pack, and fewer may be strays.
const NEW_PACK: usize = 2;
/// This many boards in a row that suit no order are a pack that suits none.
const UNSUITED_PACK: usize = 5;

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
        self.boards.truncate(BOARDS);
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
        self.boards.len() == BOARDS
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
