//! The best crosscuts along a strip, when some parts may be of any length within a range.
//!
//! Let g(x) be the best score of parts that end, with their kerf, by x. A lineal part scores in
//! proportion to its length, so g is now piecewise linear, and each piece is a *label*: one
//! sequence of parts, with a range of places where it can end. Of two lineal parts with no obstacle
//! between them, length can pass to the more valuable until one reaches a limit. So a label needs
//! only one part that stretches, and the parts after that one slide with it.
//!
//! Labels are taken by their earliest ends, as in Dijkstra's method. Each loses the places where an
//! earlier one scores as much, and what is left of it is extended by every part that fits. Scores
//! are whole numbers, and no length is rounded beyond the saw's own resolution.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::areas::most_parts;
use super::knapsack::{THINNING, THOROUGH_STEPS};
use super::{ClearArea, PartLists, StripPart};
use crate::model::{Length, Span};
use crate::solve::bill::{Cutting, FineScore, fine};
use crate::solve::cost;
use crate::solve::counts::Counts;
use crate::solve::speed::costly_assert;
use crate::solve::step_function::FAR;

/// A sequence of parts along the strip.
#[derive(Clone, Copy)]
struct Label {
    /// Where the next part may start, both ends included.
    next: Span,
    /// Its score at the first of those places, and its gain for each nanometre further.
    score: FineScore,
    slope: i64,
    last: Option<LastPart>,
}

/// The last part of a label: its clear area, its place on the part list, and the label before it.
#[derive(Clone, Copy)]
struct LastPart {
    area: u32,
    cutting: u32,
    follows: u32,
    extent: Extent,
}

/// What stays the same about a label's last part as its end moves.
#[derive(Clone, Copy)]
enum Extent {
    Length(Length),
    Start(Length),
}

/// The knapsack along a strip with lineal parts. It is kept between strips to spare the allocator.
pub struct LinealKnapsack {
    kerf: Length,
    step: Length,
    labels: Vec<Label>,
    /// For each capacity, the labels that lead somewhere.
    tables: Vec<Vec<u32>>,
    /// Those yet to be taken: the earliest first, then the best, then the one that reaches
    /// furthest.
    waiting: BinaryHeap<(Reverse<Length>, FineScore, Length, u32)>,
    /// The labels of the table in hand that can still gain, after the best of those that cannot.
    rivals: Vec<Label>,
    /// The most that thinning can have cost the best score. It is zero on all but absurd bills.
    pub error_bound: FineScore,
    /// The effort that the last run took.
    pub steps: usize,
}

impl Label {
    const NOTHING: Self = Self {
        next: Span::new(Length::nanometres(-FAR.as_nanometres()), Length::ZERO),
        score: 0,
        slope: 0,
        last: None,
    };

    /// The best that it scores if the next part starts at `x`, which is not before its range.
    fn at(&self, x: Length) -> FineScore {
        let further = (x.min(self.next.high) - self.next.low).as_nanometres();
        self.score + FineScore::from(self.slope) * FineScore::from(further)
    }

    /// The first of its places at which it beats `rival` by more than `slack`. The rival starts no
    /// later, rises, and then stays level.
    fn first_lead(&self, rival: &Self, slack: FineScore, step: Length) -> Option<Length> {
        let lead = |x| self.at(x) - rival.at(x) - slack;
        let Span { low, high } = self.next;
        if lead(low) > 0 {
            return Some(low);
        }
        let bend = rival.next.high.clamp(low, high);
        let stretches = [(low, bend, self.slope - rival.slope), (bend, high, self.slope)];
        let (from, _, slope) = stretches.into_iter().find(|&(_, to, _)| lead(to) > 0)?;
        let gain = FineScore::from(slope) * FineScore::from(step.as_nanometres());
        Some(from + step * (-lead(from) / gain + 1) as i64)
    }
}

impl LinealKnapsack {
    /// For a crosscut saw with this kerf and resolution.
    pub fn new(kerf: Length, step: Length) -> Self {
        let (labels, tables, waiting, rivals) = Default::default();
        Self { kerf, step, labels, tables, waiting, rivals, error_bound: 0, steps: 0 }
    }

    /// Works out the tables through `areas`, which are sorted by their starts.
    pub fn run(&mut self, areas: &[ClearArea], part_lists: &PartLists) {
        costly_assert!(areas.is_sorted_by_key(|area| area.x.low));
        self.labels.clear();
        self.labels.push(Label::NOTHING);
        self.tables.resize_with(part_lists.scarce.states(), Vec::new);
        self.steps = 0;
        let fill = |capacity| self.fill(areas, part_lists, capacity);
        let slack = (0..part_lists.scarce.states()).map(fill).max().unwrap_or(0);
        self.error_bound =
            if slack > 0 { slack * FineScore::from(most_parts(areas, part_lists)) } else { 0 };
    }

    /// Builds one table, and returns the largest gain that it passed over.
    fn fill(&mut self, areas: &[ClearArea], part_lists: &PartLists, capacity: Counts) -> FineScore {
        self.tables[capacity].clear();
        self.tables[capacity].push(0);
        self.rivals.clear();
        self.rivals.push(Label::NOTHING);
        let (mut opened, mut slack, mut before) = (0, 0, Vec::new());
        loop {
            let soonest = self.waiting.peek().map_or(FAR, |label| label.0.0);
            if let Some(area) = areas.get(opened).filter(|area| area.x.low < soonest) {
                for (place, cutting) in area.cuttings(part_lists) {
                    let Some(source) = part_lists.scarce.after(capacity, cutting.counts) else {
                        continue;
                    };
                    self.leading_from(source, area.x.low, &mut before);
                    for &label in &before {
                        self.extend(label, (opened, area.x), (place, cutting));
                    }
                }
                opened += 1;
                continue;
            }
            let Some((_, _, _, label)) = self.waiting.pop() else { return slack };
            if !self.leads(label, slack) {
                continue;
            }
            self.tables[capacity].push(label);
            let Label { next, score, .. } = self.labels[label as usize];
            let mut least_gain = FineScore::MAX;
            for area in (0..opened).filter(|&area| areas[area].x.high > next.low) {
                for (place, cutting) in
                    areas[area].cuttings(part_lists).filter(|(_, cutting)| cutting.counts == 0)
                {
                    self.extend(label, (area, areas[area].x), (place, cutting));
                    least_gain = least_gain.min(fine(cutting.score));
                }
            }
            if self.steps > THOROUGH_STEPS * cost::LABEL {
                slack = slack.max((score / FineScore::from(THINNING)).min(least_gain - 1));
            }
        }
    }

    /// The labels of a table that a part which starts at `x` or later may follow: those that reach
    /// past `x`, and the best of the rest.
    fn leading_from(&mut self, capacity: Counts, x: Length, found: &mut Vec<u32>) {
        let (table, label) =
            (self.tables[capacity].iter().copied(), |it: u32| &self.labels[it as usize]);
        let ended = table.clone().filter(|&it| label(it).next.high <= x);
        found.clear();
        found.extend(ended.max_by_key(|&it| label(it).at(x)));
        found.extend(table.filter(|&it| label(it).next.high > x));
        self.steps += self.tables[capacity].len();
    }

    /// Whether the label beats all that were taken before it, at its first place. If it does so
    /// only further on, it waits its turn again from there.
    fn leads(&mut self, index: u32, slack: FineScore) -> bool {
        let mut label = self.labels[index as usize];
        let (x, mut level) = (label.next.low, self.rivals[0]);
        let is_level = |rival: &mut Label| rival.next.high <= x;
        for rival in self.rivals.extract_if(1.., is_level) {
            level = if rival.at(x) > level.at(x) { rival } else { level };
        }
        self.rivals[0] = level;
        self.steps += cost::LABEL + self.rivals.len();
        let mut leads = self.rivals.iter().map(|rival| label.first_lead(rival, slack, self.step));
        let Some(from) = leads.try_fold(x, |from, lead| Some(from.max(lead?))) else {
            return false;
        };
        if from > x {
            (label.score, label.next.low) = (label.at(from), from);
            self.labels[index as usize] = label;
            self.waiting.push((Reverse(from), label.score, label.next.high, index));
        } else {
            self.rivals.push(label);
        }
        from == x
    }

    /// Adds the labels in which this cutting follows that label. Of the two parts that could stretch,
    /// the one that gains more does so first.
    fn extend(
        &mut self,
        follows: u32,
        (area, x): (usize, Span),
        (place, cutting): (usize, &Cutting),
    ) {
        let before = self.labels[follows as usize];
        let starts = Span::new(before.next.low.max(x.low), before.next.high.max(x.low));
        let mut add = |ends: Span, start: Length, slope, extent| {
            let next = Span::new(ends.low, ends.high.min(x.high)).shifted(self.kerf);
            let score = before.at(start) + cutting.fine_score_at(ends.low - start);
            let last = Some(LastPart { area: area as u32, cutting: place as u32, follows, extent });
            let label = Label { next, score, slope, last };
            if next.low <= next.high && label.at(FAR) > self.rivals[0].at(FAR) {
                self.waiting.push((Reverse(next.low), score, next.high, self.labels.len() as u32));
                self.labels.push(label);
            }
        };
        let (start, length) = match cutting.slope >= before.slope {
            true => (starts.low, cutting.longest),
            false => (starts.high, cutting.length),
        };
        add(starts.shifted(length), starts.low, before.slope, Extent::Length(length));
        if cutting.is_lineal() {
            let ends = Span::new(cutting.length, cutting.longest).shifted(start);
            add(ends, start, cutting.slope, Extent::Start(start));
        }
    }

    fn best_label(&self, capacity: Counts) -> &Label {
        let labels = self.tables[capacity].iter().map(|&label| &self.labels[label as usize]);
        labels.rev().max_by_key(|label| label.at(FAR)).unwrap_or(&Label::NOTHING)
    }

    /// The best score within `capacity`, from the last run.
    pub fn best(&self, capacity: Counts) -> FineScore {
        self.best_label(capacity).at(FAR)
    }

    /// The parts of the best pattern, last first.
    pub fn pattern<'a>(
        &'a self,
        areas: &'a [ClearArea],
        part_lists: &'a PartLists,
        capacity: Counts,
    ) -> impl Iterator<Item = StripPart> {
        let (mut label, mut next) = (self.best_label(capacity), FAR);
        std::iter::from_fn(move || {
            let LastPart { area, cutting, follows, extent } = label.last?;
            let (area, end) = (&areas[area as usize], next.min(label.next.high) - self.kerf);
            next = match extent {
                Extent::Length(length) => end - length,
                Extent::Start(start) => start,
            };
            label = &self.labels[follows as usize];
            Some(
                area.place(&part_lists.get(area.part_list)[cutting as usize], Span::new(next, end)),
            )
        })
    }
}
