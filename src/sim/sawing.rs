//! What the blades do to wood. Pieces come from the setpoints; a job's outputs only say what to
//! expect, and one that the blades did not produce is not made.

use super::wood::Wood;
use crate::model::job::{Job, JobKind, Output, Recut, Role, Route};
use crate::model::{Length, Machine, Rect, RipSaw, Span};

/// The range check that a PLC makes before it accepts a job.
pub fn is_possible(job: &Job, role: Role, machine: &Machine) -> bool {
    let long_enough =
        |output: &Output| output.recut.is_none() || output.rect.length() >= machine.recut.shortest;
    // A lined-up piece may be a little larger than it was scanned, but never by this much.
    let reach = job.piece.length + job.piece.width;
    job.outputs.iter().all(|output| long_enough(output) && output.rect.x0 <= reach)
        && match (job.kind, role) {
            (JobKind::Reject | JobKind::Pass, _) | (JobKind::Crosscut, Role::Crosscut) => true,
            (JobKind::Rip, Role::Rip) => can_set(&job.setpoints, &machine.rip),
            _ if job.setpoints.iter().flatten().any(|&at| at > reach) => false,
            (JobKind::Edge, Role::Edger) => job.setpoints.iter().flatten().count() == 5,
            (JobKind::Panel, Role::Panel) => {
                job.setpoints.iter().flatten().count().is_multiple_of(4)
            }
            _ => false,
        }
}

fn can_set(setpoints: &[Option<Length>], saw: &RipSaw) -> bool {
    let down: Vec<Length> = setpoints.iter().flatten().copied().collect();
    let gaps = down.windows(2).map(|pair| pair[1] - pair[0]);
    let in_travel = |(at, range): (&Option<Length>, &Span)| at.is_none_or(|at| range.holds(at));
    setpoints.len() == saw.blades
        && match &saw.arbor {
            Some(arbor) => {
                gaps.eq(arbor.pockets.iter().map(|&pocket| pocket + saw.kerf))
                    && arbor.travel.holds(down[0])
            }
            None => {
                (saw.lift || down.len() == saw.blades)
                    && gaps.min().is_none_or(|gap| gap >= saw.spacing)
                    && setpoints.iter().zip(&saw.travel).all(in_travel)
            }
        }
}

/// For each of the job's outputs, the wood that takes its place, if any does.
pub fn run(job: &Job, wood: &Wood, machine: &Machine) -> Vec<Option<Wood>> {
    let setpoints: Vec<Length> = job.setpoints.iter().flatten().copied().collect();
    let wood = match (job.kind, &setpoints[..]) {
        (JobKind::Edge, &[x0, x1, start, end, width]) => {
            wood.lined_up(Span::new(x0, x1), [start, end], Some(width))
        }
        _ if job.line_up != [Length::ZERO; 2] => wood.lined_up(wood.rect().x(), job.line_up, None),
        _ => wood.clone(),
    };
    let whole = Rect::new(wood.rect().x(), wood.between_kerfs);
    let pieces: Vec<Rect> = match job.kind {
        JobKind::Reject => Vec::new(),
        JobKind::Pass | JobKind::Edge => vec![whole],
        JobKind::Rip => {
            let blades = setpoints.iter().map(|&at| at - machine.rip.fence_offset);
            let strips = between(whole.y(), blades.map(|y| Span::new(y, y + machine.rip.kerf)));
            strips.into_iter().map(|y| Rect::new(whole.x(), y)).collect()
        }
        JobKind::Crosscut => {
            let kerf = machine.crosscut.kerf;
            let ends = |Output { rect, .. }: &Output| {
                [Span::new(rect.x0 - kerf, rect.x0), Span::new(rect.x1, rect.x1 + kerf)]
            };
            let sections = between(whole.x(), job.outputs.iter().flat_map(ends));
            sections.into_iter().map(|x| Rect::new(x, whole.y())).collect()
        }
        JobKind::Panel => setpoints.as_chunks().0.iter().fold(vec![wood.rect()], panel_cut),
    };
    let make = |output: &Output| {
        let overlap =
            |piece: &&Rect| shared(piece.x(), output.rect.x()) * shared(piece.y(), output.rect.y());
        let piece = pieces.iter().filter(|piece| piece.overlaps(output.rect));
        let piece = *piece.max_by(|a, b| overlap(a).total_cmp(&overlap(b)))?;
        let number = if let Route::Saw { piece, .. } = output.route { piece } else { 0 };
        Some(wood.cut_out(recut(piece, output.recut, job.kind, machine), number))
    };
    job.outputs.iter().map(make).collect()
}

fn shared(a: Span, b: Span) -> f64 {
    (a.high.min(b.high) - a.low.max(b.low)).as_nanometres() as f64
}

/// What is left of `whole` between the kerfs.
fn between(whole: Span, kerfs: impl Iterator<Item = Span>) -> Vec<Span> {
    let mut kerfs: Vec<Span> = kerfs.chain([Span::new(whole.high, whole.high)]).collect();
    kerfs.sort();
    let (mut left, mut from) = (Vec::new(), whole.low);
    for kerf in kerfs {
        left.extend(Some(Span::new(from, kerf.low.min(whole.high))).filter(|it| it.low < it.high));
        from = from.max(kerf.high);
    }
    left
}

/// A panel saw cuts right through the one piece that the kerf spans.
fn panel_cut(mut pieces: Vec<Rect>, &[x0, y0, x1, y1]: &[Length; 4]) -> Vec<Rect> {
    let kerf = Rect { x0, y0, x1, y1 };
    let spans =
        |piece: &Rect| (piece.x() == kerf.x() || piece.y() == kerf.y()) && piece.overlaps(kerf);
    if let Some(piece) = pieces.iter().position(spans).map(|at| pieces.swap_remove(at)) {
        let sides = |whole, kerf| between(whole, [kerf].into_iter()).into_iter();
        match piece.y() == kerf.y() {
            true => pieces.extend(sides(piece.x(), kerf.x()).map(|x| Rect::new(x, piece.y()))),
            false => pieces.extend(sides(piece.y(), kerf.y()).map(|y| Rect::new(piece.x(), y))),
        }
    }
    pieces
}

/// The third stage runs across the second.
fn recut(piece: Rect, recut: Option<Recut>, second: JobKind, machine: &Machine) -> Rect {
    let keep = |span: Span| match recut {
        None => span,
        Some(Recut::KeepLow(at)) => Span::new(span.low, at.min(span.high)),
        Some(Recut::KeepHigh(at)) => Span::new((at + machine.recut.kerf).max(span.low), span.high),
    };
    match second {
        JobKind::Crosscut => Rect::new(piece.x(), keep(piece.y())),
        _ => Rect::new(keep(piece.x()), piece.y()),
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::model::{Board, OutlineStation};
    use crate::solve::tests::machines;

    /// Whether a good 46 x 2.5 in part comes from this `x` of the strip that starts at `y`, when
    /// the board's first half is straight and its second bends away by `crook`.
    fn comes_out_good(crook: f64, blades: &[f64], x: f64, y: f64) -> bool {
        let station = |x, by| {
            let [x, low, high] = [x, by, by + 5.5].map(Length::inches);
            OutlineStation { x, edge_low: low, wane_low: low, wane_high: high, edge_high: high }
        };
        let outline = vec![station(48.0, 0.0), station(72.0, crook), station(96.0, 0.0)];
        let board = Wood::new(Arc::new(Board { outline, ..Board::inches(96.0, 5.5, &[]) }));
        let cut = |wood: &Wood, kind, blades: &[f64], rect| {
            let setpoints = blades.iter().map(|&y| Some(Length::inches(y))).collect();
            let outputs =
                vec![Output { rect, recut: None, route: Route::Bin { bin: 1, grade: 0 } }];
            let job =
                Job { kind, piece: wood.piece, line_up: [Length::ZERO; 2], setpoints, outputs };
            run(&job, wood, &machines::reference()).remove(0).unwrap()
        };
        let strip = cut(&board, JobKind::Rip, blades, Rect::inches(0.0, y, 96.0, y + 2.5));
        let part = cut(&strip, JobKind::Crosscut, &[], Rect::inches(x, 0.0, x + 46.0, 2.5));
        part.is_sound(Rect::inches(0.0, 0.0, 46.0, 2.5), None, Length::ZERO)
    }

    #[test]
    fn a_part_that_keeps_a_bent_edge_is_spoiled() {
        assert!(!comes_out_good(-0.25, &[2.5], 50.0, 0.0));
        assert!(!comes_out_good(-0.25, &[-0.2, 2.5], 50.0, 0.0));
        assert!(!comes_out_good(0.25, &[2.875], 50.0, 3.0));
        assert!(comes_out_good(-0.25, &[2.5], 0.0, 0.0));
        assert!(comes_out_good(-0.004, &[2.5], 50.0, 0.0));
        assert!(comes_out_good(-0.25, &[-0.125, 2.5], 50.0, 0.0));
        assert!(comes_out_good(0.25, &[2.875, 5.5], 50.0, 3.0));
    }
}
