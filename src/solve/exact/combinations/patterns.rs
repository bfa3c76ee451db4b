//! Lists the patterns of one group of clear areas that score nearly as much as its best.
//!
//! A pattern is built up one part at a time, starting from the group's far end, with each part as
//! far along as it can lie. The knapsack's table gives the most that the wood before those parts
//! could still add. So a pattern is dropped as soon as even that would leave it too far below the
//! best.

use std::cmp::Reverse;

use crate::model::{Length, Rect, Span, Unit};
use crate::solve::bill::Score;
use crate::solve::step_function::FAR;
use crate::solve::strip::{ClearArea, Knapsack, PartLists, StripPart};
use crate::solve::{Problem, cost};

/// Some parts that one group gives together, within the limits.
#[derive(Clone)]
pub struct Pattern {
    /// The parts, starting from the far end. Their scores do not have the multipliers taken off.
    pub parts: Vec<StripPart>,
    /// The want of each part whose limit matters, rising.
    pub wants: Vec<usize>,
    /// How far it falls short of the group's knapsack, with the multipliers charged.
    pub loss: Score,
    /// The furthest that the next part may reach, which is a kerf before the last one added.
    end: Length,
}

/// One group, with its `knapsack` already run at the `multipliers`.
pub struct Group<'a> {
    pub problem: &'a Problem<'a>,
    pub areas: &'a [ClearArea],
    pub part_lists: &'a PartLists,
    pub multipliers: &'a [Score],
    pub limits: &'a [Option<i64>],
    pub knapsack: &'a Knapsack,
}

/// For each want, how many parts are owed. It is `None` if the limit cannot matter, because the
/// want has no multiplier and the whole board has too little area to fill it.
pub fn limits_that_matter(problem: &Problem<'_>, multipliers: &[Score]) -> Vec<Option<i64>> {
    let (Problem { bill, wood, .. }, area) = (problem, |rect: Rect| rect.area(Unit::In));
    let mut limits = vec![None; bill.owed.wants()];
    for cutting in &bill.cuttings {
        let owed = bill.owed.of(cutting.want);
        let all_owed = area(Rect::sized(cutting.length, cutting.width)) * owed as f64;
        if multipliers[cutting.want] > 0 || all_owed < area(wood.usable) {
            limits[cutting.want] = Some(owed.cast_signed());
        }
    }
    limits
}

impl Group<'_> {
    /// The patterns that lose less than `loss`, by rising loss. Of those that cut the same wants,
    /// only the best is kept. `None` if the budget runs out.
    pub fn patterns(&self, loss: Score) -> Option<Vec<Pattern>> {
        let points = Vec::from_iter(self.knapsack.points());
        let best_before = |x: Length| {
            let last = points[..points.partition_point(|point| point.0 <= x)].last();
            last.map_or(0, |point| point.1) + self.knapsack.error_bound
        };
        let nothing =
            Pattern { parts: Vec::new(), wants: Vec::new(), loss: best_before(FAR), end: FAR };
        let (mut growing, mut found) = (vec![nothing], Vec::new());
        while !growing.is_empty() {
            let mut longer = Vec::new();
            for pattern in &growing {
                self.grow(pattern, |start| loss + best_before(start), &mut longer)?;
            }
            // Of two patterns with the same wants, the one that loses more is kept only if it
            // leaves more wood for further parts.
            longer.sort_by(|a, b| {
                (&a.wants, a.loss, Reverse(a.end)).cmp(&(&b.wants, b.loss, Reverse(b.end)))
            });
            longer.dedup_by(|worse, better| worse.wants == better.wants && worse.end <= better.end);
            found.extend(
                std::mem::replace(&mut growing, longer).into_iter().filter(|it| it.loss < loss),
            );
        }
        found.sort_by(|a, b| (&a.wants, a.loss).cmp(&(&b.wants, b.loss)));
        found.dedup_by(|worse, better| worse.wants == better.wants);
        found.sort_by_key(|pattern| pattern.loss);
        Some(found)
    }

    /// Adds to `longer` each way of giving this pattern one more part. `allowed` takes the place
    /// where that part starts, and gives the loss at which the wood before it could no longer make
    /// up enough.
    fn grow(
        &self,
        pattern: &Pattern,
        allowed: impl Fn(Length) -> Score,
        longer: &mut Vec<Pattern>,
    ) -> Option<()> {
        let (mut steps, kerf) = (0, self.problem.machine.crosscut.kerf);
        for area in self.areas {
            let end = area.x.high.min(pattern.end);
            let before = ClearArea { x: Span::new(area.x.low, end), ..*area };
            for (_, cutting) in before.cuttings(self.part_lists) {
                let (want, x) = (cutting.want, Span::new(end - cutting.length, end));
                let loss = pattern.loss - (cutting.score - self.multipliers[want]);
                let cut = pattern.wants.iter().filter(|&&it| it == want).count() as i64;
                steps += cost::PATTERN_PART;
                if self.limits[want] == Some(cut) || loss >= allowed(x.low) {
                    continue;
                }
                let mut wants = pattern.wants.clone();
                if self.limits[want].is_some() {
                    wants.insert(wants.partition_point(|&it| it < want), want);
                }
                let parts = [&pattern.parts[..], &[area.place(cutting, x)]].concat();
                steps += cost::PATTERN * parts.len();
                longer.push(Pattern { parts, wants, loss, end: x.low - kerf });
            }
        }
        self.problem.budget.charge(steps)
    }
}
