//! Gathers the line's [`Status`] from the line, from what the links last said, and from the counts
//! and rates since the daemon started.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::Options;
use super::feeds::Feeds;
use crate::line::health::Stage;
use crate::line::{Activity, Alarm, BoardRecord, Line};
use crate::model::Unit;
use crate::model::job::{Saw, SawState, SawStatus};
use crate::saw::Problem;
use crate::settings::Settings;
use crate::status::{BinTicketStatus, BoardYield, ConfigStatus, Link, StageStatus, Status, Totals};

/// What each link last said. One that has yet to say anything is absent.
#[derive(Default)]
pub struct Links {
    pub scanners: Feeds,
    pub saws: BTreeMap<Saw, Result<SawStatus, Alarm>>,
    /// What is wrong in the watched folder.
    pub folder: Vec<Alarm>,
}

impl Status {
    /// All but the orders and the bins, which [`Status::with_book`] adds.
    pub(super) fn gather(
        options: &Options,
        line: &Line,
        links: &Links,
        meter: &Meter,
        now: Duration,
    ) -> Self {
        let (settings, book, boards) = (&options.settings, line.book(), line.board_counts());
        let saws_down = links.saws.values().filter_map(|link| link.as_ref().err());
        let has_work = book.orders().has_work();
        let feed_alarm = |link| links.scanners.alarm(link, has_work, now);
        let down = saws_down.cloned().chain(settings.scanners.iter().filter_map(feed_alarm));
        let down = down.chain(links.scanners.sensor_alarms.iter().cloned());
        let down = down.chain(links.first_saw_is_blind(settings, line));
        let (planned_yield, recent_yield) = BoardYield::shares(&meter.yields(line)).unzip();
        let activity = line.activity();
        Self {
            at: jiff::Timestamp::now(),
            uptime_seconds: now.as_secs(),
            unit: settings.unit,
            shadow: options.shadow,
            controller: line.strategy(),
            lot: line.lot().name.clone(),
            hold: if let Activity::Held(why) = activity { Some(why.to_string()) } else { None },
            waiting: activity == Activity::Waiting,
            limited_by_link: (settings.saws.iter())
                .find(|link| Some(link.station.name) == line.limiting_link())
                .map(|link| link.bus.to_string()),
            links: links.list(options, has_work, now),
            boards_in_flight: line.boards_in_flight(),
            open_jobs: line.tickets().count(),
            unknown_jobs: line.tickets().filter(|ticket| ticket.is_unknown()).count(),
            boards_per_minute: meter.boards_per_minute(now),
            recent_yield,
            planned_yield,
            boards_used: boards.used,
            area_used: boards.area_used,
            totals: meter.totals,
            stages: StageStatus::list(line.flows()),
            orders: Vec::new(),
            bins: Vec::new(),
            confirm_empty_bins: line.rules().confirm_empty_bins,
            alarms: down.chain(line.alarms()).chain(links.folder.iter().cloned()).collect(),
            config: ConfigStatus::default(),
        }
    }
}

impl Links {
    /// Raw sensors give a board no id, so the first saw must know it by its place on the belt. A
    /// PLC that has cut a board has shown that it can, in whatever way.
    fn first_saw_is_blind(&self, settings: &Settings, line: &Line) -> Option<Alarm> {
        let link = settings.saws.iter().find(|link| settings.needs_positions(link.station.name))?;
        let status = self.saws.get(&link.station.name)?.as_ref().ok()?;
        let has_cut =
            line.flows().get(&Stage::Jobs(link.station.name)).is_some_and(|it| it.passed > 0);
        (!status.knows_positions && !has_cut).then(|| Problem::NoPositions.alarm(link))
    }

    fn list(&self, options: &Options, has_work: bool, now: Duration) -> Vec<Link> {
        let Options { settings, shadow, .. } = options;
        let scanners =
            settings.scanners.iter().map(|link| self.scanners.status(link, has_work, now));
        let saws = settings.saws.iter().filter(|_| !shadow).map(|link| {
            let heard = self.saws.get(&link.station.name);
            let (up, state) = match heard.map(|it| it.as_ref().map(|it| it.state)) {
                None => (false, "opening".into()),
                Some(Ok(SawState::Ready)) => (true, "ready".into()),
                Some(Ok(SawState::Busy)) => (true, "busy".into()),
                Some(Ok(SawState::Faulted(code))) => (true, format!("fault {code}")),
                Some(Err(_)) => (false, "down".into()),
            };
            let (name, address) = (link.station.name.to_string(), link.bus.to_string());
            Link { name, address, up, state, scale: Some(link.scale) }
        });
        scanners.chain(saws).collect()
    }
}

/// The yield is over this many of the latest boards, and the live page can show them.
const BOARDS_KEPT: usize = 200;
/// The live page can print this many of the latest tickets. The ledger has the rest.
const BIN_TICKETS_KEPT: usize = 50;
const RATE_WINDOW: Duration = Duration::from_secs(60);

/// The daemon's totals, and the latest boards with when each was planned.
#[derive(Default)]
pub struct Meter {
    pub totals: Totals,
    latest: VecDeque<(Arc<BoardRecord>, Duration)>,
    /// The square inches of parts that the saws have confirmed from each of those, by its serial.
    confirmed: BTreeMap<u64, f64>,
    bin_tickets: VecDeque<Arc<BinTicketStatus>>,
}

impl Meter {
    pub fn board(&mut self, record: &Arc<BoardRecord>, now: Duration) {
        self.totals.boards += 1;
        self.totals.rejected += u64::from(record.planned.is_err());
        let slowest = record.runs.iter().map(|run| run.micros).max().unwrap_or(0);
        self.totals.solve_seconds += Duration::from_micros(slowest).as_secs_f64();
        if self.latest.len() == BOARDS_KEPT {
            self.latest.pop_front();
            self.confirmed.pop_first();
        }
        self.latest.push_back((record.clone(), now));
        self.confirmed.insert(record.serial, 0.0);
    }

    pub fn confirm(&mut self, board: u64, area: f64) {
        self.confirmed.entry(board).and_modify(|sum| *sum += area);
    }

    pub fn bin_ticket(&mut self, ticket: BinTicketStatus) {
        if self.bin_tickets.len() == BIN_TICKETS_KEPT {
            self.bin_tickets.pop_front();
        }
        self.bin_tickets.push_back(Arc::new(ticket));
    }

    pub fn void_bin_ticket(&mut self, number: u64) {
        let voided = self.bin_tickets.iter_mut().filter(|it| it.ticket == number);
        voided.for_each(|ticket| Arc::make_mut(ticket).void = true);
    }

    /// Oldest first.
    pub fn bin_tickets(&self) -> Vec<Arc<BinTicketStatus>> {
        self.bin_tickets.iter().cloned().collect()
    }

    pub fn stored(&mut self, took: Duration) {
        self.totals.stores += 1;
        self.totals.store_seconds += took.as_secs_f64();
    }

    /// Oldest first.
    pub fn latest(&self) -> Vec<Arc<BoardRecord>> {
        self.latest.iter().map(|(record, _)| record.clone()).collect()
    }

    pub fn boards_per_minute(&self, now: Duration) -> f64 {
        let known_since = match self.latest.front() {
            Some(&(_, at)) if self.latest.len() == BOARDS_KEPT => at,
            _ => Duration::ZERO,
        };
        let window = RATE_WINDOW.min(now - known_since).max(Duration::from_millis(1));
        let boards = self.latest.iter().filter(|&&(_, at)| now - at <= window).count();
        60.0 * boards as f64 / window.as_secs_f64()
    }

    /// Of the latest boards that were used and have no open job on this `line`, oldest first.
    pub fn yields(&self, line: &Line) -> Vec<BoardYield> {
        let open = BTreeSet::from_iter(line.tickets().filter_map(|ticket| ticket.board()));
        let records = self.latest.iter().map(|(record, _)| record);
        let ended = records.filter(|record| record.is_used() && !open.contains(&record.serial));
        let yields = ended.map(|record| BoardYield {
            area: record.scan.as_ref().map_or(0.0, |scan| scan.rect().area(Unit::In)),
            planned: record.planned.as_ref().map_or(0.0, |planned| planned.ordered_area),
            confirmed: self.confirmed.get(&record.serial).copied().unwrap_or(0.0),
        });
        yields.collect()
    }
}
