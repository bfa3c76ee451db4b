//! A fixed arbor: the fence is all that moves, so every position that matters is tried.

use super::{Candidates, SawModel, Setting};
use crate::model::{BladeRules, Length, Span};
use crate::solve::bill::{Score, distinct};
use crate::solve::cost;
use crate::solve::step_function::{NONE, StepFunction};

/// A gang rip whose blades keep their distances, in the coordinates of one board.
pub struct FixedArbor<'a>(pub &'a BladeRules);

impl FixedArbor<'_> {
    /// The first blade's reach, divided wherever a strip changes its score or meets an edge.
    fn stretches(&self, candidates: Candidates<'_>) -> Vec<Span> {
        let saw = self.0;
        let reach = Span::new(saw.reach[0].low, saw.reach[0].high + saw.step);
        let mut marks = vec![reach.low, reach.high];
        let sizes = candidates.list.iter().map(|candidate| candidate.size);
        for size in distinct(sizes.chain([Length::ZERO, -saw.kerf, saw.narrowest_edging])) {
            for blade in [size, saw.far_edge - size - saw.kerf] {
                marks.extend(saw.arbor.iter().flat_map(|&by| [blade - by, blade - by + saw.step]));
            }
        }
        for pair in saw.arbor.windows(2) {
            let start = pair[0] + saw.kerf;
            let fitting =
                candidates.list.iter().filter(|candidate| candidate.size == pair[1] - start);
            marks.extend(fitting.flat_map(|candidate| candidate.scores.edges()).map(|y| y - start));
        }
        marks.retain(|&mark| reach.holds(mark));
        distinct(marks).windows(2).map(|pair| Span::new(pair[0], pair[1])).collect()
    }

    /// The best use of the strips that fall when the first blade is at `first`.
    fn set_at(&self, first: Length, candidates: Candidates<'_>) -> Option<Setting> {
        let (saw, blades) = (self.0, self.0.arbor_at(first));
        let mut best: Vec<(Score, Vec<(usize, Span)>)> =
            vec![(0, Vec::new()); candidates.capacity + 1];
        for strip in saw.strips(&blades) {
            let at_edge = strip.low == Length::ZERO || strip.high == saw.far_edge;
            let sliver = at_edge && !saw.allows_edging(strip.size());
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
            candidates.budget.charge(best.len() * (candidates.list.len() + cost::POCKET))?;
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

impl SawModel for FixedArbor<'_> {
    fn step(&self) -> Length {
        self.0.step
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
            for strip in self.0.strips(&setting.blades) {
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
