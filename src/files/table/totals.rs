//! Knows a totals row by its label and its sums, and a summary under the table by its words. It
//! never takes a part for either.

use std::collections::HashSet;

use super::Table;
use super::columns::{ALL, DEMAND, ID, LENGTH, NAME, STOCK, WIDTH};
use super::grid::{Cell, Record};
use super::header::{self, Heading};
use super::layout::MaterialType;
use crate::files::error::InputError;
use crate::files::written::{DecimalMark, is_among};

const LABELS: &str = "total totals subtotal subtotals grandtotal tot ttl sum summe gesamt \
                      gesamtsumme zwischensumme ergebnis gesamtergebnis teilergebnis totaal totale \
                      totaux somme suma σ ∑";
const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];

/// The length, the width and the count of a record.
pub type Numbers<'a> = [Option<&'a Cell>; 3];

/// Running sums of the sizes read so far, to compare a possible totals row with.
#[derive(Default)]
pub struct Sums {
    all: Sum,
    /// Since the last heading or total.
    section: Sum,
    named: usize,
}

/// What some sizes add up to, under either decimal mark.
#[derive(Default)]
struct Sum {
    rows: usize,
    columns: [[f64; 2]; 3],
}

/// Whether a row of numbers is a size or a total, as far as that can be told.
#[derive(PartialEq)]
pub enum RowKind {
    Total,
    Size,
    /// It adds up the rows above, as a size can by chance, and nothing else sets it apart.
    TotalIfLast,
    /// It has a name of its own, yet adds up too many rows for chance.
    Either,
}

impl Sum {
    fn add(&mut self, numbers: Numbers<'_>) {
        self.rows += 1;
        for (sums, cell) in self.columns.iter_mut().zip(numbers) {
            let Some(numeral) = cell.and_then(Cell::numeral) else { continue };
            sums.iter_mut().zip(MARKS).for_each(|(sum, mark)| *sum += numeral.under(mark));
        }
    }

    /// Which of the numbers are this sum.
    fn matches(&self, numbers: Numbers<'_>) -> [bool; 3] {
        [0, 1, 2].map(|column| {
            let Some(total) = numbers[column].and_then(Cell::numeral) else { return false };
            let mut readings = self.columns[column].into_iter().zip(MARKS);
            self.rows > 0 && readings.any(|(sum, mark)| (sum - total.under(mark)).abs() < 0.01)
        })
    }
}

impl Sums {
    pub fn add(&mut self, table: &Table, record: &Record) {
        self.named += usize::from(table.name(record).is_some());
        self.all.add(table.numbers(record));
        self.section.add(table.numbers(record));
    }

    pub fn end_section(&mut self) {
        self.section = Sum::default();
    }

    pub fn classify(&self, table: &Table, record: &Record) -> Result<RowKind, InputError> {
        let numbers @ [length, width, count] = table.numbers(record);
        let matching_cells = |sum: &&Sum| sum.matches(numbers).into_iter().filter(|&is| is).count();
        let sum =
            [&self.section, &self.all].into_iter().max_by_key(matching_cells).unwrap_or(&self.all);
        let [sums_length, sums_width, sums_count] = sum.matches(numbers);
        let (name, first) = (table.name(record), record.texts().next().unwrap_or_default());
        let labelled = is_label(first);
        let texts = [name, length, width].into_iter().flatten().map(|cell| cell.text.as_str());
        let mentioned = texts.chain([first]).flat_map(|text| text.split(' ')).any(is_label);
        let sides = || [length, width].into_iter().flatten();
        let has_sides = sides().filter(|cell| cell.numeral().is_some()).count() == 2;
        let is_total = if has_sides && labelled {
            if !(sums_count || sums_length) {
                let problem = "this row is called a total, but does not add up the rows above";
                return Err(record.error(problem, "Delete it, or rename it if it is a part."));
            }
            true
        } else if has_sides && mentioned {
            sum.rows > 1 && sums_length && sums_width
        } else if has_sides {
            let sums_all = sum.rows > 1 && sums_length && sums_width && sums_count;
            if sums_all && name.is_none() && self.named < self.all.rows {
                return Ok(RowKind::TotalIfLast);
            }
            if sums_all && name.is_some() && sum.rows > 2 {
                return Ok(RowKind::Either);
            }
            sums_all && name.is_none()
        } else if mentioned {
            let no_size = sides().all(|cell| !cell.text.contains(char::is_numeric));
            labelled || no_size || (sides().count() == 1 && (count.is_none() || sums_count))
        } else {
            let called_total = || record.texts().flat_map(|text| text.split(' ')).any(is_label);
            sides().count() == 0 && name.is_none() && (sums_count || called_total())
        };
        Ok(if is_total { RowKind::Total } else { RowKind::Size })
    }
}

impl Table {
    pub(super) fn numbers<'a>(&self, record: &'a Record) -> Numbers<'a> {
        let count = self.cell(record, &DEMAND).or(self.cell(record, &STOCK));
        [self.cell(record, &LENGTH), self.cell(record, &WIDTH), count]
    }

    fn name<'a>(&self, record: &'a Record) -> Option<&'a Cell> {
        self.cell(record, &ID).or(self.cell(record, &NAME))
    }
}

fn is_label(text: &str) -> bool {
    let word = text.to_lowercase().replace([' ', '-', ':', '.', '*', '(', ')'], "");
    is_among(&word, LABELS)
}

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

/// How far the rows so far have gone into a summary under the table, such as the area of each
/// material. A row with a length and a width is taken for part of one only under a header of its own
/// that gives those columns other meanings.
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
        let skipped = table.reading.skipped.last();
        let follows_words =
            skipped.is_some_and(|(line, why)| *line > last_size && !why.is_of_a_thing());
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
