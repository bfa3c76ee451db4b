//! Counts and rates since the daemon started.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use crate::line::{BoardRecord, Line};
use crate::model::Unit;
use crate::status::{BinTicketStatus, BoardYield, Totals};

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
