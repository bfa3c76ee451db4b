//! Where the rip saw may put its blades on one board.
//!
//! The solvers and the job builder all ask [`BladeRules`]. The checkers do not: each reads the
//! [`RipSaw`] for itself, so that a mistake here cannot pass them.

use super::{Length, RipSaw, Span, strips_between};

/// The rip saw's limits, in the coordinates of one board. Blades are counted from the fence, and a
/// blade's position is the low side of its kerf.
#[derive(Clone)]
pub struct BladeRules {
    pub kerf: Length,
    /// The distance between two positions that a blade can be set to.
    pub step: Length,
    /// The least distance between two blades that are down. It may be zero.
    pub spacing: Length,
    pub narrowest_edging: Length,
    /// Whether a blade that is not needed can lift out. If not, it must stand beside the wood.
    pub lift: bool,
    /// The last step across the board.
    pub far_edge: Length,
    /// On a fixed arbor, each blade's distance from the first. It is empty for movable blades.
    pub arbor: Vec<Length>,
    /// Where each blade could go if it were the only one.
    pub travel: Vec<Span>,
    /// The same, less the room that blades which cannot lift must leave for each other.
    pub reach: Vec<Span>,
    fence_offset: Length,
}

impl RipSaw {
    /// Whether two blades can stand so as to rip a strip of this width, wherever the board lies.
    pub fn can_rip_between_blades(&self, width: Length) -> bool {
        if let Some(arbor) = &self.arbor {
            return arbor.pockets.contains(&width);
        }
        let gap = width + self.kerf;
        let mut pairs = (0..self.travel.len())
            .flat_map(|near| (near + 1..self.travel.len()).map(move |far| (near, far)))
            .filter(|&(near, far)| self.lift || far == near + 1)
            .map(|(near, far)| (self.travel[near], self.travel[far]));
        let reached = self.travel.is_empty()
            || pairs.any(|(near, far)| (far.low - near.high..=far.high - near.low).contains(&gap));
        self.blades >= 2 && gap >= self.spacing && reached
    }
}

impl BladeRules {
    pub fn new(saw: &RipSaw, far_edge: Length) -> Self {
        let RipSaw { kerf, resolution: step, spacing, lift, fence_offset, .. } = *saw;
        let arbor = Vec::from_iter(saw.arbor.iter().flat_map(|arbor| arbor.offsets(kerf)));
        let anywhere = Span::new(-Length::FAR.floor_to(step), Length::FAR.floor_to(step));
        let movable =
            |blade: usize| saw.travel.get(blade).map_or(anywhere, |it| it.shifted(-fence_offset));
        let travel: Vec<Span> = match &saw.arbor {
            Some(fixed) => {
                arbor.iter().map(|&by| fixed.travel.shifted(by - fence_offset)).collect()
            }
            None => (0..saw.blades).map(movable).collect(),
        };
        let (mut reach, gap) = (travel.clone(), spacing.max(step));
        if !lift && arbor.is_empty() {
            for (up, down) in (1..saw.blades).zip((1..saw.blades).rev()) {
                reach[up].low = reach[up].low.max(reach[up - 1].low + gap);
                reach[down - 1].high = reach[down - 1].high.min(reach[down].high - gap);
            }
        }
        Self {
            kerf,
            step,
            spacing,
            narrowest_edging: saw.narrowest_edging,
            lift,
            far_edge,
            arbor,
            travel,
            reach,
            fence_offset,
        }
    }

    /// The same saw as seen from the far edge, with the last blade first.
    pub fn mirrored(&self) -> Self {
        let flip = |y: Length| self.far_edge - self.kerf - y;
        let flipped = |spans: &[Span]| {
            spans.iter().rev().map(|it| Span::new(flip(it.high), flip(it.low))).collect()
        };
        let arbor = self.arbor.iter().rev().map(|&by| self.arbor[self.count() - 1] - by).collect();
        Self { arbor, travel: flipped(&self.travel), reach: flipped(&self.reach), ..*self }
    }

    /// How many blades the saw has.
    pub const fn count(&self) -> usize {
        self.travel.len()
    }

    pub const fn is_arbor(&self) -> bool {
        !self.arbor.is_empty()
    }

    /// The travel of each blade that cannot go just anywhere.
    pub fn limited_travel(&self) -> impl Iterator<Item = Span> {
        self.travel.iter().copied().filter(|travel| travel.size() < Length::FAR)
    }

    /// The spacing, but at least one step, since two blades cannot stand in the same place.
    pub fn least_gap(&self) -> Length {
        self.spacing.max(self.step)
    }

    /// Whether two movable blades can stand close enough to rip a strip of this width.
    pub fn allows_strip(&self, width: Length) -> bool {
        width + self.kerf >= self.least_gap()
    }

    /// Whether waste of this width may lie at the board's edge: either none, or no sliver.
    pub fn allows_edging(&self, width: Length) -> bool {
        width <= Length::ZERO || width >= self.narrowest_edging
    }

    /// Whether the first `count` blades can all keep out of the wood, on the fence's side.
    pub fn may_skip(&self, count: usize) -> bool {
        let placeable = || self.reach.iter().all(|reach| reach.low <= reach.high);
        let clear = || self.reach[..count].last().is_none_or(|reach| reach.low <= -self.kerf);
        self.lift || (placeable() && clear())
    }

    /// Whether the blades after the first `count` can all keep out of the wood.
    pub fn may_stop(&self, count: usize) -> bool {
        self.lift || self.reach.get(count).is_none_or(|reach| reach.high >= self.far_edge)
    }

    /// Gives `y` to the first free blade that reaches it, which leaves the most for the rest.
    /// Returns how many blades are then used up, counting any that had to lift on the way.
    #[inline]
    pub fn set_next(&self, used: usize, y: Length) -> Option<usize> {
        let mut free = self.reach[used..].iter().take(if self.lift { usize::MAX } else { 1 });
        free.position(|reach| reach.holds(y)).map(|skipped| used + skipped + 1)
    }

    /// Which blade takes each of these rising positions. It ends early if the blades run out.
    pub fn assigned(&self, blades: &[Length]) -> impl Iterator<Item = usize> {
        let mut free = 0..self.count();
        blades.iter().map_while(move |&y| free.find(|&blade| self.travel[blade].holds(y)))
    }

    /// One setpoint for each of the saw's blades, on its own scale. `None` is a lifted blade.
    pub fn setpoints(&self, blades: &[Length]) -> Vec<Option<Length>> {
        let mut setpoints = vec![None; self.count()];
        for (blade, &y) in self.assigned(blades).zip(blades) {
            setpoints[blade] = Some(y + self.fence_offset);
        }
        setpoints
    }

    /// Adds the blades that cannot lift and are not needed: `skipped` of them on the fence's side,
    /// and the rest beyond the far edge. Each stands as near to the wood as it can.
    pub fn park(&self, blades: &mut Vec<Length>, skipped: usize) {
        for reach in self.reach[..skipped].iter().rev() {
            let room = blades.first().map_or(Length::FAR, |&next| next - self.least_gap());
            blades.insert(0, room.min(reach.high).min(-self.kerf));
        }
        for reach in &self.reach[blades.len()..] {
            let room = blades.last().map_or(-Length::FAR, |&last| last + self.least_gap());
            blades.push(room.max(reach.low).max(self.far_edge));
        }
    }

    /// The blades of a fixed arbor, when the first is at this position.
    pub fn arbor_at(&self, first: Length) -> Vec<Length> {
        self.arbor.iter().map(|&offset| first + offset).collect()
    }

    /// The strips that these blades leave, from the fence up.
    pub fn strips(&self, blades: &[Length]) -> impl Iterator<Item = Span> {
        strips_between(blades, self.kerf, self.far_edge).filter(|strip| strip.low < strip.high)
    }
}
