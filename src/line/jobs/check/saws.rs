//! What the gang rip, the crosscut saw and the recut saw each make of a job.
//!
//! Positions are in the coordinates of the piece that the saw has in hand.

use super::{JobFault, ensure};
use crate::model::job::{Output, Recut};
use crate::model::{Length, Machine, Rect, RipSaw, Span, Stages};

/// The y of each blade that is down, if the saw can take these setpoints.
pub fn blades(saw: &RipSaw, setpoints: &[Option<Length>]) -> Result<Vec<Length>, JobFault> {
    ensure(setpoints.len() == saw.blades, JobFault::WrongCount)?;
    let down = Vec::from_iter(setpoints.iter().flatten().copied());
    let mut gaps = down.windows(2).map(|pair| pair[1] - pair[0]);
    let can_be_set = match &saw.arbor {
        Some(arbor) => {
            gaps.eq(arbor.pockets.iter().map(|&pocket| pocket + saw.kerf))
                && down.first().is_some_and(|&first| arbor.travel.holds(first))
        }
        None => {
            let mut each = setpoints.iter().zip(&saw.travel);
            (saw.lift || down.len() == saw.blades)
                && gaps.all(|gap| gap > Length::ZERO && gap >= saw.spacing)
                && each.all(|(at, travel)| at.is_none_or(|at| travel.holds(at)))
        }
    };
    ensure(can_be_set, JobFault::BladesOutOfReach)?;
    Ok(down.into_iter().map(|at| at - saw.fence_offset).collect())
}

/// Checks that each output is another strip between these blades, after its recut if it has one.
pub fn rip(
    machine: &Machine,
    piece: Rect,
    blades: &[Length],
    outputs: &[Output],
) -> Result<(), JobFault> {
    let saw = &machine.rip;
    let (mut strips, mut from) = (Vec::new(), piece.y0);
    for &blade in blades.iter().chain([&piece.y1]) {
        strips.push(Span::new(from, blade.min(piece.y1)));
        from = from.max(blade + saw.kerf);
    }
    // No blade can take less than one step off the far edge. So the last strip may really be up to
    // a step wider than its job says.
    let is_its = |strip: &Span, named: Span| {
        let hair = named.high < strip.high && piece.y1 - named.high < saw.resolution;
        named.size() > Length::ZERO && named.low == strip.low && (named.high == strip.high || hair)
    };
    for output in outputs {
        let strip = strips.iter().position(|strip| is_its(strip, output.rect.y()));
        strips.swap_remove(strip.ok_or(JobFault::NotFreed)?);
        ensure(recut(machine, output, piece.x())? == output.rect.x(), JobFault::NotFreed)?;
    }
    Ok(())
}

/// Checks that a cut at each end of each output frees it, and that no kerf takes wood from another.
pub fn crosscut(machine: &Machine, piece: Rect, outputs: &[Output]) -> Result<(), JobFault> {
    let mut uncut = piece.x();
    for output in outputs {
        let x = output.rect.x();
        ensure(x.size() > Length::ZERO && uncut.contains(x), JobFault::NotFreed)?;
        ensure(recut(machine, output, piece.y())? == output.rect.y(), JobFault::NotFreed)?;
        uncut.low = x.high + machine.crosscut.kerf;
    }
    Ok(())
}

/// What the output's recut leaves of `whole`, which is its extent across the recut.
fn recut(machine: &Machine, output: &Output, whole: Span) -> Result<Span, JobFault> {
    let kept = match output.recut {
        None => return Ok(whole),
        Some(Recut::KeepLow(at)) => Span::new(whole.low, at),
        Some(Recut::KeepHigh(at)) => Span::new(at + machine.recut.kerf, whole.high),
    };
    let is_in_wood = Length::ZERO < kept.size() && kept.size() < whole.size();
    let is_safe = output.rect.length() >= machine.recut.shortest;
    ensure(machine.stages == Stages::Three && is_in_wood && is_safe, JobFault::BadRecut)?;
    Ok(kept)
}
