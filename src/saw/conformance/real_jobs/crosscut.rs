//! The crosscut saw's jobs.

use super::{ConfiguredSaw, RealJob, SHORT_PART, Side, job_on, kept_after_recut, share};
use crate::model::job::{Job, JobKind, Output, Route};
use crate::model::{Length, Rect, Span};

pub fn jobs(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let machine = &*saw.rules.machine;
    let (piece, step) = (saw.usual_piece(), saw.step_along());
    let [kerf, trim] =
        [machine.crosscut.kerf, machine.crosscut.end_trim].map(|it| it.ceil_to(step));
    let (quarter, middle) = (quarter(saw, piece), quarter(saw, piece) * 2);
    let neighbours = [Span::new(quarter, middle), Span::new(middle + kerf, middle + quarter)];
    let to_the_ends = [Span::new(trim, piece.length() - trim)];
    let at_the_ends = format!("cuts {} from the ends of the piece", saw.show(trim));
    let (sharing, trimmed) = (job(saw, piece, neighbours), job(saw, piece, to_the_ends));
    let mut all = vec![
        RealJob::new(plain(saw, piece), "a plain crosscut job", "machine.first_cut"),
        RealJob::new(sharing, "two parts that share a kerf", "machine.crosscut.kerf"),
        RealJob::new(trimmed, at_the_ends, "machine.crosscut.end_trim"),
    ];

    let blocks = machine.salvage.random_length.as_ref().map(|blocks| blocks.lengths.low);
    let short = blocks.map_or(SHORT_PART, |it| it.min(SHORT_PART)).ceil_to(step);
    let longest = Rect::sized(saw.largest_piece().length(), piece.width());
    let most = (longest.length() - trim * 2 + kerf) / (short + kerf);
    let start = |number: usize| trim + (short + kerf) * number as i64;
    all.push(saw.job_with_most_outputs(most.max(1) as usize, |parts| {
        job(saw, longest, (0..parts).map(start).map(|x| Span::new(x, x + short)))
    }));

    if saw.finishes_parts() {
        all.extend(saw.finishing_jobs(|length, side| one_part(saw, length, side)));
    }
    all
}

/// One output from the middle of the piece.
pub fn plain(saw: &ConfiguredSaw<'_>, piece: Rect) -> Job {
    let quarter = quarter(saw, piece);
    job(saw, piece, [Span::new(quarter, quarter * 3)])
}

fn quarter(saw: &ConfiguredSaw<'_>, piece: Rect) -> Length {
    share(piece.length(), 1, 4).floor_to(saw.step_along())
}

fn job(saw: &ConfiguredSaw<'_>, piece: Rect, outputs: impl IntoIterator<Item = Span>) -> Job {
    let outputs = (1..).zip(outputs).map(|(number, x)| saw.output(number, Rect::new(x, piece.y())));
    job_on(piece, JobKind::Crosscut, Vec::new(), outputs.collect())
}

/// A strip that gives one finished part of this length, after a re-rip if it has a `side`.
fn one_part(saw: &ConfiguredSaw<'_>, length: Length, side: Option<Side>) -> Job {
    let machine = &*saw.rules.machine;
    let trim = machine.crosscut.end_trim.ceil_to(saw.step_along());
    let strip =
        Rect::sized(saw.usual_piece().length().max(length + trim * 2), saw.usual_piece().width());
    let half = share(strip.width(), 1, 2).floor_to(saw.step_across());
    let (y, recut) = kept_after_recut(strip.y(), half, side, machine.recut.kerf);
    let rect = Rect::new(Span::new(trim, trim + length), y);
    let part = Output { rect, recut, route: Route::Bin { bin: 1, grade: 0 } };
    job_on(strip, JobKind::Crosscut, Vec::new(), vec![part])
}
