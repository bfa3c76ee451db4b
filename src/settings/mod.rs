//! The config file. `docs/config.md` describes every key.

pub mod calendar;
mod keys;
mod line;
pub mod links;
mod lumber;
mod machine;
pub mod service;
mod source;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

pub use self::keys::{Applied, Key, StatedKeys};
use self::links::{SawLink, Scanner};
use self::service::Service;
use self::source::Source;
use crate::control;
use crate::files::{InputError, ListFormat, Mapping};
use crate::line::{Rules, Stations};
use crate::model::job::Saw;
use crate::model::{Machine, Unit};

/// A whole config, checked, with every default filled in and every length resolved.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub unit: Unit,
    /// How lists are read, unless a flag says otherwise.
    pub lists: ListFormat,
    pub machine: Machine,
    pub rules: Rules,
    pub scanners: Vec<Scanner>,
    pub saws: Vec<SawLink>,
    pub service: Service,
    pub keys: StatedKeys,
}

impl Settings {
    /// The reference machine, and the default of everything else.
    pub fn reference() -> Self {
        Self::from_source(&Source::default()).expect("the reference machine is valid")
    }

    /// Settings for a study: whatever the file leaves out is the reference machine's.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::from_source(&Source::read(path)?)
    }

    /// Settings for a real line, which has no default for anything that must be measured.
    pub fn load_line(path: &Path) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let settings = Self::from_source(&source)?;
        settings.require_a_line(&source).map_err(|error| source.locate(error))?;
        Ok(settings)
    }

    /// Where the daemon of a config that cannot be loaded may have its control socket, the likeliest
    /// first. It goes by whatever can still be read, in case the slip is in the very key.
    pub fn likely_sockets(path: &Path) -> Vec<PathBuf> {
        let source = Source::read(path).unwrap_or_default();
        let folder = path.parent().unwrap_or(Path::new(""));
        let beside = |ledger: String| folder.join(ledger).with_added_extension("sock");
        let sockets = source.texts_in("control").into_iter().chain(["control.sock".into()]);
        let ledgers = source.texts_in("ledger").into_iter().chain(["ledger.db".into()]);
        sockets.map(|socket| folder.join(socket)).chain(ledgers.map(beside)).collect()
    }

    pub fn from_text(text: &str) -> Result<Self, InputError> {
        Self::from_source(&Source::new(Path::new("roughmill.toml"), text.to_owned()))
    }

    /// These settings of the config at `path`, with the `other`'s keys that are `applied` so.
    pub fn with_keys_of(
        &self,
        other: &Self,
        applied: Applied,
        path: &Path,
    ) -> Result<Self, InputError> {
        let source = Source::new(path, self.keys.text_with(applied, &other.keys));
        // The lines of that text are not the file's.
        Self::from_source(&source).map_err(|error| InputError { line: None, ..error })
    }

    /// Turns to the ledger that a shadow run keeps beside the real one. The watched folder is for
    /// the real book, and nobody empties a shadow's bins.
    pub fn use_shadow(&mut self) {
        self.service.ledger.path.add_extension("shadow");
        self.service.orders.folder = None;
        self.rules.confirm_empty_bins = false;
    }

    /// Whether this saw's PLC must know boards by their place on the belt, as the first saw after
    /// raw sensors does.
    pub fn needs_positions(&self, saw: Saw) -> bool {
        saw == self.rules.stations.first().name
            && self.scanners.iter().any(|link| link.raw.is_some())
    }

    fn from_source(source: &Source) -> Result<Self, InputError> {
        Self::resolve(source.parse()?, source).map_err(|error| source.locate(error))
    }

    fn resolve(file: ConfigFile, source: &Source) -> Result<Self, InputError> {
        let unit = file.unit;
        let folder = source.path.parent().unwrap_or(Path::new(""));
        // It borrows the whole file, so it comes first. Its faults are told last.
        let service = Service::resolve(&file, folder);
        let machine = Machine {
            idealised: !source.states("machine"),
            lumber: file.lumber.resolve(unit)?,
            ..file.machine.resolve(unit)?
        };
        let (scanners, pairing) = file.scanners.resolve(unit)?;
        let edger = file.edger.map(|edger| edger.resolve(unit, &machine)).transpose()?;
        let has_edger = edger.is_some_and(|edger| edger.cuts);
        let stations = Stations::new(machine.first_cut, has_edger, file.saws.has_panel_saw());
        let saws = file.saws.resolve(unit, &stations)?;
        links::require_no_clash(&scanners, &saws)?;
        let (lot, controller) = (file.lot.resolve(unit)?, file.controller);
        let parts = line::Parts { edger, lot, stations, controller, pairing };
        let rules = file.line.resolve(unit, &machine, parts)?;
        let mut lists = ListFormat { named: file.columns, ..unit.into() };
        let fallback = file.orders.columns.as_deref().map(|text| lists.mapping(text));
        lists.fallback = fallback.transpose().map_err(|error| error.in_field("orders.columns"))?;
        let keys = StatedKeys::of(&source.text);
        Ok(Self { unit, lists, machine, rules, scanners, saws, service: service?, keys })
    }

    fn require_a_line(&self, source: &Source) -> Result<(), InputError> {
        let unstated: Vec<&str> =
            machine::MEASURED_KEYS.into_iter().filter(|key| !source.states(key)).collect();
        if let [first, ..] = unstated[..] {
            let problem = format!("a real line has no default for {}", unstated.join(", "));
            let remedy = "Measure each on the machine and state it. See docs/commissioning.md.";
            return Err(InputError::new(problem, remedy).in_field(first));
        }
        machine::require_plausible(&self.machine)?;
        if self.scanners.is_empty() {
            let remedy = "Add [scanners.ultrasonic], [scanners.laser] or [scanners.boards].";
            return Err(InputError::new("the line has no scanner", remedy).in_field("scanners"));
        }
        let has_link = |saw: &Saw| self.saws.iter().any(|link| link.station.name == *saw);
        if let Some(saw) = self.rules.stations.iter().map(|it| it.name).find(|saw| !has_link(saw)) {
            let key = format!("saws.{}", saw.key());
            let remedy = format!("Add [{key}] with `tcp` or `serial`.");
            return Err(InputError::new(format!("the {saw} has no link"), remedy).in_field(key));
        }
        if self.saws.iter().any(|link| link.station.takes.is_empty()) {
            let remedy = "Add an [edger] table with mode = \"cut\", or remove the link.";
            let problem = "the edger has a link but no work";
            return Err(InputError::new(problem, remedy).in_field("saws.edger"));
        }
        self.saws.iter().try_for_each(|link| link.require_scale_for(&self.rules))
    }
}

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
