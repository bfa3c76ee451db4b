//! Looking for damage in a ledger.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, InterruptHandle};

use super::error::{damaged, unreadable};
use super::file::read_only;

/// A larger ledger is checked in full only once the line is running, so that restarts are quick.
const CHECKED_AT_ONCE_BYTES: u64 = 32 << 20;
/// The argument of `quick_check` that checks every table, and stops at the first fault.
const WHOLE: &str = "(1)";

pub fn is_large(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.len() > CHECKED_AT_ONCE_BYTES)
}

/// Checks a small ledger whole, and of a large one the tables that a start depends on.
pub fn check_quickly(path: &Path) -> anyhow::Result<()> {
    let scopes =
        if is_large(path) { &["('meta')", "('orders')", "('items')"][..] } else { &[WHOLE] };
    let connection = read_only(path)?;
    scopes.iter().try_for_each(|scope| check(&connection, path, scope))
}

pub fn check_whole(path: &Path) -> anyhow::Result<()> {
    check(&read_only(path)?, path, WHOLE)
}

/// A check that is interrupted has found nothing.
fn check(connection: &Connection, path: &Path, scope: &str) -> anyhow::Result<()> {
    let sql = format!("PRAGMA quick_check{scope}");
    match connection.query_row(&sql, [], |row| row.get::<_, String>(0)) {
        Ok(verdict) if verdict == "ok" => Ok(()),
        Ok(verdict) => Err(damaged(path, &verdict.lines().last().unwrap_or_default()).into()),
        Err(error) if error.sqlite_error_code() == Some(ErrorCode::OperationInterrupted) => Ok(()),
        Err(error) => Err(unreadable(path, error.into())),
    }
}

/// A check of the whole ledger on a thread of its own. Dropping it ends the check, whose read
/// would otherwise keep the log from being emptied.
pub struct BackgroundCheck {
    interrupt: InterruptHandle,
    thread: JoinHandle<()>,
}

impl BackgroundCheck {
    pub fn start(
        path: PathBuf,
        on_failure: impl FnOnce(anyhow::Error) + Send + 'static,
    ) -> anyhow::Result<Self> {
        let connection = read_only(&path)?;
        let interrupt = connection.get_interrupt_handle();
        let run = move || check(&connection, &path, WHOLE).unwrap_or_else(on_failure);
        Ok(Self {
            interrupt,
            thread: thread::Builder::new().name("ledger check".into()).spawn(run)?,
        })
    }
}

impl Drop for BackgroundCheck {
    /// An interrupt is lost if it comes before the statement starts, so it is repeated for a while.
    fn drop(&mut self) {
        for _ in (0..200).take_while(|_| !self.thread.is_finished()) {
            self.interrupt.interrupt();
            thread::sleep(Duration::from_millis(5));
        }
    }
}
