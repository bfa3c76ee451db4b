//! Decides which unit a bare number is in, from its heading, its row, or a title or a note such as
//! "All sizes in mm". Statements that disagree are refused, never ranked.

use super::Table;
use super::columns::{Column, ColumnKind, DEMAND, LENGTH, THICKNESS, UNIT, WIDTH};
use super::grid::{Cell, Record};
use super::row::Row;
use crate::files::error::InputError;
use crate::files::written::{Fraction, UnitScale, WrittenLength, is_among};
use crate::model::Unit;
use crate::model::words::quoted;

pub const STATE_THE_UNIT: &str = "State the unit in the header, as `length (mm)` and `width (mm)` \
    or `length (in)` and `width (in)`, or choose that of bare numbers with --unit.";
const STATE_IT_ONCE: &str =
    "State the unit once, in the header, as `length (mm)` or `length (in)`.";

const COUNT_PIECES: &str =
    "Empty this cell. Give the demand as a number of pieces, or with its own unit, as `900 ft`.";

/// Whether this names board feet, running metres or the like.
pub fn is_bulk(name: &str) -> bool {
    const BULK: &str = "bf bft bdft mbf fbm boardfeet boardfoot lf lft linft linealfeet \
                        linearfeet lm lfm sf sqft sqm m2 m² m3 m³ cbm";
    let word = name.to_lowercase().replace([' ', '.', '/', '-', '(', ')'], "");
    is_among(&word, BULK)
}

fn in_bulk(name: &str) -> String {
    format!("{} measures wood in bulk, but a list counts pieces", quoted(name))
}

/// The unit that a cell names and nothing else: `mm`, `(in.)`.
fn named_by(cell: &Cell) -> Option<UnitScale> {
    UnitScale::named(cell.text.to_lowercase().trim_matches(['(', ')', '[', ']', '.']))
}

impl Table {
    /// Takes a row of units below the header as part of it. False if the record is no such row.
    pub(super) fn take_units(&mut self, record: &Record) -> Result<bool, InputError> {
        let mut units = Vec::new();
        for (number, position) in self.positions.iter().enumerate() {
            let cell =
                record.filled(position.index).filter(|cell| !cell.merged && cell.text != "-");
            let Some(cell) = cell.filter(|_| position.column.kind == ColumnKind::Length) else {
                continue;
            };
            let unit = named_by(cell);
            let is_new = position.scale.is_none() && self.records.is_empty();
            if unit.is_none() || !(is_new || unit == position.scale) {
                return Ok(false);
            }
            units.push((number, unit));
        }
        for &(number, unit) in &units {
            self.positions[number].scale = unit;
        }
        let of_count = self.cell(record, &DEMAND).filter(|_| !units.is_empty());
        match of_count.filter(|cell| is_bulk(&cell.text) || named_by(cell).is_some()) {
            Some(cell) => Err(record.error(in_bulk(&cell.text), COUNT_PIECES)),
            None => Ok(!units.is_empty()),
        }
    }

    /// The units that the `unit` column names, each once. It may as well hold "pcs" or "Wall unit".
    pub(super) fn units_in_rows(&self) -> Vec<UnitScale> {
        let mut units = Vec::new();
        for unit in self.records.iter().filter_map(|record| named_by(self.cell(record, &UNIT)?)) {
            if !units.contains(&unit) {
                units.push(unit);
            }
        }
        units
    }
}

impl Row<'_> {
    /// Refuses a row whose quantity is so many board feet, which would be cut as so many parts.
    pub(super) fn check_counted(&self) -> Result<(), InputError> {
        match self.text(&UNIT).filter(|name| is_bulk(name)) {
            Some(name) => Err(self.error(&UNIT, in_bulk(name), COUNT_PIECES)),
            None => Ok(()),
        }
    }

    /// The cell's unit, and whether the file states it firmly.
    pub(super) fn scale(
        &self,
        column: &Column,
        cell: &Cell,
        written: WrittenLength,
    ) -> Result<(UnitScale, bool), InputError> {
        if written.fraction == Some(Fraction::Quarters) {
            let problem = format!("{} names a thickness, or is a date", quoted(&cell.text));
            let remedy = format!("Write it as {}.", written.number.value);
            return match column.key == THICKNESS.key {
                true => Ok((UnitScale::of(Unit::In), true)),
                false => Err(self.error(column, problem, &remedy)),
            };
        }
        if let Some(own) = written.scale {
            return Ok((own, true));
        }
        if let Some(stated) = self.stated(column)? {
            return Ok(stated);
        }
        let assumed = self.table.assumed;
        let spelt = if assumed == Unit::In { "inches" } else { "millimetres" };
        // Lengths in feet go with widths in inches, and metres with millimetres.
        let conflicts = |scale: UnitScale| {
            scale.unit != assumed || (scale.is_fine() && scale != UnitScale::of(assumed))
        };
        let mut neighbours =
            [&LENGTH, &WIDTH].into_iter().filter_map(|c| Some(self.stated(c).ok()??.0));
        let others = &self.table.row_units;
        let problem = if neighbours.any(conflicts) {
            format!("this column names no unit, and the one that does is not in {spelt}")
        } else if let Some(name) = self.text(&UNIT).filter(|_| !others.is_empty()) {
            let problem = format!("{} is not a unit of length", quoted(name));
            return Err(self.error(&UNIT, problem, "Write in, ft, mm, cm or m."));
        } else if others.iter().any(|&scale| scale != UnitScale::of(assumed)) {
            let problem = format!("this row names no unit, and others are not in {spelt}");
            return Err(self.error(&UNIT, problem, "Fill it in."));
        } else if written.fraction.is_some() && assumed == Unit::Mm {
            format!("{} looks like inches, but bare numbers are in mm", quoted(&cell.text))
        } else {
            return Ok((UnitScale::of(assumed), false));
        };
        Err(self.error(column, problem, STATE_THE_UNIT))
    }

    /// What the header or the row's own cell for units says, or else a title or a note.
    fn stated(&self, column: &Column) -> Result<Option<(UnitScale, bool)>, InputError> {
        let position = self.table.position(column);
        let headed = position.and_then(|position| position.scale);
        let beside = position.and_then(|position| named_by(self.record.filled(position.units?)?));
        let by_row = self.table.cell(self.record, &UNIT).and_then(named_by);
        // A row in feet may have its width in inches.
        let binds = |scale: &UnitScale| scale.is_fine() || column.key == LENGTH.key;
        if headed.zip(beside.or(by_row.filter(binds))).is_some_and(|(one, other)| one != other) {
            let problem = "the heading and this row's unit disagree";
            return Err(self.error(column, problem, STATE_IT_ONCE));
        }
        let positions =
            [&LENGTH, &UNIT, column].map(|it| self.table.position(it).map(|it| it.index));
        if headed.or(beside).is_none()
            && by_row.is_some_and(|it| !binds(&it))
            && positions.is_sorted()
        {
            let problem = "this row's unit may be that of its length alone";
            return Err(self.error(column, problem, STATE_IT_ONCE));
        }
        if let Some(scale) = headed.or(beside).or(by_row) {
            return Ok(Some((scale, true)));
        }
        match self.noted(column, |statement| statement.names(column))? {
            Some(noted) => Ok(Some(noted)),
            None if column.key == THICKNESS.key => self.stated(&WIDTH),
            None => self.noted(column, UnitStatement::is_general),
        }
    }

    /// A note speaks for the rows below it, and a footnote for all.
    fn noted(
        &self,
        column: &Column,
        applies: impl Fn(&UnitStatement) -> bool,
    ) -> Result<Option<(UnitScale, bool)>, InputError> {
        let last = self.table.records.last().map_or(0, |record| record.line);
        let reaches =
            |it: &&UnitStatement| it.line < self.line() || it.has_subject && it.line > last;
        let is_doubtful = |it: &&UnitStatement| {
            it.certainty == Certainty::Doubtful || it.until.is_some_and(|line| line < self.line())
        };
        let statements = self.table.statements.iter().filter(|it| applies(it)).filter(reaches);
        let (doubtful, sure): (Vec<_>, Vec<_>) = statements.partition(is_doubtful);
        let scale = sure.first().map_or(UnitScale::of(self.table.assumed), |first| first.scale);
        let problem = if let Some(other) = sure.iter().find(|it| it.scale != scale) {
            match sure[0].line == other.line {
                true => format!("line {} states two units", other.line),
                false => format!("lines {} and {} state different units", sure[0].line, other.line),
            }
        } else if let Some(note) = doubtful.iter().find(|it| it.scale != scale) {
            format!("line {} names a unit, which may or may not be this size's", note.line)
        } else {
            let firm = sure.iter().any(|it| it.certainty == Certainty::Firm);
            return Ok((!sure.is_empty()).then_some((scale, firm)));
        };
        Err(self.error(column, problem, STATE_IT_ONCE))
    }
}

/// Words that make a sentence speak of every side of the parts.
const ALL_SIDES: &str = "unit units sizes dimensions dims measurements measures maße masse einheit";
/// Words that make it speak of something else.
const OTHER_THINGS: &str = "total totals board boards stock lumber lineal linear";
/// Words that narrow it to no part in particular.
const PLAIN: &str = "all alle the and are is sind in ( ) - note notes nb given shown of measure \
                     part parts finished cut";
/// Words that make a title speak of the list itself.
const THE_LIST: [&str; 5] = ["list", "liste", "parts", "order", "sheets"];
/// Words that make it a setting of the saw, as a report lists them above its header.
const SETTINGS: [&str; 5] = ["kerf", "blade", "trim", "allowance", "tolerance"];

/// Where a line of words stands. A title is trusted more than a note among the sizes.
#[derive(Clone, Copy, PartialEq)]
pub enum NoteLocation {
    Title,
    BelowHeader,
}

/// How sure it is that a stated unit is meant for the sizes.
#[derive(Clone, Copy, PartialEq)]
pub enum Certainty {
    /// "All sizes in mm"
    Firm,
    /// "Kitchen (mm)". It holds, if the sizes then make sense.
    Likely,
    /// "Edge banding in mm", or "Crown lengths in feet" among other parts. It may or may not be
    /// meant for a size, so it can only confirm the unit that the size has anyway.
    Doubtful,
}

/// A unit that the file states outside its header and its sizes.
pub struct UnitStatement {
    pub line: usize,
    pub scale: UnitScale,
    pub certainty: Certainty,
    /// Whether it says "sizes", "lengths" or the like. Otherwise it is only a heading.
    pub has_subject: bool,
    /// For a note among the sizes, the line of the next heading, past which it may not reach.
    pub until: Option<usize>,
    /// The keys of the columns that it names. Empty if it speaks of all.
    about: Vec<&'static str>,
}

impl UnitStatement {
    pub fn names(&self, column: &Column) -> bool {
        self.about.contains(&column.key)
    }

    pub fn is_general(&self) -> bool {
        self.about.is_empty()
    }
}

/// The 18 mm of "Kitchen in 18 mm birch" is no statement, nor is "Board footage (ft)".
pub fn statements(record: &Record, location: NoteLocation) -> Vec<UnitStatement> {
    let text = record.texts().take(20).collect::<Vec<_>>().join(" ");
    let written = &text[..text.floor_char_boundary(500)];
    let text = written.to_lowercase();
    let text = text.replace(['(', '['], " ( ").replace([')', ']'], " ) ");
    let words: Vec<&str> =
        text.split([' ', ':', '=', ',', ';', '.', '#', '*']).filter(|w| !w.is_empty()).collect();
    let mut found = Vec::new();
    let mut start = 0;
    for at in 0..words.len() {
        let closing = || closing_unit(&words, written).filter(|_| at + 1 == words.len());
        let Some(scale) = unit_at(&words, at).or_else(closing) else { continue };
        let clause = &words[start..at];
        start = at + 1;
        // "Trim parts (cm)" is a title, and "Trim (mm): 5" is a setting.
        let has_figure =
            words[start..].iter().take(2).any(|word| word.starts_with(char::is_numeric));
        let is_setting =
            clause.iter().any(|&word| word == "kerf" || has_figure && SETTINGS.contains(&word));
        let of_other_things = clause.iter().any(|word| is_among(word, OTHER_THINGS));
        let has_subject = clause.iter().any(|word| is_subject(word)) && !of_other_things;
        // Feet and metres measure totals and stock more often than they measure parts.
        let may_be_of_parts = words[at].len() > 1
            && (scale.is_fine() && location == NoteLocation::Title
                || !(of_other_things || has_figure));
        if !is_setting && (has_subject || may_be_of_parts) {
            let about = clause.iter().filter_map(|word| side_named(word)).collect();
            let certainty = certainty(clause, has_subject, scale, location);
            let line = record.line;
            found.push(UnitStatement { line, scale, certainty, has_subject, until: None, about });
        }
    }
    found
}

fn certainty(
    clause: &[&str],
    has_subject: bool,
    scale: UnitScale,
    location: NoteLocation,
) -> Certainty {
    let sentence = &clause[clause.iter().rposition(|&word| word == "all").unwrap_or(0)..];
    let is_plain = |word: &&str| is_subject(word) || is_among(word, PLAIN);
    let of_the_list = |word: &&str| THE_LIST.iter().any(|it| word.ends_with(it));
    let is_a_label = clause.iter().any(of_the_list) || clause.last() != Some(&"in");
    match location {
        _ if has_subject && sentence.iter().all(is_plain) => Certainty::Firm,
        NoteLocation::Title if has_subject => Certainty::Firm,
        NoteLocation::Title if scale.is_fine() && is_a_label && !clause.contains(&"from") => {
            Certainty::Likely
        }
        _ => Certainty::Doubtful,
    }
}

/// The unit that this word names, if the word before leads up to one.
fn unit_at(words: &[&str], at: usize) -> Option<UnitScale> {
    let before = words[..at].last()?;
    let led = ["in", "(", "are", "is"].contains(before) || is_subject(before);
    let is_preposition = words[at] == "in" && words.get(at + 1).is_some_and(|&next| next != ")");
    UnitScale::named(words[at]).filter(|_| led && !is_preposition)
}

/// The unit that ends "Cut list, cm", but not "Birch 18 mm", "Checked in" or "Drawn by CM".
fn closing_unit(words: &[&str], written: &str) -> Option<UnitScale> {
    let (&last, before) = words.split_last()?;
    let is_figure = before.last().is_some_and(|word| word.ends_with(char::is_numeric));
    let is_unit = ["mm", "cm", "inches"].contains(&last) && written.ends_with(last) && !is_figure;
    UnitScale::named(last).filter(|_| is_unit)
}

fn is_subject(word: &str) -> bool {
    is_among(word, ALL_SIDES) || side_named(word).is_some()
}

fn side_named(word: &str) -> Option<&'static str> {
    let is_it =
        |key: &&str| word.strip_prefix(key).is_some_and(|end| ["", "s", "es"].contains(&end));
    [LENGTH.key, WIDTH.key, THICKNESS.key].into_iter().find(is_it)
}
