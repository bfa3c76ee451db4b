//! Finds the header row, and which column is which.

use super::column::{Column, ColumnKind};
use super::columns::{
    DEMAND, ENABLED, GRAIN, ID, LENGTH, MATERIAL, NAME, ROTATE, SPECIES, THICKNESS, VALUE, WIDTH,
};
use super::grid::Record;
use super::heading::Heading;
use crate::files::error::InputError;
use crate::files::written::UnitScale;
use crate::model::words::quoted;

/// How many filled rows from the top the header may be.
pub const SEARCHED_ROWS: usize = 100;
/// The rank of a heading that is one of a column's `weak` names.
const WEAK: usize = 2;

/// Where one file has a column, and what its heading and its neighbours say about it.
pub struct ColumnPosition {
    pub column: &'static Column,
    pub index: usize,
    /// As the file spells it.
    pub heading: String,
    /// The unit that the heading names.
    pub scale: Option<UnitScale>,
    /// A column that is otherwise ignored, and may name this one's unit in each row.
    pub units: Option<usize>,
    /// Whether the next column is ignored, though it may hold the rest of this one's number.
    pub may_continue: bool,
}

/// With an empty one at the end, since a workbook stores no empty cell there.
fn headings(record: &Record) -> Vec<Heading> {
    let texts = record.cells.iter().take(1000).map(|cell| cell.text.as_str());
    texts.chain([""]).map(Heading::new).collect()
}

/// How many of the columns this record names.
pub fn columns_named(record: &Record, columns: &[&Column]) -> usize {
    let headings = headings(record);
    columns.iter().filter(|column| headings.iter().any(|h| h.rank(column).is_some())).count()
}

pub fn is_complete_in(records: &[Record], required: &[&Column]) -> bool {
    records
        .iter()
        .take(SEARCHED_ROWS)
        .any(|record| columns_named(record, required) == required.len())
}

/// The number of the header among the records: the first that names the most required columns.
pub fn find(records: &[Record], required: &[&Column]) -> Result<usize, InputError> {
    let keys: Vec<&str> = required.iter().map(|column| column.key).collect();
    let mut remedy =
        format!("Put a header above the rows that names the columns {}.", keys.join(", "));
    let candidates = records.iter().enumerate().take(SEARCHED_ROWS).rev();
    let Some((number, record)) =
        candidates.max_by_key(|(_, record)| columns_named(record, required))
    else {
        return Err(InputError::new("the file is empty", remedy));
    };
    let problem = match required.iter().find(|&&column| columns_named(record, &[column]) == 0) {
        None => return Ok(number),
        Some(_) if columns_named(record, required) == 0 => "there is no header".to_owned(),
        Some(missing) => {
            if let Some(near) = record.texts().find(|text| Heading::new(text).mentions(missing)) {
                let (near, key) = (quoted(near), missing.key);
                remedy =
                    format!("If {near} is it, name it `{key}`, with at most a unit in brackets.");
            }
            let found: Vec<String> = record.texts().take(12).map(quoted).collect();
            format!("there is no `{}` column among {}", missing.key, found.join(", "))
        }
    };
    Err(InputError::new(problem, remedy).at_line(record.line))
}

pub fn positions(
    header: &Record,
    columns: &[&'static Column],
) -> Result<Vec<ColumnPosition>, InputError> {
    let headings = headings(header);
    let spelt = |index: usize| quoted(&header.cells[index].text);
    let unknown: Vec<usize> = (0..headings.len())
        .filter(|&index| columns.iter().all(|column| headings[index].rank(column).is_none()))
        .collect();
    let refuse = |problem, remedy| Err(InputError::new(problem, remedy).at_line(header.line));
    let mut positions = Vec::new();
    for &column in columns {
        let key = column.key;
        // Which of two labels is taken changes no cut.
        let is_label = [ID.key, NAME.key, MATERIAL.key, ENABLED.key].contains(&key);
        let best = headings.iter().filter_map(|heading| heading.rank(column)).min();
        let mut indices = (0..headings.len()).filter(|&i| headings[i].rank(column) == best);
        let is_unknown = |index: &usize| unknown.contains(index);
        let mut unknown = unknown.iter().copied();
        let (Some(best), Some(index)) = (best, indices.next()) else {
            // An optional column that is misnamed would otherwise be ignored without a word.
            let restricts = [THICKNESS.key, SPECIES.key, GRAIN.key, ROTATE.key].contains(&key);
            let is_close = |it: &Heading| it.is_typo_of(column) || restricts && it.mentions(column);
            let close = unknown.find(|&index| is_close(&headings[index]));
            let Some(index) = close.filter(|_| !is_label) else { continue };
            let remedy = format!("Name it `{key}` if so, and otherwise something less close.");
            return refuse(format!("{} may be meant as the {key}", spelt(index)), remedy);
        };
        // "Number" may count the parts, but not beside "Qty open".
        let in_doubt = best == WEAK && key == DEMAND.key;
        let others = || (0..headings.len()).filter(|&other| other != index);
        let rival = (indices.next())
            .or(others().find(|&i| in_doubt && headings[i].mentions(column)))
            .or(others().find(|&i| headings[i].is_sawn(column)));
        if let Some(rival) = rival.filter(|_| !is_label) {
            let problem = format!("both {} and {} could be the {key}", spelt(index), spelt(rival));
            let remedy = format!("Name the right one `{key}`, and the other something else.");
            return refuse(problem, remedy);
        }
        if let Some(other) = other_meaning(&headings, index).filter(|_| in_doubt) {
            let problem = format!("{} could be the demand or {other}", spelt(index));
            return refuse(problem, "Name the column that counts the parts `demand`.".into());
        }
        let is_side = column.kind == ColumnKind::Length;
        let next = Some(index + 1).filter(|next| is_side && is_unknown(next));
        let names_units = |other: &usize| {
            headings[*other].is_of_units()
                && (next == Some(*other) || headings[*other].mentions(column))
        };
        positions.push(ColumnPosition {
            column,
            index,
            heading: header.cells[index].text.clone(),
            scale: headings[index].scale,
            units: (0..headings.len()).filter(|it| is_side && is_unknown(it)).find(names_units),
            may_continue: next.is_some_and(|next| headings[next].is_a_continuation()),
        });
    }
    Ok(positions)
}

/// What else a heading that could count the parts often means in such a header.
fn other_meaning(headings: &[Heading], index: usize) -> Option<&'static str> {
    let has = |is: fn(&Heading) -> bool| headings.iter().any(is);
    match headings[index].name.as_str() {
        "amount" if has(|it| it.rank(&VALUE).is_some()) => Some("a sum of money"),
        "number" if index == 0 && has(|it| it.name == "total") => Some("a part's number"),
        _ => None,
    }
}

/// Whether this record is a header, as a printed report repeats on each page.
pub fn is_header(record: &Record) -> bool {
    columns_named(record, &[&LENGTH, &WIDTH]) == 2
}
