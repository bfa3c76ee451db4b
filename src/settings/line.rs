//! The `[line]`, `[lot]` and `[edger]` tables.

use std::sync::Arc;

use serde::Deserialize;

use super::source::{against, milliseconds, require, within};
use crate::files::{InputError, Measure};
use crate::line::{BadLot, Edger, Lot, MOST_BINS, Pairing, Rules, Stations};
use crate::model::{Length, Machine, Unit};
use crate::solve::Solver;
use crate::{control, edge};

const DEFAULT_SOLVERS: [Solver; 3] = [Solver::Exact, Solver::Cory, Solver::Ripyld];

/// `[line]`, as the file gives it.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LineTable {
    solvers: Option<Vec<Solver>>,
    deadline_ms: u32,
    bins: u16,
    confirm_empty_bins: bool,
    bin_wait_ms: u32,
    max_in_flight: usize,
    overdue_ms: u32,
}

impl Default for LineTable {
    fn default() -> Self {
        Self {
            solvers: None,
            deadline_ms: 500,
            bins: MOST_BINS,
            confirm_empty_bins: false,
            bin_wait_ms: 5_000,
            max_in_flight: 8,
            overdue_ms: 120_000,
        }
    }
}

/// The line's rules that come from other tables.
pub struct Parts {
    pub edger: Option<Edger>,
    pub lot: Lot,
    pub stations: Stations,
    pub controller: control::Tuning,
    pub pairing: Pairing,
}

impl LineTable {
    pub fn resolve(self, unit: Unit, machine: &Machine, parts: Parts) -> Result<Rules, InputError> {
        let Parts { edger, lot, stations, controller, pairing } = parts;
        let able = |solver: &Solver| solver.supports(machine);
        let solvers =
            self.solvers.unwrap_or_else(|| DEFAULT_SOLVERS.into_iter().filter(able).collect());
        let distinct =
            solvers.iter().enumerate().all(|(at, solver)| !solvers[..at].contains(solver));
        require(!solvers.is_empty() && distinct, "line.solvers", "a list of different solvers")?;
        let rule = "solvers that can plan for this [machine], such as exact";
        require(solvers.iter().all(able), "line.solvers", rule)?;
        if let Some((key, rule)) = controller.fuzzy.flaw() {
            return Err(against(&format!("controller.fuzzy.{key}"), rule));
        }
        Ok(Rules {
            unit,
            machine: Arc::new(machine.clone()),
            edger,
            stations,
            solvers,
            deadline: milliseconds(self.deadline_ms, "line.deadline_ms")?,
            controller,
            pairing,
            lot,
            bins: within(self.bins, 1..=MOST_BINS, "line.bins")?,
            confirm_empty_bins: self.confirm_empty_bins,
            bin_wait: milliseconds(self.bin_wait_ms, "line.bin_wait_ms")?,
            max_in_flight: within(self.max_in_flight, 1..=200, "line.max_in_flight")?,
            overdue: milliseconds(self.overdue_ms, "line.overdue_ms")?,
        })
    }
}

/// `[lot]`, as the file gives it.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LotTable {
    name: Option<String>,
    species: Option<String>,
    grade: Option<String>,
    thickness: Option<Measure>,
}

impl LotTable {
    pub fn resolve(self, unit: Unit) -> Result<Lot, InputError> {
        let thickness = self.thickness.map(|thickness| thickness.resolve(unit));
        let lot = Lot { name: self.name, species: self.species, grade: self.grade, thickness };
        lot.checked().map_err(|BadLot { field, rule }| against(&format!("lot.{field}"), &rule))
    }
}

/// `[edger]`, as the file gives it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EdgerTable {
    mode: EdgerMode,
    by_value: bool,
    resolution: Option<Measure>,
    min_width: Option<Measure>,
    min_length: Option<Measure>,
    max_skew_degrees: Option<f64>,
    filter: FilterTable,
}

#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum EdgerMode {
    #[default]
    Cut,
    Skew,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct FilterTable {
    splinter: Option<Measure>,
    gap: Option<Measure>,
}

impl EdgerTable {
    pub fn resolve(self, unit: Unit, machine: &Machine) -> Result<Edger, InputError> {
        let positive = |key: &str, measure: Measure| {
            let length = measure.resolve(unit);
            require(length > Length::ZERO, &format!("edger.{key}"), "above 0").map(|()| length)
        };
        let optional =
            |key, measure: Option<Measure>| measure.map(|it| positive(key, it)).transpose();
        self.max_skew_degrees
            .map(|it| within(it, 0.0..=45.0, "edger.max_skew_degrees"))
            .transpose()?;
        let usual = edge::Filter::default();
        let filter = edge::Filter {
            splinter: optional("filter.splinter", self.filter.splinter)?.unwrap_or(usual.splinter),
            gap: optional("filter.gap", self.filter.gap)?.unwrap_or(usual.gap),
        };
        let options = edge::Options {
            min_width: self.min_width.map_or(Length::ZERO, |width| width.resolve(unit)),
            min_length: optional("min_length", self.min_length)?,
            max_skew_degrees: self.max_skew_degrees,
            filter: Some(filter),
            resolution: optional("resolution", self.resolution)?.unwrap_or(machine.rip.resolution),
            defect_margin: machine.defect_margin,
        };
        Ok(Edger { options, cuts: self.mode == EdgerMode::Cut, by_value: self.by_value })
    }
}
