//! Chooses one pattern from each group, within the limits, so that they lose the least.
//!
//! This is a set packing, solved depth first. The loss of a choice is that of its patterns, plus the
//! multiplier of each part that is owed and not cut. A branch ends when it must lose too much, even
//! if each open group gave its best pattern that still fits, and each size that one of them can
//! give were cut in full. The groups with the fewest patterns are tried first.
//!
//! Small parts can often be swapped between groups at no loss. So a branch also ends if the same
//! parts have been taken from the same groups before, with no more loss.

use super::patterns::Pattern;
use crate::solve::bill::Score;
use crate::solve::budget::Budget;
use crate::solve::speed::Memo;
use crate::solve::{Problem, cost};

/// A group that has no pattern yet, and those that it may still have, by rising loss.
type Open<'a> = (usize, Vec<&'a Pattern>);

/// The search, as far as it has come.
struct Choice<'a, 'b> {
    budget: &'b Budget,
    multipliers: &'b [Score],
    /// For each want, the parts owed beyond those chosen.
    left: Vec<i64>,
    chosen: Vec<(usize, &'a Pattern)>,
    /// The least loss with which so many groups have given these wants, in rising order.
    reached: Memo<(usize, Vec<usize>), Score>,
    /// A better choice must lose less than this.
    allowed: Score,
    best: Option<Vec<(usize, &'a Pattern)>>,
}

/// The best choice, group by group, if any loses less than `loss`. The outer `None` means that the
/// budget ran out.
pub fn best<'a>(
    problem: &Problem<'_>,
    groups: &'a [Vec<Pattern>],
    multipliers: &[Score],
    loss: Score,
) -> Option<Option<Vec<&'a Pattern>>> {
    let left =
        (0..multipliers.len()).map(|want| problem.bill.owed.of(want).cast_signed()).collect();
    let mut choice = Choice {
        budget: problem.budget,
        multipliers,
        left,
        chosen: Vec::new(),
        reached: Memo::default(),
        allowed: loss,
        best: None,
    };
    let mut open = Vec::from_iter(groups.iter().map(Vec::from_iter).enumerate());
    open.sort_by_key(|group| group.1.len());
    choice.complete(&open, 0)?;
    Some(choice.best.map(|mut best| {
        best.sort_by_key(|it| it.0);
        best.into_iter().map(|it| it.1).collect()
    }))
}

impl<'a> Choice<'a, '_> {
    /// Tries each way to go on from the patterns chosen, which have `lost` so much.
    fn complete(&mut self, open: &[Open<'a>], lost: Score) -> Option<()> {
        if self.has_been_reached(lost) {
            return self.budget.charge(cost::PATTERN).then_some(());
        }
        let patterns: usize = open.iter().map(|group| group.1.len()).sum();
        self.budget.charge(self.left.len() + cost::PATTERN * open.len() + patterns).then_some(())?;
        let Some((open, least)) = self.narrowed(open, lost) else { return Some(()) };
        let Some((&(group, ref patterns), open)) = open.split_first() else {
            (self.allowed, self.best) = (least, Some(self.chosen.clone()));
            return Some(());
        };
        for &pattern in patterns {
            if least + pattern.loss - patterns[0].loss >= self.allowed {
                break;
            }
            self.chosen.push((group, pattern));
            pattern.wants.iter().for_each(|&want| self.left[want] -= 1);
            self.complete(open, lost + pattern.loss)?;
            pattern.wants.iter().for_each(|&want| self.left[want] += 1);
            self.chosen.pop();
        }
        Some(())
    }

    /// Whether the wants chosen have been reached with no more loss. If not, they are from now on.
    fn has_been_reached(&mut self, lost: Score) -> bool {
        let mut wants = Vec::from_iter(self.chosen.iter().flat_map(|it| &it.1.wants).copied());
        wants.sort_unstable();
        let least = self.reached.entry((self.chosen.len(), wants)).or_insert(Score::MAX);
        std::mem::replace(least, lost.min(*least)) <= lost
    }

    /// The open groups with only the patterns that could be in a better choice, and the least that
    /// such a choice loses. `None` if there can be none.
    fn narrowed(&self, open: &[Open<'a>], lost: Score) -> Option<(Vec<Open<'a>>, Score)> {
        let is_owed = |pattern: &&Pattern| {
            pattern
                .wants
                .chunk_by(|a, b| a == b)
                .all(|same| same.len() as i64 <= self.left[same[0]])
        };
        let best_of = |group: &Open<'_>| Some(group.1.iter().copied().find(is_owed)?.loss);
        let bests: Vec<Score> = open.iter().map(best_of).collect::<Option<_>>()?;
        let least = lost + bests.iter().sum::<Score>();
        let narrow = |((group, patterns), best): (&Open<'a>, &Score)| {
            let near = patterns.iter().take_while(|it| least + it.loss - best < self.allowed);
            (*group, Vec::from_iter(near.copied().filter(is_owed)))
        };
        let open = Vec::from_iter(open.iter().zip(&bests).map(narrow));
        let mut uncut = self.left.clone();
        open.iter().flat_map(|it| &it.1).flat_map(|it| &it.wants).for_each(|&want| uncut[want] = 0);
        let least = least
            + uncut.iter().zip(self.multipliers).map(|(uncut, each)| uncut * each).sum::<Score>();
        (least < self.allowed).then_some((open, least))
    }
}
