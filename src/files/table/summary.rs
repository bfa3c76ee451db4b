//! Knows a summary under the table, such as the area of each material.
//!
//! A row that has a length and a width is taken for part of one only under a header of its own
//! that gives those columns other meanings.

use std::collections::HashSet;

use super::columns::{ALL, DEMAND, STOCK};
use super::contents::Table;
use super::grid::{Cell, Record};
use super::header;
use super::heading::Heading;
use super::layout::MaterialType;

/// Words that make a title announce a summary.
const TITLES: &str = "summary summaries recap statistics zusammenfassung übersicht résumé \
                      récapitulatif resumen resumo riepilogo samenvatting podsumowanie souhrn итоги";
/// Words that do so only among others, since a bare "Total" may end one section of many.
const TOTALS: &str = "total totals summe summen totaux totales totali";
/// What a summary measures, and no part is called.
pub const MEASURES: &str = "area volume weight mass density waste yield efficiency utilisation \
                            utilization kerf cost sheets boards parts pieces footage \
                            m² m³ m2 m3 sqm fläche volumen gewicht teile platten \
                            surface pièces panneaux superficie";

/// How far the rows so far have gone into a summary.
#[derive(Default)]
pub struct Summary {
    stage: Stage,
    last_line: usize,
}

/// What has been seen of a summary.
#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Nothing,
    /// A title or a header. Rows that lack a side belong to it, up to the next size.
    Begun,
    /// A header whose words stand where the sizes' numbers did. All rows belong to it.
    OwnColumns,
}

impl Summary {
    /// Whether the record is a summary's header or one of its rows of figures. Its lines of words
    /// alone are left to be read as notes, since they may state a unit.
    pub fn takes(&mut self, table: &Table, record: &Record) -> bool {
        let follows_gap = record.line > std::mem::replace(&mut self.last_line, record.line) + 1;
        let Some(last_size) = table.records.last().map(|size| size.line) else { return false };
        let follows_words = table
            .reading
            .skipped
            .last()
            .is_some_and(|(line, reason)| *line > last_size && !reason.is_of_a_thing());
        let is_apart = follows_gap || follows_words || self.stage != Stage::Nothing;
        let numbers @ [length, width, _] = table.numbers(record);
        let is_number = |cell: Option<&Cell>| cell.is_some_and(|cell| cell.numeral().is_some());
        if self.stage != Stage::OwnColumns && is_number(length) && is_number(width) {
            self.stage = Stage::Nothing;
            return false;
        }
        let headings = Vec::from_iter(record.texts().take(50).map(Heading::new));
        let Some(first) = headings.first() else { return false };
        let has_figures = record.cells.iter().any(|cell| cell.numeral().is_some());
        if has_figures {
            let is_measure = first.has_word(MEASURES) && numbers.iter().flatten().count() == 1;
            if is_apart && is_measure && self.stage == Stage::Nothing {
                self.stage = Stage::Begun;
            }
            let is_in = self.stage != Stage::Nothing;
            return is_in
                && (self.stage == Stage::OwnColumns || numbers.into_iter().any(is_number));
        }
        let is_known = |it: &&Heading| {
            it.has_word(MEASURES) || it.has_word(TOTALS) || ALL.iter().any(|c| it.rank(c).is_some())
        };
        let known = headings.iter().filter(is_known).count();
        let is_announced = self.stage != Stage::Nothing;
        let names = |column| headings.iter().any(|it| it.rank(column).is_some());
        let counts_sheets = is_apart && names(&STOCK) && !names(&DEMAND);
        if header::is_header(record) && !counts_sheets {
            // This is a second list of sizes, which must not be passed over.
            self.stage = Stage::Nothing;
            return false;
        }
        // A size that is yet to be decided says the same of both sides.
        let are_distinct = HashSet::<&str>::from_iter(record.texts()).len() == headings.len();
        let is_header = headings.len() > 1
            && are_distinct
            && is_apart
            && (known > 1 || is_announced && known > 0);
        let is_title = first.has_word(TITLES)
            || table.naming.layout.material_type(&first.name) == Some(MaterialType::NotCut)
            || first.has_word(TOTALS) && record.texts().next().is_some_and(|it| it.contains(' '));
        if is_header && numbers.iter().flatten().count() > 1 {
            self.stage = Stage::OwnColumns;
            return true;
        }
        if (is_header || is_title) && self.stage == Stage::Nothing {
            self.stage = Stage::Begun;
        }
        self.stage == Stage::OwnColumns && numbers.iter().flatten().count() > 1
    }
}
