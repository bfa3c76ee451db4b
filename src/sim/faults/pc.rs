//! The mill PC, doing in simulated time what the daemon's supervisor and link tasks do.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::anyhow;
use rand::RngExt;

use super::audit::Audit;
use super::bus::Bus;
use super::injector::{Fault, Injector};
use super::operator::Operator;
use crate::ledger::Ledger;
use crate::line::book::Order;
use crate::line::{Answer, Command, Found, Line, Outbox, Request, SolverFailure, Stored, WorkKind};
use crate::model::job::{Saw, SawCommand};
use crate::model::{Feed, Length};
use crate::saw::{SawEvent, by_bus};
use crate::scanner::{self, Framer, Received, Reception};
use crate::settings::Settings;
use crate::sim::mill::Mill;
use crate::sim::modbus::Wire;
use crate::solve::Limit;
use crate::solving;

/// These stand in for the deadline, which would differ with the load. The first is about a
/// millisecond, so that the plans of a search that was cut short are sawn too. One solve in
/// [`AMPLE_EVERY`] gets the second, in which most searches end.
const EFFORTS: [Limit; 2] = [Limit::Steps(300_000), Limit::Steps(3_000_000)];
const AMPLE_EVERY: u32 = 16;
/// The price controller solves 18 sample boards for each one that is sawn, and gets this for each.
const SAMPLE_EFFORT: Limit = Limit::Steps(30_000);
/// The shortest stop in which a fence can be moved. The conveyors stand well before it ends.
const REBUILDING: Duration = Duration::from_secs(4);

/// A flaw put into the PC on purpose, to show that the simulation can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Sabotage {
    /// Let the saws hear of jobs and acknowledgements before they are stored
    TellBeforeStoring,
}

/// A ledger that lasts, and a daemon's process that may be killed at any step.
pub struct Pc {
    pub settings: Settings,
    pub operator: Operator,
    sabotage: Option<Sabotage>,
    wire: Wire,
    ledger: Ledger,
    process: Option<Process>,
    /// When the process last ran, and when it starts again if that was its end.
    last_step: Duration,
    restarts_at: Duration,
    wall_clock: jiff::Timestamp,
}

/// Everything that kill -9 takes.
struct Process {
    started: Duration,
    line: Line,
    framers: BTreeMap<Feed, Framer>,
    buses: Vec<Bus>,
    reception: Reception,
    next_round: Duration,
    /// Each with the time at which it is handed in.
    answers: Vec<(Duration, Answer)>,
    outbox: Outbox,
    posted: BTreeMap<Saw, SawCommand>,
}

impl Pc {
    pub fn new(
        settings: &Settings,
        orders: Vec<Command>,
        wire: Wire,
        sabotage: Option<Sabotage>,
    ) -> anyhow::Result<Self> {
        let (mut ledger, wall_clock) = (Ledger::in_memory()?, jiff::Timestamp::UNIX_EPOCH);
        let mut line = Line::new(Arc::new(settings.rules.clone()), Stored::default(), 1);
        for order in orders {
            line.command("the simulation", order)?;
        }
        line.take_batch().map_or(Ok(()), |batch| ledger.store(&batch, wall_clock))?;
        Ok(Self {
            settings: settings.clone(),
            operator: Operator::default(),
            sabotage,
            wire,
            ledger,
            process: None,
            last_step: Duration::ZERO,
            restarts_at: Duration::ZERO,
            wall_clock,
        })
    }

    pub fn stored(&self) -> anyhow::Result<Stored> {
        self.ledger.load()
    }

    #[cfg(test)]
    pub fn line(&self) -> &Line {
        &self.process.as_ref().expect("nothing kills it while the faults are off").line
    }

    /// Whether an alarm says that this saw's link is too slow to save every piece.
    pub fn says_link_is_slow(&self, saw: Saw) -> bool {
        let mut alarms = self.process.iter().flat_map(|process| process.line.alarms());
        alarms.any(|alarm| alarm.key == format!("{saw} slow"))
    }

    pub fn is_done(&self) -> bool {
        self.process.as_ref().is_some_and(|Process { line, outbox, .. }| {
            line.book().orders().iter().all(Order::is_closed)
                && line.tickets().count() == 0
                && outbox.is_empty()
        })
    }

    pub fn step(
        &mut self,
        now: Duration,
        bytes: Vec<(Feed, Vec<u8>)>,
        mill: &mut Mill,
        injector: &mut Injector,
        audit: &mut Audit,
    ) -> anyhow::Result<()> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None if now < self.restarts_at => return Ok(()),
            None if self.last_step + REBUILDING <= now
                && injector.strikes(Fault::MachineChanged) =>
            {
                self.move_the_fence(mill);
                self.start(now, injector.random.random())?
            }
            None => self.start(now, injector.random.random())?,
        };
        let uptime = now - process.started;
        (self.last_step, self.restarts_at) = (now, now + injector.up_to(6_000));
        if injector.strikes(Fault::ClockStepped) {
            self.wall_clock =
                jiff::Timestamp::from_second(injector.random.random_range(0..1 << 32))?;
        }
        process.read_scans(&self.settings, uptime, bytes, injector);
        process.think(uptime, injector);
        audit.read_log(&mut process.line, injector);
        self.operator.work(&mut process.line, audit, injector)?;
        let batch = process.line.take_batch();
        batch.iter().try_for_each(|batch| audit.inspect(batch, mill))?;
        if injector.strikes(Fault::Killed) {
            return Ok(());
        }
        let disk_full = injector.lasts(Fault::DiskFull, None);
        process.outbox.add(batch);
        let rules = &self.settings.rules;
        let stored = process.outbox.flush(&mut process.line, |batch| match disk_full {
            true => Err(anyhow!("the disk is full")),
            false => {
                self.ledger.store(batch, self.wall_clock)?;
                audit.read_stored(batch, rules)
            }
        });
        if !disk_full {
            stored?;
        }
        let sabotaged = self.sabotage == Some(Sabotage::TellBeforeStoring);
        let outbox = if sabotaged { &Outbox::default() } else { &process.outbox };
        match outbox.commands(&process.line) {
            Some(commands) => process.posted = commands,
            None => process.posted.values_mut().for_each(|command| command.hold = true),
        }
        for bus in &mut process.buses {
            bus.talk(&process.posted, uptime, now, mill, injector);
        }
        if process.outbox.is_empty() {
            audit.sorter.confirm(&mut process.line, injector)?;
        }
        self.process = Some(process).filter(|_| !injector.strikes(Fault::Killed));
        Ok(())
    }

    /// Maintenance changes the saw and the config alike. The old setpoints would now spoil parts.
    fn move_the_fence(&mut self, mill: &mut Mill) {
        let Settings { machine, rules, .. } = &mut self.settings;
        machine.rip.fence_offset = Length::inches(1.5) - machine.rip.fence_offset;
        rules.machine = Arc::new(machine.clone());
        mill.change_machine(&rules.machine);
    }

    fn start(&self, now: Duration, epoch: u32) -> anyhow::Result<Process> {
        let Settings { rules, scanners, saws, .. } = &self.settings;
        let line = Line::new(Arc::new(rules.clone()), self.ledger.load()?, epoch);
        Ok(Process {
            started: now,
            reception: Reception::new(scanners),
            next_round: Duration::ZERO,
            framers: scanners
                .iter()
                .map(|it| (it.feed, Framer::new(it.feed.role().formats)))
                .collect(),
            buses: by_bus(saws).into_iter().map(|links| Bus::new(links, self.wire)).collect(),
            answers: Vec::new(),
            outbox: Outbox::default(),
            posted: Outbox::first_commands(&line),
            line,
        })
    }
}

impl Process {
    fn read_scans(
        &mut self,
        settings: &Settings,
        now: Duration,
        bytes: Vec<(Feed, Vec<u8>)>,
        injector: &mut Injector,
    ) {
        let line = &mut self.line;
        line.set_clock(now);
        self.answers.extract_if(.., |(at, _)| *at <= now).for_each(|(_, it)| line.answer(it));
        let mut news = Vec::new();
        for (feed, bytes) in bytes {
            let link = settings.scanners.iter().find(|link| link.feed == feed);
            let (Some(link), Some(framer)) = (link, self.framers.get_mut(&feed)) else { continue };
            for frame in framer.push(&bytes) {
                news.extend(self.reception.hear(link, Received::Frame(frame), now));
            }
        }
        if now >= self.next_round {
            self.next_round = now + Reception::ROUND;
            news.extend(self.reception.round(now));
        }
        for event in news {
            match event {
                scanner::Event::Scan(scan) => line.scan(*scan),
                scanner::Event::Count(count) => line.count(count),
                scanner::Event::UnderSensors(boards) => line.set_under_sensors(boards),
                event => injector.trace(format_args!("{event:?}")),
            }
        }
    }

    fn think(&mut self, now: Duration, injector: &mut Injector) {
        let line = &mut self.line;
        for bus in &mut self.buses {
            for (saw, heard) in bus.schedule.take_events() {
                injector.trace(format_args!("{saw}: {heard:?}"));
                match heard {
                    SawEvent::Status(status) => line.saw_status(saw, &status),
                    SawEvent::Lost(_) => line.saw_lost(saw),
                    SawEvent::Unsendable(id, why) => line.unsendable(saw, id, why),
                    SawEvent::Load(load) => line.link_load(saw, load),
                    SawEvent::Ignored => {}
                }
            }
        }
        line.tick(now);
        while let Some(request) = line.take_request() {
            // Only a solver takes longer than a step, unless something goes wrong.
            let usual = if matches!(request.kind(), WorkKind::Solve(_)) { 60 } else { 1 };
            let longest = if injector.strikes(Fault::SolverOverran) { 3_000 } else { usual };
            match (injector.up_to(longest), work_out(request, injector)) {
                (Duration::ZERO, answer) => line.answer(answer),
                (delay, answer) => self.answers.push((now + delay, answer)),
            }
        }
    }
}

fn work_out(request: Request, injector: &mut Injector) -> Answer {
    let kind = request.kind();
    if injector.strikes(Fault::SolverPanicked) {
        return Answer::failure(request.serial, kind, SolverFailure::Panicked("by chance".into()));
    }
    // A survey that is cut short finds nothing out.
    let is_ample = kind == WorkKind::Survey || injector.random.random_ratio(1, AMPLE_EVERY);
    let effort =
        if kind == WorkKind::Reprice { SAMPLE_EFFORT } else { EFFORTS[usize::from(is_ample)] };
    let mut answer = solving::answer(request, effort);
    if let Ok(Found::Plan(plan, _)) = &mut answer.result
        && let Some(part) = plan.parts.first_mut()
        && injector.strikes(Fault::SolverWrong)
    {
        part.rect.x0 += Length::inches(3.0);
        part.rect.x1 += Length::inches(3.0);
    }
    answer
}
