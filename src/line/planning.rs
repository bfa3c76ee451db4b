//! What is decided at each of the [`Planner`]'s steps, from a whole scan to jobs or a reject.

use std::sync::Arc;
use std::time::Duration;

use super::board_record::{BoardRecord, SolverRun};
use super::book::{Book, Readiness};
use super::jobs::{JobTable, Source, from_plan};
use super::journal::{Journal, Note, Record};
use super::planner::{Admitted, AwaitingBins, Planner, Solving, Surveying, Waiting};
use super::reject::Reject;
use super::request::{Survey, SurveyRequest};
use super::rules::{Edger, Rules};
use super::steering::Steering;
use super::tally;
use super::throttle::Throttle;
use crate::control::CutPart;
use crate::edge::{self, Edging};
use crate::model::Board;
use crate::model::job::{JobKind, Piece};

/// The most sizes that one board is searched for. Each search costs about as much as a small plan.
const MOST_SURVEYED: usize = 24;

/// The parts of the line that planning a board may change.
pub struct Planning<'a> {
    pub rules: &'a Rules,
    pub now: Duration,
    pub planner: &'a mut Planner,
    pub steering: &'a mut Steering,
    pub jobs: &'a mut JobTable,
    pub throttle: &'a mut Throttle,
    pub book: &'a mut Book,
    pub journal: &'a mut Journal,
}

impl Planning<'_> {
    /// Takes every step that needs no answer from the driver.
    pub fn advance(&mut self) {
        if let Some(solving) = self.planner.finish_solving(self.now) {
            self.decide(solving);
        }
        self.leave_off_waiting();
        while let Some(waiting) = self.planner.pop() {
            self.begin(waiting);
            self.leave_off_waiting();
        }
    }

    fn begin(&mut self, Waiting { id, fingerprint, board, belt_position, arrived }: Waiting) {
        let tag = Piece::tag_of(&id);
        let same_tag = || self.jobs.in_flight().filter(|ticket| ticket.job.piece.tag == tag);
        if same_tag().any(|it| matches!(it.origin.source, Source::Board { fingerprint: its, .. } if its == fingerprint)) {
            let text = format!("board {id} is already in flight; the repeat is ignored.");
            return self.journal.warn("repeat", text);
        }
        let id_is_in_use = same_tag().any(|ticket| ticket.job.kind != JobKind::Reject);
        let origin = self.planner.admit(id, fingerprint, belt_position);
        match board.map(Arc::new) {
            Err(why) => self.reject(&origin, None, why),
            Ok(scan) if id_is_in_use => self.reject(&origin, Some(scan), Reject::IdInFlight),
            Ok(scan) => {
                self.book.note_infeed(&scan);
                let deadline = arrived + self.rules.bin_wait;
                self.planner.await_bins(AwaitingBins { origin, scan, deadline });
            }
        }
    }

    /// Takes up the board in hand once its bins are ready, or its time is up.
    fn leave_off_waiting(&mut self) {
        let must_wait = |AwaitingBins { scan, deadline, .. }: &AwaitingBins| {
            self.now < *deadline
                && matches!(self.book.readiness_for(scan), Readiness::FewBins | Readiness::NoBin)
        };
        let Some(AwaitingBins { origin, scan, .. }) = self.planner.finish_awaiting(must_wait)
        else {
            return;
        };
        let why = match self.book.readiness_for(&scan) {
            Readiness::Ready | Readiness::FewBins => {
                return match self.rules.edger {
                    Some(edger) => self.planner.start_edging(origin, scan, edger),
                    None => self.solve(origin, scan, None),
                };
            }
            Readiness::NoBin => Reject::NoBin,
            Readiness::NothingOwed => Reject::NothingOwed,
            Readiness::Unsuited => {
                Reject::Unsuited(self.book.mismatch(Some(&scan), self.rules.unit))
            }
        };
        self.reject(&origin, Some(scan), why);
    }

    pub fn edged(&mut self, widest: Result<Edging, edge::Reject>) {
        let Some((origin, scan, edger)) = self.planner.finish_edging() else { return };
        match widest {
            Ok(widest) => {
                let edging = edger.setpoints(widest, &scan);
                self.solve(origin, scan, Some((edger, edging)));
            }
            Err(why) => self.reject(&origin, Some(scan), Reject::Edging(why, self.rules.unit)),
        }
    }

    fn solve(&mut self, origin: Admitted, scan: Arc<Board>, edging: Option<(Edger, Edging)>) {
        let wanted = self.steering.value_sizes(self.book);
        let asked = wanted.sizes.iter().zip(&*wanted.wants).filter(|(_, want)| want.value > 0.0);
        self.book.offer_to_solvers(asked.map(|(&(key, _), _)| key));
        self.planner.start_solving((origin, scan, edging), wanted, self.rules, self.now);
    }

    fn decide(&mut self, Solving { origin, request, wanted, runs, best, .. }: Solving) {
        for SolverRun { solver, failure, .. } in &runs {
            let Some(failure) = failure else { continue };
            let (solver, id) = (solver.name(), &origin.name);
            let text = format!(
                "solver {solver} {failure} on board {id}. If it recurs, take it out of \
                 line.solvers and report the board."
            );
            self.journal.warn(format!("solver {solver}"), text);
        }
        let planned = match best {
            Some((planned, edging)) if !planned.plan.parts.is_empty() => {
                let piece = origin.piece(request.scan.length, request.scan.width);
                let jobs = from_plan::jobs(self.rules, piece, edging, &planned, &wanted);
                jobs.map_err(Reject::BadJobs).map(|jobs| {
                    self.jobs.open(&origin.origin(), jobs);
                    planned
                })
            }
            Some(_) => Err(Reject::NoPart),
            None => Err(Reject::NoPlan),
        };
        let amounts =
            planned.iter().flat_map(|it| it.plan.amounts(&request.machine, &wanted.wants));
        let cut = Vec::from_iter(
            amounts.map(|(index, amount)| CutPart { key: wanted.sizes[index].0, amount }),
        );
        let (serial, id, scan) = (origin.serial, origin.name.clone(), Some(request.scan.clone()));
        let record = BoardRecord { serial, id, scan, wants: wanted.wants, runs, planned };
        let record = self.conclude(&origin, record);
        self.book.offer_to_solvers([]);
        if !record.is_used() {
            self.book.assign_bins();
            return self.journal.note(Note::Board(record, self.book.progress()));
        }
        let (board, machine) = (request.board.clone(), self.rules.machine.clone());
        let sizes = self.book.in_doubt(&board, &cut).take(MOST_SURVEYED).collect();
        let request = SurveyRequest { board: board.clone(), machine, sizes };
        self.planner.start_survey(Surveying { record, board, cut }, request);
    }

    pub fn surveyed(&mut self, survey: &Survey) {
        let Some(Surveying { record, board, cut }) = self.planner.finish_survey() else { return };
        if survey.solver_panicked {
            let text = format!(
                "solver exact panicked while it looked for scarce sizes in board {}. The board's \
                 plan stands. If it recurs, report the board.",
                record.id
            );
            self.journal.warn("survey", text);
        }
        self.book.note_supply(&board, &cut, &survey.held);
        self.book.assign_bins();
        self.steering.learn(&board, &cut, self.book);
        self.journal.mark_unsaved();
        self.journal.note(Note::Board(record, self.book.progress()));
    }

    /// Rejects a board without solving it.
    fn reject(&mut self, origin: &Admitted, scan: Option<Arc<Board>>, why: Reject) {
        let (serial, id, wants, runs) =
            (origin.serial, origin.name.clone(), Arc::default(), Vec::new());
        let record =
            self.conclude(origin, BoardRecord { serial, id, scan, wants, runs, planned: Err(why) });
        self.journal.note(Note::Board(record, self.book.progress()));
    }

    /// Records a board, and gives one that has no plan its reject job.
    fn conclude(&mut self, origin: &Admitted, record: BoardRecord) -> Arc<BoardRecord> {
        if record.planned.is_err() {
            let size = record.scan.as_ref().map(|scan| (scan.length, scan.width));
            let (length, width) = size.unwrap_or_default();
            self.jobs.reject_board(
                &origin.origin(),
                self.rules.stations.first().name,
                origin.piece(length, width),
            );
        }
        let opened = |saw| self.throttle.add_job(saw, self.now);
        tally::follow(self.jobs, self.book, self.journal, opened);
        self.planner.count(&record);
        self.journal.count(record.count());
        let record = Arc::new(record);
        self.journal.record(Record::Board(record.clone()));
        record
    }
}
