//! Which column is which, given the header.

use super::column::{Column, ColumnKind};
use super::columns::{
    DEMAND, ENABLED, GRAIN, ID, LENGTH, MATERIAL, MATERIAL_TYPE, NAME, ROTATE, SPECIES, THICKNESS,
    VALUE, WIDTH,
};
use super::grid::Record;
use super::heading::Heading;
use crate::files::error::InputError;
use crate::files::written::UnitScale;
use crate::model::words::quoted;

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
    /// Whether the file calls this side its height or its depth.
    pub stands_in: bool,
}

pub fn positions(
    header: &Record,
    headings: &[Heading],
    columns: &[&'static Column],
) -> Result<Vec<ColumnPosition>, InputError> {
    let spelt = |index: usize| quoted(&header.cells[index].text);
    let unknown: Vec<usize> = (0..headings.len())
        .filter(|&index| columns.iter().all(|column| headings[index].rank(column).is_none()))
        .collect();
    let refuse = |problem, remedy| Err(InputError::new(problem, remedy).at_line(header.line));
    let mut positions = Vec::new();
    for &column in columns {
        let key = column.key;
        // Which of two labels is taken changes no cut.
        let is_label =
            [ID.key, NAME.key, MATERIAL.key, MATERIAL_TYPE.key, ENABLED.key].contains(&key);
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
        if let Some(other) = other_meaning(headings, index).filter(|_| in_doubt) {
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
            stands_in: headings[index].stands_in,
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
    let headings = Heading::all(record);
    [&LENGTH, &WIDTH].iter().all(|side| headings.iter().any(|it| it.rank(side).is_some()))
}
