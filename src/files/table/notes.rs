//! What a title or a note says about units: "All sizes in mm", "Lengths in feet", "Cut list (cm)".

use super::column::Column;
use super::columns::{LENGTH, THICKNESS, WIDTH};
use super::grid::Record;
use crate::files::written::UnitScale;

/// Words that make a sentence speak of every side of the parts.
const ALL_SIDES: [&str; 10] = [
    "unit",
    "units",
    "sizes",
    "dimensions",
    "dims",
    "measurements",
    "measures",
    "maße",
    "masse",
    "einheit",
];
/// Words that make it speak of something else.
const OTHER_THINGS: [&str; 8] =
    ["total", "totals", "board", "boards", "stock", "lumber", "lineal", "linear"];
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
        let of_other_things = clause.iter().any(|word| OTHER_THINGS.contains(word));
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
    let is_plain = |word: &&str| is_subject(word) || PLAIN.split_whitespace().any(|it| it == *word);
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
    ALL_SIDES.contains(&word) || side_named(word).is_some()
}

fn side_named(word: &str) -> Option<&'static str> {
    let is_it =
        |key: &&str| word.strip_prefix(key).is_some_and(|end| ["", "s", "es"].contains(&end));
    [LENGTH.key, WIDTH.key, THICKNESS.key].into_iter().find(is_it)
}
