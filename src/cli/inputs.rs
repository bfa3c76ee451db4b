//! The flags that several commands share.

use std::path::{Path, PathBuf};

use crate::files::{self, InputError};
use crate::model::{OrderLine, Unit};
use crate::settings::Settings;

#[derive(clap::Args)]
pub struct MachineArgs {
    /// A config file that describes the machine [default: the reference machine]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The unit of bare numbers in the order [default: the config's, or in]
    #[arg(long)]
    pub unit: Option<Unit>,
}

impl MachineArgs {
    pub fn settings(&self) -> Result<Settings, InputError> {
        self.config.as_deref().map_or_else(|| Ok(Settings::reference()), Settings::load)
    }

    pub fn order(&self, path: &Path, settings: &Settings) -> Result<Vec<OrderLine>, InputError> {
        files::order::read(path, self.unit.unwrap_or(settings.unit), &settings.machine)
    }
}
