//! The edger's jobs.

use super::{ConfiguredSaw, RealJob, job_on, share};
use crate::edge::Options;
use crate::line::PieceKind;
use crate::model::job::{Job, JobKind, Output, Route};
use crate::model::{Length, Rect, Span};

/// A skewed cut *rises* by how much further from the fence it ends than it starts. This is the rise
/// that is tried if the config sets no limit on skew.
const USUAL_RISE: Length = Length::inches(2.0);

pub fn jobs(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let options = saw.rules.edger.map(|edger| edger.options).unwrap_or_default();
    let (board, step) = (saw.usual_piece(), saw.link.scale);
    let straight = |board: Rect, x, width| job(saw, board, x, Length::ZERO, width);
    let mut all = vec![RealJob::new(plain(saw, board), "a straight edging", "edger.mode")];

    let rise = most_rise(saw, &options);
    let askew = Rect::sized(board.length(), board.width() + rise);
    for rise in [rise, -rise] {
        let what = format!("cuts that turn by {} in {}", saw.show(rise), saw.show(board.length()));
        let job = job(saw, askew, askew.x(), rise, board.width());
        all.push(RealJob::new(job, what, "edger.max_skew_degrees"));
    }
    if options.min_width > Length::ZERO {
        let width = options.min_width.ceil_to(step);
        let board = Rect::sized(board.length(), board.width().max(width));
        let what = format!("an edging {} wide", saw.show(width));
        all.push(RealJob::new(straight(board, board.x(), width), what, "edger.min_width"));
    }
    if let Some(length) = options.min_length.map(|it| it.max(step).ceil_to(step)) {
        let board = Rect::sized(saw.largest_piece().length().max(length), board.width());
        let start = share(board.length() - length, 1, 2).floor_to(step);
        let job = straight(board, Span::new(start, start + length), board.width());
        let what = format!("an edging that keeps {} of the length", saw.show(length));
        all.push(RealJob::new(job, what, "edger.min_length"));
    }
    all
}

/// How far the cuts may turn over the usual board's length, within the width of the largest scan.
pub fn most_rise(saw: &ConfiguredSaw<'_>, options: &Options) -> Length {
    let run = saw.usual_piece().length().as_nanometres() as f64;
    let rise = |degrees: f64| Length::nanometres((degrees.to_radians().tan() * run) as i64);
    let room = saw.largest_piece().width() - saw.usual_piece().width();
    options.max_skew_degrees.map_or(USUAL_RISE, rise).min(room).floor_to(saw.link.scale)
}

/// Straight cuts along both edges of the board.
pub fn plain(saw: &ConfiguredSaw<'_>, board: Rect) -> Job {
    job(saw, board, board.x(), Length::ZERO, board.width())
}

fn job(saw: &ConfiguredSaw<'_>, board: Rect, x: Span, rise: Length, width: Length) -> Job {
    let start = Length::ZERO.max(-rise);
    let setpoints = [x.low, x.high, start, start + rise, width].map(Some).into();
    let next = saw.rules.stations.taking(PieceKind::Board).expect("every line cuts boards");
    let route = Route::Saw { role: next.role, piece: 1 };
    let edged = Output { rect: Rect::sized(x.size(), width), recut: None, route };
    job_on(board, JobKind::Edge, setpoints, vec![edged])
}
