//! Finds the header among a file's first rows, or does without one if a mapping names the columns.

use super::columns::{ALL, Column, DEMAND, LENGTH, STOCK, WIDTH};
use super::format::{ListFormat, ListKind, Mapping};
use super::grid::{Cell, Record};
use super::header::Heading;
use super::naming::Naming;
use super::{Reading, SkipReason, size_cell};
use crate::files::error::InputError;
use crate::files::written::UnitScale;
use crate::model::words::quoted;

/// How many filled rows from the top the header may be.
pub const SEARCHED_ROWS: usize = 100;
const SIDES: [&Column; 2] = [&LENGTH, &WIDTH];
const NAME_THEM: &str = "or name the columns in order with --columns, as demand,width,length.";

/// What is being looked for.
#[derive(Clone, Copy)]
pub struct HeaderSearch<'a> {
    pub format: &'a ListFormat,
    pub kind: ListKind,
}

/// How good a header is. The fields are in order of weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeaderScore {
    pub has_sides: bool,
    /// How many it names of the length, the width and an order's demand.
    named: usize,
    plain_sides: usize,
}

/// How well some records read as a list.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListScore {
    /// Under a mapping by position it names nothing, so any header that is understood is better.
    pub header: HeaderScore,
    /// How many of the records are sizes under such a mapping.
    sizes: usize,
    /// How many headings are known at all. It sets a header above a title such as "Dimensions".
    known: usize,
}

/// A file's records, divided at the header.
pub struct Sections {
    pub titles: Vec<Record>,
    pub header: Record,
    pub below: Vec<Record>,
    pub naming: Naming,
    pub reading: Reading,
}

impl<'a> HeaderSearch<'a> {
    pub fn score(self, records: &[Record]) -> ListScore {
        let best = self.best_header(records).map(|(_, _, score)| score).unwrap_or_default();
        let Some(mapping) = self.by_position(best) else { return best };
        let places = side_places(mapping, self.kind);
        let sizes = records.iter().take(SEARCHED_ROWS).filter(|it| is_size(it, &places)).count();
        let header = HeaderScore { has_sides: sizes > 0, ..HeaderScore::default() };
        ListScore { header, sizes, known: 0 }
    }

    pub fn divide(self, mut records: Vec<Record>) -> Result<Sections, InputError> {
        let Some(first_line) = records.first().map(|record| record.line) else {
            let remedy = "Give a header and a row for each size.";
            return Err(InputError::new("the file is empty", remedy));
        };
        let best = self.best_header(&records);
        let score = best.as_ref().map(|&(_, _, score)| score).unwrap_or_default();
        let mut reading = Reading::default();
        let (mut header, mut below, naming) = match (self.by_position(score), best) {
            (Some(mapping), _) => {
                let number = unknown_header(&records, mapping, self.kind);
                let below = records.split_off(number.map_or(0, |number| number + 1));
                let written = number.and_then(|_| records.pop());
                reading.skipped.extend(written.iter().map(|it| (it.line, SkipReason::Header)));
                reading.is_by_position = true;
                let header = header_for(mapping, written, &below, first_line);
                let naming = Naming::by_position(mapping, &header, self.kind);
                self.check_mapping(mapping, &header, &naming)?;
                (header, below, naming)
            }
            (None, Some((number, naming, score))) if score.header.has_sides => {
                let below = records.split_off(number + 1);
                (records.remove(number), below, naming)
            }
            (None, Some((number, naming, score))) => {
                return Err(incomplete(&records[number], &naming, score));
            }
            (None, None) => {
                let entries = self.format.columns.iter().flat_map(|mapping| &mapping.entries);
                let wanted =
                    Vec::from_iter(entries.filter_map(|it| it.heading.as_deref()).map(quoted));
                let problem = format!("no row has all of the headings {}", wanted.join(", "));
                let remedy = "Spell them in --columns as the file does.";
                return Err(InputError::new(problem, remedy).at_line(first_line));
            }
        };
        if let Some(size) = &naming.size {
            size.split(&naming.headings, &mut header, &mut records, &mut below);
        }
        reading.layout = naming.description();
        Ok(Sections { titles: records, header, below, naming, reading })
    }

    /// The number of the first record with the best score.
    fn best_header(self, records: &[Record]) -> Option<(usize, Naming, ListScore)> {
        let wanted =
            if self.kind == ListKind::Sheets { &SIDES[..] } else { &[&LENGTH, &WIDTH, &DEMAND] };
        let mut best: Option<(usize, Naming, ListScore)> = None;
        for (number, record) in records.iter().take(SEARCHED_ROWS).enumerate() {
            let Some(naming) = Naming::of(record, self.format, self.kind) else { continue };
            let (named, plain_sides) = (naming.count(wanted), naming.plain_sides);
            let header = HeaderScore { has_sides: naming.count(&SIDES) == 2, named, plain_sides };
            let known = if naming.size.is_some() { naming.count(&ALL) } else { 0 };
            let score = ListScore { header, sizes: 0, known };
            if best.as_ref().is_none_or(|&(_, _, best)| score > best) {
                best = Some((number, naming, score));
            }
            if named == wanted.len() && plain_sides == 2 {
                break;
            }
        }
        best
    }

    /// The mapping by position that applies to a file whose best header has this score.
    fn by_position(self, best: ListScore) -> Option<&'a Mapping> {
        let fallback = self.format.fallback.as_ref().filter(|_| !best.header.has_sides);
        self.format.columns.as_ref().or(fallback).filter(|mapping| mapping.is_by_position())
    }

    /// A fallback was not chosen for this file, so it may not contradict the file's own header.
    fn check_mapping(
        self,
        mapping: &Mapping,
        header: &Record,
        naming: &Naming,
    ) -> Result<(), InputError> {
        if let Some(side) = SIDES.into_iter().find(|side| !naming.names(side)) {
            let problem = format!("the mapping {} names no `{}`", quoted(&mapping.text), side.key);
            return Err(header.error(problem, "Name the length and the width."));
        }
        let numbers = [&LENGTH, &WIDTH, &DEMAND];
        for (entry, cell) in mapping.entries.iter().zip(&header.cells) {
            let own = numbers.into_iter().find(|it| Heading::new(&cell.text).mentions(it));
            let mapped =
                entry.column().map(|it| if it.key == STOCK.key { DEMAND.key } else { it.key });
            if let (Some(own), Some(mapped), None) = (own, mapped, &self.format.columns)
                && own.key != mapped
            {
                let problem = format!("the mapping takes {} for the {mapped}", quoted(&cell.text));
                let remedy = "Give this file's layout a mapping of its own.";
                return Err(header.error(problem, remedy));
            }
        }
        Ok(())
    }
}

/// The places of the length and the width under a mapping by position, or of the whole size.
fn side_places(mapping: &Mapping, kind: ListKind) -> Vec<usize> {
    let naming = Naming::by_position(mapping, &header_for(mapping, None, &[], 0), kind);
    let is_side = |at: &usize| SIDES.iter().any(|it| naming.headings[*at].rank(it).is_some());
    let in_file = |at| naming.size.as_ref().map_or(at, |size| size.index_in_file(at));
    (0..naming.headings.len()).filter(is_side).map(in_file).collect()
}

fn is_size(record: &Record, places: &[usize]) -> bool {
    let is_side = |cell: &Cell| cell.length().is_ok() || size_cell::sides(&cell.text).is_some();
    places.iter().all(|&place| record.filled(place).is_some_and(is_side))
}

/// The last record above the first size that has words where the sides should be, and no number.
fn unknown_header(records: &[Record], mapping: &Mapping, kind: ListKind) -> Option<usize> {
    let places = side_places(mapping, kind);
    let first_size = records.iter().take(SEARCHED_ROWS).position(|it| is_size(it, &places))?;
    let is_heading = |cell: &Cell| {
        let name = cell.text.to_lowercase();
        !cell.is_error()
            && UnitScale::named(name.trim_matches(['(', ')', '[', ']', '.'])).is_none()
            && name.contains(char::is_alphabetic)
    };
    records[..first_size].iter().rposition(|record| {
        let mut read =
            mapping.entries.iter().zip(&record.cells).filter(|(it, _)| it.meaning.is_some());
        places.iter().all(|&place| record.filled(place).is_some_and(is_heading))
            && read.all(|(_, cell)| cell.numeral().is_none())
    })
}

/// The file's own header, or else one of the mapping's keys that is as wide as the widest row.
fn header_for(mapping: &Mapping, written: Option<Record>, below: &[Record], line: usize) -> Record {
    let widest = below.iter().map(|record| record.cells.len()).max().unwrap_or(0);
    let key = |at: usize| mapping.entries.get(at).and_then(|entry| entry.column());
    let mut header = written.unwrap_or_else(|| {
        let cells = (0..widest).map(|at| Cell::new(key(at).map_or("", |column| column.key)));
        Record { line, cells: cells.collect() }
    });
    let named = header.cells.len()..mapping.entries.len();
    header.cells.extend(named.map(|at| Cell::new(key(at).map_or("", |column| column.key))));
    header
}

fn incomplete(record: &Record, naming: &Naming, score: ListScore) -> InputError {
    let missing = SIDES.into_iter().find(|side| !naming.names(side)).unwrap_or(&LENGTH);
    let (key, near) = (missing.key, record.texts().find(|it| Heading::new(it).mentions(missing)));
    let remedy = match near.map(quoted) {
        Some(near) => format!("If {near} is it, name it `{key}`, with at most a unit in brackets,"),
        None => "Put a header above the rows that names the length and the width,".into(),
    };
    let found = Vec::from_iter(record.texts().take(12).map(quoted)).join(", ");
    let problem = match score.header.named {
        0 => "there is no header that is understood".to_owned(),
        _ => format!("there is no `{key}` column among {found}"),
    };
    record.error(problem, format!("{remedy} {NAME_THEM}"))
}
