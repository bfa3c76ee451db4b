//! The panel saw's jobs.

use super::{ConfiguredSaw, RealJob, SHORT_PART, job_on, share};
use crate::model::job::{Job, JobKind};
use crate::model::{Length, Rect, Span};

/// The config has no kerf for this saw, since each panel order gives its own. This is a usual one.
const KERF: Length = Length::inches(0.125);

pub fn jobs(saw: &ConfiguredSaw<'_>) -> Vec<RealJob> {
    let (sheet, side) = (saw.largest_piece(), SHORT_PART.ceil_to(saw.link.scale));
    let pitch = side + KERF.ceil_to(saw.link.scale);
    let most = (sheet.length() / pitch) * (sheet.width() / pitch);
    let mut fullest =
        saw.job_with_most_outputs(most.max(1) as usize, |parts| grid(saw, sheet, side, parts));
    fullest.what += &format!(", and {} cuts", fullest.job.setpoints.len() / 4);
    vec![
        RealJob::new(plain(saw, saw.usual_piece()), "a sheet with one part", "[saws.panel]"),
        fullest,
    ]
}

pub fn plain(saw: &ConfiguredSaw<'_>, sheet: Rect) -> Job {
    let side = share(sheet.length().min(sheet.width()), 1, 2).ceil_to(saw.link.scale);
    grid(saw, sheet, side, 1)
}

/// Rips the sheet into strips, crosscuts those into squares, and trims each square to a part.
fn grid(saw: &ConfiguredSaw<'_>, sheet: Rect, side: Length, parts: usize) -> Job {
    let kerf = KERF.ceil_to(saw.link.scale);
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
