//! Picks the rows that are for this saw from a program's list of everything in a design.

use super::columns::{ENABLED, GRAIN, LENGTH, MATERIAL_TYPE, ROTATE, WIDTH};
use super::contents::Table;
use super::format::ListKind;
use super::grid::{Cell, Record};
use super::layout::MaterialType;
use super::reading::SkipReason;
use crate::files::written::{Numeral, yes_or_no};

impl Table {
    /// Puts a program's words into ours. A part with no raw size at all takes its finished one.
    pub(super) fn translate(&self, record: &mut Record) {
        for position in &self.positions {
            let Some(cell) = record.cells.get_mut(position.index) else { continue };
            let is_choice = [ROTATE.key, GRAIN.key, ENABLED.key].contains(&position.column.key);
            // A table that has been through a data frame has 1.0 for 1.
            if is_choice && let Some(number) = Numeral::parse(&cell.text) {
                *cell = Cell::new(&number.value.to_string());
            }
            if let Some(word) = self.naming.layout.word_for(position.column.key, &cell.text) {
                *cell = Cell::new(word);
            }
        }
        let is_empty = [&LENGTH, &WIDTH].iter().all(|side| self.cell(record, side).is_none());
        for &(raw, finished) in self.naming.finished.iter().filter(|_| is_empty) {
            let side = record.filled(finished).filter(|cell| cell.length().is_ok()).cloned();
            if let (Some(side), Some(cell)) = (side, record.cells.get_mut(raw)) {
                *cell = side;
            }
        }
    }

    /// For each record, why it is not to be cut. The other saw's wood is skipped only if the list
    /// has some for this one, since whoever sends a list that has none means it to be cut here.
    pub(super) fn unwanted(
        &self,
        titles: &[Record],
        below: &[Record],
        kind: ListKind,
    ) -> Vec<Option<SkipReason>> {
        let layout = self.naming.layout;
        let mut section = None;
        let typed = titles.iter().chain(below).map(|record| {
            let mut texts = record.texts();
            if let (Some(title), None) = (texts.next(), texts.next()) {
                let is_type = layout.has_sections && layout.material_type(title).is_some();
                section = Some(title).filter(|_| is_type).or(section);
                return None;
            }
            let text = self.cell(record, &MATERIAL_TYPE).map(|it| it.text.as_str()).or(section)?;
            Some((layout.material_type(text)?, text))
        });
        let types = Vec::from_iter(typed).split_off(titles.len());
        let (own, other) = match kind {
            ListKind::Order => (MaterialType::SolidWood, SkipReason::SheetGoods),
            _ => (MaterialType::SheetGoods, SkipReason::SolidWood),
        };
        let has_own = types.iter().flatten().any(|&(it, _)| it == own);
        let reason = |(record, typed): (&Record, Option<(MaterialType, &str)>)| {
            let [length, width, count] = self.numbers(record);
            let is_sizeless =
                length.or(width).is_none() && count.is_some_and(|it| it.amount().is_some());
            match typed {
                _ if self.cell(record, &ENABLED).and_then(|it| yes_or_no(&it.text))
                    == Some(false) =>
                {
                    Some(SkipReason::SwitchedOff)
                }
                Some((MaterialType::NotCut, text)) => Some(SkipReason::NotCut(text.into())),
                Some((it, _)) if it != own && has_own => Some(other.clone()),
                None if is_sizeless && self.naming.is_export && layout.has_rows_without_sizes => {
                    Some(SkipReason::NoSize)
                }
                _ => None,
            }
        };
        below.iter().zip(types).map(reason).collect()
    }
}
