//! From a whole scan to a checked plan or a reject.
//!
//! Boards are solved one at a time, since each one's parts change what the next is asked for.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use super::asking::Asked;
use super::intake::Arrival;
use super::ticket::{Draft, Origin};
use super::{
    Attempt, BoardRecord, Line, Note, Planned, Record, Reject, Request, State, Ticket, Tried, jobs,
};
use crate::edge::{self, check::CheckedEdging};
use crate::model::job::{JobKind, Piece, Saw};
use crate::model::{Board, Unit, fingerprint};

/// Boards that may still come after the infeed is told to hold. Later ones get no job.
const OVERRUN: usize = 32;

#[derive(Default)]
pub struct Planner {
    waiting: VecDeque<Entered>,
    solving: Option<Solving>,
    /// Boards in a row that were rejected for want of a scan or a plan, and the latest reason.
    pub failures: Option<(u32, Reject)>,
}

struct Entered {
    id: String,
    fingerprint: u64,
    board: Result<Board, Reject>,
}

struct Solving {
    origin: Origin,
    request: Arc<Request>,
    handed_out: bool,
    asked: Asked,
    deadline: Duration,
    tried: Vec<Tried>,
    best: Option<(Planned, Option<CheckedEdging>)>,
}

impl Planner {
    pub fn boards(&self) -> usize {
        self.waiting.len() + usize::from(self.solving.is_some())
    }

    pub fn deadline(&self) -> Option<Duration> {
        self.solving.as_ref().map(|solving| solving.deadline)
    }
}

impl Line {
    /// The board that the solvers should start on, handed out once.
    pub fn take_request(&mut self) -> Option<Arc<Request>> {
        let solving = self.planner.solving.as_mut().filter(|solving| !solving.handed_out)?;
        solving.handed_out = true;
        Some(solving.request.clone())
    }

    pub fn is_solving(&self, serial: u64) -> bool {
        self.planner.solving.as_ref().is_some_and(|solving| solving.request.serial == serial)
    }

    /// Checks a solver's answer. One that comes after the deadline is ignored.
    pub fn solved(&mut self, Attempt { serial, solver, micros, edging, plan }: Attempt) {
        let Some(solving) = self.planner.solving.as_mut().filter(|s| s.request.serial == serial)
        else {
            return;
        };
        let request = &solving.request;
        let board = request.board_after(edging);
        let checked = plan.and_then(|plan| {
            request.check(&board, edging, plan).map_err(|refusal| refusal.to_string())
        });
        let value = checked.as_ref().ok().map(|(plan, _)| plan.value);
        solving.tried.push(Tried {
            solver,
            micros,
            value,
            failure: checked.as_ref().err().cloned(),
        });
        if let Ok((plan, edging)) = checked {
            let rank = |solver| request.solvers.iter().position(|&listed| listed == solver);
            let beats = |(best, _): &(Planned, _)| {
                (plan.value, rank(best.solver)) > (best.plan.value, rank(solver))
            };
            if solving.best.as_ref().is_none_or(beats) {
                let kerfs = request.machine.kerfs();
                solving.best = Some((Planned { solver, board, plan, kerfs }, edging));
            }
        }
        self.plan_if_due();
    }

    pub(super) fn arrive(&mut self, Arrival { id, mut board }: Arrival) {
        if self.boards_in_flight() >= self.rules.max_in_flight + OVERRUN {
            let text = format!(
                "board {id} came long after the infeed was told to hold, and gets no job. \
                 Check that the PLC obeys the hold register."
            );
            return self.warn("overrun", text);
        }
        let fingerprint = fingerprint(&id, &board);
        if let Ok(board) = &mut board {
            self.memory.lot(&self.rules.lot).fill_in(board);
        }
        self.planner.waiting.push_back(Entered { id, fingerprint, board });
        self.plan_if_due();
    }

    pub(super) fn plan_if_due(&mut self) {
        let now = self.now;
        let due = |s: &mut Solving| s.tried.len() == s.request.solvers.len() || s.deadline <= now;
        if let Some(solving) = self.planner.solving.take_if(due) {
            self.decide(solving);
        }
        while self.planner.solving.is_none()
            && let Some(entered) = self.planner.waiting.pop_front()
        {
            self.begin(entered);
        }
        self.offer_jobs();
    }

    fn begin(&mut self, Entered { id, fingerprint, board }: Entered) {
        let tag = Piece::tag_of(&id);
        let namesake =
            |t: &&Ticket| t.saw != Saw::Panel && t.job.piece.tag == tag && !t.is_unknown();
        if self.tickets().filter(namesake).any(|ticket| ticket.fingerprint == fingerprint) {
            return self.warn(
                "repeat",
                format!("board {id} is already in flight; the repeat is ignored."),
            );
        }
        let clash =
            self.tickets().filter(namesake).any(|ticket| ticket.job.kind != JobKind::Reject);
        self.memory.last_board += 1;
        let origin = Origin { board: self.memory.last_board, name: id, fingerprint, order: None };
        let scan = match board {
            Ok(board) => Arc::new(board),
            Err(why) => return self.turn_away(&origin, None, why),
        };
        if clash {
            return self.turn_away(&origin, Some(scan), Reject::IdInFlight);
        }
        if !self.has_work() {
            return self.turn_away(&origin, Some(scan), Reject::NothingOwed);
        }
        let edging = match self.rules.edger.map(|edger| (edger, edge::edge(&scan, &edger.options)))
        {
            None => None,
            Some((edger, Ok(widest))) if edger.cuts => Some((edger, widest)),
            Some((edger, Ok(widest))) => Some((edger, widest.skew_only(&scan, &edger.options))),
            Some((_, Err(reject))) => {
                return self.turn_away(
                    &origin,
                    Some(scan),
                    Reject::Edging(reject, self.rules.unit),
                );
            }
        };
        let asked = self.ask();
        let edged = edging.map(|(edger, edging)| Arc::new(edging.edged(&scan, &edger.options)));
        let request = Arc::new(Request {
            serial: origin.board,
            solvers: self.rules.solvers.clone(),
            board: edged.unwrap_or_else(|| scan.clone()),
            scan,
            edging,
            machine: self.rules.machine.clone(),
            wants: asked.wants.clone(),
        });
        let deadline = self.now + self.rules.deadline;
        let (tried, best) = (Vec::new(), None);
        self.planner.solving =
            Some(Solving { origin, request, handed_out: false, asked, deadline, tried, best });
    }

    fn decide(&mut self, Solving { origin, request, asked, mut tried, best, .. }: Solving) {
        for &solver in &request.solvers {
            if tried.iter().all(|tried| tried.solver != solver) {
                let failure = Some("overran the deadline".to_owned());
                tried.push(Tried { solver, micros: 0, value: None, failure });
            }
        }
        for Tried { solver, failure, .. } in &tried {
            let Some(failure) = failure else { continue };
            let text = format!(
                "solver {} {failure} on board {}. If it recurs, take it out of line.solvers and report the board.",
                solver.name(),
                origin.name
            );
            self.warn(format!("solver {}", solver.name()), text);
        }
        let planned = match best {
            Some((planned, edging)) if !planned.plan.parts.is_empty() => {
                let drafts = jobs::of_plan(&self.rules, &request.scan, edging, &planned, &asked);
                self.open(&origin, drafts);
                self.book.deal_bins(self.rules.bins);
                self.learn(&asked, &request.board, planned.plan.sizes());
                Ok(planned)
            }
            Some(_) => {
                self.learn(&asked, &request.board, std::iter::empty());
                Err(Reject::NoPart)
            }
            None => Err(Reject::NoPlan),
        };
        let (serial, id, scan) = (origin.board, origin.name.clone(), Some(request.scan.clone()));
        self.conclude(
            &origin,
            BoardRecord { serial, id, scan, wants: asked.wants, tried, planned },
        );
    }

    /// Rejects a board without solving it.
    fn turn_away(&mut self, origin: &Origin, scan: Option<Arc<Board>>, why: Reject) {
        let (serial, id) = (origin.board, origin.name.clone());
        let (wants, tried) = (Arc::default(), Vec::new());
        self.conclude(origin, BoardRecord { serial, id, scan, wants, tried, planned: Err(why) });
    }

    fn conclude(&mut self, origin: &Origin, record: BoardRecord) {
        let before = self.planner.failures.take().map_or(0, |(boards, _)| boards);
        let failure = record.planned.as_ref().err().filter(|why| why.is_a_failure());
        self.planner.failures = failure.map(|why| (before.saturating_add(1), why.clone()));
        if record.planned.is_err() {
            let reject = self.reject_job(origin, record.scan.as_deref());
            self.open(origin, vec![reject]);
        }
        if let (true, Some(scan)) = (record.is_used(), &record.scan) {
            self.memory.boards_used += 1;
            self.memory.area_used += scan.rect().area(Unit::In);
        }
        let record = Arc::new(record);
        self.records.push(Record::Board(record.clone()));
        self.notes.push(Note::Board(record, self.book.progress()));
    }

    /// A namesake's plan that no saw has heard of could meet this board, so it is withdrawn. At
    /// the PLC, the reject job itself takes the place of a namesake's.
    fn reject_job(&mut self, origin: &Origin, scan: Option<&Board>) -> Draft {
        let tag = Piece::tag_of(&origin.name);
        self.withdraw(|t| {
            t.saw != Saw::Panel
                && t.state == State::Queued
                && (t.job.piece.tag, t.job.piece.number) == (tag, 0)
        });
        let (length, width) = scan.map(|scan| (scan.length, scan.width)).unwrap_or_default();
        jobs::reject(self.rules.first_saw(), Piece { tag, number: 0, length, width })
    }
}
