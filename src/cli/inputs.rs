//! The flags that several commands share.

use std::path::{Path, PathBuf};

use crate::files::{self, InputError, List, ListFormat, Measure, MeasureError};
use crate::model::words::printable;
use crate::model::{Board, Feed, FirstCut, Length, Machine, OrderLine, Unit};
use crate::settings::Settings;
use crate::settings::links::Scanner;
use crate::solve::Solver;

pub const INSTALLED_CONFIG: &str = "/etc/roughmill/roughmill.toml";
pub const CONFIG_VARIABLE: &str = "ROUGHMILL_CONFIG";

/// The `--config` flag of the commands that need a real line's config.
#[derive(clap::Args)]
pub struct ConfigArg {
    /// The line's config file
    #[arg(long, value_name = "FILE", env = CONFIG_VARIABLE, default_value = INSTALLED_CONFIG)]
    pub config: PathBuf,
}

impl ConfigArg {
    pub fn settings(&self) -> Result<Settings, InputError> {
        Settings::load(&self.config)
    }

    /// The scanner of a feed that a command was asked to use.
    pub fn scanner(&self, settings: &Settings, feed: Feed) -> Result<Scanner, InputError> {
        let scanner = settings.scanners.iter().find(|scanner| scanner.feed == feed);
        scanner.cloned().ok_or_else(|| self.lacks(format!("scanners.{}", feed.key())))
    }

    /// The error for a table that a command needs, and that the config does not have.
    pub fn lacks(&self, table: String) -> InputError {
        InputError::new(format!("there is no [{table}]"), "Add it first.").in_file(&self.config)
    }
}

/// The flags of a study, which has the reference machine unless a config says otherwise.
#[derive(clap::Args)]
pub struct MachineArgs {
    /// A config file that describes the machine [default: the reference machine]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// The unit of bare numbers in the order [default: the config's, or in]
    #[arg(long)]
    pub unit: Option<Unit>,
    #[command(flatten)]
    pub columns: ColumnsArg,
}

/// The `--columns` flag of every command that reads a list.
#[derive(clap::Args)]
pub struct ColumnsArg {
    /// The list's columns: in order (demand,width,length), by heading (length=Cut L), or the name
    /// of a mapping in the config. A - skips a column
    #[arg(long, value_name = "NAMES", allow_hyphen_values = true)]
    pub columns: Option<String>,
}

impl ColumnsArg {
    /// The config's format for lists, as this flag and `--unit` amend it.
    pub fn format(&self, lists: &ListFormat, unit: Option<Unit>) -> Result<ListFormat, InputError> {
        lists.with(unit, self.columns.as_deref())
    }
}

/// The rows of a list, once the user has been told what was left out or assumed.
pub fn warned<T>(path: &Path, list: List<T>) -> Vec<T> {
    for warning in list.reading.warnings() {
        eprintln!("warning: {}: {warning}", printable(&path.display().to_string()));
    }
    list.rows
}

impl MachineArgs {
    pub fn settings(&self) -> Result<Settings, InputError> {
        self.config.as_deref().map_or_else(|| Ok(Settings::reference()), Settings::load)
    }

    /// A command's input files, with the config if there is one.
    pub fn with_config<'a>(&'a self, files: &[&'a Path]) -> Vec<&'a Path> {
        files.iter().copied().chain(self.config.as_deref()).collect()
    }

    pub fn order(&self, path: &Path, settings: &Settings) -> Result<Vec<OrderLine>, InputError> {
        let format = self.columns.format(&settings.lists, self.unit)?;
        Ok(warned(path, files::order::read_in_full(path, &format, &settings.machine)?))
    }

    pub fn require_support(&self, solver: Solver, machine: &Machine) -> Result<(), InputError> {
        if solver.supports(machine) {
            return Ok(());
        }
        let ripping_first = Machine { first_cut: FirstCut::Rip, ..machine.clone() };
        let (key, what) = match solver.supports(&ripping_first) {
            true => ("machine.first_cut", "a line that crosscuts first"),
            false => ("machine.rip.pockets", "a fixed arbor"),
        };
        let problem = format!("{} cannot plan for {what}", solver.name());
        let remedy = match Solver::Cory.supports(machine) {
            true => "Use `--solver exact` or `--solver cory`.",
            false => "Only `--solver exact` can.",
        };
        let error = InputError::new(problem, remedy).in_field(key);
        Err(InputError { file: self.config.clone(), ..error })
    }
}

/// A board file, with what its boards leave out taken from the config's lot, as on the line.
pub fn boards(path: &Path, settings: &Settings) -> Result<Vec<Board>, InputError> {
    let mut boards = files::boards::read(path)?;
    boards.iter_mut().for_each(|board| settings.rules.lot.fill_in(board));
    Ok(boards)
}

/// Why a flag's value was refused. It prints as a clause, which clap puts after the flag's name.
#[derive(Debug, thiserror::Error)]
pub enum FlagError {
    #[error(transparent)]
    NotALength(#[from] MeasureError),
    #[error("a length cannot be negative")]
    Negative,
    #[error("give a number from 0 to {most}")]
    OutOfRange { most: u8 },
}

/// Reads a flag's length, which may be zero but not less.
pub fn length(text: &str) -> Result<Measure, FlagError> {
    let measure: Measure = text.parse()?;
    match measure.resolve(Unit::In) < Length::ZERO {
        true => Err(FlagError::Negative),
        false => Ok(measure),
    }
}

/// Reads a flag's number from 0 to `MOST`.
pub fn up_to<const MOST: u8>(text: &str) -> Result<f64, FlagError> {
    (text.parse().ok().filter(|number| (0.0..=f64::from(MOST)).contains(number)))
        .ok_or(FlagError::OutOfRange { most: MOST })
}
