//! What one heading says: a name, and perhaps a unit.

use serde::Deserialize;

use super::column::{Column, ColumnKind};
use super::grid::Record;
use crate::files::written::UnitScale;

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
            text.strip_suffix(aside)
                .filter(|name| !name.is_empty())
                .map_or(text.clone(), str::to_owned)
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

fn is_among(word: &str, words: &str) -> bool {
    words.contains(word) && words.split_ascii_whitespace().any(|other| other == word)
}
