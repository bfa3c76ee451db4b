//! The last gate before the ledger: do these jobs, run as a saw runs them, give the plan's parts?
//!
//! It shares no code with what builds the jobs. It knows a job only by `docs/plc.md`, follows the
//! wood from saw to saw, and compares what lands in the bins with the plan.
//!
//! Every cut must equal one of the plan's, and the plan's checker has put those on the saws' steps.
//! The config allows only a register scale that divides the steps, so no setpoint is ever rounded.

mod board;
mod saws;
#[cfg(test)]
mod tests;

pub use self::board::{BoardPlan, board};
use crate::line::jobs::SheetRun;
use crate::model::job::{Job, JobKind, Output, Piece, Route};
use crate::model::{Length, OrderLine, Rect};

/// Why the jobs of a board or a sheet would not give its plan. It reads as a clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobFault {
    #[error("a job names a piece that no saw makes, or gives it the wrong size")]
    WrongPiece,
    #[error("a piece goes to the wrong saw, or gets the wrong kind of job")]
    WrongRoute,
    #[error("a piece has no job")]
    NoJob,
    #[error("a job has the wrong number of setpoints or outputs")]
    WrongCount,
    #[error("the edger or the infeed is not set to the plan's edging")]
    WrongEdging,
    #[error("the rip saw cannot set its blades as a job asks")]
    BladesOutOfReach,
    #[error("a cut is not where the plan has it")]
    WrongCut,
    #[error("the saw cannot make a recut")]
    BadRecut,
    #[error("the cuts do not free an output")]
    NotFreed,
    #[error("a part comes out that the plan does not have")]
    UnplannedPart,
    #[error("a part of the plan does not come out")]
    MissingPart,
    #[error("a part is counted for the wrong size, or goes to the wrong bin")]
    Miscounted,
}

pub fn ensure(holds: bool, fault: JobFault) -> Result<(), JobFault> {
    if holds { Ok(()) } else { Err(fault) }
}

/// Checks the job for each sheet of a `run`, by making its cuts in turn as the panel saw would.
/// A part counts for the line of the `order` whose place,
/// from 1, is its bin.
pub fn sheet(run: &SheetRun, order: &[OrderLine], job: &Job) -> Result<(), JobFault> {
    ensure(job.kind == JobKind::Panel, JobFault::WrongRoute)?;
    ensure(job.piece == Piece::whole(0, run.length, run.width), JobFault::WrongPiece)?;
    ensure(job.line_up == [Length::ZERO; 2], JobFault::WrongEdging)?;
    ensure(job.setpoints.len() == 4 * run.cuts.len(), JobFault::WrongCount)?;
    ensure(run.resolution > Length::ZERO, JobFault::WrongCut)?;

    let mut pieces = vec![Rect::sized(run.length, run.width)];
    for (setpoints, &planned) in job.setpoints.chunks(4).zip(&run.cuts) {
        let &[Some(x0), Some(y0), Some(x1), Some(y1)] = setpoints else {
            return Err(JobFault::WrongCount);
        };
        let kerf = Rect { x0, y0, x1, y1 };
        ensure(kerf == planned, JobFault::WrongCut)?;
        cut(&mut pieces, kerf, run)?;
    }

    let mut owed = run.parts.clone();
    for &Output { rect, recut, route } in &job.outputs {
        ensure(recut.is_none(), JobFault::BadRecut)?;
        let freed = pieces.iter().position(|&piece| piece == rect);
        pieces.swap_remove(freed.ok_or(JobFault::NotFreed)?);
        let planned = owed.iter().position(|&(part, _)| part == rect);
        let (_, line) = owed.swap_remove(planned.ok_or(JobFault::UnplannedPart)?);
        let is_its_bin =
            matches!(route, Route::Bin { bin, grade: 0 } if usize::from(bin) == line + 1);
        let is_its_size = order.get(line).is_some_and(|OrderLine { size, .. }| {
            let [length, width] = [size.length, size.width].map(|it| it.ceil_to(run.resolution));
            [(length, width), (width, length)].contains(&(rect.length(), rect.width()))
        });
        ensure(is_its_bin && is_its_size, JobFault::Miscounted)?;
    }
    ensure(owed.is_empty(), JobFault::MissingPart)
}

/// Parts the one piece that the kerf runs right through.
fn cut(pieces: &mut Vec<Rect>, kerf: Rect, run: &SheetRun) -> Result<(), JobFault> {
    let mut touched = (0..pieces.len()).filter(|&at| pieces[at].overlaps(kerf));
    let (Some(at), None) = (touched.next(), touched.next()) else {
        return Err(JobFault::WrongCut);
    };
    let piece = pieces.swap_remove(at);
    let is_one_blade = |low: Length, high: Length| {
        high - low == run.kerf && [low, high].iter().all(|it| it.is_multiple_of(run.resolution))
    };
    let sides = if kerf.y() == piece.y() && is_one_blade(kerf.x0, kerf.x1) {
        [Rect { x1: kerf.x0, ..piece }, Rect { x0: kerf.x1, ..piece }]
    } else if kerf.x() == piece.x() && is_one_blade(kerf.y0, kerf.y1) {
        [Rect { y1: kerf.y0, ..piece }, Rect { y0: kerf.y1, ..piece }]
    } else {
        return Err(JobFault::WrongCut);
    };
    pieces.extend(sides.into_iter().filter(|side| side.x0 < side.x1 && side.y0 < side.y1));
    Ok(())
}
