//! The config file. `docs/config.md` describes every key.

mod machine;
mod source;

use std::path::Path;

use serde::Deserialize;

use self::source::Source;
use crate::files::InputError;
use crate::model::{Machine, Unit};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    #[serde(default)]
    unit: Unit,
    machine: machine::MachineTable,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub unit: Unit,
    pub machine: Machine,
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

    pub fn from_text(text: &str) -> Result<Self, InputError> {
        Self::from_source(&Source::new(Path::new("roughmill.toml"), text.to_owned()))
    }

    fn from_source(source: &Source) -> Result<Self, InputError> {
        let file: ConfigFile = source.parse()?;
        let mut machine = file.machine.resolve(file.unit).map_err(|error| source.locate(error))?;
        machine.idealised = !source.states("machine");
        Ok(Self { unit: file.unit, machine })
    }
}
