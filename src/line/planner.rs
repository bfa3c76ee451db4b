//! Takes each board from a whole scan to its jobs or its reject.
//!
//! ```text
//! AwaitingBins ─► Edging ─► AwaitingPrices ─► Solving ─► Planned ─► Surveying ─► Surveyed
//! ```
//!
//! A board waits for bins only when the lumber changes, and for prices only while the controller is
//! at work on them. A line with no edger skips the edging, and a reject skips the rest. Boards are
//! planned one at a time, since each one's parts change what the next is asked for.

use std::collections::{BTreeMap, VecDeque};
use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use super::board_record::{BoardRecord, Planned, Reject, SolverRun};
use super::book::{Book, Readiness};
use super::jobs::{JobTable, Origin, Source, from_plan};
use super::journal::{Journal, Note, Record};
use super::request::{Answer, Found, Request, SolveRequest, SolverFailure, Work, WorkKind};
use super::rules::{Edger, Rules};
use super::steering::Steering;
use super::valuation::Wanted;
use crate::control::{CutPart, SizeKey};
use crate::edge::check::CheckedEdging;
use crate::edge::{self, Edging};
use crate::model::job::Piece;
use crate::model::{Board, Unit};
use crate::solve::Solver;

/// The most sizes that one board is searched for. Each search costs about as much as a small plan.
const MOST_SURVEYED: usize = 24;
/// Newer prices and a finished survey make plans only a little better, so a board waits no longer
/// than this for either.
const BRIEF_WAIT: Duration = Duration::from_millis(10);

/// With more sizes than this, plans that are nearly the best abound, and a search for the very best
/// can take the whole deadline. So the solvers are asked to hand in what they have after [`HASTE`].
const MANY_SIZES: usize = 250;
const HASTE: Duration = Duration::from_millis(50);

/// The boards of the ledger's whole life.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BoardCounts {
    pub last_serial: u64,
    /// Those that count as lumber used, and their area in square inches.
    pub used: u64,
    pub area_used: f64,
}

/// Who a board is, whatever its scan shows.
pub struct Identity {
    pub id: String,
    /// Of the scan as it came, before the lot filled it in.
    pub fingerprint: u64,
    pub belt_position: Option<u32>,
}

/// The queue of boards that wait for a plan, and the one in hand.
#[derive(Default)]
pub struct Planner {
    counts: BoardCounts,
    /// Each with the time at which it came.
    waiting: VecDeque<(Identity, Result<Board, Reject>, Duration)>,
    in_hand: Option<InHand>,
}

/// The board that is being planned. Its serial is the last that was given out.
struct InHand {
    identity: Identity,
    scan: Arc<Board>,
    step: Step,
    /// When the step ends, whether or not what it waits for has come. `None` once that time has come.
    deadline: Option<Duration>,
}

/// How far the board in hand has come. An `Option` that is `None` awaits the driver's answer.
enum Step {
    AwaitingBins,
    Edging(Edger, Option<Result<Result<Edging, edge::Reject>, SolverFailure>>),
    AwaitingPrices(Option<(Edger, Edging)>),
    Solving(Box<Solving>),
    Planned(Arc<BoardRecord>, Cut),
    Surveying(Cut, Option<Result<BTreeMap<SizeKey, bool>, SolverFailure>>),
    Surveyed(Cut),
}

/// What the solvers were asked, and their answers so far.
struct Solving {
    request: Arc<SolveRequest>,
    wanted: Wanted,
    runs: Vec<SolverRun>,
    best: Option<(Planned, Option<CheckedEdging>)>,
}

/// A board as the solvers were given it, and the ordered parts in its plan.
struct Cut {
    board: Arc<Board>,
    parts: Vec<CutPart>,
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
        let has_jobs = |step: &Step| {
            matches!(step, Step::Planned(..) | Step::Surveying(..) | Step::Surveyed(_))
        };
        self.waiting.len() + self.in_hand.iter().filter(|it| !has_jobs(&it.step)).count()
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.in_hand.as_ref()?.deadline
    }

    /// Gives up waiting if the step's deadline has come. Nothing else acts on a deadline, so that an
    /// answer that came in time is used however long it then waited for the driver.
    pub fn expire(&mut self, now: Duration) {
        self.in_hand.iter_mut().for_each(|board| _ = board.deadline.take_if(|at| *at <= now));
    }

    /// The serial of the board in hand, while only the driver's answers stand between it and its jobs.
    pub fn solving(&self) -> Option<u64> {
        let step = &self.in_hand.as_ref()?.step;
        matches!(step, Step::Edging(..) | Step::Solving(_)).then_some(self.counts.last_serial)
    }

    pub fn push(&mut self, identity: Identity, board: Result<Board, Reject>, now: Duration) {
        self.waiting.push_back((identity, board, now));
    }

    /// Keeps an answer for the step that awaits it. One that comes after that step is ignored.
    pub fn take_answer(&mut self, Answer { serial, kind, micros, result }: Answer) {
        let board = self.in_hand.as_mut().filter(|_| serial == self.counts.last_serial);
        match (board.map(|board| &mut board.step), kind, result) {
            (Some(Step::Edging(_, answer)), _, Ok(Found::Edging(it))) => *answer = Some(Ok(it)),
            (Some(Step::Edging(_, answer)), WorkKind::Edge, Err(why)) => *answer = Some(Err(why)),
            (Some(Step::Surveying(_, answer)), _, Ok(Found::Held(it))) => *answer = Some(Ok(it)),
            (Some(Step::Surveying(_, answer)), WorkKind::Survey, Err(why)) => {
                *answer = Some(Err(why));
            }
            (Some(Step::Solving(solving)), WorkKind::Solve(solver), result) => {
                let value = result.and_then(|found| solving.take_plan(solver, found));
                let failure = value.as_ref().err().map(SolverFailure::to_string);
                solving.runs.push(SolverRun { solver, micros, value: value.ok(), failure });
            }
            _ => {}
        }
    }
}

impl Solving {
    /// Checks a solver's plan, and keeps it if it is the best so far. Returns its value.
    fn take_plan(&mut self, solver: Solver, found: Found) -> Result<f64, SolverFailure> {
        let Found::Plan(plan, edging) = found else { unreachable!("a solver answers with a plan") };
        let Self { request, best, .. } = self;
        let board = request.board_after(edging);
        let (plan, edging) = request.check(&board, edging, plan)?;
        let (value, rank) = (plan.value, |it| request.solvers.iter().position(|&own| own == it));
        let beats =
            |(best, _): &(Planned, _)| (value, rank(best.solver)) > (best.plan.value, rank(solver));
        if best.as_ref().is_none_or(beats) {
            let SolveRequest { machine, wants, .. } = &**request;
            let areas = plan.amounts(machine, wants).map(|(at, it)| wants[at].size.area_of(it));
            let (ordered_area, kerfs) = (areas.fold(0.0, |sum, area| sum + area), machine.kerfs());
            *best = Some((Planned { solver, board, plan, kerfs, ordered_area }, edging));
        }
        Ok(value)
    }
}

/// The planner, with the other parts of the line that planning a board may change.
pub struct Planning<'a> {
    pub rules: &'a Rules,
    pub now: Duration,
    pub planner: &'a mut Planner,
    pub steering: &'a mut Steering,
    pub jobs: &'a mut JobTable,
    pub book: &'a mut Book,
    pub journal: &'a mut Journal,
}

impl Planning<'_> {
    /// Takes one step if one is due, and says whether it did. A step may change the jobs and the
    /// book, which the line brings up to date before the next.
    pub fn take_step(&mut self) -> bool {
        let is_due = self.planner.in_hand.as_ref().is_some_and(|board| self.is_due(board));
        if let Some(board) = self.planner.in_hand.take_if(|_| is_due) {
            self.planner.in_hand = self.finish_step(board);
        } else if self.planner.in_hand.is_none()
            && let Some((identity, board, arrived)) = self.planner.waiting.pop_front()
        {
            self.planner.in_hand = self.begin(identity, board, arrived);
        } else {
            return false;
        }
        true
    }

    fn is_due(&self, InHand { scan, step, deadline, .. }: &InHand) -> bool {
        deadline.is_none()
            || match step {
                Step::AwaitingBins => {
                    !matches!(self.book.readiness_for(scan), Readiness::FewBins | Readiness::NoBin)
                }
                Step::Edging(_, answer) => answer.is_some(),
                Step::AwaitingPrices(_) => !self.steering.is_repricing(),
                Step::Solving(solving) => solving.runs.len() == solving.request.solvers.len(),
                Step::Surveying(_, answer) => answer.is_some(),
                Step::Planned(..) | Step::Surveyed(_) => true,
            }
    }

    /// Gives a board its serial, unless it is a repeat. Returns it unless it is rejected at once.
    fn begin(
        &mut self,
        identity: Identity,
        board: Result<Board, Reject>,
        arrived: Duration,
    ) -> Option<InHand> {
        if self.jobs.in_flight().any(|ticket| ticket.fingerprint() == Some(identity.fingerprint)) {
            let text =
                format!("board {} is already in flight; the repeat is ignored.", identity.id);
            self.journal.warn("repeat", text);
            return None;
        }
        let id_is_in_use =
            self.jobs.is_tag_in_use(Piece::tag_of(&identity.id), identity.fingerprint);
        self.planner.counts.last_serial += 1;
        match board.map(Arc::new) {
            Err(why) => self.reject(identity, None, why),
            Ok(scan) if id_is_in_use => self.reject(identity, Some(scan), Reject::IdInFlight),
            Ok(scan) => {
                self.book.note_infeed(&scan);
                let deadline = Some(arrived + self.rules.bin_wait);
                return Some(InHand { identity, scan, step: Step::AwaitingBins, deadline });
            }
        }
        None
    }

    /// Returns the board at its next step, unless the line has done with it.
    fn finish_step(&mut self, InHand { identity, scan, step, .. }: InHand) -> Option<InHand> {
        let next = match step {
            Step::AwaitingBins => self.take_up(&scan),
            Step::Edging(edger, answer) => self.take_edging(edger, answer, &identity, &scan),
            Step::AwaitingPrices(edging) => {
                let wanted = self.value_sizes();
                Ok(self.solve(&scan, edging, wanted))
            }
            Step::Solving(solving) => Ok((self.decide(&identity, *solving)?, self.now)),
            Step::Planned(record, cut) => {
                self.journal.note(Note::Board(record, self.book.progress()));
                Ok(self.survey(cut))
            }
            Step::Surveying(cut, answer) => {
                let held = answer.unwrap_or(Ok(BTreeMap::new())).inspect_err(|why| {
                    let remedy = "The board's plan stands. If it recurs, report the board.";
                    self.warn_of(WorkKind::Survey, why, &identity, remedy);
                });
                self.book.note_survey(&cut.board, &cut.parts, &held.unwrap_or_default());
                self.book.release_bins();
                Ok((Step::Surveyed(cut), self.now))
            }
            Step::Surveyed(Cut { board, parts }) => {
                self.steering.learn(&board, &parts, self.book);
                return None;
            }
        };
        match next {
            Ok((step, deadline)) => Some(InHand { identity, scan, step, deadline: Some(deadline) }),
            Err(why) => {
                self.reject(identity, Some(scan), why);
                None
            }
        }
    }

    /// Starts on a board whose bins are ready, or that has waited as long as it may for them.
    fn take_up(&mut self, scan: &Arc<Board>) -> Result<(Step, Duration), Reject> {
        match (self.book.readiness_for(scan), self.rules.edger) {
            (Readiness::NoBin, _) => Err(Reject::NoBin),
            (Readiness::NothingOwed, _) => Err(Reject::NothingOwed),
            (Readiness::Unsuited, _) => {
                Err(Reject::Unsuited(self.book.mismatch(Some(scan), self.rules.unit)))
            }
            (Readiness::Ready | Readiness::FewBins, None) => Ok(self.price(scan, None)),
            (Readiness::Ready | Readiness::FewBins, Some(edger)) => {
                let deadline = self.request([Work::Edge(scan.clone(), edger)], self.rules.deadline);
                Ok((Step::Edging(edger, None), deadline))
            }
        }
    }

    fn take_edging(
        &mut self,
        edger: Edger,
        answer: Option<Result<Result<Edging, edge::Reject>, SolverFailure>>,
        identity: &Identity,
        scan: &Arc<Board>,
    ) -> Result<(Step, Duration), Reject> {
        let found = answer.unwrap_or(Err(SolverFailure::Overran)).map_err(|why| {
            self.warn_of(WorkKind::Edge, &why, identity, "If it recurs, report the board.");
            Reject::NoPlan
        })?;
        let widest = found.map_err(|why| Reject::Edging(why, self.rules.unit))?;
        Ok(self.price(scan, Some((edger, edger.setpoints(widest, scan)))))
    }

    /// Values the sizes and goes on to solve, unless the controller is about to have newer prices.
    fn price(&mut self, scan: &Arc<Board>, edging: Option<(Edger, Edging)>) -> (Step, Duration) {
        let wanted = self.value_sizes();
        match self.steering.is_repricing() {
            true => (Step::AwaitingPrices(edging), self.now + BRIEF_WAIT),
            false => self.solve(scan, edging, wanted),
        }
    }

    fn value_sizes(&mut self) -> Wanted {
        let wanted = self.steering.value_sizes(self.book);
        self.steering.request_repricing(self.now, self.journal);
        wanted
    }

    fn solve(
        &mut self,
        scan: &Arc<Board>,
        edging: Option<(Edger, Edging)>,
        wanted: Wanted,
    ) -> (Step, Duration) {
        let asked = wanted.sizes.iter().zip(&*wanted.wants).filter(|(_, want)| want.value > 0.0);
        self.book.reserve_bins(asked.map(|(&(key, _), _)| key).collect());
        let edged = edging.map(|(edger, edging)| Arc::new(edging.edged(scan, &edger.options)));
        let request = Arc::new(SolveRequest {
            solvers: self.rules.solvers.clone(),
            board: edged.unwrap_or_else(|| scan.clone()),
            scan: scan.clone(),
            edging,
            machine: self.rules.machine.clone(),
            wants: wanted.wants.clone(),
        });
        let work = request.solvers.iter().map(|&solver| Work::Solve(request.clone(), solver));
        let allowed = self.rules.deadline;
        self.request(
            work,
            if request.wants.len() > MANY_SIZES { allowed.min(HASTE) } else { allowed },
        );
        let solving = Solving { request, wanted, runs: Vec::new(), best: None };
        (Step::Solving(Box::new(solving)), self.now + allowed)
    }

    /// Opens the jobs for the best plan. Returns the next step, unless the board can be fed again
    /// and so has nothing to teach.
    fn decide(&mut self, identity: &Identity, solving: Solving) -> Option<Step> {
        let Solving { request, wanted, mut runs, best } = solving;
        for &solver in &request.solvers {
            if runs.iter().all(|run| run.solver != solver) {
                let failure = Some(SolverFailure::Overran.to_string());
                runs.push(SolverRun { solver, micros: 0, value: None, failure });
            }
        }
        for (solver, why) in runs.iter().filter_map(|run| Some((run.solver, run.failure.as_ref()?)))
        {
            let remedy = "If it recurs, take it out of line.solvers and report the board.";
            self.warn_of(WorkKind::Solve(solver), why, identity, remedy);
        }
        let planned = match best {
            Some((planned, edging)) if !planned.plan.parts.is_empty() => {
                let piece = identity.piece(Some(&request.scan));
                let jobs = from_plan::jobs(self.rules, piece, edging, &planned, &wanted);
                jobs.map_err(Reject::BadJobs).map(|jobs| {
                    self.jobs.open(&self.origin(identity), jobs);
                    planned
                })
            }
            Some(_) => Err(Reject::NoPart),
            None => Err(Reject::NoPlan),
        };
        let amounts =
            planned.iter().flat_map(|it| it.plan.amounts(&request.machine, &wanted.wants));
        let parts = amounts.map(|(index, amount)| CutPart { key: wanted.sizes[index].0, amount });
        let cut = Cut { board: request.board.clone(), parts: parts.collect() };
        let (serial, id) = (self.planner.counts.last_serial, identity.id.clone());
        let (scan, wants) = (Some(request.scan.clone()), wanted.wants);
        let record = self.record(identity, BoardRecord { serial, id, scan, wants, runs, planned });
        if record.is_used() {
            return Some(Step::Planned(record, cut));
        }
        self.book.release_bins();
        self.journal.note(Note::Board(record, self.book.progress()));
        None
    }

    fn survey(&mut self, cut: Cut) -> (Step, Duration) {
        let in_doubt = self.book.in_doubt(&cut.board, &cut.parts).into_iter().take(MOST_SURVEYED);
        let sizes = Vec::from_iter(in_doubt.map(|need| (need.key, need.size)));
        if sizes.is_empty() {
            return (Step::Surveying(cut, Some(Ok(BTreeMap::new()))), self.now);
        }
        let (board, machine) = (cut.board.clone(), self.rules.machine.clone());
        let deadline = self.request([Work::Survey { board, machine, sizes }], BRIEF_WAIT);
        (Step::Surveying(cut, None), deadline)
    }

    /// Asks the driver for some work on the board in hand, and returns its deadline.
    fn request(&mut self, work: impl IntoIterator<Item = Work>, allowed: Duration) -> Duration {
        let (serial, deadline) = (self.planner.counts.last_serial, self.now + allowed);
        work.into_iter().for_each(|work| self.journal.request(Request { serial, deadline, work }));
        deadline
    }

    fn warn_of(&mut self, kind: WorkKind, why: &impl Display, board: &Identity, remedy: &str) {
        self.journal
            .warn(kind.to_string(), format!("{kind} {why} on board {}. {remedy}", board.id));
    }

    /// Rejects a board without solving it.
    fn reject(&mut self, identity: Identity, scan: Option<Arc<Board>>, why: Reject) {
        let (serial, id) = (self.planner.counts.last_serial, identity.id.clone());
        let (wants, runs, planned) = (Arc::default(), Vec::new(), Err(why));
        let record = self.record(&identity, BoardRecord { serial, id, scan, wants, runs, planned });
        self.journal.note(Note::Board(record, self.book.progress()));
    }

    /// Counts and records a board, and gives one that has no plan its reject job.
    fn record(&mut self, identity: &Identity, record: BoardRecord) -> Arc<BoardRecord> {
        if record.planned.is_err() {
            let (saw, piece) =
                (self.rules.stations.first().name, identity.piece(record.scan.as_deref()));
            self.jobs.reject_board(&self.origin(identity), saw, piece);
        }
        if let (true, Some(scan)) = (record.is_used(), &record.scan) {
            self.planner.counts.used += 1;
            self.planner.counts.area_used += scan.rect().area(Unit::In);
        }
        self.journal.count(record.count());
        let record = Arc::new(record);
        self.journal.record(Record::Board(record.clone()));
        record
    }

    fn origin(&self, &Identity { ref id, fingerprint, .. }: &Identity) -> Origin {
        let serial = self.planner.counts.last_serial;
        Origin { name: id.clone(), source: Source::Board { serial, fingerprint } }
    }
}

impl Identity {
    /// The board as the first saw knows it. One that has no scan has no size.
    fn piece(&self, scan: Option<&Board>) -> Piece {
        let (length, width) = scan.map(|scan| (scan.length, scan.width)).unwrap_or_default();
        let whole = Piece::whole(Piece::tag_of(&self.id), length, width);
        Piece { belt_position: self.belt_position, ..whole }
    }
}
