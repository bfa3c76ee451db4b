//! Panel orders, which are laid out beforehand and queued a sheet at a time.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::JobTable;
use super::check::{self, JobFault};
use super::ticket::{NewJob, Origin, Source};
use crate::control::CutPart;
use crate::line::book::Order;
use crate::model::job::{Job, JobKind, Output, Piece, Route, Saw};
use crate::model::{Length, OrderLine, Rect, Unit, limits};
use crate::panel::{Pattern, Request};

/// Why the panel saw cannot take an order's sheets. It reads as a sentence for the operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SheetError {
    #[error("The panel saw's queue holds {} sheets. Split the order.", limits::QUEUED_SHEETS)]
    QueueFull,
    #[error("A sheet may hold {} parts, all of its order.", limits::JOB_OUTPUTS)]
    BadParts,
    #[error("A sheet's job failed its check, because {0}. Nothing is queued. Report the order.")]
    BadJob(#[from] JobFault),
}

/// Runs of sheets, each with a job that the checker has passed. Only [`check()`] makes them.
pub struct CheckedSheets(Vec<(SheetRun, Arc<Job>)>);

/// Builds and checks the jobs for the sheets of an order with these `lines`.
pub fn check(
    runs: Vec<SheetRun>,
    lines: &[OrderLine],
    jobs: &JobTable,
) -> Result<CheckedSheets, SheetError> {
    let queued = jobs.iter().filter(|ticket| ticket.order().is_some()).count() as u64;
    let total = runs.iter().fold(queued, |sum, run| sum.saturating_add(run.count));
    if total > limits::QUEUED_SHEETS as u64 {
        return Err(SheetError::QueueFull);
    }
    let checked = |run: SheetRun| {
        let is_ordered = |&(_, size): &(Rect, usize)| size < lines.len();
        if run.parts.len() > limits::JOB_OUTPUTS || !run.parts.iter().all(is_ordered) {
            return Err(SheetError::BadParts);
        }
        let job = job_for(&run);
        check::sheet(&run, lines, &job)?;
        Ok((run, Arc::new(job)))
    };
    runs.into_iter().map(checked).collect::<Result<_, _>>().map(CheckedSheets)
}

pub(super) fn job_for(run: &SheetRun) -> Job {
    let output = |&(rect, size): &(Rect, usize)| Output {
        rect,
        recut: None,
        route: Route::Bin { bin: size as u16 + 1, grade: 0 },
    };
    Job {
        kind: JobKind::Panel,
        piece: Piece::whole(0, run.length, run.width),
        line_up: [Length::ZERO; 2],
        setpoints: run.cuts.iter().flat_map(|c| [c.x0, c.y0, c.x1, c.y1]).map(Some).collect(),
        outputs: run.parts.iter().map(output).collect(),
    }
}

/// Opens a job at `saw` for each sheet. The `order` has the lines that the sheets were checked against.
pub fn queue(CheckedSheets(runs): CheckedSheets, order: &Order, saw: Saw, jobs: &mut JobTable) {
    // The checker has held each part's bin to its size, so the bin says what the part counts for.
    let credit = |output: &Output| match output.route {
        Route::Bin { bin, .. } => {
            Some(CutPart { key: order.items[usize::from(bin) - 1].key, amount: 1 })
        }
        Route::Saw { .. } => None,
    };
    for (run, job) in runs {
        let credits = Vec::from_iter(job.outputs.iter().map(credit));
        let origin = Origin { name: run.sheet, source: Source::Sheet { order: order.number } };
        for _ in 0..run.count {
            let sheet = NewJob { saw, job: job.clone(), credits: credits.clone() };
            jobs.open(&origin, vec![sheet]);
        }
    }
}

/// Sheets that are all cut the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SheetRun {
    pub sheet: String,
    pub length: Length,
    pub width: Length,
    pub count: u64,
    /// The width of every cut.
    pub kerf: Length,
    /// The step that the cuts lie on, and that the parts' sides are rounded up to.
    pub resolution: Length,
    /// Kerfs, in cutting order.
    pub cuts: Vec<Rect>,
    /// Each part, with its size's place in the order.
    pub parts: Vec<(Rect, usize)>,
}

impl SheetRun {
    /// The sheets of one pattern that was planned for `request`.
    pub fn new(pattern: Pattern, request: &Request, unit: Unit) -> Self {
        let (Pattern { sheet, count, parts, cuts }, order) = (pattern, &request.order);
        let place = |id: &str| order.iter().position(|size| size.id == id);
        // An id alone may not tell the operator which sheet to load.
        let is_mixed = order.iter().any(|size| size.material != order[0].material);
        Self {
            sheet: if is_mixed { sheet.label(unit) } else { sheet.id },
            length: sheet.length,
            width: sheet.width,
            count,
            kerf: request.options.planned_kerf(),
            resolution: request.options.resolution,
            cuts: cuts.iter().map(|cut| cut.rect).collect(),
            parts: parts.iter().filter_map(|part| Some((part.rect, place(&part.size)?))).collect(),
        }
    }
}
