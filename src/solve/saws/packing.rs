//! Sets a rip saw quickly when the candidates have few steps, as they do in one section.
//!
//! A saw with no limits on its blades could pack strips a kerf apart. That is a knapsack, and far
//! quicker than the saw's own program. Most often the saw can cut the best packing as it is. If
//! not, the knapsack is run from the other edge too. That bounds the settings through each
//! position, and the saw is set for only the positions that can be in the best.

use super::{Candidate, Candidates, SawModel, Setting, best_of_parts};
use crate::model::{BladeRules, Length, Span};
use crate::solve::bill::Score;
use crate::solve::step_function::{FAR, StepFunction};

/// If the saw cannot cut the best packing, it is offered those within one part in this many, about
/// 6%, and twice as much more each time. Offering all at once would cost a whole pass.
const FIRST_FALL: Score = 16;

/// One step of a candidate: a strip that scores the same from any of these starts.
#[derive(Clone, Copy)]
struct CandidateStep {
    candidate: usize,
    /// Both ends are included.
    starts: Span,
    /// Its width with a kerf.
    pitch: Length,
    score: Score,
}

/// The breakpoints of a knapsack: where the next strip may start, and the score. Both rise.
type Table = Vec<(Length, Score)>;

/// The best packings of some candidates, from the fence.
pub struct Packing<'a> {
    candidates: Candidates<'a>,
    strips: Vec<CandidateStep>,
    below: Table,
    step: Length,
    spacing: Length,
}

impl<'a> Packing<'a> {
    /// `None` if the budget runs out.
    pub fn new(saw: &BladeRules, candidates: Candidates<'a>) -> Option<Self> {
        let step = saw.step;
        let mut strips = Vec::with_capacity(candidates.list.iter().map(|it| it.scores.len()).sum());
        for (candidate, Candidate { size, scores, .. }) in candidates.list.iter().enumerate() {
            strips.extend(scores.spans().map(|(span, score)| CandidateStep {
                candidate,
                starts: Span::new(span.low, span.high - step),
                pitch: *size + saw.kerf,
                score,
            }));
        }
        let below = table(strips.clone(), candidates)?;
        Some(Self { candidates, strips, below, step, spacing: saw.spacing })
    }

    /// A score that no setting beats.
    pub fn bound(&self) -> Score {
        self.below[self.below.len() - 1].1
    }

    /// The strips of the best packing, if they can be laid where the saw surely cuts them.
    pub fn as_it_is(&self, saw: &dyn SawModel) -> Option<Vec<(usize, Span)>> {
        let strips = self.trace()?;
        [true, false].into_iter().find_map(|ends_high| {
            Some(self.lay(&strips, ends_high)?).filter(|taken| saw.surely_cuts(taken))
        })
    }

    /// The strips of the best packing, rising.
    fn trace(&self) -> Option<Vec<CandidateStep>> {
        let (mut strips, mut end, mut left) = (Vec::new(), FAR, self.bound());
        while left > 0 {
            let last = |strip: &CandidateStep| {
                let start = strip.starts.high.min(end - strip.pitch);
                let below = || self.below[self.below.partition_point(|it| it.0 <= start) - 1].1;
                (start >= strip.starts.low && below() + strip.score == left)
                    .then_some((start, *strip))
            };
            let lasts = self.strips.iter().filter_map(last);
            let (start, strip) = lasts.max_by_key(|(start, strip)| *start + strip.pitch)?;
            strips.push(strip);
            (end, left) = (start, left - strip.score);
        }
        strips.reverse();
        Some(strips)
    }

    /// Lays the strips in as few runs as it can, since neighbours in a run share a blade. Each run
    /// lies as low as it can, but the last may lie as high, where it may keep the board's edge.
    fn lay(&self, mut strips: &[CandidateStep], ends_high: bool) -> Option<Vec<(usize, Span)>> {
        let (mut taken, mut least) = (Vec::with_capacity(strips.len()), -FAR);
        while !strips.is_empty() {
            let (mut starts, mut offset) = (Span::new(least, FAR), Length::ZERO);
            let joins = |strip: &&CandidateStep| {
                let both = starts.intersection(strip.starts.shifted(-offset));
                if both.low <= both.high {
                    (starts, offset) = (both, offset + strip.pitch);
                }
                both.low <= both.high
            };
            let count = Some(strips.iter().take_while(joins).count()).filter(|&count| count > 0)?;
            let mut y = if ends_high && count == strips.len() { starts.high } else { starts.low };
            for &CandidateStep { candidate, pitch, .. } in strips.split_off(..count)? {
                taken.push((candidate, Span::new(y, y + self.candidates.list[candidate].size)));
                y += pitch;
            }
            least = y + self.spacing;
        }
        Some(taken)
    }

    /// The saw's best setting, as [`best_of_parts`] gives it.
    pub fn best_setting(&self, saw: &dyn SawModel) -> Option<Setting> {
        let mirror = |&it: &CandidateStep| CandidateStep {
            starts: Span::new(-it.starts.high - it.pitch, -it.starts.low - it.pitch),
            ..it
        };
        let above = table(self.strips.iter().map(mirror).collect(), self.candidates)?;
        let mut fall = self.bound() / FIRST_FALL + 1;
        let mut least = self.bound() - fall;
        loop {
            let list = &self.reaching(least, &above);
            let setting = best_of_parts(saw, Candidates { list, ..self.candidates })?;
            // Any setting that was left out scores under `least`.
            if setting.score >= least {
                return Some(setting);
            }
            fall *= 2;
            least = setting.score.max(least - fall);
        }
    }

    /// The candidates, kept at least wherever a packing through them scores `least` or more.
    /// `above` is the table from the far edge, with every position negated.
    fn reaching(&self, least: Score, above: &Table) -> Vec<Candidate> {
        let blank = |it: &Candidate| it.with_scores(StepFunction::default());
        let mut list = Vec::from_iter(self.candidates.list.iter().map(blank));
        for &CandidateStep { candidate, starts, pitch, score } in &self.strips {
            let first = self.below.partition_point(|point| point.0 <= starts.low) - 1;
            let mut rest = above.partition_point(|point| point.0 <= -starts.low - pitch) - 1;
            let mut kept = Span::new(FAR, -FAR);
            for &(next, below) in self.below[first..].iter().take_while(|it| it.0 <= starts.high) {
                let start = next.max(starts.low);
                while above[rest].0 > -start - pitch {
                    rest -= 1;
                }
                let needed = least - below - score;
                if above[rest].1 >= needed {
                    let enough = above[above.partition_point(|it| it.1 < needed)].0;
                    let last = starts.high.min(-enough - pitch);
                    kept = Span::new(kept.low.min(start), kept.high.max(last));
                }
            }
            list[candidate].scores.append(Span::new(kept.low, kept.high + self.step), score);
        }
        list
    }
}

/// The knapsack across the board. A strip starts at its first position or at a breakpoint.
fn table(mut waiting: Vec<CandidateStep>, candidates: Candidates<'_>) -> Option<Table> {
    waiting.sort_unstable_by_key(|strip| -strip.starts.low);
    let mut table = Vec::with_capacity(2 * waiting.len() + 1);
    table.push((-FAR, 0));
    // Each strip that may yet raise the table, the point that it would add, and the one it follows.
    let mut open: Vec<(CandidateStep, (Length, Score), usize)> = Vec::with_capacity(waiting.len());
    loop {
        let (to_beat, mut soonest) = (table[table.len() - 1].1, (FAR, 0));
        open.retain_mut(|(strip, point, follows)| {
            while point.1 <= to_beat {
                *follows += 1;
                let (start, score) = table[*follows];
                if start > strip.starts.high {
                    return false;
                }
                *point = (start + strip.pitch, score + strip.score);
            }
            soonest = std::hint::select_unpredictable(point.0 < soonest.0, *point, soonest);
            true
        });
        candidates.budget.charge(open.len() + 1)?;
        while let Some(strip) = waiting.pop_if(|strip| strip.starts.low < soonest.0) {
            let point = (strip.starts.low + strip.pitch, to_beat + strip.score);
            soonest = soonest.min(point);
            open.push((strip, point, table.len() - 1));
        }
        if open.is_empty() {
            return Some(table);
        }
        table.push(soonest);
    }
}
