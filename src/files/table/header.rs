//! What each heading of a header says, and so which column is which.

use serde::Deserialize;

use super::columns::{
    Column, ColumnKind, DEMAND, ENABLED, GRAIN, ID, LENGTH, MATERIAL, MATERIAL_TYPE, NAME, ROTATE,
    SPECIES, THICKNESS, VALUE, WIDTH,
};
use super::grid::Record;
use crate::files::error::InputError;
use crate::files::written::{UnitScale, is_among};
use crate::model::words::quoted;

/// The name of a heading that is to be ignored. No text is reduced to it.
const IGNORED: &str = "-";

/// A header cell, reduced to a form that can be matched against the columns' names.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "String")]
pub struct Heading {
    pub name: String,
    /// The name without a legend in brackets.
    pub stem: String,
    words: Vec<String>,
    pub scale: Option<UnitScale>,
    /// Whether a mapping or a layout has said what this means, or that it is to be ignored.
    pub is_settled: bool,
    /// Whether the file calls this side its height or its depth.
    pub stands_in: bool,
}

impl From<String> for Heading {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl Heading {
    /// With an empty one at the end, since a workbook stores no empty cell there.
    pub fn all(record: &Record) -> Vec<Self> {
        let texts = record.cells.iter().take(1000).map(|cell| cell.text.as_str());
        texts.chain([""]).map(Self::new).collect()
    }

    /// `Cut Length (mm)` and `cut_length_mm` are both `cutlength` in millimetres.
    pub fn new(text: &str) -> Self {
        const FILLERS: [&str; 9] = ["usd", "eur", "gbp", "cad", "each", "ea", "decimal", "y", "n"];
        let short = &text[..text.floor_char_boundary(100)];
        let spaced = short.to_lowercase().replace('（', "(").replace('）', ")");
        let spaced = spaced.replace("''", "\"").replace(['"', '″', '”'], " in ");
        let spaced = spaced.replace(" #", " no").replace("u/m", "uom").replace(['′', '’'], "'");
        let asides = ["(l)", "(w)", "(b)", "(t)", "(h)", "(yes/no)", "(true/false)"].into_iter();
        let spaced = asides.fold(spaced, |text, aside| {
            let name = text.strip_suffix(aside).filter(|name| !name.is_empty());
            name.map_or(text.clone(), str::to_owned)
        });
        // The apostrophe of "Qty req'd" is no foot mark.
        let spaced = match spaced.trim_end_matches([')', ']', ' ']).strip_suffix('\'') {
            Some(name) if !name.starts_with('\'') => format!("{name} ft"),
            _ => spaced,
        };
        let mut words: Vec<&str> =
            spaced.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let mut scale = None;
        // From the end, so that "Length in mm" is in millimetres.
        while let [_, .., last] = words[..]
            && (UnitScale::named(last).is_some()
                || FILLERS.contains(&last)
                || last == "pcs" && words[0] != "total")
            && (scale.is_none() || ["in", "decimal"].contains(&last))
        {
            scale = scale.or(UnitScale::named(last));
            words.pop();
        }
        let name = if text == "#" { text.to_owned() } else { words.concat() };
        let words = words.into_iter().map(str::to_owned).collect();
        let joined = |unit| Some((name.strip_suffix(unit)?.to_owned(), UnitScale::named(unit)));
        let joined = ["mm", "cm"].into_iter().find_map(joined).filter(|_| scale.is_none());
        let (name, scale) = joined.unwrap_or((name, scale));
        let before_legend = spaced.split(['(', '[']).next().unwrap_or_default();
        let stem = before_legend.chars().filter(|c| c.is_alphanumeric()).collect();
        Self { name, stem, words, scale, ..Self::default() }
    }

    /// Makes this the column's own heading. It keeps its unit.
    pub fn rename(&mut self, column: &Column) {
        (self.name, self.words) = (column.key.into(), vec![column.key.into()]);
        self.is_settled = true;
    }

    /// Makes this resemble no column. It keeps its unit.
    pub fn ignore(&mut self) {
        (self.name, self.words) = (IGNORED.into(), vec![IGNORED.into()]);
        self.is_settled = true;
    }

    pub fn has_word(&self, among: &str) -> bool {
        self.words.iter().any(|word| is_among(word, among))
    }

    /// How well this names the column, 0 being best.
    pub fn rank(&self, column: &Column) -> Option<usize> {
        let has = |names: &&str| is_among(&self.name, names);
        // "Qty (ft)" is no count of parts, and "Price/m" is not what one is worth.
        let per_length =
            self.scale.is_some() && matches!(column.kind, ColumnKind::Count | ColumnKind::Money);
        let rank = [column.key, column.usual, column.weak].iter().position(has);
        rank.filter(|&rank| !per_length && (rank == 0 || !self.is_settled))
    }

    /// Whether the column's name is one of several words here, as in "Qty open".
    pub fn mentions(&self, column: &Column) -> bool {
        self.has_word(column.key) || self.has_word(column.usual)
    }

    /// Whether this is the side as it is sawn, which a plain "Length" beside it may not be.
    pub fn is_sawn(&self, column: &Column) -> bool {
        const SAWN: [&str; 7] = ["cut", "rip", "rough", "rgh", "blank", "raw", "roh"];
        self.rank(column).is_some() && SAWN.iter().any(|it| self.name.contains(it))
    }

    /// Whether this says nothing but that its column has units, or none at all.
    pub fn is_of_units(&self) -> bool {
        self.words.last().is_none_or(|word| ["unit", "units", "uom"].contains(&word.as_str()))
    }

    /// Whether its column may hold the inches or the fraction of the length before it.
    pub fn is_a_continuation(&self) -> bool {
        ["", "frac", "fraction"].contains(&self.name.as_str())
            || UnitScale::named(&self.name).is_some()
    }

    pub fn is_typo_of(&self, column: &Column) -> bool {
        column.key.len() >= 5
            && self.name.starts_with(&column.key[..1])
            && strsim::damerau_levenshtein(&self.name, column.key) == 1
    }
}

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
    let refuse = |problem, remedy| Err(header.error(problem, remedy));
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
