//! Counts and rates since the daemon started.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crate::line::BoardRecord;
use crate::model::Unit;
use crate::status::{BinTicketStatus, Totals};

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
        }
        self.latest.push_back((record.clone(), now));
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

    /// The planned share of the latest boards that were used.
    pub fn recent_yield(&self) -> Option<f64> {
        let (mut parts, mut wood) = (0.0, 0.0);
        for (record, _) in self.latest.iter().filter(|(record, _)| record.is_used()) {
            let area = record.scan.as_ref().map_or(0.0, |scan| scan.rect().area(Unit::In));
            wood += area;
            parts += area * record.planned_yield();
        }
        (wood > 0.0).then(|| parts / wood)
    }
}
