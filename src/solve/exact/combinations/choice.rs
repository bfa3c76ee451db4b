//! Chooses one pattern from each group, within the limits, so that they lose the least.
//!
//! This is a set packing problem, and is solved depth first, starting with the groups that have the
//! fewest patterns. The loss of a choice is the sum of its patterns' losses, plus the multiplier of
//! each part that is owed and not cut.
//!
//! A branch is dropped if it would lose too much even at best. That best assumes that each
//! remaining group gives its best pattern that is still owed, and that every size which any of them
//! can give is cut in full.
//!
//! Small parts can often be swapped between groups at no loss, which leads to the same state in
//! many ways. So a branch is also dropped if the same groups have already given the same parts
//! between them, with no more loss.

use super::patterns::Pattern;
use crate::solve::bill::Score;
use crate::solve::budget::Budget;
use crate::solve::speed::Memo;
use crate::solve::{Problem, cost};

/// A group whose pattern is yet to be chosen: its index, and the patterns that it may still have,
/// by rising loss.
type OpenGroup<'a> = (usize, Vec<&'a Pattern>);

/// The search, as far as it has come.
struct Choice<'a, 'b> {
    budget: &'b Budget,
    multipliers: &'b [Score],
    /// For each want, how many parts are still owed after the patterns chosen so far.
    left: Vec<i64>,
    chosen: Vec<(usize, &'a Pattern)>,
    /// The least loss of each state that has been reached. A state is the number of groups chosen,
    /// and the sorted wants of their parts.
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
    /// Tries every way to choose patterns for the `open` groups. Those already chosen have `lost`
    /// this much.
    fn complete(&mut self, open: &[OpenGroup<'a>], lost: Score) -> Option<()> {
        if self.has_been_reached(lost) {
            return self.budget.charge(cost::PATTERN);
        }
        let patterns: usize = open.iter().map(|group| group.1.len()).sum();
        self.budget.charge(self.left.len() + cost::PATTERN * open.len() + patterns)?;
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

    /// Whether the present state has been reached before with no more loss. It also records this
    /// visit.
    fn has_been_reached(&mut self, lost: Score) -> bool {
        let mut wants = Vec::from_iter(self.chosen.iter().flat_map(|it| &it.1.wants).copied());
        wants.sort_unstable();
        let least = self.reached.entry((self.chosen.len(), wants)).or_insert(Score::MAX);
        std::mem::replace(least, lost.min(*least)) <= lost
    }

    /// The open groups with only the patterns that could be in a better choice, and the least that
    /// such a choice loses. `None` if there can be none.
    fn narrowed(&self, open: &[OpenGroup<'a>], lost: Score) -> Option<(Vec<OpenGroup<'a>>, Score)> {
        let is_owed = |pattern: &&Pattern| {
            pattern
                .wants
                .chunk_by(|a, b| a == b)
                .all(|same| same.len() as i64 <= self.left[same[0]])
        };
        let best_of = |group: &OpenGroup<'_>| Some(group.1.iter().copied().find(is_owed)?.loss);
        let bests: Vec<Score> = open.iter().map(best_of).collect::<Option<_>>()?;
        let least = lost + bests.iter().sum::<Score>();
        let narrow = |((group, patterns), best): (&OpenGroup<'a>, &Score)| {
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
