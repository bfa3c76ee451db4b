//! Panel orders, which are laid out beforehand and queued a sheet at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::table::JobTable;
use super::ticket::{NewJob, Origin};
use crate::control::CutPart;
use crate::line::book::Order;
use crate::model::job::{Job, JobKind, Output, Piece, Route, Saw};
use crate::model::{Length, Rect, limits};

/// Sheets that are all cut the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SheetRun {
    pub sheet: String,
    pub length: Length,
    pub width: Length,
    pub count: u64,
    /// Kerfs, in cutting order.
    pub cuts: Vec<Rect>,
    /// Each part, with its size's place in the order.
    pub parts: Vec<(Rect, usize)>,
}

/// Why the panel saw cannot take an order's sheets. It reads as a sentence for the operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SheetError {
    #[error("The panel saw's queue holds {} sheets. Split the order.", limits::QUEUED_SHEETS)]
    QueueFull,
    #[error("A sheet may hold {} parts, all of its order.", limits::JOB_OUTPUTS)]
    BadParts,
}

/// Checks the sheets of an order that has this many `sizes`.
pub fn check(runs: &[SheetRun], sizes: usize, jobs: &JobTable) -> Result<(), SheetError> {
    let queued = jobs.at(Saw::Panel).count() as u64;
    let total = runs.iter().fold(queued, |sum, run| sum.saturating_add(run.count));
    let fits = |run: &SheetRun| {
        run.parts.len() <= limits::JOB_OUTPUTS && run.parts.iter().all(|&(_, size)| size < sizes)
    };
    match runs.iter().all(fits) {
        _ if total > limits::QUEUED_SHEETS as u64 => Err(SheetError::QueueFull),
        false => Err(SheetError::BadParts),
        true => Ok(()),
    }
}

/// Opens a job for each sheet. The runs must have passed [`check`].
pub fn queue(runs: Vec<SheetRun>, order: &Order, jobs: &mut JobTable) {
    for run in runs {
        let output = |&(rect, size): &(Rect, usize)| {
            let route = Route::Bin { bin: size as u16 + 1, grade: 0 };
            (
                Output { rect, recut: None, route },
                Some(CutPart { key: order.items[size].key, amount: 1 }),
            )
        };
        let (outputs, credits): (_, Vec<_>) = run.parts.iter().map(output).unzip();
        let job = Arc::new(Job {
            kind: JobKind::Panel,
            piece: Piece::whole(0, run.length, run.width),
            line_up: [Length::ZERO; 2],
            setpoints: run.cuts.iter().flat_map(|c| [c.x0, c.y0, c.x1, c.y1]).map(Some).collect(),
            outputs,
        });
        let origin = Origin {
            board: 0,
            name: run.sheet,
            fingerprint: 0,
            belt_position: None,
            order: Some(order.number),
        };
        for _ in 0..run.count {
            let sheet = NewJob { saw: Saw::Panel, job: job.clone(), credits: credits.clone() };
            jobs.open(&origin, vec![sheet]);
        }
    }
}
