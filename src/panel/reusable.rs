//! The offcuts that a plan's cuts leave, and that are large enough to go back into stock.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::pattern::{Pattern, Plan};
use super::request::{Request, Sheet};
use crate::model::{Direction, Length, Rect, Unit};

impl Pattern {
    /// The pieces that are neither parts nor cut again, with no side under `least`, largest first.
    pub fn offcuts(&self, least: Length) -> Vec<Rect> {
        let used = self.cuts.iter().map(|cut| cut.piece).chain(self.parts.iter().map(|it| it.rect));
        let used: HashSet<Rect> = used.collect();
        let pieces = self.cuts.iter().flat_map(|cut| {
            let (blade, piece) = (cut.rect, cut.piece);
            match cut.direction {
                Direction::Rip => [Rect { y1: blade.y0, ..piece }, Rect { y0: blade.y1, ..piece }],
                Direction::Crosscut => {
                    [Rect { x1: blade.x0, ..piece }, Rect { x0: blade.x1, ..piece }]
                }
            }
        });
        let least = least.max(Length::nanometres(1));
        let is_reusable =
            |piece: &Rect| piece.x1 - piece.x0 >= least && piece.y1 - piece.y0 >= least;
        let mut offcuts =
            Vec::from_iter(pieces.filter(is_reusable).filter(|it| !used.contains(it)));
        offcuts.sort_by_key(|&offcut| Reverse(exact_area(offcut)));
        offcuts
    }
}

impl Plan {
    /// Every reusable offcut as a sheet, largest first. Its cost is its share of its sheet's, and
    /// its id is one that the request's sheets do not have.
    pub fn offcuts(&self, request: &Request) -> Vec<Sheet> {
        let mut all = Vec::new();
        for pattern in &self.patterns {
            let offcuts = pattern.offcuts(request.options.least_offcut).into_iter();
            all.extend(offcuts.map(|offcut| (offcut, pattern)));
        }
        all.sort_by_key(|&(offcut, _)| (Reverse(exact_area(offcut)), offcut.length()));
        let ids = (1..).map(|number| format!("offcut {number}"));
        let mut ids = ids.filter(|id| request.sheets.iter().all(|sheet| sheet.id != *id));
        let mut sheets: Vec<Sheet> = Vec::new();
        for (offcut, Pattern { sheet, count, .. }) in all {
            let (length, width) = (offcut.length(), offcut.width());
            let count = u32::try_from(*count).unwrap_or(u32::MAX);
            let alike =
                sheets.iter_mut().rev().take_while(|it| (it.length, it.width) == (length, width));
            if let Some(same) = alike.into_iter().find(|it| it.material == sheet.material) {
                same.stock = same.stock.map(|stock| stock.saturating_add(count));
                continue;
            }
            let share = offcut.area(Unit::Mm) / sheet.rect().area(Unit::Mm);
            sheets.push(Sheet {
                id: ids.next().expect("the numbers outlast the sheets"),
                length,
                width,
                cost: sheet.cost.map(|cost| (cost * share * 100.0).round() / 100.0),
                stock: Some(count),
                material: sheet.material.clone(),
            });
        }
        sheets
    }
}

pub fn exact_area(rect: Rect) -> i128 {
    i128::from(rect.length().as_nanometres()) * i128::from(rect.width().as_nanometres())
}
