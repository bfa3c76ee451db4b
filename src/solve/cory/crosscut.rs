//! The second and third stages: crosscuts at the ends of the clear areas that survive in a strip.

use super::worth::{Valuation, Worth};
use crate::model::{Length, Span};
use crate::solve::Job;
use crate::solve::bill::{Bill, Owed, Score};
use crate::solve::draft::Piece;
use crate::solve::stock::Berth;
use crate::solve::strip::{Window, find_windows};

/// A crosscut line, by where the wood after it starts.
#[derive(Clone, Copy)]
struct Line {
    x: Length,
    /// The most that can be recovered before it.
    score: Score,
    /// The line before it, and the window between the two if that is not waste.
    after: usize,
    window: Option<usize>,
}

pub struct Crosscutter<'a> {
    pub worth: Worth,
    job: &'a Job<'a>,
    valuation: Valuation,
    owed: Owed,
    /// Whether one strip could hold more of some size than is owed.
    scarce: bool,
    windows: Vec<Window>,
    lines: Vec<Line>,
}

impl<'a> Crosscutter<'a> {
    pub fn new(job: &'a Job<'a>, bill: &Bill, valuation: Valuation) -> Self {
        job.budget.spend(bill.items.len() * bill.strip_widths.len());
        let fit = |length| job.stock.usable.length() / length;
        Self {
            worth: Worth::new(job, bill, valuation),
            job,
            valuation,
            owed: bill.owed.clone(),
            scarce: bill.items.iter().any(|it| i64::from(bill.owed.of(it.want)) < fit(it.length)),
            windows: Vec::new(),
            lines: Vec::new(),
        }
    }

    /// The total worth of the clear areas that can be recovered from a strip.
    pub fn score(&mut self, strip: Span) -> Score {
        if self.scarce && self.valuation == Valuation::Pattern {
            return self.cut(strip).score;
        }
        self.score_lines(strip);
        self.lines.last().map_or(0, |line| line.score)
    }

    /// Saws the strip at its best lines, and each section down to parts and waste.
    pub fn cut(&mut self, strip: Span) -> Piece {
        self.score_lines(strip);
        let kerf = self.job.machine.crosscut.kerf;
        let mut sections = Vec::new();
        let mut index = self.lines.len().saturating_sub(1);
        while index > 0 {
            let line = self.lines[index];
            sections.extend(line.window.map(|window| (self.windows[window], line.x - kerf)));
            index = line.after;
        }
        let (mut piece, mut owed, mut x) = (Piece::empty(strip), self.owed.clone(), Length::ZERO);
        for (window, end) in sections.into_iter().rev() {
            // What the last section left over goes to this one, if it is clear.
            x = x.max(window.x.low);
            while let Some(first) = self.worth.first_cutting(window.menu, end - x) {
                let stand_in = || {
                    let menu = self.worth.menus.get(window.menu).iter();
                    menu.filter(|it| it.length <= end - x && owed.of(it.want) > 0)
                        .max_by_key(|it| it.score)
                };
                let Some(entry) = (owed.of(first.want) > 0).then_some(first).or_else(stand_in)
                else {
                    break;
                };
                owed.take(entry.want);
                piece.add(window.cutting(entry, x).part(strip), entry.score);
                x += entry.length + kerf;
            }
        }
        piece
    }

    fn score_lines(&mut self, strip: Span) {
        let Self { job, worth, windows, lines, .. } = self;
        let kerf = job.machine.crosscut.kerf;
        find_windows(job.stock, &worth.menus, Berth::fixed(strip), windows);
        job.budget.spend(4 * job.stock.effort() + 64 * windows.len());
        lines.clear();
        let ends = windows.iter().flat_map(|window| [window.x.low, window.x.high + kerf]);
        lines.extend(ends.map(|x| Line { x, score: 0, after: 0, window: None }));
        lines.sort_unstable_by_key(|line| line.x);
        lines.dedup_by_key(|line| line.x);
        for index in 1..lines.len() {
            let x = lines[index].x;
            let mut best =
                Line { x, score: lines[index - 1].score, after: index - 1, window: None };
            let begun = windows.iter().enumerate().take_while(|(_, window)| window.x.low < x);
            for (number, window) in begun.filter(|(_, window)| x <= window.x.high + kerf) {
                let starts = (0..index).rev().take_while(|&after| lines[after].x >= window.x.low);
                for after in starts {
                    let start = lines[after];
                    // Of two lines with the same score before them, the earlier leaves more.
                    if start.window.is_none() && start.x > window.x.low {
                        continue;
                    }
                    let score = start.score + worth.of_length(window.menu, x - kerf - start.x);
                    if score > best.score {
                        best = Line { x, score, after, window: Some(number) };
                    }
                }
            }
            lines[index] = best;
        }
    }
}
