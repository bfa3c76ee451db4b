//! What the config tells the line.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::station::Stations;
use crate::model::words::is_name;
use crate::model::{Board, Length, Machine, Unit, limits};
use crate::solve::Solver;
use crate::{control, edge};

/// Everything in the config that the line's decisions depend on.
#[derive(Clone, Debug, PartialEq)]
pub struct Rules {
    /// The unit that messages use.
    pub unit: Unit,
    pub machine: Arc<Machine>,
    pub edger: Option<Edger>,
    pub stations: Stations,
    /// The earlier solver wins a tie.
    pub solvers: Vec<Solver>,
    /// How long a board may take to be edged, and then to be solved.
    pub deadline: Duration,
    pub controller: control::Tuning,
    pub pairing: Pairing,
    pub lot: Lot,
    pub bins: u16,
    /// Whether a finished bin waits until a person says that it is empty.
    pub confirm_empty_bins: bool,
    /// How long a board may wait for its sizes to get their bins.
    pub bin_wait: Duration,
    pub max_in_flight: usize,
    /// How long a saw may keep a job before that is an alarm.
    pub overdue: Duration,
}

/// The machine that lines a board up before it is ripped, and may cut its edges off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edger {
    pub options: edge::Options,
    /// False for a skewing infeed, which lines the board up and cuts nothing.
    pub cuts: bool,
    pub by_value: bool,
}

impl Edger {
    /// What this machine is set to, given the scan's widest edging.
    pub fn setpoints(&self, widest: edge::Edging, scan: &Board) -> edge::Edging {
        if self.cuts { widest } else { widest.skew_only(scan, &self.options) }
    }
}

/// How the two scanners' halves of a board are matched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pairing {
    /// Whether the line has both scanners, so that one scan is only half of a board.
    pub halves: bool,
    pub timeout: Duration,
    /// How far the two scanners may disagree on a length or a width.
    pub tolerance: Length,
}

/// What is assumed of a board whose scan does not say.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Lot {
    pub name: Option<String>,
    pub species: Option<String>,
    pub grade: Option<String>,
    pub thickness: Option<Length>,
}

/// A field of a lot that no board could have, and what it must be.
#[derive(Debug)]
pub struct BadLot {
    pub field: &'static str,
    pub rule: String,
}

impl Lot {
    /// The lot without padding in its names, if a board could be from it.
    pub fn checked(self) -> Result<Self, BadLot> {
        let checked = |field, name: Option<String>| match name.as_deref().map(str::trim) {
            Some(name) if !is_name(name) => {
                Err(BadLot { field, rule: format!("1 to {} characters", limits::NAME_CHARS) })
            }
            name => Ok(name.map(str::to_owned)),
        };
        if self.thickness.is_some_and(|it| it <= Length::ZERO || it > limits::BOARD_WIDTH) {
            let most = limits::BOARD_WIDTH.with_unit(Unit::Mm);
            return Err(BadLot { field: "thickness", rule: format!("above 0 and at most {most}") });
        }
        Ok(Self {
            name: checked("name", self.name)?,
            species: checked("species", self.species)?,
            grade: checked("grade", self.grade)?,
            thickness: self.thickness,
        })
    }

    pub fn fill_in(&self, board: &mut Board) {
        board.lot = board.lot.take().or_else(|| self.name.clone());
        board.species = board.species.take().or_else(|| self.species.clone());
        board.grade = board.grade.take().or_else(|| self.grade.clone());
        board.thickness = board.thickness.or(self.thickness);
    }
}
