//! The real jobs of the saws other than the rip saw, which have fewer limits to try.

use super::{ConfiguredSaw, RealJob, SHORT_PART, Side, job_on, kept_after_recut, share};
use crate::edge::Options;
use crate::line::PieceKind;
use crate::model::job::{Job, JobKind, Output, Route};
use crate::model::{Length, Rect, Span};

pub fn for_crosscut(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let machine = &*saw.rules.machine;
    let (piece, step) = (saw.usual_piece(), saw.step_along());
    let [kerf, trim] =
        [machine.crosscut.kerf, machine.crosscut.end_trim].map(|it| it.ceil_to(step));
    let (quarter, middle) = (quarter(saw, piece), quarter(saw, piece) * 2);
    let neighbours = [Span::new(quarter, middle), Span::new(middle + kerf, middle + quarter)];
    let to_the_ends = [Span::new(trim, piece.length() - trim)];
    let at_the_ends = format!("cuts {} from the ends of the piece", saw.show(trim));
    let (sharing, trimmed) = (crosscut(saw, piece, neighbours), crosscut(saw, piece, to_the_ends));
    let mut all = vec![
        RealJob::new(plain_crosscut(saw, piece), "a plain crosscut job", "machine.first_cut"),
        RealJob::new(sharing, "two parts that share a kerf", "machine.crosscut.kerf"),
        RealJob::new(trimmed, at_the_ends, "machine.crosscut.end_trim"),
    ];

    let blocks = machine.salvage.random_length.as_ref().map(|blocks| blocks.lengths.low);
    let short = blocks.map_or(SHORT_PART, |it| it.min(SHORT_PART)).ceil_to(step);
    let longest = Rect::sized(saw.largest_piece().length(), piece.width());
    let most = (longest.length() - trim * 2 + kerf) / (short + kerf);
    let start = |number: usize| trim + (short + kerf) * number as i64;
    all.push(saw.job_with_most_outputs(most.max(1) as usize, |parts| {
        crosscut(saw, longest, (0..parts).map(start).map(|x| Span::new(x, x + short)))
    }));

    if saw.finishes_parts() {
        all.extend(saw.finishing_jobs(|length, side| one_part(saw, length, side)));
    }
    all
}

/// One output from the middle of the piece.
pub fn plain_crosscut(saw: &ConfiguredSaw<'_>, piece: Rect) -> Job {
    let quarter = quarter(saw, piece);
    crosscut(saw, piece, [Span::new(quarter, quarter * 3)])
}

fn quarter(saw: &ConfiguredSaw<'_>, piece: Rect) -> Length {
    share(piece.length(), 1, 4).floor_to(saw.step_along())
}

fn crosscut(saw: &ConfiguredSaw<'_>, piece: Rect, outputs: impl IntoIterator<Item = Span>) -> Job {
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

/// A skewed cut *rises* by how much further from the fence it ends than it starts. This is the rise
/// that is tried if the config sets no limit on skew.
const USUAL_RISE: Length = Length::inches(2.0);

pub fn for_edger(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let options = saw.rules.edger.map(|edger| edger.options).unwrap_or_default();
    let (board, step) = (saw.usual_piece(), saw.link.scale);
    let straight = |board: Rect, x, width| edging(saw, board, x, Length::ZERO, width);
    let mut all = vec![RealJob::new(plain_edging(saw, board), "a straight edging", "edger.mode")];

    let rise = most_rise(saw, &options);
    let askew = Rect::sized(board.length(), board.width() + rise);
    for rise in [rise, -rise] {
        let what = format!("cuts that turn by {} in {}", saw.show(rise), saw.show(board.length()));
        let job = edging(saw, askew, askew.x(), rise, board.width());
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
pub fn plain_edging(saw: &ConfiguredSaw<'_>, board: Rect) -> Job {
    edging(saw, board, board.x(), Length::ZERO, board.width())
}

fn edging(saw: &ConfiguredSaw<'_>, board: Rect, x: Span, rise: Length, width: Length) -> Job {
    let start = Length::ZERO.max(-rise);
    let setpoints = [x.low, x.high, start, start + rise, width].map(Some).into();
    let next = saw.rules.stations.taking(PieceKind::Board).expect("every line cuts boards");
    let route = Route::Saw { role: next.role, piece: 1 };
    let edged = Output { rect: Rect::sized(x.size(), width), recut: None, route };
    job_on(board, JobKind::Edge, setpoints, vec![edged])
}

/// The config has no kerf for the panel saw, since each panel order gives its own. This is a usual one.
const PANEL_KERF: Length = Length::inches(0.125);

pub fn for_panel(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let (sheet, side) = (saw.largest_piece(), SHORT_PART.ceil_to(saw.link.scale));
    let pitch = side + PANEL_KERF.ceil_to(saw.link.scale);
    let most = (sheet.length() / pitch) * (sheet.width() / pitch);
    let mut fullest =
        saw.job_with_most_outputs(most.max(1) as usize, |parts| grid(saw, sheet, side, parts));
    fullest.what += &format!(", and {} cuts", fullest.job.setpoints.len() / 4);
    vec![
        RealJob::new(plain_sheet(saw, saw.usual_piece()), "a sheet with one part", "[saws.panel]"),
        fullest,
    ]
}

pub fn plain_sheet(saw: &ConfiguredSaw<'_>, sheet: Rect) -> Job {
    let side = share(sheet.length().min(sheet.width()), 1, 2).ceil_to(saw.link.scale);
    grid(saw, sheet, side, 1)
}

/// Rips the sheet into strips, crosscuts those into squares, and trims each square to a part.
fn grid(saw: &ConfiguredSaw<'_>, sheet: Rect, side: Length, parts: usize) -> Job {
    let kerf = PANEL_KERF.ceil_to(saw.link.scale);
    let (pitch, width) = (side + kerf, share(side, 3, 4).ceil_to(saw.link.scale));
    let after = |low: Length| Span::new(low, low + kerf);
    let in_a_strip = (sheet.length() / pitch).max(1);
    let (mut cuts, mut outputs) = (Vec::new(), Vec::new());
    for number in 0..parts as i64 {
        let (x0, y0) = (pitch * (number % in_a_strip), pitch * (number / in_a_strip));
        let square = Rect { x0, y0, x1: x0 + side, y1: y0 + side };
        cuts.extend((x0 == Length::ZERO).then(|| Rect::new(sheet.x(), after(square.y1))));
        cuts.push(Rect::new(after(square.x1), square.y()));
        cuts.push(Rect::new(square.x(), after(y0 + width)));
        outputs.push(saw.output(0, Rect { y1: y0 + width, ..square }));
    }
    let setpoints = cuts.iter().flat_map(|cut| [cut.x0, cut.y0, cut.x1, cut.y1]).map(Some);
    job_on(sheet, JobKind::Panel, setpoints.collect(), outputs)
}
