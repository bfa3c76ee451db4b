//! What the next board is asked for, and what the controller learns from it.

use std::sync::Arc;

use super::{EARLIER_BOARDS, Line};
use crate::control::{Need, SizeKey};
use crate::model::{Board, Unit, Want};

/// The wants for one board, and for each the size that it counts toward and its bin.
pub struct Asked {
    pub wants: Arc<[Want]>,
    pub sizes: Vec<(SizeKey, u16)>,
    pub for_stock: bool,
}

impl Line {
    /// Whether a board that came now would have anything to be cut for.
    pub(super) fn has_work(&self) -> bool {
        self.book.needs().iter().any(|need| need.owed() > 0) || !self.book.stock().is_empty()
    }

    pub(super) fn ask(&mut self) -> Asked {
        let mut needs = self.book.needs();
        let for_stock = needs.iter().all(|need| need.owed() == 0);
        let wants: Vec<Want> = if for_stock {
            needs = self.book.stock();
            let want =
                |need: &Need| Want { size: need.size.clone(), value: need.value, limit: None };
            needs.iter().map(want).collect()
        } else {
            self.controller.wants(&needs)
        };
        // Only the inventory strategy cuts a size that has given up its bin. That goes to bin 0.
        let sizes = needs.iter().map(|need| (need.key, self.book.bin(need.key).unwrap_or(0)));
        Asked { wants: wants.into(), sizes: sizes.collect(), for_stock }
    }

    /// Takes in a board that was used, with its parts already in flight.
    pub(super) fn learn(
        &mut self,
        asked: &Asked,
        board: &Arc<Board>,
        cut: impl Iterator<Item = usize>,
    ) {
        if !asked.for_stock {
            self.book.note_board(cut.map(|index| asked.wants[index].size.area(Unit::In)).sum());
            self.controller.step(&self.book.needs(), board);
        }
        if self.earlier_boards.len() >= EARLIER_BOARDS {
            self.earlier_boards.pop_front();
        }
        self.earlier_boards.push_back(board.clone());
    }
}
