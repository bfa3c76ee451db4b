//! What is known so far of each piece's worth at each position.
//!
//! The positions of one size of piece are divided into cells. A cell's worth is an upper bound
//! over all its positions, and tightens as the cell is split. Cells are split only where the
//! parts behind that bound disagree about where the piece should lie, so the many defect edges
//! that make no difference are never looked at.

use std::ops::Range;

use super::cutter::{Cutter, FirstSaw, Worth};
use crate::model::{Length, Span};
use crate::solve::Job;
use crate::solve::bill::Score;
use crate::solve::saws::Offer;
use crate::solve::steps::Steps;
use crate::solve::stock::Berth;

#[derive(Clone, Copy, PartialEq)]
enum Next {
    /// The worth is true at every position.
    Nothing,
    /// The worth was sketched, or found for a wider cell or a looser quota.
    Appraise,
    /// This position is to start a cell of its own.
    Split(Length),
}

struct Cell {
    /// Both ends are included.
    at: Span,
    worths: Range<usize>,
    next: Next,
    /// No plan with a piece in this cell scores more.
    prospect: Score,
}

struct Row {
    size: Length,
    cells: Vec<Cell>,
}

pub struct Chart {
    rows: Vec<Row>,
    worths: Vec<Worth>,
    step: Length,
}

impl Chart {
    /// A coarse chart, unless the budget runs out first.
    pub fn new<'a>(
        job: &Job<'_>,
        first: &FirstSaw<'_>,
        cutter: &mut impl Cutter<'a>,
    ) -> Option<Self> {
        let step = first.saw.step();
        let mut chart = Self { rows: Vec::new(), worths: Vec::new(), step };
        for &size in
            first.sizes.iter().filter(|&&it| first.smallest_part <= it && it <= first.extent)
        {
            let cell = |(at, score)| {
                chart.worths.push((0, score));
                let worths = chart.worths.len() - 1..chart.worths.len();
                Cell { at, worths, next: Next::Appraise, prospect: Score::MAX }
            };
            let cells = cutter.sketch(size).into_iter().map(cell).collect();
            chart.rows.push(Row { size, cells });
            if job.budget.is_spent() {
                return None;
            }
        }
        Some(chart)
    }

    /// Keeps every bound, but trusts none to be reached: the quota is now tighter.
    pub fn doubt(&mut self) {
        let cells = self.rows.iter_mut().flat_map(|row| &mut row.cells);
        cells.for_each(|cell| cell.next = Next::Appraise);
    }

    /// The steps that it takes to pass over the chart.
    pub fn effort(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).sum()
    }

    /// The cells that could be in a plan that scores more than `floor`, by rising size.
    pub fn offers(&self, floor: Score) -> Vec<Offer> {
        let mut offers: Vec<Offer> = Vec::new();
        for Row { size, cells } in &self.rows {
            let first = offers.len();
            for cell in cells.iter().filter(|cell| cell.prospect > floor) {
                for &(uses, score) in &self.worths[cell.worths.clone()] {
                    let known = offers[first..].iter().position(|offer| offer.uses == uses);
                    let index = known.map_or(offers.len(), |place| first + place);
                    if known.is_none() {
                        offers.push(Offer { size: *size, uses, scores: Steps::default() });
                    }
                    let span = Span::new(cell.at.low, cell.at.high + self.step);
                    offers[index].scores.append(span, score);
                }
            }
        }
        offers
    }

    /// Takes in the prospects of the `offers` that were made above `floor`. `peak` gives an
    /// offer's best within a cell.
    pub fn note(&mut self, offers: &[Offer], floor: Score, peak: impl Fn(usize, Span) -> Score) {
        for row in &mut self.rows {
            let first = offers.partition_point(|offer| offer.size < row.size);
            let last = offers.partition_point(|offer| offer.size <= row.size);
            for cell in row.cells.iter_mut().filter(|cell| cell.prospect > floor) {
                let peaks = (first..last).map(|offer| peak(offer, cell.at));
                cell.prospect = peaks.fold(floor, Score::max).min(cell.prospect);
            }
        }
    }

    /// The prospect of the cell that has this many better than it, or zero if there is none.
    pub fn ranked(&self, rank: usize) -> Score {
        self.ranked_among(rank, |_| true)
    }

    /// The same, among the cells that are yet to be tightened.
    pub fn ranked_doubtful(&self, rank: usize) -> Score {
        self.ranked_among(rank, |cell| cell.next != Next::Nothing)
    }

    fn ranked_among(&self, rank: usize, counts: impl Fn(&&Cell) -> bool) -> Score {
        let cells = self.rows.iter().flat_map(|row| &row.cells).filter(counts);
        let mut prospects: Vec<Score> = cells.map(|cell| -cell.prospect).collect();
        if rank < prospects.len() { -*prospects.select_nth_unstable(rank).1 } else { 0 }
    }

    /// Tightens each cell whose prospect is above `bar`. Says whether there was one to tighten.
    pub fn refine<'a>(&mut self, job: &Job<'_>, bar: Score, cutter: &mut impl Cutter<'a>) -> bool {
        let is_due = |cell: &Cell| cell.prospect > bar && cell.next != Next::Nothing;
        let mut refined = false;
        for index in 0..self.rows.len() {
            if !self.rows[index].cells.iter().any(is_due) || job.budget.is_spent() {
                continue;
            }
            refined = true;
            let (size, old) = (self.rows[index].size, std::mem::take(&mut self.rows[index].cells));
            let mut cells = Vec::with_capacity(2 * old.len());
            for cell in old {
                if !is_due(&cell) || job.budget.is_spent() {
                    cells.push(cell);
                    continue;
                }
                let Span { mut low, high } = cell.at;
                if let Next::Split(middle) = cell.next {
                    let at = Span::new(low, middle - self.step);
                    self.appraise(Berth { at, size }, &cell, cutter, &mut cells);
                    low = middle;
                }
                let at = Span::new(low, high);
                self.appraise(Berth { at, size }, &cell, cutter, &mut cells);
            }
            self.rows[index].cells = cells;
        }
        refined
    }

    /// Adds the cells that a fresh look at this berth divides it into.
    fn appraise<'a>(
        &mut self,
        berth: Berth,
        old: &Cell,
        cutter: &mut impl Cutter<'a>,
        cells: &mut Vec<Cell>,
    ) {
        let (first, at, step) = (self.worths.len(), berth.at, self.step);
        let play = cutter.appraise(berth, &mut self.worths);
        let (worths, prospect) = (first..self.worths.len(), old.prospect);
        // A sketch of several lanes can be tighter than one look at them all.
        let known = self.worths[old.worths.clone()].iter().fold(0, |most, it| it.1.max(most));
        self.worths[first..].iter_mut().for_each(|worth| worth.1 = worth.1.min(known));
        let mut add = |at, next| cells.push(Cell { at, worths: worths.clone(), next, prospect });
        let middle = |span: Span| span.low + step * (span.size() / step / 2 + 1);
        if worths.is_empty() {
            return;
        }
        if at.low == at.high {
            add(at, Next::Nothing);
        } else if play.low > play.high {
            add(at, Next::Split(middle(Span::new(play.high, play.low - step))));
        } else {
            // Parts pushed against a slope of wane have no play, and would give way step by step.
            let rest = |span: Span| match play.low == play.high && span.low < span.high {
                true => (span, Next::Split(middle(Span::new(span.low, span.high - step)))),
                false => (span, Next::Appraise),
            };
            let below = rest(Span::new(at.low, play.low - step));
            let above = rest(Span::new(play.high + step, at.high));
            for (span, next) in [below, (play, Next::Nothing), above] {
                if span.low <= span.high {
                    add(span, next);
                }
            }
        }
    }
}
