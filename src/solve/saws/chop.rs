//! The crosscut saw as the first saw: any number of sections, a kerf or more apart.

use super::buckets::{BucketRow, Scale, UpperBounds, raise, raise_to_best, sums};
use super::{Candidate, Candidates, SawModel, Setting};
use crate::model::{Direction, Length, Span};
use crate::solve::bill::Score;
use crate::solve::draft::Segment;
use crate::solve::speed::with_widest_vectors;
use crate::solve::step_function::StepFunction;
use crate::solve::{Problem, cost};

/// Where no section scores, the greedy rule tries again this many times in the shortest length.
/// That wastes at most a quarter of that length after a defect.
const TRIES_A_LENGTH: i64 = 4;

/// The crosscut saw when it cuts first, for one board.
pub struct ChopSaw {
    pub kerf: Length,
    step: Length,
    /// The last step along the board.
    far_end: Length,
}

impl ChopSaw {
    pub fn new(problem: &Problem<'_>) -> Self {
        Self {
            kerf: problem.machine.crosscut.kerf,
            step: problem.wood.x_step,
            far_end: problem.wood.far_end,
        }
    }

    /// Takes the next section off the `uncut` wood, greedily: of the rising `lengths`, the one that
    /// scores most for its size. Where none scores, it moves on a little.
    pub fn chop_next(
        &self,
        uncut: &mut Span,
        lengths: &[Length],
        mut cut: impl FnMut(Span) -> Segment,
    ) -> Option<Segment> {
        let rate = |segment: &Segment| {
            segment.score as f64 / (segment.span.size() + self.kerf).as_nanometres() as f64
        };
        while let Some(&shortest) = lengths.first().filter(|&&length| length <= uncut.size()) {
            let fitting = lengths.iter().take_while(|&&length| length <= uncut.size());
            let segments = fitting.map(|&length| cut(Span::new(uncut.low, uncut.low + length)));
            let segments = segments.filter(|segment| !segment.parts.is_empty());
            if let Some(best) = segments.max_by(|a, b| rate(a).total_cmp(&rate(b))) {
                uncut.low = best.span.high + self.kerf;
                return Some(best);
            }
            uncut.low += self.step * (shortest / self.step / TRIES_A_LENGTH + 1);
        }
        None
    }

    /// For each capacity, the best score of the wood before a section, by where it starts.
    fn table(&self, candidates: Candidates<'_>) -> Option<Vec<StepFunction>> {
        let end = self.far_end + self.kerf + self.step;
        let mut open =
            vec![StepFunction::flat(Span::new(Length::ZERO, end), 0); candidates.capacity + 1];
        // No section ends in the stretch where it starts, so each stretch is final when its turn
        // comes.
        let pitch =
            candidates.list.iter().map(|candidate| candidate.size + self.kerf).min().unwrap_or(end);
        for low in (0..=self.far_end / pitch).map(|index| pitch * index) {
            let stretch = StepFunction::flat(Span::new(low, low + pitch), 0);
            let starts = Vec::from_iter(open.iter().map(|it| it.plus(&stretch, Length::ZERO)));
            for (capacity, open) in open.iter_mut().enumerate() {
                let stacked = candidates.stacked(&starts, capacity)?.shifted(self.kerf);
                *open = stacked.max(open).best_so_far(Length::ZERO, end);
            }
        }
        Some(open)
    }

    fn trace(&self, open: &[StepFunction], candidates: Candidates<'_>) -> Setting {
        let (mut capacity, mut x) = (candidates.capacity, self.far_end + self.kerf);
        let mut setting = Setting { score: open[capacity].at(x), ..Setting::default() };
        loop {
            let (score, since) = open[capacity].peak(Span::new(Length::ZERO, x + self.step));
            let end = since - self.kerf;
            let section = candidates.within(capacity).find(|&(_, candidate, left)| {
                open[left].at(end - candidate.size) + candidate.scores.at(end - candidate.size)
                    == score
            });
            let Some((index, candidate, left)) = section else { break };
            (capacity, x) = (left, end - candidate.size);
            setting.taken.push((index, Span::new(x, end)));
        }
        setting.taken.reverse();
        setting
    }
}

impl SawModel for ChopSaw {
    fn step(&self) -> Length {
        self.step
    }

    fn direction(&self) -> Direction {
        Direction::Crosscut
    }

    fn best(&self, candidates: Candidates<'_>) -> Option<Setting> {
        Some(self.trace(&self.table(candidates)?, candidates))
    }

    fn relaxed_bounds(&self, candidates: Candidates<'_>) -> Option<UpperBounds> {
        candidates
            .budget
            .charge(cost::RELAXED_ROW * cost::RELAXED_ROWS_A_SECTION * candidates.list.len())?;
        relaxed_plan_bounds(candidates.list, self)
    }

    fn best_with_bounds(
        &self,
        candidates: Candidates<'_>,
        _: Score,
    ) -> Option<(Setting, Vec<StepFunction>)> {
        let before = self.table(candidates)?;
        let mirrored = candidates.mirrored(self.far_end, self.step);
        let after = self.table(Candidates { list: &mirrored, ..candidates })?;
        let after: Vec<_> = after.iter().map(|it| it.mirrored(self.far_end, self.step)).collect();
        let mut completions = vec![StepFunction::default(); candidates.list.len()];
        candidates.surround(&before, &after, &mut completions)?;
        Some((self.trace(&before, candidates), candidates.plan_bounds(&completions)))
    }
}

/// Quick upper bounds on the best setting that takes each candidate at each position. `None` if a
/// section is shorter than a bucket.
///
/// This is the saw's own dynamic program with positions rounded into buckets, in vector
/// instructions. A section's length with its kerf is rounded down to whole buckets, so every real
/// setting remains possible and scores no less.
fn relaxed_plan_bounds(candidates: &[Candidate], saw: &ChopSaw) -> Option<UpperBounds> {
    let ChopSaw { far_end, kerf, step } = *saw;
    let least = candidates.iter().map(|it| it.size + kerf).min()?;
    let scale = Scale::new(candidates, far_end, kerf, step, (far_end / least) as usize + 1);
    let stretch = Some((least / scale.bucket) as usize).filter(|&buckets| buckets > 0)?;
    let mut sections = Vec::from_iter(candidates.iter().map(|it| scale.row(it, kerf, step)));
    with_widest_vectors(
        #[inline(always)]
        || add_surroundings(&mut sections, scale.count, stretch),
    );
    let rows = sections.into_iter().map(|it| (it.first, it.scores)).collect();
    Some(UpperBounds { scale, rows })
}

/// Adds to each section's scores the best that can lie before and after it. No section is shorter
/// than `stretch` buckets, so all the starts in a stretch can be worked out together.
#[inline(always)]
fn add_surroundings(sections: &mut [BucketRow], count: usize, stretch: usize) {
    let (mut before, mut after, mut best) = (vec![0; count], vec![0; count], vec![0; count]);
    for low in (0..count).step_by(stretch) {
        let (last, high) = (low.saturating_sub(1), count.min(low + stretch));
        best[last] = before[last];
        raise_to_best::<false>(&mut before[last..high], &best[last..high]);
        for section in &*sections {
            if let Some((start, scores)) = section.within(low, high) {
                raise(&mut best[start + section.pitch..], sums(scores, &before[start..]));
            }
        }
    }
    best.fill(0);
    for low in (0..count).step_by(stretch).rev() {
        let high = (count - 1).min(low + stretch);
        for section in &*sections {
            if let Some((start, scores)) = section.within(low, high) {
                raise(&mut best[start..], sums(scores, &after[start + section.pitch..]));
            }
        }
        best[high] = after[high];
        raise_to_best::<true>(&mut after[low..=high], &best[low..=high]);
    }
    for BucketRow { pitch, first, scores } in sections.iter_mut().filter(|it| !it.scores.is_empty())
    {
        let around = sums(&before[*first..], &after[*first + *pitch..]);
        scores.iter_mut().zip(around).for_each(|(score, rest)| *score = score.saturating_add(rest));
    }
}
