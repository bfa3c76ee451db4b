//! Looks for damage in a ledger, and notices one that is moved, replaced or deleted while it is open.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::anyhow;
use rusqlite::{Connection, ErrorCode, InterruptHandle};

use super::backup::copy_from;
use super::error::{damaged, unreadable};
use super::file::{beside, read_only};
use crate::files::InputError;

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

/// A file's device and inode.
type Inode = (u64, u64);

/// The files that an open ledger's names stood for when it was opened.
pub struct Identity {
    ledger: (PathBuf, Option<Inode>),
    logs: [(PathBuf, Option<Inode>); 2],
}

impl Identity {
    pub fn of(path: &Path) -> Self {
        let named = |suffix| {
            let name = beside(path, suffix);
            let inode = fs::metadata(&name).ok().map(|file| (file.dev(), file.ino()));
            (name, inode)
        };
        Self { ledger: named(""), logs: ["-wal", "-shm"].map(named) }
    }

    /// Fails if a name no longer leads to its file, after saving all that `connection` has stored.
    pub fn require_unchanged(&self, connection: &Connection) -> anyhow::Result<()> {
        let path = &self.ledger.0;
        let log = self.logs.iter().find(|log| has_changed(log));
        // With the log in the ledger, that one file is whole wherever it now is.
        let empty_log = || connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        match (has_changed(&self.ledger), log) {
            (false, None) => Ok(()),
            (false, Some((log, _))) => Err(anyhow!(
                "{} was moved or deleted while the daemon had it open. {}",
                log.display(),
                match empty_log() {
                    Ok(()) =>
                        "What it held is now in the ledger, so a restart loses nothing.".into(),
                    Err(_) => rescue(connection, path),
                }
            )),
            (true, _) => {
                let remedy = rescue(connection, path);
                // The log belongs to the old file, and must not be replayed over another.
                let _ = empty_log();
                let problem =
                    "the ledger was moved, replaced or deleted while the daemon had it open";
                Err(InputError::new(problem, remedy).in_file(path).into())
            }
        }
    }
}

/// An error other than a missing name says nothing about the file, and is left to the next write.
fn has_changed((name, inode): &(PathBuf, Option<Inode>)) -> bool {
    match fs::metadata(name) {
        Ok(file) => inode.is_some_and(|own| own != (file.dev(), file.ino())),
        Err(error) => inode.is_some() && error.kind() == std::io::ErrorKind::NotFound,
    }
}

/// Copies the open ledger to a new name. Returns a sentence on what to do next.
fn rescue(connection: &Connection, path: &Path) -> String {
    let mut names = (1..).map(|count| beside(path, &format!(".rescued-{count}")));
    let copy = names.find(|name| !name.exists()).expect("the names never end");
    match copy_from(connection, &copy) {
        Ok(()) => format!("Nothing is lost: run `roughmill restore {}`.", copy.display()),
        Err(error) => {
            format!("It could not be copied ({error:#}). Put it back, or restore a backup.")
        }
    }
}
