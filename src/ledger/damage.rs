//! Knowing when a ledger is damaged, and when it is only out of reach.

use std::fmt::Display;
use std::fs;
use std::path::Path;

use anyhow::anyhow;
use rusqlite::ErrorCode;

use super::file::read_only;
use crate::files::InputError;

/// A larger ledger is checked in full only once the line is running, so that restarts are quick.
const CHECKED_AT_ONCE_BYTES: u64 = 32 << 20;

pub fn is_large(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() > CHECKED_AT_ONCE_BYTES)
}

/// Checks a small ledger whole, and of a large one the tables that a start depends on.
pub fn check_quickly(path: &Path) -> anyhow::Result<()> {
    match is_large(path) {
        true => ["('meta')", "('orders')", "('items')"]
            .into_iter()
            .try_for_each(|table| check(path, table)),
        false => check_whole(path),
    }
}

pub fn check_whole(path: &Path) -> anyhow::Result<()> {
    check(path, "(1)")
}

fn check(path: &Path, scope: &str) -> anyhow::Result<()> {
    let sql = format!("PRAGMA quick_check{scope}");
    match read_only(path)?.query_row(&sql, [], |row| row.get::<_, String>(0)) {
        Ok(verdict) if verdict == "ok" => Ok(()),
        Ok(verdict) => Err(damaged(path, &verdict.lines().last().unwrap_or_default()).into()),
        Err(error) => Err(unreadable(path, error.into())),
    }
}

/// Damage needs a person, so it is bad input. A full disk or a lock may pass, so a restart is tried.
pub fn unreadable(path: &Path, error: anyhow::Error) -> anyhow::Error {
    use ErrorCode::*;
    match error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
        Some(
            CannotOpen
            | DatabaseBusy
            | DatabaseLocked
            | DiskFull
            | FileLockingProtocolFailed
            | OutOfMemory
            | ReadOnly
            | SystemIoFailure,
        ) => anyhow!(
            "the ledger {} cannot be read just now ({error}). Check its disk for space, and that \
             no other program has it open.",
            path.display()
        ),
        _ => damaged(path, &error).into(),
    }
}

pub fn is_damage(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase))
}

pub fn damaged(path: &Path, why: &dyn Display) -> InputError {
    let remedy = "It is left as it is. Run `roughmill restore BACKUP`, which keeps this file. With no backup, \
        move it and its -wal file aside to start a new ledger.";
    InputError::new(format!("the ledger is damaged ({why})"), remedy).in_file(path)
}
