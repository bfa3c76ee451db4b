//! Keeps a restored ledger from issuing again the numbers that people hold on paper or find in the
//! log: those of tickets, orders, jobs and boards.

use std::fs;
use std::path::Path;

use anyhow::Result;
use jiff::Timestamp;
use rusqlite::Connection;

use super::integrity::check_whole;
use super::stored::{MemoryV1, to_json};
use super::{file, history, load};
use crate::line::SavedState;

/// Where the last ticket is not known, this many numbers are skipped, and one more for each minute of
/// the backup's age. A sorter does not keep up a cart a minute, day and night.
const LEAST_SKIPPED: u32 = 1_000;
/// Retention counts back from the highest number. This is half of the tickets that it keeps, so that
/// a wrong clock cannot empty the ledger.
const MOST_SKIPPED: u32 = 100_000;
/// One order's number is skipped for this many tickets.
const TICKETS_AN_ORDER: u32 = 10;

/// How a restored ledger numbers its tickets.
pub struct Numbering {
    pub next_ticket: u64,
    /// The ledger that it replaces could not say which numbers are used.
    pub is_estimated: bool,
}

/// Raises the counters in the `draft` of a restored ledger past those of the one that it `replaces`.
pub fn carry_on(draft: &Path, replaces: &Path, now: Timestamp) -> Result<Numbering> {
    let draft = Connection::open(draft)?;
    let mut state = load::stored(&draft)?.state;
    let used = saved_state(replaces);
    // One that is behind the backup was started afresh, or is itself an old copy.
    let is_ahead = |used: &SavedState| {
        counters(used).into_iter().zip(counters(&state)).all(|(used, own)| used >= own)
    };
    let is_estimated = !used.as_ref().is_some_and(is_ahead) || check_whole(replaces).is_err();
    if is_estimated {
        // Boards and jobs do not skip. No paper has their numbers, and a gap large enough would have
        // retention drop every scan.
        let age = history::last_stored(&draft)?.map_or(0, |at| now.duration_since(at).as_mins());
        let skipped = (i64::from(LEAST_SKIPPED) + age.max(0)).min(MOST_SKIPPED.into()) as u32;
        state.book.sorter.last_ticket += u64::from(skipped);
        state.book.last_order += skipped / TICKETS_AN_ORDER;
    }
    if let Some(SavedState { boards, last_job, book, .. }) = used {
        state.book.sorter.last_ticket = state.book.sorter.last_ticket.max(book.sorter.last_ticket);
        state.book.last_order = state.book.last_order.max(book.last_order);
        state.last_job = state.last_job.max(last_job);
        state.boards.last_serial = state.boards.last_serial.max(boards.last_serial);
    }
    let next_ticket = state.book.sorter.last_ticket + 1;
    let sql = "INSERT INTO meta VALUES ('memory', ?1) ON CONFLICT DO UPDATE SET value = ?1";
    draft.execute(sql, [to_json(&MemoryV1::from(state))])?;
    Ok(Numbering { next_ticket, is_estimated })
}

fn counters(SavedState { boards, last_job, book, .. }: &SavedState) -> [u64; 4] {
    [book.sorter.last_ticket, book.last_order.into(), *last_job, boards.last_serial]
}

fn saved_state(ledger: &Path) -> Option<SavedState> {
    // SQLite would delete the log of an empty file, and a restore must keep all that is there.
    fs::metadata(ledger).ok().filter(|file| file.len() > 0)?;
    Some(load::stored(&file::read_only(ledger).ok()?).ok()?.state)
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    use jiff::SignedDuration;

    use super::*;
    use crate::ledger::{Ledger, backup, restore};
    use crate::line::Batch;
    use crate::settings::service;

    /// A ledger whose four counters have reached 9, and a backup from when they were at 5.
    fn ledger_and_backup(folder: &Path) -> [PathBuf; 2] {
        let [ledger, copy] = ["ledger.db", "copy.db"].map(|name| folder.join(name));
        count_to(&ledger, 5);
        backup(&ledger, &copy).unwrap();
        count_to(&ledger, 9);
        [ledger, copy]
    }

    fn count_to(path: &Path, last: u32) {
        let settings = service::Ledger { path: path.into(), ..Default::default() };
        let mut state = SavedState::default();
        state.book.last_order = last;
        [state.book.sorter.last_ticket, state.last_job, state.boards.last_serial] =
            [last.into(); 3];
        let batch = Batch { records: Vec::new(), state, controller: None };
        let (mut ledger, _) = Ledger::open(&settings).unwrap();
        ledger.store(&batch, Timestamp::now()).unwrap();
        assert!(ledger.close().unwrap());
    }

    #[test]
    fn every_number_carries_on_from_the_ledger_that_is_replaced_however_often() {
        let folder = tempfile::tempdir().unwrap();
        let [ledger, copy] = ledger_and_backup(folder.path());
        for _ in 0..2 {
            let numbering = restore(&copy, &ledger).unwrap().numbering;
            assert_eq!((numbering.next_ticket, numbering.is_estimated), (10, false));
            assert_eq!(counters(&saved_state(&ledger).unwrap()), [9; 4]);
        }
    }

    #[test]
    fn tickets_and_orders_skip_if_that_ledger_is_gone_damaged_or_started_afresh() {
        let mishaps: [fn(&Path); 4] = [
            |ledger| fs::remove_file(ledger).unwrap(),
            |ledger| fs::write(ledger, "").unwrap(),
            |ledger| fs::write(ledger, "nonsense").unwrap(),
            |ledger| count_to(ledger, 1),
        ];
        for mishap in mishaps {
            let folder = tempfile::tempdir().unwrap();
            let [ledger, copy] = ledger_and_backup(folder.path());
            mishap(&ledger);
            assert!(restore(&copy, &ledger).unwrap().numbering.is_estimated);
            let [tickets, orders, jobs, boards] = counters(&saved_state(&ledger).unwrap());
            assert!(tickets >= 1_005 && orders >= 105, "{tickets} {orders}");
            assert_eq!([jobs, boards], [5, 5]);
        }
    }

    #[test]
    fn an_older_backup_skips_further_within_bounds_whatever_the_clock_says() {
        for (days, next_ticket) in [(-400, 1_006), (1, 2_446), (4_000, 100_006)] {
            let folder = tempfile::tempdir().unwrap();
            let [_, copy] = ledger_and_backup(folder.path());
            let at = history::last_stored(&file::read_only(&copy).unwrap()).unwrap().unwrap();
            let now = at.checked_add(SignedDuration::from_hours(24 * days)).unwrap();
            let numbering = carry_on(&copy, &folder.path().join("gone.db"), now).unwrap();
            assert_eq!(numbering.next_ticket, next_ticket);
        }
    }
}
