//! Tells the rows of sizes from the titles, notes and page headers around them, and from the rows
//! that are not for this saw.
//!
//! What might be a size is never passed over in silence.

use super::columns::{ENABLED, GRAIN, LENGTH, MATERIAL_TYPE, ROTATE, WIDTH};
use super::format::ListKind;
use super::grid::{Cell, Record, holds_a_row};
use super::layout::MaterialType;
use super::totals::{RowKind, Summary, Sums};
use super::units::{NoteLocation, statements};
use super::{SkipReason, Table, header};
use crate::files::error::InputError;
use crate::files::written::{Numeral, WrittenLength, yes_or_no};
use crate::model::limits;
use crate::model::words::quoted;

/// Sizes, notes and totals together.
const MOST_ROWS: usize = 10 * limits::SIZES;

impl Table {
    pub(super) fn take_titles(&mut self, titles: &[Record]) -> Result<(), InputError> {
        for title in titles {
            let [length, width, _] = self.numbers(title);
            if [length, width].iter().all(|cell| cell.is_some_and(|cell| cell.length().is_ok())) {
                let problem = "this row looks like a size, but stands above the header";
                let remedy =
                    "Move the header above every size. Sorting the rows may have moved it.";
                return Err(title.error(problem, remedy));
            }
            self.reading.skipped.push((title.line, SkipReason::Title));
            self.statements.extend(statements(title, NoteLocation::Title));
        }
        Ok(())
    }

    /// Takes the records below the header. `unwanted` says of each why it is not to be cut, if it is not.
    pub(super) fn fill(
        &mut self,
        header: &Record,
        below: Vec<Record>,
        unwanted: Vec<Option<SkipReason>>,
    ) -> Result<(), InputError> {
        let (mut sums, mut summary) = (Sums::default(), Summary::default());
        let mut may_be_total = None;
        for (index, (record, unwanted)) in below.into_iter().zip(unwanted).enumerate() {
            let line = record.line;
            if index == MOST_ROWS {
                let problem = format!("the list is past the limit of {MOST_ROWS} filled rows");
                return Err(record.error(problem, "Delete those that are no sizes."));
            }
            if self.take_units(&record)? {
                continue;
            }
            if self.repeats(header, &record) {
                self.reading.skipped.push((line, SkipReason::Header));
                self.take_note(&record)?;
                summary = Summary::default();
                sums.end_section();
                continue;
            }
            let in_summary = summary.takes(self, &record).then_some(SkipReason::Summary);
            if let Some(reason) = in_summary.or(unwanted) {
                self.reading.skipped.push((line, reason));
                continue;
            }
            if self.is_note(&record)? {
                self.reading.skipped.push((line, SkipReason::Note));
                self.take_note(&record)?;
                sums.end_section();
                continue;
            }
            let kind = sums.classify(self, &record)?;
            may_be_total = (kind == RowKind::TotalIfLast).then_some(line);
            match kind {
                RowKind::Total => {
                    self.reading.skipped.push((line, SkipReason::Total));
                    sums.end_section();
                    continue;
                }
                RowKind::Either => return Err(size_or_total().at_line(line)),
                RowKind::Size | RowKind::TotalIfLast => {}
            }
            if self.records.len() == limits::SIZES {
                let problem = format!("the list is past the limit of {} sizes", limits::SIZES);
                return Err(record.error(problem, "Split it in two."));
            }
            sums.add(self, &record);
            self.records.push(record);
        }
        if let Some(line) = may_be_total {
            return Err(size_or_total().at_line(line));
        }
        if self.records.is_empty() {
            let mut things = self.reading.skipped.iter().filter(|it| it.1.is_of_a_thing());
            if let Some((line, reason)) = things.next() {
                let problem = format!("every row is skipped, and this is the first: {reason}");
                let remedy = "Give at least one size to cut.";
                return Err(InputError::new(problem, remedy).at_line(*line));
            }
            return Err(header.error("there are no sizes below the header", "Give one a row."));
        }
        self.records.iter().try_for_each(|record| self.check_cell_count(header, record))
    }

    fn take_note(&mut self, note: &Record) -> Result<(), InputError> {
        let first_size = self.records.first().map_or(usize::MAX, |record| record.line);
        let last_size = self.records.last().map_or(0, |record| record.line);
        let among_sizes = first_size..last_size;
        for above in self.statements.iter_mut().filter(|it| among_sizes.contains(&it.line)) {
            above.until.get_or_insert(note.line);
        }
        self.statements.extend(statements(note, NoteLocation::BelowHeader));
        if self.statements.len() > limits::SIZES {
            let problem = format!("the list is past the limit of {} notes on units", limits::SIZES);
            return Err(note.error(problem, "State the unit once, in the header."));
        }
        Ok(())
    }

    /// Whether this is the header once more. Headings that are not read may differ.
    fn repeats(&self, header: &Record, record: &Record) -> bool {
        let is_same = |index| {
            let [one, other] = [header, record].map(|it| it.filled(index).map(|cell| &cell.text));
            one == other
        };
        self.positions.iter().all(|position| is_same(position.index))
            || record.texts().eq(header.texts())
    }

    /// Whether the record is only words: a heading, a remark or a rule.
    fn is_note(&self, record: &Record) -> Result<bool, InputError> {
        let numbers @ [length, width, _] = self.numbers(record);
        // The lower half of a size that is merged over two rows has no cell of its own.
        let filled: Vec<&Cell> = numbers.into_iter().flatten().filter(|it| !it.merged).collect();
        let is_failed_size = |cell: &Cell| cell.is_error() || is_two_sides(&cell.text);
        if filled.iter().any(|cell| cell.numeral().is_some())
            || record.texts().count() > 1
                && [length, width].into_iter().flatten().any(is_failed_size)
        {
            return Ok(false);
        }
        if !filled.is_empty() && header::is_header(record) {
            let problem = "a second header differs from the first";
            return Err(record.error(problem, "Keep one list in a file."));
        }
        let first = record.texts().next().unwrap_or_default();
        // "#12" is a part's number.
        if first.strip_prefix('#').is_some_and(|rest| !rest.starts_with(char::is_numeric)) {
            return Ok(true);
        }
        if record.texts().count() == 1 && is_unsplit(first) {
            let problem = format!("{} is not split into cells as the header is", quoted(first));
            return Err(record.error(problem, "Use one separator throughout."));
        }
        let is_rule = record.texts().all(|text| text.chars().all(|c| "-=_:".contains(c)));
        Ok(filled.len() <= 1 || is_rule)
    }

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
            let is_enabled = self.cell(record, &ENABLED).and_then(|it| yes_or_no(&it.text));
            match typed {
                _ if is_enabled == Some(false) => Some(SkipReason::SwitchedOff),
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

fn size_or_total() -> InputError {
    let problem = "this row adds up the rows above, so it could be a size or their total";
    InputError::new(problem, "Delete it if it is a total. If it is a size, move it up a row.")
}

/// `18 x 2 1/2`
fn is_two_sides(text: &str) -> bool {
    let sides = text.split(['x', 'X', '×']).take(4);
    sides.filter(|side| WrittenLength::parse(side).is_ok()).count() >= 2
}

/// Whether this is a row of sizes with spaces or the wrong separator between its cells.
fn is_unsplit(text: &str) -> bool {
    let numbers = text.split(' ').filter_map(Numeral::parse).count();
    (numbers >= 3 && text.split(' ').count() <= numbers + 1) || holds_a_row(text)
}
