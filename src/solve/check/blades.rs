//! Can the gang rip be set like this, and which strips would come out?

use super::Facts;
use super::fault::{Fault, ensure};
use crate::model::{Length, RipSaw, Span};

/// Checks one setting of the blades, and returns the strips that it leaves.
///
/// The last strip ends at the wood's far edge rounded down to the resolution, so that it can be a
/// width of the order. The wood check looks at the hair beyond.
pub fn strips(facts: Facts<'_>, blades: &[Length]) -> Result<Vec<Span>, Fault> {
    let saw = &facts.machine.rip;
    ensure(blades.iter().all(|y| y.is_multiple_of(saw.resolution)), Fault::OffResolution)?;
    let setpoints: Vec<Length> = blades.iter().map(|&y| y + saw.fence_offset).collect();
    reachable(saw, &setpoints)?;

    let Span { low: near_edge, high: far_edge } = facts.edges;
    let starts = [near_edge].into_iter().chain(blades.iter().map(|&y| y + saw.kerf));
    let ends = blades.iter().copied().chain([far_edge]);
    Ok(starts
        .zip(ends)
        .map(|(low, high)| Span::new(low.max(near_edge), high.min(far_edge)))
        .filter(|strip| strip.low < strip.high)
        .collect())
}

/// Checks the strips at the board's two edges, of those that give no part. One with a bent edge
/// is measured where it is widest.
pub fn edgings(facts: Facts<'_>, mut waste: impl Iterator<Item = Span>) -> Result<(), Fault> {
    let saw = &facts.machine.rip;
    let Span { low: near_edge, high: far_edge } = facts.edges;
    let sliver = |strip: Span| {
        (strip.low == near_edge || strip.high == far_edge) && strip.size() < saw.narrowest_edging
    };
    ensure(!waste.any(sliver), Fault::Sliver)
}

fn reachable(saw: &RipSaw, setpoints: &[Length]) -> Result<(), Fault> {
    let count = setpoints.len();
    let mut gaps = setpoints.windows(2).map(|pair| pair[1] - pair[0]);
    if let Some(arbor) = &saw.arbor {
        ensure(count == arbor.pockets.len() + 1, Fault::BladeCount(count))?;
        ensure(gaps.eq(arbor.pockets.iter().map(|&width| width + saw.kerf)), Fault::ArborMismatch)?;
        return ensure(arbor.travel.holds(setpoints[0]), Fault::BladeTravel);
    }
    ensure(count == saw.blades || (saw.lift && count < saw.blades), Fault::BladeCount(count))?;
    ensure(gaps.all(|gap| gap >= saw.spacing && gap > Length::ZERO), Fault::BladeSpacing)?;
    // Giving each position the first free blade that reaches it leaves the most for the rest.
    let mut free = saw.travel.iter();
    let served = setpoints.iter().all(|&setpoint| free.any(|range| range.holds(setpoint)));
    ensure(saw.travel.is_empty() || served, Fault::BladeTravel)
}
