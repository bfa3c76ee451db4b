//! What SQLite's errors mean for the mill: damage, which needs a person, or something that may pass.

use std::fmt::Display;
use std::path::Path;

use anyhow::anyhow;
use nix::errno::Errno;
use rusqlite::{Connection, ErrorCode};

use crate::files::InputError;

/// Why the ledger would not take a batch.
#[derive(Debug, thiserror::Error)]
#[error("{source}")]
pub struct WriteError {
    pub cause: Cause,
    source: rusqlite::Error,
}

/// What lies behind an error of SQLite's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The disk, a quota or a limit on the size of files.
    Full,
    /// Another program holds a write lock.
    Locked,
    /// The file, its folder or its disk may not be written to or opened.
    Forbidden,
    DiskFault,
    OutOfMemory,
    Damage,
    /// A statement was refused, so the tables are not as roughmill made them.
    Refused,
}

impl Cause {
    /// `errno` is the system's own error, which SQLite's code leaves out.
    fn of(error: &rusqlite::Error, errno: Option<Errno>) -> Self {
        use ErrorCode::*;
        match (error.sqlite_error_code(), errno) {
            (Some(DiskFull), _) => Self::Full,
            (Some(SystemIoFailure), Some(Errno::ENOSPC | Errno::EDQUOT | Errno::EFBIG)) => {
                Self::Full
            }
            (Some(SystemIoFailure), Some(Errno::EROFS | Errno::EPERM)) => Self::Forbidden,
            (Some(SystemIoFailure), _) => Self::DiskFault,
            (Some(DatabaseBusy | DatabaseLocked | FileLockingProtocolFailed), _) => Self::Locked,
            (Some(ReadOnly | CannotOpen | PermissionDenied), _) => Self::Forbidden,
            (Some(OutOfMemory), _) => Self::OutOfMemory,
            (Some(DatabaseCorrupt | NotADatabase), _) => Self::Damage,
            _ => Self::Refused,
        }
    }

    pub const fn remedy(self) -> &'static str {
        match self {
            Self::Full => "Free some space on its disk.",
            Self::Locked => {
                "Another program holds a write lock on it. Close that program; `fuser` on the file \
                 names it."
            }
            Self::Forbidden => {
                "Check that the ledger, its -wal and -shm files and their folder belong to the \
                 service's user, and that their disk is not mounted read-only."
            }
            Self::DiskFault => {
                "Its disk reports a fault. See `journalctl -k`, and check any quota or limit on files."
            }
            Self::OutOfMemory => {
                "The PC is out of memory. Stop the programs that it does not need."
            }
            Self::Damage => "Run `roughmill restore BACKUP`, which keeps this file.",
            Self::Refused => {
                "Undo any change that another program made to its tables, or else report this message."
            }
        }
    }
}

impl WriteError {
    pub(super) fn new(connection: &Connection, source: rusqlite::Error) -> Self {
        // SAFETY: the handle is valid while `connection` is borrowed, and the call only reads it.
        let errno = unsafe { rusqlite::ffi::sqlite3_system_errno(connection.handle()) };
        Self { cause: Cause::of(&source, Some(Errno::from_raw(errno))), source }
    }
}

/// Damage needs a person, so it is bad input. Anything else may pass, so a restart is tried.
pub fn unreadable(path: &Path, error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref().map(|error| Cause::of(error, None)) {
        None | Some(Cause::Damage | Cause::Refused) => damaged(path, &error).into(),
        Some(cause) => {
            let (path, remedy) = (path.display(), cause.remedy());
            anyhow!("the ledger {path} cannot be used just now ({error}). {remedy}")
        }
    }
}

pub fn damaged(path: &Path, why: &dyn Display) -> InputError {
    let remedy = "It is left as it is. Run `roughmill restore BACKUP`, which keeps this file. With no backup, \
        move it and its -wal file aside to start a new ledger.";
    InputError::new(format!("the ledger is damaged ({why})"), remedy).in_file(path)
}
