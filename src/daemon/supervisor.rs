//! The one loop that owns the line. Each pass takes events, stores what follows from them, and
//! only then lets saws, logs and operators hear of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot, watch};
use tokio::task::JoinSet;

use super::event_log::EventLog;
use super::gather::{Links, Meter};
use super::protocol::Reply;
use super::reload::KeysInForce;
use super::systemd::Systemd;
use super::workers::Workers;
use super::{EVENTS_QUEUED, Event, Options, Question};
use crate::ledger::{self, Cause, Ledger};
use crate::line::book::BinChange;
use crate::line::{Alarm, Hold, Line, Note, Outbox, WorkKind, cut_ideally};
use crate::saw::{self, PostedCommands, Problem, SawEvent};
use crate::settings::Settings;
use crate::status::{BinTicketStatus, LazyStatus, Status, View};
use crate::{scanner, solving, status};

/// How often alarms, the live page and systemd are brought up to date, and a full disk is retried.
const ROUND: Duration = Duration::from_millis(250);
/// Most plans come sooner than a commit ends, so a pass waits this long to store both at once.
const QUICK_PLAN: Duration = Duration::from_millis(4);
/// A line that stores nothing for this long has its log copied into the ledger's own file.
const AT_REST: Duration = Duration::from_secs(2);
/// How long a stop waits for the saws to hear the hold.
const HOLD_AWAITED: Duration = Duration::from_secs(2);

/// The supervisor's channels, and the tasks at their other ends.
pub struct Channels {
    pub events: mpsc::Receiver<Event>,
    pub sender: mpsc::Sender<Event>,
    pub post: watch::Sender<PostedCommands>,
    pub view: watch::Sender<Arc<View>>,
    pub keys: Arc<KeysInForce>,
    /// Neither these nor `buses` end while the daemon runs, unless they panic.
    pub tasks: JoinSet<()>,
    pub buses: JoinSet<()>,
}

/// The owner of the line and the ledger, which drives the line in real time.
pub struct Supervisor {
    options: Options,
    pub line: Line,
    ledger: Ledger,
    channels: Channels,
    workers: Workers,
    links: Links,
    meter: Meter,
    log: EventLog,
    systemd: Systemd,
    started: Instant,
    next_round: Duration,
    /// The last board whose plan a pass has waited for. No board is waited for twice.
    awaited: Option<u64>,
    outbox: Outbox,
    /// Why the ledger would not take what is in the outbox.
    ledger_alarm: Option<Alarm>,
    /// When a batch was last stored, until the log is next copied into the ledger.
    stored_at: Option<Instant>,
    replies: Vec<(oneshot::Sender<Reply>, Reply)>,
    status_askers: Vec<oneshot::Sender<LazyStatus>>,
    stopping: bool,
}

impl Supervisor {
    pub fn new(options: Options, mut line: Line, ledger: Ledger, channels: Channels) -> Self {
        line.set_hold(Hold::Scanner, true);
        Self {
            workers: Workers::new(channels.sender.clone(), solving::answer),
            links: Links::default(),
            meter: Meter::default(),
            log: EventLog::new(&options.settings),
            systemd: Systemd::new(),
            started: Instant::now(),
            next_round: Duration::ZERO,
            awaited: None,
            outbox: Outbox::default(),
            ledger_alarm: None,
            stored_at: None,
            replies: Vec::new(),
            status_askers: Vec::new(),
            stopping: false,
            options,
            line,
            ledger,
            channels,
        }
    }

    pub fn run(mut self, runtime: &Handle) -> anyhow::Result<()> {
        // On a full disk this is lost, and only the downtime report is the worse for it.
        let _ = self.ledger.note_unrecorded_stop();
        self.log.started(&self.options, &self.line);
        self.systemd.ready();
        let result = self.supervise(runtime);
        self.systemd.stopping();
        let Channels { post, mut buses, mut events, .. } = self.channels;
        post.send_modify(PostedCommands::hold);
        drop(post);
        events.close();
        let told = async { while buses.join_next().await.is_some() {} };
        let _ = runtime.block_on(async { tokio::time::timeout(HOLD_AWAITED, told).await });
        // The cause of a failure may be damage, which a write would make worse.
        if result.is_ok() {
            close(self.ledger);
        }
        self.log.stopped(&self.line);
        result
    }

    fn supervise(&mut self, runtime: &Handle) -> anyhow::Result<()> {
        while !self.stopping {
            let wake = self.line.next_deadline().unwrap_or(Duration::MAX).min(self.next_round);
            let mut now = self.listen(runtime, wake)?;
            let (patience, solving) = (now + QUICK_PLAN, self.launch(now)?);
            if solving != self.awaited {
                self.awaited = solving;
                while solving.is_some() && self.line.solving() == solving && now < patience {
                    now = self.listen(runtime, patience)?;
                    self.launch(now)?;
                }
            }
            self.pass(now)?;
        }
        Ok(())
    }

    /// Takes the events that are waiting, or that come before `wake`. Returns the time.
    fn listen(&mut self, runtime: &Handle, wake: Duration) -> anyhow::Result<Duration> {
        let mut events = Vec::new();
        runtime.block_on(async {
            let next = self.channels.events.recv_many(&mut events, EVENTS_QUEUED);
            let _ = tokio::time::timeout_at((self.started + wake).into(), next).await;
        });
        let now = self.started.elapsed();
        self.line.set_clock(now);
        // A plan that waited behind a slow disk was still in time.
        events.sort_by_key(|event| !matches!(event, Event::Answered(_)));
        events.into_iter().try_for_each(|event| self.take(event, now)).map(|()| now)
    }

    /// Starts the work that is due. Returns the serial of the board that is being solved, if one is.
    fn launch(&mut self, now: Duration) -> anyhow::Result<Option<u64>> {
        self.line.tick(now);
        while let Some(request) = self.line.take_request() {
            self.workers.launch(request, now)?;
        }
        let mut solvers = self.line.rules().solvers.iter().map(|&solver| WorkKind::Solve(solver));
        let hangs = |kind| self.workers.hangs(kind);
        ensure!(!solvers.all(hangs), "every solver hangs. A restart loses nothing.");
        ensure!(!hangs(WorkKind::Edge), "{} hangs. A restart loses nothing.", WorkKind::Edge);
        Ok(self.line.solving())
    }

    fn pass(&mut self, now: Duration) -> anyhow::Result<()> {
        if self.options.shadow {
            cut_ideally(&mut self.line);
            // That may have freed the bins that a board was waiting for.
            self.launch(now)?;
        }
        let round_is_due = now >= self.next_round;
        self.store(round_is_due || self.stopping)?;
        self.post();
        for note in self.line.take_notes() {
            match &note {
                Note::Board(record, _) => self.meter.board(record, now),
                Note::Confirmed { board, area } => self.meter.confirm(*board, *area),
                Note::Bin(BinChange::Finished(ticket)) => {
                    let Settings { machine, unit, .. } = &self.options.settings;
                    let at = jiff::Timestamp::now();
                    self.meter.bin_ticket(BinTicketStatus::new(ticket, at, &machine.lumber, *unit));
                }
                Note::Bin(BinChange::Voided(ticket)) => self.meter.void_bin_ticket(ticket.number),
                _ => {}
            }
            self.log.note(note, now);
        }
        for (asker, reply) in self.replies.drain(..) {
            let reply = match (&self.ledger_alarm, reply) {
                (Some(_), Reply::Done(what)) => Reply::Unstored(what),
                (_, reply) => reply,
            };
            let _ = asker.send(reply);
        }
        for asker in std::mem::take(&mut self.status_askers) {
            let _ = asker.send(self.status(now).with_book(&self.line));
        }
        if round_is_due { self.round(now) } else { Ok(()) }
    }

    /// A ledger that has refused a batch is tried again only on a `retry`.
    fn store(&mut self, retry: bool) -> anyhow::Result<()> {
        self.outbox.add(self.line.take_batch());
        if self.ledger_alarm.is_some() && !retry {
            return Ok(());
        }
        self.ledger.require_its_files()?;
        let stored = self.outbox.flush(&mut self.line, |batch| {
            let began = *self.stored_at.insert(Instant::now());
            let stored = self.ledger.store(batch, jiff::Timestamp::now());
            stored.map(|()| self.meter.stored(began.elapsed()))
        });
        let path = &self.ledger.settings.path;
        self.ledger_alarm = match stored {
            Ok(()) => None,
            Err(error) if error.cause == Cause::Damage => {
                return Err(ledger::damaged(path, &error).into());
            }
            Err(error) => {
                let problem = format!("the ledger {} cannot be written: {error}", path.display());
                let remedy =
                    format!("{} The infeed is held, and nothing is lost.", error.cause.remedy());
                Some(Alarm::new("ledger", problem, remedy))
            }
        };
        Ok(())
    }

    fn post(&self) {
        let Some(commands) = self.outbox.commands(&self.line) else {
            return self.channels.post.send_modify(PostedCommands::hold);
        };
        self.channels.post.send_if_modified(|posted| {
            posted.at = tokio::time::Instant::now();
            let changed = posted.commands != commands;
            posted.commands = commands;
            changed
        });
    }

    fn round(&mut self, now: Duration) -> anyhow::Result<()> {
        let Channels { tasks, buses, .. } = &mut self.channels;
        if let Some(end) = tasks.try_join_next().or_else(|| buses.try_join_next()) {
            bail!("one of the daemon's tasks has ended ({end:?}). A restart loses nothing.");
        }
        self.next_round = now + ROUND;
        if self.stored_at.take_if(|at| at.elapsed() >= AT_REST).is_some() {
            self.ledger.checkpoint();
        }
        let status = self.status(now);
        self.log.round(&status, now);
        self.systemd.alive(&status);
        let (boards, bin_tickets) = (self.meter.latest(), self.meter.bin_tickets());
        let (status, yields) = (status.with_book(&self.line), self.meter.yields(&self.line));
        self.channels.view.send_replace(Arc::new(View { status, boards, yields, bin_tickets }));
        Ok(())
    }

    fn status(&self, now: Duration) -> Status {
        let mut status = Status::gather(&self.options, &self.line, &self.links, &self.meter, now);
        status.alarms.splice(..0, self.ledger_alarm.clone());
        status
    }
}

/// People back up the ledger's own file alone, so a stop says if that would not be whole.
fn close(ledger: Ledger) {
    let path = ledger.settings.path.clone();
    let why = match ledger.close() {
        Ok(true) => return,
        Ok(false) => "another program is reading it".to_owned(),
        Err(error) => error.to_string(),
    };
    tracing::warn!(
        "the ledger {} is whole only with its -wal file: {why}. Copy it with `roughmill backup`.",
        path.display()
    );
}

const FOLDER: &str = "the order folder";

/// What each event means for the line.
impl Supervisor {
    fn take(&mut self, event: Event, now: Duration) -> anyhow::Result<()> {
        match event {
            Event::Scanner(event) => self.take_scanner_event(event, now),
            Event::Saw(event) => self.take_saw_event(event, now),
            Event::Answered(answer) => self.line.answer(answer),
            Event::Asked(question, asker) => {
                let reply = self.answer(question);
                self.replies.push((asker, reply));
            }
            Event::StatusAsked(asker) => self.status_askers.push(asker),
            Event::FolderAlarms(alarms) => self.links.folder = alarms,
            Event::Damaged(damage) => return Err(damage.into()),
            Event::Reloading => self.systemd.reloading(),
            Event::Reloaded(reload) => {
                if let Some(reload) = reload {
                    self.options.settings =
                        reload.apply(&mut self.line, &mut self.ledger, &self.channels.keys);
                }
                self.systemd.ready();
            }
            Event::Stop => {
                self.stopping = true;
                self.line.set_hold(Hold::Stopping, true);
            }
        }
        Ok(())
    }

    fn take_scanner_event(&mut self, event: scanner::Event, now: Duration) {
        match event {
            scanner::Event::Scan(scan) => self.line.scan(*scan),
            scanner::Event::Count(count) => self.line.count(count),
            scanner::Event::UnderSensors(boards) => self.line.set_under_sensors(boards),
            scanner::Event::Dropped(feed, text) => {
                self.log.note(Note::warning(format!("{feed} dropped"), text), now);
            }
            scanner::Event::Alarms(alarms) => self.links.scanners.sensor_alarms = alarms,
            scanner::Event::Link(feed, state) => {
                self.links.scanners.set_state(feed, state, now);
                let ready = self.links.scanners.are_ready(&self.options.settings.scanners);
                self.line.set_hold(Hold::Scanner, !ready);
            }
        }
    }

    fn take_saw_event(&mut self, saw::Event(saw, event): saw::Event, now: Duration) {
        let Some(link) = self.options.settings.saws.iter().find(|link| link.station.name == saw)
        else {
            return;
        };
        match event {
            SawEvent::Status(status) => {
                self.line.saw_status(saw, &status);
                self.links.saws.insert(saw, Ok(status));
            }
            SawEvent::Lost(problem) => {
                self.links.saws.insert(saw, Err(problem.alarm(link)));
                self.line.saw_lost(saw);
            }
            SawEvent::Ignored => {
                let Alarm { problem, remedy, .. } = Problem::IgnoresWrites.alarm(link);
                let note = Note::warning(format!("{saw} deaf"), format!("{problem}. {remedy}"));
                self.log.note(note, now);
            }
            SawEvent::Load(load) => self.line.link_load(saw, load),
            SawEvent::Unsendable(id, why) => self.line.unsendable(saw, id, why),
        }
    }

    fn answer(&mut self, question: Question) -> Reply {
        let result = match (question, &self.ledger_alarm) {
            (Question::Jobs, _) => {
                return Reply::Jobs(status::jobs(&self.line, self.options.settings.unit));
            }
            (_, Some(alarm)) => {
                return Reply::Unable(format!("{}. {}", alarm.problem, alarm.remedy));
            }
            (Question::Command { who, command }, _) => self.line.command(&who, command),
            (Question::File { key, .. }, _) if self.line.files_taken(FOLDER).contains(&key) => {
                Ok("already taken".into())
            }
            (Question::File { key, command }, _) => self.line.take_file(FOLDER, key, command),
        };
        result.map_or_else(|why| Reply::Refused(why.to_string()), Reply::Done)
    }
}
