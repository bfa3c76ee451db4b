//! The line as a whole. It owns the parts, and passes each event from one to the next.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use super::alarm::{self, Activity, Alarm, Hold};
use super::batch::{Batch, SavedState, Stored};
use super::book::{Book, Readiness, Standing};
use super::commands::{Command, CommandError, Commands};
use super::dispatch::{Dispatcher, Handshake, OldLedger};
use super::health::{Count, Flows, Harm, Health, Loss, Stage};
use super::intake::{Arrival, Intake};
use super::jobs::{JobTable, Ticket};
use super::journal::{Journal, Note, Record};
use super::operator::{Choice, OperatorState};
use super::planner::{BoardCounts, Identity, Planner, Planning};
use super::request::{Answer, Request, WorkKind};
use super::rules::{Lot, Rules};
use super::steering::Steering;
use super::tally;
use super::throttle::{LinkLoad, Throttle};
use crate::control::Strategy;
use crate::model::job::{JobId, Saw, SawCommand, SawState, SawStatus};
use crate::model::{Scan, fingerprint};

/// How many boards may still come after the infeed is told to hold. It is more than fit on a
/// conveyor between the infeed and the scanners. Any further board gets no job.
const OVERRUN: usize = 32;
/// A free infeed that brings no board for this long is waiting, and not running. It is longer than
/// the gap between boards that are fed by hand.
const LONGEST_GAP: Duration = Duration::from_secs(15);

/// One line's state. Its methods are the events, and the questions that may be asked between them.
pub struct Line {
    rules: Arc<Rules>,
    now: Duration,
    intake: Intake,
    planner: Planner,
    steering: Steering,
    jobs: JobTable,
    dispatcher: Dispatcher,
    throttle: Throttle,
    book: Book,
    operator: OperatorState,
    health: Health,
    /// Raised when the ledger turns out to be an older copy, until an operator resumes.
    old_ledger: Option<Alarm>,
    journal: Journal,
    /// Reasons to hold the infeed that only the driver can know.
    driver_holds: BTreeSet<Hold>,
    /// When a board last came, or the infeed was last held.
    fed_at: Duration,
    /// `None` before the first record.
    recorded_activity: Option<Activity>,
}

/// Events.
impl Line {
    /// Carries on from what was stored. `fresh_epoch` is a random number, used if the ledger is
    /// new or turns out to be an old copy.
    pub fn new(rules: Arc<Rules>, stored: Stored, fresh_epoch: u32) -> Self {
        let Stored { mut state, is_restored, orders, tickets, controller, earlier_boards } = stored;
        Choice::drop_if_outdated(&mut state.operator.lot, &rules.lot);
        let mut line = Self {
            now: Duration::ZERO,
            intake: Intake::default(),
            planner: Planner::new(state.boards),
            steering: Steering::new(&rules, state.steering, controller, earlier_boards),
            jobs: JobTable::new(tickets, state.last_job, state.strays, &rules),
            dispatcher: Dispatcher::new(state.handshake, &rules.stations, fresh_epoch),
            throttle: Throttle::default(),
            book: Book::new(orders, state.book, &rules, state.operator.lot(&rules.lot)),
            operator: state.operator,
            health: Health::new(state.ruin),
            old_ledger: None,
            journal: Journal::default(),
            driver_holds: BTreeSet::new(),
            fed_at: Duration::ZERO,
            recorded_activity: None,
            rules,
        };
        line.dispatcher.start(&mut line.jobs, &mut line.journal);
        line.pause_for(is_restored.then_some(OldLedger));
        line.finish_event();
        line
    }

    /// Moves the clock on without acting on any deadline. The driver can then hand in the events that
    /// came in time but had to wait for it, before it calls [`Line::tick`].
    pub fn set_clock(&mut self, now: Duration) {
        self.now = now;
        self.jobs.set_clock(now);
    }

    /// Moves the clock on. Call it at [`Line::next_deadline`] at the latest.
    pub fn tick(&mut self, now: Duration) {
        self.set_clock(now);
        for arrival in self.intake.expire(now, &self.rules.pairing) {
            self.arrive(arrival);
        }
        self.planner.expire(now);
        self.steering.tick(&self.rules, now, &mut self.journal);
        self.finish_event();
        self.throttle.note_limit(self.full_link(), now);
    }

    pub fn scan(&mut self, scan: Scan) {
        match self.intake.take(scan, self.now, &self.rules) {
            Ok(Some(arrival)) => self.arrive(arrival),
            Ok(None) => {}
            Err(note) => self.journal.note(note),
        }
    }

    /// Takes a whole board, which needs no pairing and is no repeat.
    pub fn arrive(&mut self, Arrival { id, mut board, belt_position, age }: Arrival) {
        self.fed_at = self.now;
        if self.boards_taken_in() >= self.rules.max_in_flight + OVERRUN {
            let (what, remedy) = (
                "came long after the infeed was told to hold",
                "Check that the PLC obeys the hold register.",
            );
            self.journal.warn("overrun", format!("board {id} {what}, and gets no job. {remedy}"));
            return self
                .count(Count::one(Stage::Boards, Some(Loss::new(Harm::Uncut, what, remedy))));
        }
        let fingerprint = fingerprint(&id, &board);
        let lot = self.intake.earlier_lot(self.now.saturating_sub(age)).unwrap_or(self.lot());
        board.iter_mut().for_each(|board| lot.fill_in(board));
        self.planner.push(Identity { id, fingerprint, belt_position }, board, self.now);
        self.finish_event();
    }

    /// Takes what the scanners have counted: their frames, or wood that gave no scan.
    pub fn count(&mut self, count: Count) {
        if count.stage == Stage::Boards {
            self.fed_at = self.now;
        }
        self.health.take(count, self.now);
    }

    /// Raw sensors have begun to see this many boards that have no scan yet.
    pub const fn set_under_sensors(&mut self, boards: usize) {
        self.intake.under_sensors = boards;
    }

    /// Takes what came of a [`Request`].
    pub fn answer(&mut self, answer: Answer) {
        match answer.kind {
            WorkKind::Reprice => self.steering.take_answer(answer, self.now, &mut self.journal),
            _ => self.planner.take_answer(answer),
        }
        self.finish_event();
    }

    pub fn saw_status(&mut self, saw: Saw, status: &SawStatus) {
        self.dispatcher.set_state(saw, Some(status.state), self.now);
        let old_ledger =
            self.dispatcher.take_status(saw, status, &mut self.jobs, &mut self.journal);
        self.pause_for(old_ledger);
        self.finish_event();
    }

    pub fn saw_lost(&mut self, saw: Saw) {
        self.dispatcher.set_state(saw, None, self.now);
    }

    /// The link cannot put this offer into the saw's registers, so it never sent it.
    pub fn unsendable(&mut self, saw: Saw, id: JobId, why: impl Display) {
        Dispatcher::take_unsendable((saw, id), why, &mut self.jobs, &mut self.journal);
        self.finish_event();
    }

    pub fn link_load(&mut self, saw: Saw, load: LinkLoad) {
        if let Some(&station) = self.rules.stations.named(saw) {
            self.throttle.set_load(station, load);
        }
    }

    /// Holds or frees the infeed for a reason that only the driver can know.
    pub fn set_hold(&mut self, reason: Hold, holds: bool) {
        match holds {
            true => self.driver_holds.insert(reason),
            false => self.driver_holds.remove(&reason),
        };
    }

    /// Carries out a command in the name of `who`. Returns what was done, in words for them.
    pub fn command(&mut self, who: &str, command: Command) -> Result<String, CommandError> {
        let (lot, resumes) = (self.lot().clone(), command == Command::Pause(false));
        let Self { rules, book, jobs, dispatcher, steering, operator, journal, .. } = self;
        let mut commands = Commands { rules, book, jobs, dispatcher, steering, operator, journal };
        let what = commands.carry_out(command)?;
        if resumes {
            self.health.start_afresh();
            self.old_ledger = None;
        }
        self.follow_lot(lot);
        self.journal.note(Note::Info(format!("{what} (by {who})")));
        self.finish_event();
        self.book.archive().into_iter().for_each(|it| self.journal.record(Record::Archived(it)));
        self.journal.record(Record::Change { who: who.to_owned(), what: what.clone() });
        Ok(what)
    }

    /// [`Line::command`] for an order file. That it was taken is stored together with the order.
    pub fn take_file(
        &mut self,
        source: &str,
        key: String,
        command: Command,
    ) -> Result<String, CommandError> {
        self.command(source, command).inspect(|_| self.operator.remember_file(source, key))
    }

    /// Takes new rules from the next board on. The saws and the machine stay as they were.
    pub fn reconfigure(&mut self, rules: Arc<Rules>) {
        let lot = self.lot().clone();
        Choice::drop_if_outdated(&mut self.operator.lot, &rules.lot);
        self.steering.reconfigure(&self.rules, &rules);
        self.book.reconfigure(&rules, self.operator.lot(&rules.lot));
        self.journal.mark_unsaved();
        self.rules = rules;
        self.follow_lot(lot);
        self.finish_event();
    }

    /// Remembers a lot that has just been replaced, for the boards that are still under the scanners.
    fn follow_lot(&mut self, before: Lot) {
        if before != *self.lot() {
            self.intake.end_lot(before, self.now);
        }
    }

    /// Carries an event's effects through the line: from the jobs to the book, and from the book to
    /// the bins. That may let the planner take a step, which is then followed through in the same way.
    fn finish_event(&mut self) {
        let Self {
            rules, now, planner, steering, jobs, dispatcher, throttle, book, journal, ..
        } = self;
        let now = *now;
        loop {
            let order = |ticket: &Ticket| book.orders().numbered(ticket.order()?);
            let is_held =
                |ticket: &Ticket| order(ticket).is_some_and(|it| it.standing == Standing::Held);
            dispatcher.offer(is_held, jobs, journal, now);
            tally::follow(jobs, book, journal, |saw| throttle.add_job(saw, now));
            book.reconcile().into_iter().for_each(|change| journal.change_bin(change));
            steering.request_repricing(now, journal);
            if !(Planning { rules, now, planner, steering, jobs, book, journal }).take_step() {
                break;
            }
        }
        journal.take_counts().into_iter().for_each(|count| self.health.take(count, now));
    }

    fn pause_for(&mut self, old_ledger: Option<OldLedger>) {
        let Some(OldLedger) = old_ledger else { return };
        self.operator.paused = true;
        let problem = "the ledger is an older copy, so the infeed is paused";
        let remedy = "Check the orders, count the bins, mend the tallies with `roughmill correct`, then \
                      `roughmill resume`.";
        self.journal.record(Record::Change {
            who: "roughmill".into(),
            what: format!("{problem}. {remedy}"),
        });
        self.old_ledger = Some(Alarm::new("old ledger", problem.into(), remedy));
    }
}

/// What the driver must carry out.
impl Line {
    /// What the line needs worked out next, handed over once.
    pub fn take_request(&mut self) -> Option<Request> {
        self.journal.take_request()
    }

    /// Everything that must be stored since the last call, or `None` if nothing has changed.
    pub fn take_batch(&mut self) -> Option<Batch> {
        let hold = self.hold();
        if hold.is_some() {
            self.fed_at = self.now;
        }
        let activity = self.activity_under(hold);
        if self.recorded_activity.replace(activity) != Some(activity) {
            self.journal.record(Record::Activity(activity));
        }
        if self.health.must_be_stored(self.now) {
            self.journal.mark_unsaved();
        }
        let mut records = self.journal.take_records()?;
        records.extend(self.health.take_unstored().map(Record::Flows));
        let controller = self.steering.take_unsaved();
        Some(Batch { records, state: self.saved_state(), controller })
    }

    /// Drops what [`Line::take_batch`] would give, for a study that has no ledger.
    pub fn discard_records(&mut self) {
        self.journal.take_records();
    }

    /// What there is to tell people, since the last call.
    pub fn take_notes(&mut self) -> Vec<Note> {
        self.journal.take_notes()
    }

    /// What `saw` should hear, once the last batch is stored.
    pub fn saw_command(&self, saw: Saw) -> SawCommand {
        self.dispatcher.command(saw, &self.jobs, self.hold().is_some())
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        let pairing = self.intake.next_deadline(&self.rules.pairing);
        [pairing, self.planner.deadline(), self.throttle.deadline(self.now)]
            .into_iter()
            .flatten()
            .min()
    }
}

/// How the line stands.
impl Line {
    pub fn hold(&self) -> Option<Hold> {
        let saws = self.dispatcher.states().filter_map(|(station, state, _)| match state {
            _ if !station.is_on_conveyor() => None,
            None => Some(Hold::NoLink(station.name)),
            Some(SawState::Faulted(_)) => Some(Hold::Faulted(station.name)),
            Some(SawState::Ready | SawState::Busy) => None,
        });
        let own = [
            self.health.ruin().map(|_| Hold::Ruin),
            self.operator.paused.then_some(Hold::Paused),
            Dispatcher::is_recalling(&self.jobs).then_some(Hold::Recall),
        ];
        let is_full =
            || self.boards_taken_in() >= self.rules.max_in_flight || self.full_link().is_some();
        (self.driver_holds.iter().copied().chain(own.into_iter().flatten()).chain(saws).min())
            .or_else(|| match self.book.readiness_for_infeed() {
                Readiness::Ready => None,
                Readiness::FewBins | Readiness::NoBin => Some(Hold::Bins),
                Readiness::NothingOwed => Some(Hold::NothingOwed),
                Readiness::Unsuited => Some(Hold::Unsuited),
            })
            .or_else(|| is_full().then_some(Hold::Full))
    }

    pub fn activity(&self) -> Activity {
        self.activity_under(self.hold())
    }

    fn activity_under(&self, hold: Option<Hold>) -> Activity {
        match hold {
            None if self.now >= self.fed_at + LONGEST_GAP => Activity::Waiting,
            None | Some(Hold::Full) => Activity::Running,
            Some(hold) => Activity::Held(hold),
        }
    }

    /// What each stage has passed on and lost since the line started.
    pub const fn flows(&self) -> &Flows {
        self.health.flows()
    }

    pub fn alarms(&self) -> Vec<Alarm> {
        let mut found = Vec::from_iter(self.health.alarms().chain(self.old_ledger.clone()));
        found.extend(alarm::saws(&self.dispatcher, &self.jobs, &self.rules, self.now));
        found.extend(alarm::controller(&self.steering));
        found.extend(alarm::unknown_jobs(&self.jobs));
        found.extend(alarm::short_panel_orders(&self.book, &self.jobs));
        found.extend(self.throttle.alarms(|saw| self.dispatcher.is_linked(saw)));
        found.extend(alarm::unsuited_lumber(&self.book, self.rules.unit));
        found.extend(alarm::missing_sizes(&self.book, self.rules.unit));
        found
    }

    pub fn saved_state(&self) -> SavedState {
        SavedState {
            boards: self.planner.counts(),
            last_job: self.jobs.last_number(),
            strays: self.jobs.strays(),
            handshake: self.handshake().clone(),
            steering: self.steering.state().clone(),
            operator: self.operator.clone(),
            book: self.book.state(),
            ruin: self.health.ruin().cloned(),
        }
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub const fn book(&self) -> &Book {
        &self.book
    }

    pub fn tickets(&self) -> impl Iterator<Item = &Ticket> {
        self.jobs.iter()
    }

    pub const fn handshake(&self) -> &Handshake {
        self.dispatcher.handshake()
    }

    pub fn is_linked(&self, saw: Saw) -> bool {
        self.dispatcher.is_linked(saw)
    }

    /// The serial of the board that is being edged or solved, if one is.
    pub fn solving(&self) -> Option<u64> {
        self.planner.solving()
    }

    pub const fn board_counts(&self) -> BoardCounts {
        self.planner.counts()
    }

    /// Boards between the first scanner and their last saw.
    pub fn boards_in_flight(&self) -> usize {
        self.intake.boards() + self.boards_taken_in()
    }

    /// The boards in flight whose scans are whole. Only these count toward a full line. A board under
    /// the scanners may need the belt to move before its scan can end, so it must not hold the infeed.
    fn boards_taken_in(&self) -> usize {
        self.jobs.boards_in_flight() + self.planner.boards()
    }

    pub const fn strategy(&self) -> Strategy {
        self.steering.strategy()
    }

    pub fn lot(&self) -> &Lot {
        self.operator.lot(&self.rules.lot)
    }

    /// The keys of the latest files taken from `source`, newest first.
    pub fn files_taken(&self, source: &str) -> &[String] {
        self.operator.files_taken.get(source).map_or(&[], Vec::as_slice)
    }

    /// The saw whose link has lately held the infeed, if one has.
    pub fn limiting_link(&self) -> Option<Saw> {
        self.throttle.limiting_link(self.now)
    }

    fn full_link(&self) -> Option<Saw> {
        self.throttle.full_link(&self.jobs, self.planner.boards(), self.now)
    }
}
