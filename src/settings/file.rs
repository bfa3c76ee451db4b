//! The tables that a config file may have.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{calendar, line, links, lumber, machine, service};
use crate::control;
use crate::files::Mapping;
use crate::model::Unit;

/// A config as it is written, before its values are checked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConfigFile {
    #[serde(default)]
    pub unit: Unit,
    pub machine: machine::MachineTable,
    #[serde(default)]
    pub line: line::LineTable,
    #[serde(default)]
    pub lumber: lumber::LumberTable,
    #[serde(default)]
    pub lot: line::LotTable,
    pub edger: Option<line::EdgerTable>,
    #[serde(default)]
    pub controller: control::Tuning,
    #[serde(default)]
    pub scanners: links::ScannersTable,
    #[serde(default)]
    pub saws: links::SawsTable,
    #[serde(default)]
    pub orders: service::Orders,
    /// Mappings of a list's columns, by name.
    #[serde(default)]
    pub columns: BTreeMap<String, Mapping>,
    #[serde(default)]
    pub ledger: service::Ledger,
    #[serde(default)]
    pub control: service::ControlTable,
    #[serde(default)]
    pub web: service::WebTable,
    #[serde(default)]
    pub log: service::Log,
    #[serde(default)]
    pub report: calendar::ReportTable,
}
