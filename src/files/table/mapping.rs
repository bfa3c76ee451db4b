//! A user's own account of a list's columns, from `--columns` or the config.

use std::str::FromStr;

use serde::Deserialize;

use super::column::Column;
use super::columns::ALL;
use super::heading::Heading;
use crate::model::words::quoted;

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
