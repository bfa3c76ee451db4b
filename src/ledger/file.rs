//! The ledger as a file: locking it, creating it and opening it.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::damage::{damaged, unreadable};
use super::schema;
use crate::files::{InputError, spoken};

/// One of the files that SQLite keeps beside a database, such as `ledger.db-wal`.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The file that `path` leads to. Its lock, its log and its replacement all belong beside that.
pub fn behind_links(path: &Path) -> anyhow::Result<PathBuf> {
    if !path.is_symlink() {
        return Ok(path.to_owned());
    }
    path.canonicalize().map_err(|error| {
        anyhow!(
            "the ledger {} is a link that leads nowhere ({}). Mount its disk, or set ledger.path \
             to the place where a new ledger is to go.",
            path.display(),
            spoken(&error)
        )
    })
}

pub fn lock(path: &Path) -> anyhow::Result<File> {
    let lock = beside(path, ".lock");
    let file = File::options().create(true).append(true).open(&lock).map_err(|error| {
        let remedy =
            "Check ledger.path, and that its folder exists and is this user's to write in.";
        InputError::from_io(&error, "the ledger cannot be opened", remedy, path)
    })?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => bail!(
            "another roughmill has the ledger {} open. Stop it first: `systemctl status roughmill` shows it.",
            path.display()
        ),
        Err(TryLockError::Error(error)) => Err(error).context("cannot lock the ledger"),
    }
}

/// A new ledger appears whole or not at all, so an empty or half-made file is always damage.
pub fn create_if_absent(path: &Path) -> anyhow::Result<()> {
    if path.try_exists()? {
        return Ok(());
    }
    if fs::metadata(beside(path, "-wal")).is_ok_and(|log| log.len() > 0) {
        return Err(damaged(path, &"it is gone, though its -wal file is there").into());
    }
    let draft = fresh_draft(path)?;
    let mut connection = Connection::open(&draft)?;
    schema::migrate(&mut connection, schema::MIGRATIONS, |_| Ok(()))?;
    drop(connection);
    Ok(put_in_place(&draft, path)?)
}

/// A name beside `path` to build its replacement under.
pub fn fresh_draft(path: &Path) -> io::Result<PathBuf> {
    for suffix in [".draft", ".draft-journal"] {
        match fs::remove_file(beside(path, suffix)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(beside(path, ".draft"))
}

pub fn put_in_place(draft: &Path, path: &Path) -> io::Result<()> {
    File::open(draft)?.sync_all()?;
    fs::rename(draft, path)?;
    File::open(std::path::absolute(path)?.parent().unwrap_or(Path::new("/")))?.sync_all()
}

pub fn writable(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // Closing must not write: the reason for closing may be damage. It also leaves the -wal and
    // -shm files in place, which readers who may not write in the folder need.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    connection.set_prepared_statement_cache_capacity(32);
    connection.execute_batch(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
         PRAGMA journal_size_limit = 16777216; PRAGMA busy_timeout = 500;",
    )?;
    Ok(connection)
}

/// For reports and backups, whether or not the daemon is running.
pub fn read_only(path: &Path) -> anyhow::Result<Connection> {
    let remedy = "Check ledger.path, and that you are in the roughmill group. A shadow run's ledger needs --shadow.";
    File::open(path)
        .map_err(|error| InputError::from_io(&error, "the ledger cannot be read", remedy, path))?;
    let open = || {
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        let id: i32 = connection.pragma_query_value(None, "application_id", |row| row.get(0))?;
        let version = schema::version(&connection)?;
        Ok::<_, rusqlite::Error>((connection, id, version))
    };
    let (connection, id, version) = open().map_err(|error| unreadable(path, error.into()))?;
    if id != schema::APPLICATION_ID {
        return Err(damaged(path, &"it is empty, or is not a roughmill ledger").into());
    }
    if version as usize > schema::MIGRATIONS.len() {
        let problem = format!("the ledger has version {version}, from a later roughmill");
        let remedy =
            "Install that release again, or restore the copy that it made beside the ledger.";
        return Err(InputError::new(problem, remedy).in_file(path).into());
    }
    Ok(connection)
}
