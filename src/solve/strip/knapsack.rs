//! The best crosscuts along a strip.
//!
//! This is a knapsack in which each part must lie inside a clear area. The best score up to x is a
//! step function, and a table lists its breakpoints: the points where it goes up. Parts only ever
//! need to start at such a point or at a clear area's start, so no grid is needed and nothing is
//! rounded.

use super::areas::most_parts;
use super::{ClearArea, PartLists, StripPart};
use crate::model::{Length, Span};
use crate::solve::bill::Score;
use crate::solve::counts::Counts;
use crate::solve::speed::costly_assert;
use crate::solve::step_function::FAR;

/// Odd lengths valued by area can give a table millions of points. Once it has had this many
/// steps, it is thinned: it takes only points that gain 1/`THINNING` of its score, about 0.2%.
pub(super) const THOROUGH_STEPS: usize = 400_000;
/// The same for a heuristic, which values many areas and proves nothing.
const ROUGH_STEPS: usize = 4_000;
pub(super) const THINNING: Score = 512;

/// A breakpoint of the best score along the strip.
#[derive(Clone, Copy)]
struct Breakpoint {
    /// Where the next part may start.
    next: Length,
    score: Score,
    /// The last part: its clear area, its place on the part list, and the point that it follows.
    area: u32,
    cutting: u32,
    follows: u32,
}

/// One cutting of one clear area, working its way along a table.
#[derive(Clone, Copy)]
struct Cursor {
    /// What it would add to the table next.
    point: Breakpoint,
    /// The cutting's length with its kerf, and its score.
    pitch: Length,
    gain: Score,
    last_start: Length,
    /// The capacity whose table it follows.
    source: u32,
}

/// The knapsack along a strip, with a table for each capacity. It is kept between strips to spare
/// the allocator.
pub struct Knapsack {
    kerf: Length,
    /// The steps after which it starts to thin.
    thin_after: usize,
    tables: Vec<Vec<Breakpoint>>,
    cursors: Vec<Cursor>,
    /// The most that thinning can have cost the best score. It is zero on all but absurd bills.
    pub error_bound: Score,
    /// The effort that the last run took.
    pub steps: usize,
}

impl Knapsack {
    /// For the exact solver, and a crosscut saw with this kerf.
    pub fn thorough(kerf: Length) -> Self {
        let (tables, cursors) = Default::default();
        Self { kerf, thin_after: THOROUGH_STEPS, tables, cursors, error_bound: 0, steps: 0 }
    }

    /// For a heuristic, which can do without the last fraction of a per cent.
    pub fn rough(kerf: Length) -> Self {
        Self { thin_after: ROUGH_STEPS, ..Self::thorough(kerf) }
    }

    /// Works out the tables through `areas`, which are sorted by their starts.
    pub fn run(&mut self, areas: &[ClearArea], part_lists: &PartLists) {
        costly_assert!(areas.is_sorted_by_key(|area| area.x.low));
        self.tables.resize_with(part_lists.scarce.states(), Vec::new);
        (self.error_bound, self.steps) = (0, 0);
        let mut slack = 0;
        for capacity in 0..part_lists.scarce.states() {
            slack = slack.max(self.extend(areas, part_lists, capacity));
        }
        if slack > 0 {
            self.error_bound = slack * most_parts(areas, part_lists);
        }
    }

    /// Builds one table, and returns the largest gain that it passed over.
    fn extend(&mut self, areas: &[ClearArea], part_lists: &PartLists, capacity: Counts) -> Score {
        let Self { kerf, tables, cursors, steps, thin_after, .. } = self;
        tables[capacity].clear();
        tables[capacity].push(Breakpoint { next: -FAR, score: 0, area: 0, cutting: 0, follows: 0 });
        cursors.clear();
        let (mut opened, mut to_beat, mut slack) = (0, 0, 0);
        loop {
            // Move each cursor on until it would raise the table, and find the one that ends first.
            let (mut first, mut soonest) = (0, FAR);
            let mut index = 0;
            while let Some(cursor) = cursors.get_mut(index) {
                if cursor.point.score <= to_beat && !cursor.pass(to_beat, tables) {
                    cursors.swap_remove(index);
                    continue;
                }
                first = std::hint::select_unpredictable(cursor.point.next < soonest, index, first);
                soonest = soonest.min(cursor.point.next);
                index += 1;
            }
            *steps += index + 1;
            if let Some(area) = areas.get(opened).filter(|area| area.x.low < soonest) {
                for (place, cutting) in area.cuttings(part_lists) {
                    let Some(source) = part_lists.scarce.after(capacity, cutting.counts) else {
                        continue;
                    };
                    let table = &tables[source];
                    let follows = match source == capacity {
                        true => table.len() - 1,
                        false => table.partition_point(|point| point.next <= area.x.low) - 1,
                    };
                    let pitch = cutting.length + *kerf;
                    let point = Breakpoint {
                        next: area.x.low + pitch,
                        score: table[follows].score + cutting.score,
                        area: opened as u32,
                        cutting: place as u32,
                        follows: follows as u32,
                    };
                    let (gain, last_start) = (cutting.score, area.x.high - cutting.length);
                    cursors.push(Cursor { point, pitch, gain, last_start, source: source as u32 });
                }
                opened += 1;
            } else if let Some(cursor) = cursors.get(first) {
                tables[capacity].push(cursor.point);
                if *steps > *thin_after {
                    let least_gain = cursors.iter().map(|it| it.gain).min().unwrap_or(1);
                    slack = slack.max((cursor.point.score / THINNING).min(least_gain - 1));
                }
                to_beat = cursor.point.score + slack;
            } else {
                return slack;
            }
        }
    }

    /// The best score within `capacity`, from the last run.
    pub fn best(&self, capacity: Counts) -> Score {
        self.tables[capacity].last().map_or(0, |point| point.score)
    }

    /// Each point of the uncounted table: where the next part may start, the score, and the last
    /// part's place on its part list.
    pub fn points(&self) -> impl Iterator<Item = (Length, Score, usize)> {
        self.tables[0][1..].iter().map(|point| (point.next, point.score, point.cutting as usize))
    }

    /// The parts of the best pattern, last first.
    pub fn pattern<'a>(
        &'a self,
        areas: &'a [ClearArea],
        part_lists: &'a PartLists,
        mut capacity: Counts,
    ) -> impl Iterator<Item = StripPart> {
        let mut index = self.tables[capacity].len() - 1;
        std::iter::from_fn(move || {
            let point = self.tables[capacity].get(index).filter(|_| index > 0)?;
            let area = &areas[point.area as usize];
            let cutting = &part_lists.get(area.part_list)[point.cutting as usize];
            (capacity, index) = (capacity - cutting.counts, point.follows as usize);
            let end = point.next - self.kerf;
            Some(area.place(cutting, Span::new(end - cutting.length, end)))
        })
    }
}

impl Cursor {
    /// Moves on to the first point from which it beats `score`, unless its clear area ends first.
    fn pass(&mut self, score: Score, tables: &[Vec<Breakpoint>]) -> bool {
        let table = &tables[self.source as usize];
        for (index, point) in table.iter().enumerate().skip(self.point.follows as usize + 1) {
            if point.next > self.last_start {
                return false;
            }
            if point.score + self.gain > score {
                self.point.next = point.next + self.pitch;
                self.point.score = point.score + self.gain;
                self.point.follows = index as u32;
                return true;
            }
        }
        false
    }
}
