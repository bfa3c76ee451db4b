//! Ripping first: the pieces are strips, which are crosscut and then re-ripped.

use std::ops::Range;

use super::cutter::{Cutter, FirstSaw, Worth};
use crate::model::{Length, Part, Span};
use crate::solve::Job;
use crate::solve::bill::{Bill, Score};
use crate::solve::draft::Piece;
use crate::solve::memo::Memo;
use crate::solve::quota::{Quota, Uses};
use crate::solve::saws::rip_saw;
use crate::solve::steps::FAR;
use crate::solve::stock::Berth;
use crate::solve::strip::{Cutting, Fronts, Menus, Sketch, Window, find_windows, stretches};

/// The memo is emptied when it holds this many cuttings, which keeps it to a few megabytes.
const REMEMBERED: usize = 100_000;

pub struct Strips<'a> {
    job: Job<'a>,
    quota: Quota,
    menus: Menus,
    fronts: Fronts,
    sketch: Option<Sketch>,
    windows: Vec<Window>,
    /// Neighbouring strips differ in a stretch or two, so each stretch is solved only once.
    solved: Memo<Box<[Window]>, (Score, Range<usize>)>,
    cuttings: Vec<Cutting>,
    pattern: Vec<Cutting>,
}

impl Strips<'_> {
    fn look(&mut self, berth: Berth) {
        find_windows(self.job.stock, &self.menus, berth, &mut self.windows);
        self.job.budget.spend(100 + 4 * self.job.stock.effort() + 16 * self.windows.len());
    }

    /// Finds the best pattern when no size is counted, and returns a score that none beats.
    fn solve_by_stretches(&mut self) -> Score {
        let Self { job, menus, fronts, solved, cuttings, .. } = self;
        let kerf = job.machine.crosscut.kerf;
        if cuttings.len() > REMEMBERED {
            solved.clear();
            cuttings.clear();
        }
        self.pattern.clear();
        let mut total = 0;
        for stretch in stretches(&self.windows, kerf) {
            let (score, range) = solved.get(stretch).cloned().unwrap_or_else(|| {
                fronts.run(stretch, menus, &Quota::NONE, kerf);
                job.budget.spend(fronts.steps);
                let first = cuttings.len();
                cuttings.extend(fronts.pattern(stretch, menus, 0, kerf));
                let answer = (fronts.best(0) + fronts.shortfall, first..cuttings.len());
                solved.insert(stretch.into(), answer.clone());
                answer
            });
            self.pattern.extend(&cuttings[range]);
            total += score;
        }
        total
    }

    fn solve_counting(&mut self) {
        self.fronts.run(&self.windows, &self.menus, &self.quota, self.job.machine.crosscut.kerf);
        self.job.budget.spend(self.fronts.steps);
    }

    fn recall(&mut self, allowance: Uses) {
        let kerf = self.job.machine.crosscut.kerf;
        self.pattern.clear();
        self.pattern.extend(self.fronts.pattern(&self.windows, &self.menus, allowance, kerf));
    }

    /// Narrows `play` to where the pattern's parts are all clear.
    fn confine(&self, berth: Berth, play: &mut Span) {
        for it in self.pattern.iter().filter(|_| berth.at.low < berth.at.high) {
            let confine = |obstacle| berth.confine(play, it.side, it.width, obstacle);
            self.job.stock.beside(it.view, it.x, confine);
        }
    }
}

impl<'a> Cutter<'a> for Strips<'a> {
    fn first_saw(job: &Job<'a>) -> FirstSaw<'a> {
        FirstSaw {
            saw: rip_saw(&job.machine.rip, job.stock),
            sizes: &job.bill.strip_widths,
            extent: job.stock.far_edge,
            smallest_part: job.bill.items.iter().map(|item| item.width).min().unwrap_or(FAR),
        }
    }

    fn new(job: &Job<'a>, bill: &Bill, quota: &Quota) -> Self {
        Self {
            job: *job,
            quota: quota.clone(),
            menus: Menus::new(bill, job.stock.views(), quota, |want| quota.one(want) > 0),
            fronts: Fronts::thorough(),
            sketch: None,
            windows: Vec::new(),
            solved: Memo::default(),
            cuttings: Vec::new(),
            pattern: Vec::new(),
        }
    }

    fn sketch(&mut self, size: Length) -> Vec<(Span, Score)> {
        let Self { job, menus, sketch, .. } = self;
        sketch.get_or_insert_with(|| Sketch::new(job)).bounds(job, menus, size)
    }

    fn appraise(&mut self, berth: Berth, worths: &mut Vec<Worth>) -> Span {
        self.look(berth);
        let mut play = berth.at;
        if self.quota.states() == 1 {
            let score = self.solve_by_stretches();
            worths.extend((score > 0).then_some((0, score)));
            self.confine(berth, &mut play);
            return play;
        }
        self.solve_counting();
        for uses in 0..self.quota.states() {
            let score = self.fronts.best(uses);
            if score > self.quota.one_fewer(uses).map(|it| self.fronts.best(it)).max().unwrap_or(0)
            {
                worths.push((uses, score + self.fronts.shortfall));
                self.recall(uses);
                self.confine(berth, &mut play);
            }
        }
        play
    }

    fn cut(&mut self, strip: Span, allowance: Uses, kept: &[(Part, Score)]) -> Piece {
        self.look(Berth::fixed(strip));
        let mut piece = Piece::empty(strip);
        for &(part, score) in kept {
            piece.add(part, score);
            keep_clear(&mut self.windows, part.rect.x(), self.job.machine.crosscut.kerf);
        }
        if self.quota.states() == 1 {
            self.solve_by_stretches();
        } else {
            self.solve_counting();
            self.recall(allowance);
        }
        self.pattern.iter().for_each(|cutting| piece.add(cutting.part(strip), cutting.score));
        piece
    }
}

/// Takes a part and its kerfs out of the windows.
fn keep_clear(windows: &mut Vec<Window>, part: Span, kerf: Length) {
    let sides = |window: &Window| {
        let Span { low, high } = window.x;
        [Span::new(low, high.min(part.low - kerf)), Span::new(low.max(part.high + kerf), high)]
            .map(|x| Window { x, ..*window })
    };
    *windows = windows.iter().flat_map(sides).filter(|it| it.x.low < it.x.high).collect();
    windows.sort_by_key(|window| window.x.low);
}
