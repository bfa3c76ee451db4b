//! Notices a ledger that is moved, replaced or deleted while it is open. SQLite would go on
//! writing to a file that the next start cannot find.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use rusqlite::Connection;

use super::backup::copy_from;
use super::file::beside;
use crate::files::InputError;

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
