//! What a clear area is worth.

use std::cell::OnceCell;

use crate::model::{Length, Rect, Span};
use crate::solve::Job;
use crate::solve::bill::{Bill, Score};
use crate::solve::quota::Quota;
use crate::solve::stock::Side;
use crate::solve::strip::{Entry, Fronts, Menus, Window};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Valuation {
    /// The best pattern of cuttings that fits, as is usual for CORY.
    Pattern,
    /// The one most valuable cutting that fits, as in the thesis.
    Single,
}

/// From this length on, an area scores so much, and that entry of the menu is cut from it first.
type Rung = (Length, Score, usize);

pub struct Worth {
    pub menus: Menus,
    valuation: Valuation,
    /// One for each menu, worked out when it is first needed.
    ladders: Vec<OnceCell<Vec<Rung>>>,
    board_length: Length,
    crosscut_kerf: Length,
    rip_kerf: Length,
}

impl Worth {
    pub fn new(job: &Job<'_>, bill: &Bill, valuation: Valuation) -> Self {
        let board_length = job.stock.usable.length();
        let shortest = bill.items.iter().map(|item| item.length).min().unwrap_or(board_length);
        let scarce = |want| shortest * i64::from(bill.owed.of(want).min(1000)) < board_length;
        let menus = Menus::new(bill, job.stock.views(), &Quota::NONE, scarce);
        Self {
            ladders: vec![OnceCell::new(); menus.len()],
            menus,
            valuation,
            board_length,
            crosscut_kerf: job.machine.crosscut.kerf,
            rip_kerf: job.machine.rip.kerf,
        }
    }

    /// What this much of a strip is worth.
    pub fn of_length(&self, menu: usize, length: Length) -> Score {
        self.rung(menu, length).map_or(0, |rung| rung.1)
    }

    /// The cutting to take first from this much of a strip.
    pub fn first_cutting(&self, menu: usize, length: Length) -> Option<&Entry> {
        self.rung(menu, length).map(|rung| &self.menus.get(menu)[rung.2])
    }

    /// What an area of the board is worth. A pattern here is strips of one width, side by side.
    pub fn of_area(&self, view: usize, area: Rect) -> Score {
        let widths = self.menus.widths(view, area.width());
        let worth = |(index, &width): (usize, &Length)| {
            let strip = self.of_length(self.menus.for_room(view, index + 1, width), area.length());
            match self.valuation {
                Valuation::Pattern => {
                    strip * ((area.width() + self.rip_kerf) / (width + self.rip_kerf))
                }
                Valuation::Single => strip,
            }
        };
        widths.iter().enumerate().rev().step_by(widths.len() / 16 + 1).map(worth).max().unwrap_or(0)
    }

    fn rung(&self, menu: usize, length: Length) -> Option<&Rung> {
        let ladder = self.ladders[menu].get_or_init(|| self.ladder(menu));
        ladder[..ladder.partition_point(|rung| rung.0 <= length)].last()
    }

    fn ladder(&self, menu: usize) -> Vec<Rung> {
        if self.valuation == Valuation::Single {
            let mut ladder: Vec<Rung> = Vec::new();
            for (place, entry) in self.menus.get(menu).iter().enumerate() {
                if ladder.last().is_none_or(|rung| entry.score > rung.1) {
                    ladder.push((entry.length, entry.score, place));
                }
            }
            return ladder;
        }
        let window = Window {
            x: Span::new(Length::ZERO, self.board_length),
            menu,
            ceded: Length::ZERO,
            side: Side::Low,
        };
        let mut fronts = Fronts::rough();
        fronts.run(&[window], &self.menus, &Quota::NONE, self.crosscut_kerf);
        fronts
            .points()
            .map(|(next, score, entry)| (next - self.crosscut_kerf, score, entry))
            .collect()
    }
}
