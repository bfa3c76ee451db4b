//! The queue of boards that wait for a plan, and the steps of the one in hand.
//!
//! ```text
//! Idle ─► AwaitingBins ─► Edging ─► Solving ─► Surveying ─► Idle
//! ```
//!
//! A board waits for bins only when the lumber changes. A line with no edger skips the edging, and
//! a reject skips the rest. Boards are planned one at a time, since each one's parts change what
//! the next is asked for.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::board_record::{BoardRecord, Planned, SolverRun};
use super::jobs::{Origin, Source};
use super::reject::Reject;
use super::request::{Attempt, Request, SolveRequest, SolverFailure, SurveyRequest};
use super::rules::{Edger, Rules};
use super::valuation::Wanted;
use crate::control::CutPart;
use crate::edge::Edging;
use crate::edge::check::CheckedEdging;
use crate::model::job::Piece;
use crate::model::{Board, Length, Unit};

/// The boards of the ledger's whole life.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BoardCounts {
    pub last_serial: u64,
    /// Those that count as lumber used, and their area in square inches.
    pub used: u64,
    pub area_used: f64,
}

/// A board in the queue.
pub struct Waiting {
    pub id: String,
    /// Of the scan as it came, before the lot filled it in.
    pub fingerprint: u64,
    pub board: Result<Board, Reject>,
    pub belt_position: Option<u32>,
    pub arrived: Duration,
}

/// A board that has its serial.
pub struct Admitted {
    pub serial: u64,
    pub name: String,
    fingerprint: u64,
    belt_position: Option<u32>,
}

impl Admitted {
    pub fn origin(&self) -> Origin {
        let Self { serial, fingerprint, .. } = *self;
        Origin { name: self.name.clone(), source: Source::Board { serial, fingerprint } }
    }

    /// The board as the first saw knows it.
    pub fn piece(&self, length: Length, width: Length) -> Piece {
        let whole = Piece::whole(Piece::tag_of(&self.name), length, width);
        Piece { belt_position: self.belt_position, ..whole }
    }
}

/// A board whose sizes may not have their bins yet, and when it stops waiting for them.
pub struct AwaitingBins {
    pub origin: Admitted,
    pub scan: Arc<Board>,
    pub deadline: Duration,
}

/// A board that is with the solvers, and their answers so far.
pub struct Solving {
    pub origin: Admitted,
    pub request: Arc<SolveRequest>,
    pub wanted: Wanted,
    pub runs: Vec<SolverRun>,
    pub best: Option<(Planned, Option<CheckedEdging>)>,
    deadline: Duration,
}

/// A board that has its jobs, and that the line has yet to learn from.
pub struct Surveying {
    pub record: Arc<BoardRecord>,
    /// As the solvers were given it.
    pub board: Arc<Board>,
    /// The ordered parts in its plan.
    pub cut: Vec<CutPart>,
}

#[derive(Default)]
enum Step {
    #[default]
    Idle,
    AwaitingBins(AwaitingBins),
    Edging(Admitted, Arc<Board>, Edger),
    Solving(Box<Solving>),
    Surveying(Surveying),
}

/// The boards between intake and their jobs.
#[derive(Default)]
pub struct Planner {
    counts: BoardCounts,
    waiting: VecDeque<Waiting>,
    step: Step,
    /// The present step's request, until the driver takes it.
    request: Option<Request>,
}

impl Planner {
    pub fn new(counts: BoardCounts) -> Self {
        Self { counts, ..Self::default() }
    }

    pub const fn counts(&self) -> BoardCounts {
        self.counts
    }

    /// The boards that have no jobs yet.
    pub fn boards(&self) -> usize {
        self.waiting.len() + usize::from(!matches!(self.step, Step::Idle | Step::Surveying(_)))
    }

    pub fn deadline(&self) -> Option<Duration> {
        match &self.step {
            Step::AwaitingBins(board) => Some(board.deadline),
            _ => self.solving().map(|solving| solving.deadline),
        }
    }

    pub fn is_solving(&self, serial: u64) -> bool {
        self.solving().is_some_and(|solving| solving.request.serial == serial)
    }

    pub const fn take_request(&mut self) -> Option<Request> {
        self.request.take()
    }

    pub fn push(&mut self, board: Waiting) {
        self.waiting.push_back(board);
    }

    /// The next board, unless one is in hand.
    pub fn pop(&mut self) -> Option<Waiting> {
        self.waiting.pop_front_if(|_| matches!(self.step, Step::Idle))
    }

    /// Gives a board its serial.
    pub const fn admit(
        &mut self,
        name: String,
        fingerprint: u64,
        belt_position: Option<u32>,
    ) -> Admitted {
        self.counts.last_serial += 1;
        Admitted { serial: self.counts.last_serial, name, fingerprint, belt_position }
    }

    pub fn await_bins(&mut self, board: AwaitingBins) {
        debug_assert!(matches!(self.step, Step::Idle), "one board is in hand at a time");
        self.step = Step::AwaitingBins(board);
    }

    /// The board that awaits its bins, unless it `must_wait` on.
    pub fn finish_awaiting(
        &mut self,
        must_wait: impl Fn(&AwaitingBins) -> bool,
    ) -> Option<AwaitingBins> {
        match self.finish(|step| matches!(step, Step::AwaitingBins(board) if !must_wait(board))) {
            Step::AwaitingBins(board) => Some(board),
            _ => None,
        }
    }

    pub fn start_edging(&mut self, origin: Admitted, scan: Arc<Board>, edger: Edger) {
        self.start(Step::Edging(origin, scan.clone(), edger), Request::Edge(scan, edger));
    }

    pub fn finish_edging(&mut self) -> Option<(Admitted, Arc<Board>, Edger)> {
        match self.finish(|step| matches!(step, Step::Edging(..))) {
            Step::Edging(origin, scan, edger) => Some((origin, scan, edger)),
            _ => None,
        }
    }

    pub fn start_solving(
        &mut self,
        (origin, scan, edging): (Admitted, Arc<Board>, Option<(Edger, Edging)>),
        wanted: Wanted,
        rules: &Rules,
        now: Duration,
    ) {
        let edged = edging.map(|(edger, edging)| Arc::new(edging.edged(&scan, &edger.options)));
        let request = Arc::new(SolveRequest {
            serial: origin.serial,
            solvers: rules.solvers.clone(),
            board: edged.unwrap_or_else(|| scan.clone()),
            scan,
            edging,
            machine: rules.machine.clone(),
            wants: wanted.wants.clone(),
        });
        let (runs, best, deadline) = (Vec::new(), None, now + rules.deadline);
        let solving = Solving { origin, request: request.clone(), wanted, runs, best, deadline };
        self.start(Step::Solving(Box::new(solving)), Request::Solve(request));
    }

    /// Checks a solver's answer, and keeps it if it is the best so far. One that comes after its
    /// board was decided is ignored.
    pub fn take_attempt(&mut self, Attempt { serial, solver, micros, edging, plan }: Attempt) {
        let Step::Solving(solving) = &mut self.step else { return };
        let Solving { request, runs, best, .. } = &mut **solving;
        if request.serial != serial {
            return;
        }
        let board = request.board_after(edging);
        let checked = plan.and_then(|plan| request.check(&board, edging, plan));
        runs.push(SolverRun {
            solver,
            micros,
            value: checked.as_ref().ok().map(|(plan, _)| plan.value),
            failure: checked.as_ref().err().map(SolverFailure::to_string),
        });
        let Ok((plan, edging)) = checked else { return };
        let rank = |solver| request.solvers.iter().position(|&listed| listed == solver);
        let beats = |(best, _): &(Planned, _)| {
            (plan.value, rank(best.solver)) > (best.plan.value, rank(solver))
        };
        if best.as_ref().is_none_or(beats) {
            let SolveRequest { machine, wants, .. } = &**request;
            let areas = plan.amounts(machine, wants).map(|(at, it)| wants[at].size.area_of(it));
            let (ordered_area, kerfs) = (areas.fold(0.0, |sum, area| sum + area), machine.kerfs());
            *best = Some((Planned { solver, board, plan, kerfs, ordered_area }, edging));
        }
    }

    /// The board in hand, once every solver has answered or its deadline has come.
    pub fn finish_solving(&mut self, now: Duration) -> Option<Solving> {
        let is_due = |it: &Solving| it.runs.len() == it.request.solvers.len() || it.deadline <= now;
        let finished = self.finish(|step| matches!(step, Step::Solving(it) if is_due(it)));
        let Step::Solving(mut solving) = finished else { return None };
        for &solver in &solving.request.solvers {
            if solving.runs.iter().all(|run| run.solver != solver) {
                let failure = Some(SolverFailure::Overran.to_string());
                solving.runs.push(SolverRun { solver, micros: 0, value: None, failure });
            }
        }
        Some(*solving)
    }

    pub fn start_survey(&mut self, surveying: Surveying, request: SurveyRequest) {
        self.start(Step::Surveying(surveying), Request::Survey(request));
    }

    pub fn finish_survey(&mut self) -> Option<Surveying> {
        match self.finish(|step| matches!(step, Step::Surveying(_))) {
            Step::Surveying(surveying) => Some(surveying),
            _ => None,
        }
    }

    /// Counts a board that has its plan or its reject.
    pub fn count(&mut self, record: &BoardRecord) {
        if let (true, Some(scan)) = (record.is_used(), &record.scan) {
            self.counts.used += 1;
            self.counts.area_used += scan.rect().area(Unit::In);
        }
    }

    fn solving(&self) -> Option<&Solving> {
        if let Step::Solving(solving) = &self.step { Some(solving) } else { None }
    }

    fn start(&mut self, step: Step, request: Request) {
        debug_assert!(matches!(self.step, Step::Idle), "one board is in hand at a time");
        (self.step, self.request) = (step, Some(request));
    }

    /// Ends the present step and returns it if it `is_over`, and else returns [`Step::Idle`].
    fn finish(&mut self, is_over: impl Fn(&Step) -> bool) -> Step {
        if !is_over(&self.step) {
            return Step::Idle;
        }
        self.request = None;
        std::mem::take(&mut self.step)
    }
}
