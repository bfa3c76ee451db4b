//! The best crosscuts along a strip.
//!
//! A front lists each point along the strip where the best score so far goes up. Parts only ever
//! start at such a point or at a window's start, so no grid is needed and nothing is rounded.

use super::{Cutting, Menus, Window};
use crate::model::Length;
use crate::solve::bill::Score;
use crate::solve::quota::{Quota, Uses};
use crate::solve::steps::FAR;

/// Odd lengths valued by area can give a front millions of points. Once it has had this many
/// candidates, it takes only points that gain a fair share of its score.
const THOROUGH_STEPS: usize = 400_000;
const ROUGH_STEPS: usize = 4_000;
const FAIR_SHARE: Score = 512;

#[derive(Clone, Copy)]
struct Point {
    /// Where the next part may start.
    next: Length,
    score: Score,
    /// The last part: its window, its place on the menu, and the point that it follows.
    window: u32,
    entry: u32,
    follows: u32,
}

/// One entry of one window, working its way along a front.
#[derive(Clone, Copy)]
struct Cursor {
    /// What it would add to the front next.
    point: Point,
    /// The entry's length with its kerf, and its score.
    pitch: Length,
    gain: Score,
    last_start: Length,
    /// The allowance whose front it follows.
    source: u32,
}

/// A front for each allowance. Kept between strips to spare the allocator.
pub struct Fronts {
    patience: usize,
    fronts: Vec<Vec<Point>>,
    cursors: Vec<Cursor>,
    /// The most that thinning can have cost the best score. It is zero on all but absurd bills.
    pub shortfall: Score,
    /// The effort that the last run took.
    pub steps: usize,
}

impl Fronts {
    pub const fn thorough() -> Self {
        Self {
            patience: THOROUGH_STEPS,
            fronts: Vec::new(),
            cursors: Vec::new(),
            shortfall: 0,
            steps: 0,
        }
    }

    /// For a heuristic, which can do without the last fraction of a per cent.
    pub fn rough() -> Self {
        Self { patience: ROUGH_STEPS, ..Self::thorough() }
    }

    /// Works out the fronts through `windows`, which are in the order of their starts.
    pub fn run(&mut self, windows: &[Window], menus: &Menus, quota: &Quota, kerf: Length) {
        self.fronts.resize_with(quota.states(), Vec::new);
        (self.shortfall, self.steps) = (0, 0);
        let mut slack = 0;
        for allowance in 0..quota.states() {
            slack = slack.max(self.extend(windows, menus, (quota, allowance), kerf));
        }
        if slack > 0 {
            let entries = windows.iter().flat_map(|window| menus.get(window.menu));
            let shortest = entries.map(|entry| entry.length).min().unwrap_or(FAR);
            let end = windows.iter().map(|window| window.x.high).max().unwrap_or_default();
            self.shortfall = slack * ((end - windows[0].x.low) / shortest);
        }
    }

    /// Builds one front, and returns the largest gain that it passed over.
    fn extend(
        &mut self,
        windows: &[Window],
        menus: &Menus,
        (quota, allowance): (&Quota, Uses),
        kerf: Length,
    ) -> Score {
        let Self { fronts, cursors, steps, patience, .. } = self;
        fronts[allowance].clear();
        fronts[allowance].push(Point { next: -FAR, score: 0, window: 0, entry: 0, follows: 0 });
        cursors.clear();
        let (mut opened, mut to_beat, mut slack) = (0, 0, 0);
        loop {
            // Move each cursor on until it would raise the front, and find the one that ends first.
            let (mut first, mut soonest) = (0, FAR);
            let mut index = 0;
            while let Some(cursor) = cursors.get_mut(index) {
                if cursor.point.score <= to_beat && !cursor.pass(to_beat, fronts) {
                    cursors.swap_remove(index);
                    continue;
                }
                first = std::hint::select_unpredictable(cursor.point.next < soonest, index, first);
                soonest = soonest.min(cursor.point.next);
                index += 1;
            }
            *steps += index + 1;
            if let Some(window) = windows.get(opened).filter(|window| window.x.low < soonest) {
                let fitting =
                    menus.get(window.menu).iter().take_while(|it| it.length <= window.x.size());
                for (place, entry) in fitting.enumerate().filter(|it| it.1.width > window.ceded) {
                    let Some(source) = quota.after(allowance, entry.uses) else { continue };
                    let front = &fronts[source];
                    let follows = match source == allowance {
                        true => front.len() - 1,
                        false => front.partition_point(|point| point.next <= window.x.low) - 1,
                    };
                    let pitch = entry.length + kerf;
                    let point = Point {
                        next: window.x.low + pitch,
                        score: front[follows].score + entry.score,
                        window: opened as u32,
                        entry: place as u32,
                        follows: follows as u32,
                    };
                    let last_start = window.x.high - entry.length;
                    cursors.push(Cursor {
                        point,
                        pitch,
                        gain: entry.score,
                        last_start,
                        source: source as u32,
                    });
                }
                opened += 1;
            } else if let Some(cursor) = cursors.get(first) {
                fronts[allowance].push(cursor.point);
                if *steps > *patience {
                    let least_gain = cursors.iter().map(|it| it.gain).min().unwrap_or(1);
                    slack = slack.max((cursor.point.score / FAIR_SHARE).min(least_gain - 1));
                }
                to_beat = cursor.point.score + slack;
            } else {
                return slack;
            }
        }
    }

    pub fn best(&self, allowance: Uses) -> Score {
        self.fronts[allowance].last().map_or(0, |point| point.score)
    }

    /// Each point of the uncounted front: where the next part may start, the score, and the last
    /// part's place on its menu.
    pub fn points(&self) -> impl Iterator<Item = (Length, Score, usize)> {
        self.fronts[0][1..].iter().map(|point| (point.next, point.score, point.entry as usize))
    }

    /// The parts of the best pattern, last first.
    pub fn pattern<'a>(
        &'a self,
        windows: &'a [Window],
        menus: &'a Menus,
        mut allowance: Uses,
        kerf: Length,
    ) -> impl Iterator<Item = Cutting> {
        let mut index = self.fronts[allowance].len() - 1;
        std::iter::from_fn(move || {
            let point = self.fronts[allowance].get(index).filter(|_| index > 0)?;
            let window = &windows[point.window as usize];
            let entry = &menus.get(window.menu)[point.entry as usize];
            (allowance, index) = (allowance - entry.uses, point.follows as usize);
            Some(window.cutting(entry, point.next - kerf - entry.length))
        })
    }
}

impl Cursor {
    /// Moves on to the first point from which it beats `score`, unless its window ends first.
    fn pass(&mut self, score: Score, fronts: &[Vec<Point>]) -> bool {
        let front = &fronts[self.source as usize];
        for (index, point) in front.iter().enumerate().skip(self.point.follows as usize + 1) {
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
