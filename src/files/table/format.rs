//! What a reader is told about a list, beyond the file itself.

use std::collections::BTreeMap;

use super::mapping::Mapping;
use crate::files::error::InputError;
use crate::model::Unit;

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
