//! What a reader is told about a list beyond the file itself, by flags or by the config.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::Deserialize;

use super::columns::{ALL, Column};
use super::header::Heading;
use crate::files::error::InputError;
use crate::model::Unit;
use crate::model::words::quoted;

/// What a list is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum ListKind {
    /// An order for the line, to be cut from lumber
    Order,
    /// An order of panel parts
    Panels,
    /// The sheets at hand
    Sheets,
}

/// The unit of a list's bare numbers, and the mappings that may name its columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ListFormat {
    pub unit: Unit,
    /// It applies whatever header the file has.
    pub columns: Option<Mapping>,
    /// It applies if the file has no header that is understood.
    pub fallback: Option<Mapping>,
    /// The config's. One that goes by headings applies to any file that has them all.
    pub named: BTreeMap<String, Mapping>,
}

impl From<Unit> for ListFormat {
    fn from(unit: Unit) -> Self {
        Self { unit, ..Self::default() }
    }
}

impl ListFormat {
    /// This format as `--unit` and `--columns` amend it.
    pub fn with(&self, unit: Option<Unit>, columns: Option<&str>) -> Result<Self, InputError> {
        let columns = columns.map(|text| self.mapping(text)).transpose()?;
        Ok(Self { unit: unit.unwrap_or(self.unit), columns, ..self.clone() })
    }

    /// The mapping of this name, or the one that the text spells out.
    pub fn mapping(&self, text: &str) -> Result<Mapping, InputError> {
        let parse = || {
            let mut remedy = "Name the columns in order, as demand,width,length, or by heading, \
                as length=Cut L"
                .to_owned();
            remedy += &match Vec::from_iter(self.named.keys().map(String::as_str)).join(", ") {
                names if names.is_empty() => ", or name a mapping of the config.".to_owned(),
                names => format!(", or name one of the config's mappings: {names}."),
            };
            text.parse::<Mapping>().map_err(|error| InputError::new(error.to_string(), remedy))
        };
        self.named.get(text).cloned().map_or_else(parse, Ok)
    }
}

/// What may stand for a column that is not to be read.
const IGNORED: [&str; 5] = ["", "-", "_", "skip", "ignore"];

/// The columns in order, as `demand,width,length`, or by heading, as `length=Cut L,demand=Open`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Mapping {
    pub(super) text: String,
    pub(super) entries: Vec<MappedColumn>,
}

/// One column of a [`Mapping`].
#[derive(Clone, Debug, PartialEq)]
pub(super) struct MappedColumn {
    /// Our name for it, perhaps with a unit. `None` if it is not to be read.
    pub meaning: Option<Heading>,
    /// The file's heading, if the mapping goes by headings.
    pub heading: Option<String>,
}

/// Why some text is no [`Mapping`]. It prints as a clause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MappingError {
    #[error("{} is no column; the columns are {}, and - skips one", quoted(.0), keys())]
    Unknown(String),
    #[error("the {0} is named twice")]
    Twice(&'static str),
    #[error("some columns are given by heading, with =, and some are not")]
    Mixed,
}

fn keys() -> String {
    ALL.map(|column| column.key).join(", ")
}

impl MappedColumn {
    pub fn column(&self) -> Option<&'static Column> {
        let meaning = self.meaning.as_ref()?;
        let ranked = ALL.into_iter().filter_map(|column| Some((meaning.rank(column)?, column)));
        ranked.min_by_key(|&(rank, _)| rank).map(|(_, column)| column)
    }
}

impl Mapping {
    pub fn is_by_position(&self) -> bool {
        self.entries.iter().all(|entry| entry.heading.is_none())
    }
}

impl FromStr for Mapping {
    type Err = MappingError;

    fn from_str(text: &str) -> Result<Self, MappingError> {
        let mut entries: Vec<MappedColumn> = Vec::new();
        for entry in text.split(',') {
            let (name, heading) = match entry.split_once('=') {
                Some((name, heading)) => (name.trim(), Some(heading.trim().to_owned())),
                None => (entry.trim(), None),
            };
            let meaning = (!IGNORED.contains(&name)).then(|| Heading::new(name));
            let entry = MappedColumn { meaning, heading };
            if entry.meaning.is_some() {
                let key = entry.column().ok_or_else(|| MappingError::Unknown(name.into()))?.key;
                if entries.iter().filter_map(MappedColumn::column).any(|other| other.key == key) {
                    return Err(MappingError::Twice(key));
                }
            }
            if entries.first().is_some_and(|it| it.heading.is_some() != entry.heading.is_some()) {
                return Err(MappingError::Mixed);
            }
            entries.push(entry);
        }
        Ok(Self { text: text.to_owned(), entries })
    }
}

impl TryFrom<String> for Mapping {
    type Error = MappingError;

    fn try_from(text: String) -> Result<Self, MappingError> {
        text.parse()
    }
}
