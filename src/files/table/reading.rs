//! How a list was read, and what in it was passed over.

use std::fmt;

use crate::model::words::quoted;

/// A warning names this many lines, and counts the rest.
const LINES_NAMED: usize = 8;

/// The rows of a list, with an account of how they were read.
#[derive(Clone, Debug, PartialEq)]
pub struct List<T> {
    pub rows: Vec<T>,
    pub reading: Reading,
}

/// All that `preview` says of a list beside its sizes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Reading {
    /// The program whose layout was recognised, or else what named the columns.
    pub layout: String,
    /// Whether a mapping named the columns by their positions.
    pub is_by_position: bool,
    /// The key of each column that is read, and its heading in the file.
    pub columns: Vec<(&'static str, String)>,
    /// The headings of the columns that are not read.
    pub ignored_columns: Vec<String>,
    /// The number of each line that gave no size, in order.
    pub skipped: Vec<(usize, SkipReason)>,
    /// What was assumed, and may be wrong. Each is a clause and a sentence.
    pub assumptions: Vec<String>,
}

/// Why a line gave no size. It prints as a phrase.
#[derive(Clone, Debug, PartialEq)]
pub enum SkipReason {
    Title,
    Note,
    Header,
    Total,
    Summary,
    SwitchedOff,
    /// It holds the type of material, as the file spells it.
    NotCut(String),
    SheetGoods,
    SolidWood,
    NoSize,
}

impl SkipReason {
    /// Whether someone might have expected such a line to be cut.
    pub fn is_of_a_thing(&self) -> bool {
        !matches!(self, Self::Title | Self::Note | Self::Header | Self::Total)
    }
}

impl fmt::Display for SkipReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Title => "a title above the header",
            Self::Note => "a note with no size",
            Self::Header => "a header",
            Self::Total => "a total",
            Self::Summary => "a summary under the table",
            Self::SwitchedOff => "switched off",
            Self::NotCut(kind) => return write!(f, "{}, which is not sawn", quoted(kind)),
            Self::SheetGoods => "sheet goods, which are for a panel order",
            Self::SolidWood => "solid wood, which is for the line",
            Self::NoSize => "an item with no size",
        })
    }
}

impl Reading {
    pub fn reads(&self, key: &str) -> bool {
        self.columns.iter().any(|(own, _)| *own == key)
    }

    /// What a command that acts on the list should say: the things left out, and the assumptions.
    pub fn warnings(&self) -> Vec<String> {
        let mut reasons: Vec<(&SkipReason, Vec<String>)> = Vec::new();
        for (line, reason) in self.skipped.iter().filter(|(_, reason)| reason.is_of_a_thing()) {
            match reasons.iter_mut().find(|(other, _)| *other == reason) {
                Some((_, lines)) => lines.push(line.to_string()),
                None => reasons.push((reason, vec![line.to_string()])),
            }
        }
        let warning = |(reason, lines): (&SkipReason, Vec<String>)| {
            let named = lines[..lines.len().min(LINES_NAMED)].join(", ");
            match lines.len() {
                1 => format!("line {named} is skipped: {reason}."),
                2..=LINES_NAMED => format!("lines {named} are skipped: {reason}."),
                all => {
                    format!("lines {named} and {} more are skipped: {reason}.", all - LINES_NAMED)
                }
            }
        };
        reasons.into_iter().map(warning).chain(self.assumptions.iter().cloned()).collect()
    }
}
