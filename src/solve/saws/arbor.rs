//! A fixed arbor: the fence is all that moves, so every position that matters is tried.

use super::{Candidates, SawModel, Setting};
use crate::model::{Arbor, Length, RipSaw, Span, strips_between};
use crate::solve::bill::{Score, distinct};
use crate::solve::cost;
use crate::solve::step_function::{NONE, StepFunction};

/// A gang rip whose blades keep their distances, in the coordinates of one board.
pub struct FixedArbor {
    /// Each blade's distance from the first.
    offsets: Vec<Length>,
    /// Where the first blade can be, in board coordinates.
    reach: Span,
    kerf: Length,
    edging: Length,
    step: Length,
    far_edge: Length,
}

impl FixedArbor {
    pub fn new(saw: &RipSaw, arbor: &Arbor, far_edge: Length) -> Self {
        let offsets = arbor.offsets(saw.kerf).collect();
        let Span { low, high } = arbor.travel;
        let reach = Span::new(low - saw.fence_offset, high - saw.fence_offset);
        let (kerf, edging, step) = (saw.kerf, saw.narrowest_edging, saw.resolution);
        Self { offsets, reach, kerf, edging, step, far_edge }
    }

    /// The first blade's reach, divided wherever a strip changes its score or meets an edge.
    fn stretches(&self, candidates: Candidates<'_>) -> Vec<Span> {
        let mut marks = vec![self.reach.low, self.reach.high + self.step];
        let sizes = candidates.list.iter().map(|candidate| candidate.size);
        for size in distinct(sizes.chain([Length::ZERO, -self.kerf, self.edging])) {
            for blade in [size, self.far_edge - size - self.kerf] {
                marks.extend(
                    self.offsets.iter().flat_map(|&by| [blade - by, blade - by + self.step]),
                );
            }
        }
        for pair in self.offsets.windows(2) {
            let start = pair[0] + self.kerf;
            let fitting =
                candidates.list.iter().filter(|candidate| candidate.size == pair[1] - start);
            marks.extend(fitting.flat_map(|candidate| candidate.scores.edges()).map(|y| y - start));
        }
        marks.retain(|&mark| self.reach.low <= mark && mark <= self.reach.high + self.step);
        distinct(marks).windows(2).map(|pair| Span::new(pair[0], pair[1])).collect()
    }

    /// The best use of the strips that fall when the first blade is at `first`.
    fn set_at(&self, first: Length, candidates: Candidates<'_>) -> Option<Setting> {
        let blades: Vec<Length> = self.offsets.iter().map(|&offset| first + offset).collect();
        let mut best: Vec<(Score, Vec<(usize, Span)>)> =
            vec![(0, Vec::new()); candidates.capacity + 1];
        for strip in strips_between(&blades, self.kerf, self.far_edge).filter(|it| it.low < it.high)
        {
            let at_edge = strip.low == Length::ZERO || strip.high == self.far_edge;
            let sliver = at_edge && strip.size() < self.edging;
            for capacity in (0..best.len()).rev() {
                let fitting = candidates.within(capacity).filter(|it| it.1.size == strip.size());
                let scored =
                    fitting.map(|(i, it, left)| (best[left].0 + it.scores.at(strip.low), i, left));
                match scored.max().filter(|it| it.0 > 0 && (sliver || it.0 > best[capacity].0)) {
                    Some((score, index, left)) => {
                        best[capacity] = (score, [&best[left].1[..], &[(index, strip)]].concat());
                    }
                    None if sliver => best[capacity].0 = NONE,
                    None => {}
                }
            }
            candidates.charge(best.len() * (candidates.list.len() + cost::POCKET))?;
        }
        let (score, taken) = best.pop()?;
        Some(Setting { score, blades, taken })
    }

    /// The best setting. Each that gives a part is reported, with the stretch that it holds for.
    fn scan(
        &self,
        candidates: Candidates<'_>,
        mut report: impl FnMut(Span, &Setting),
    ) -> Option<Setting> {
        let mut best = Setting::default();
        for stretch in self.stretches(candidates) {
            let setting = self.set_at(stretch.low, candidates)?;
            if setting.score > 0 {
                report(stretch, &setting);
            }
            if setting.score > best.score {
                best = setting;
            }
        }
        Some(best)
    }
}

impl SawModel for FixedArbor {
    fn step(&self) -> Length {
        self.step
    }

    fn best(&self, candidates: Candidates<'_>) -> Option<Setting> {
        self.scan(candidates, |_, _| ())
    }

    fn best_with_bounds(
        &self,
        candidates: Candidates<'_>,
        _: Score,
    ) -> Option<(Setting, Vec<StepFunction>)> {
        let mut spans = vec![Vec::new(); candidates.list.len()];
        let best = self.scan(candidates, |stretch, setting| {
            for strip in strips_between(&setting.blades, self.kerf, self.far_edge) {
                let lows = Span::new(strip.low, strip.low + stretch.size());
                let fitting =
                    candidates.list.iter().zip(&mut spans).filter(|it| it.0.size == strip.size());
                fitting.for_each(|(_, spans)| spans.push((lows, setting.score)));
            }
        })?;
        spans.iter_mut().for_each(|spans| spans.sort_unstable());
        Some((best, spans.iter().map(|spans| StepFunction::envelope(spans)).collect()))
    }
}
