//! Copies of the ledger, and the way back from one.
//!
//! A restored ledger must not issue again the numbers that people hold on paper or find in the log:
//! those of tickets, orders, jobs and boards.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jiff::Timestamp;
use rusqlite::Connection;

use super::file::{self, LEAST_MODE, LOGS, beside};
use super::integrity::check_whole;
use super::stored::{MemoryV1, Stores, to_json};
use super::{history, load};
use crate::files::InputError;
use crate::line::SavedState;

/// Writes one moment of the ledger to a new file. The daemon is not held up.
pub fn backup(ledger: &Path, to: &Path) -> anyhow::Result<()> {
    let taken = if to.try_exists()? { Some(to.to_owned()) } else { file::log_beside(to) };
    if let Some(taken) = taken {
        let error = InputError::new("the file is already there", "Choose a new name.");
        return Err(error.in_file(&taken).into());
    }
    copy_from(&file::read_only(ledger)?, to)
}

pub fn copy_from(source: &Connection, to: &Path) -> anyhow::Result<()> {
    Ok(file::put_in_place(&draft_copy(source, to)?, to)?)
}

/// What a restore has done besides putting the backup in place.
pub struct Restored {
    /// Where the ledger that was there now is.
    pub replaced: Option<PathBuf>,
    pub numbering: Numbering,
}

/// Puts a backup in the ledger's place.
pub fn restore(backup: &Path, ledger: &Path) -> anyhow::Result<Restored> {
    let ledger = &file::behind_links(ledger)?;
    let _lock = file::lock(ledger)?;
    let remedy = "Nothing was changed. Name a file that `roughmill backup` wrote.".to_owned();
    check_whole(backup).map_err(|error| match error.downcast::<InputError>() {
        Ok(error) => InputError { remedy, ..error }.into(),
        Err(other) => other,
    })?;
    let draft = draft_copy(&file::read_only(backup)?, ledger)?;
    let numbering = carry_on(&draft, ledger, jiff::Timestamp::now())
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .with_context(|| format!("cannot restore {}, so nothing was changed", backup.display()))?;
    hand_over(&draft, ledger)?;
    let suffixes = || [""].into_iter().chain(LOGS).chain(["-shm"]);
    let mut names = (1..).map(|count| beside(ledger, &format!(".replaced-{count}")));
    let is_free = |name: &PathBuf| suffixes().all(|suffix| !beside(name, suffix).exists());
    let aside = names.find(is_free).expect("the names never end");
    let was_there = ledger.exists();
    // The ledger goes first: logs without a ledger stop a start, but a ledger without its logs
    // would pass for whole.
    for suffix in suffixes().filter(|suffix| beside(ledger, suffix).exists()) {
        fs::rename(beside(ledger, suffix), beside(&aside, suffix))?;
    }
    file::put_in_place(&draft, ledger)?;
    Ok(Restored { replaced: was_there.then_some(aside), numbering })
}

/// Root restores, under any umask. The service's user, who owns the folder, must be able to write
/// to the result, and whoever could read the old ledger to read it.
fn hand_over(draft: &Path, ledger: &Path) -> io::Result<()> {
    let (folder, old) = (fs::metadata(file::folder_of(ledger)?)?, fs::metadata(ledger).ok());
    let group = old.as_ref().filter(|old| old.uid() == folder.uid()).unwrap_or(&folder).gid();
    let mode = old.map_or(0, |old| old.mode() & 0o666) | LEAST_MODE;
    // Only root may give a file away, and some file systems keep no owners or modes.
    for path in [draft, &beside(ledger, ".lock")] {
        let _ = chown(path, None, Some(group));
        let _ = chown(path, Some(folder.uid()), None);
        let _ = fs::set_permissions(path, Permissions::from_mode(mode));
    }
    Ok(())
}

fn draft_copy(source: &Connection, to: &Path) -> anyhow::Result<PathBuf> {
    let draft = file::fresh_draft(to)?;
    // SQLite fills an empty file, and says less about a folder that it cannot write in.
    fs::File::create(&draft).map_err(|error| {
        InputError::from_io(&error, "it cannot be written", "Check its folder.", to)
    })?;
    let copy = || {
        source.execute("VACUUM INTO ?1", [draft.to_string_lossy()])?;
        // With no epoch, a line that starts from this copy draws a new one and reuses no job id.
        let sql = "UPDATE meta SET value = json_set(value, '$.epoch', 0) WHERE key = 'memory'";
        Connection::open(&draft)?.execute(sql, [])
    };
    copy()
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .with_context(|| format!("cannot write {}", to.display()))?;
    Ok(draft)
}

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
        let (ticket, order) =
            (&mut state.book.sorter.last_ticket, &mut state.book.numbering.last_order);
        *ticket = ticket.saturating_add(skipped.into());
        *order = order.saturating_add(skipped / TICKETS_AN_ORDER);
    }
    if let Some(SavedState { boards, last_job, book, .. }) = used {
        state.book.sorter.last_ticket = state.book.sorter.last_ticket.max(book.sorter.last_ticket);
        state.book.numbering.last_order =
            state.book.numbering.last_order.max(book.numbering.last_order);
        state.last_job = state.last_job.max(last_job);
        state.boards.last_serial = state.boards.last_serial.max(boards.last_serial);
    }
    let next_ticket = state.book.sorter.last_ticket.saturating_add(1);
    let sql = "INSERT INTO meta VALUES ('memory', ?1) ON CONFLICT DO UPDATE SET value = ?1";
    draft.execute(sql, [to_json(&MemoryV1::store(&state))])?;
    Ok(Numbering { next_ticket, is_estimated })
}

fn counters(SavedState { boards, last_job, book, .. }: &SavedState) -> [u64; 4] {
    [book.sorter.last_ticket, book.numbering.last_order.into(), *last_job, boards.last_serial]
}

fn saved_state(ledger: &Path) -> Option<SavedState> {
    // SQLite would delete the log of an empty file, and a restore must keep all that is there.
    fs::metadata(ledger).ok().filter(|file| file.len() > 0)?;
    Some(load::stored(&file::read_only(ledger).ok()?).ok()?.state)
}

#[cfg(test)]
mod tests {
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
        state.book.numbering.last_order = last;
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
