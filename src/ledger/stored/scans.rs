//! The `tried` and `kerfs` columns of the `scans` table. Its boards and plans are stored in the
//! formats that users read, which are kept stable for them.

use serde::{Deserialize, Serialize};

use super::words;
use crate::line::SolverRun;
use crate::model::Kerfs;
use crate::model::Length;
use crate::solve::Solver;

words!(SolverV1 for Solver {
    "ripyld" => Ripyld,
    "cory" => Cory,
    "cory-single" => CorySingle,
    "exact" => Exact,
});

/// How one solver fared on one board.
#[derive(Serialize, Deserialize)]
pub struct TriedV1 {
    solver: SolverV1,
    micros: u64,
    value: Option<f64>,
    /// Only people read it.
    failure: Option<String>,
}

/// The kerfs that a plan allowed for.
#[derive(Serialize, Deserialize)]
pub struct KerfsV1 {
    rip: i64,
    crosscut: i64,
    recut: i64,
}

impl From<SolverRun> for TriedV1 {
    fn from(SolverRun { solver, micros, value, failure }: SolverRun) -> Self {
        Self { solver: solver.into(), micros, value, failure }
    }
}

impl From<TriedV1> for SolverRun {
    fn from(TriedV1 { solver, micros, value, failure }: TriedV1) -> Self {
        Self { solver: solver.into(), micros, value, failure }
    }
}

impl From<Kerfs> for KerfsV1 {
    fn from(Kerfs { rip, crosscut, recut }: Kerfs) -> Self {
        let [rip, crosscut, recut] = [rip, crosscut, recut].map(Length::as_nanometres);
        Self { rip, crosscut, recut }
    }
}

impl From<KerfsV1> for Kerfs {
    fn from(KerfsV1 { rip, crosscut, recut }: KerfsV1) -> Self {
        let [rip, crosscut, recut] = [rip, crosscut, recut].map(Length::nanometres);
        Self { rip, crosscut, recut }
    }
}
