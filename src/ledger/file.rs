//! The ledger as a file: locking it, creating it and opening it.
//!
//! Only SQLite may open the ledger, its `-wal` or its `-shm` in the daemon's process. Closing any
//! descriptor of a file drops all of the process's POSIX locks on it, and the next reader then
//! takes itself for the last one, and deletes the log that the daemon is writing to.
//! `docs/guarantees.md` goes through the rest of SQLite's list of ways to corrupt a database.

use std::fs::{self, File, Permissions, TryLockError};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use nix::sys::statfs::{self, FsType};
use nix::unistd::{AccessFlags, eaccess};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use super::error::{damaged, unreadable};
use super::schema;
use crate::files::{InputError, describe_io};

/// The endings of SQLite's logs. One that is left beside another database is replayed over it.
pub const LOGS: [&str; 2] = ["-wal", "-journal"];
/// The service writes the ledger, and the operators in its group read reports from it.
pub const LEAST_MODE: u32 = 0o640;
/// NFS, SMB, CIFS and SMB2, as `statfs` names them.
const NETWORK_FILE_SYSTEMS: [u32; 4] = [0x6969, 0x517B, 0xFF53_4D42, 0xFE53_4D42];

/// One of the files that SQLite keeps beside a database, such as `ledger.db-wal`.
pub fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub fn folder_of(path: &Path) -> io::Result<PathBuf> {
    Ok(std::path::absolute(path)?.parent().unwrap_or(Path::new("/")).to_owned())
}

/// A log beside `path` that holds anything.
pub fn log_beside(path: &Path) -> Option<PathBuf> {
    let logs = LOGS.into_iter().map(|suffix| beside(path, suffix));
    logs.into_iter().find(|log| fs::metadata(log).is_ok_and(|log| log.len() > 0))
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
            describe_io(&error)
        )
    })
}

/// A way of keeping the ledger that works until a second program opens it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Hazard {
    #[error(
        "has a second name, a hard link. Opening that one can damage it: remove the link, and \
         use `roughmill backup`."
    )]
    HardLink,
    #[error("is on a network disk, where SQLite's locks may not work. Move it to a local disk.")]
    NetworkDisk,
}

pub fn hazards(path: &Path) -> Vec<Hazard> {
    let is_linked = fs::metadata(path).is_ok_and(|file| file.nlink() > 1);
    let is_network = |FsType(kind)| NETWORK_FILE_SYSTEMS.contains(&(kind as u32));
    let is_remote = statfs::statfs(path).is_ok_and(|disk| is_network(disk.filesystem_type()));
    let found = [(is_linked, Hazard::HardLink), (is_remote, Hazard::NetworkDisk)];
    found.into_iter().filter_map(|(is_there, hazard)| is_there.then_some(hazard)).collect()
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
    if let Some(log) = log_beside(path) {
        let why = format!("it is gone, though its log {} is there", log.display());
        return Err(damaged(path, &why).into());
    }
    let draft = fresh_draft(path)?;
    let mut connection = Connection::open(&draft)?;
    schema::migrate(&mut connection, schema::MIGRATIONS, |_| Ok(()))?;
    drop(connection);
    let mode = fs::metadata(&draft)?.mode() | LEAST_MODE;
    // Some file systems keep no modes, and a ledger works without them.
    let _ = fs::set_permissions(&draft, Permissions::from_mode(mode));
    Ok(put_in_place(&draft, path)?)
}

/// A name beside `path` to build its replacement under.
pub fn fresh_draft(path: &Path) -> io::Result<PathBuf> {
    let draft = beside(path, ".draft");
    for suffix in [""].into_iter().chain(LOGS) {
        match fs::remove_file(beside(&draft, suffix)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(draft)
}

/// SQLite must have closed the draft.
pub fn put_in_place(draft: &Path, path: &Path) -> io::Result<()> {
    File::open(draft)?.sync_all()?;
    fs::rename(draft, path)?;
    File::open(folder_of(path)?)?.sync_all()
}

pub fn writable(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // Closing must not write: the reason for closing may be damage. It also leaves the -wal and
    // -shm files in place, which readers who may not write in the folder need.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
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
    // SQLite would not say why it cannot open the file.
    eaccess(path, AccessFlags::R_OK).map_err(|errno| {
        InputError::from_io(&errno.into(), "the ledger cannot be read", remedy, path)
    })?;
    let open = || {
        let connection = connect_to_read(path)?;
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

/// A reader needs a `-wal` file, and makes one if it must. Where there is none and none can be
/// made, as for a plain copy on a read-only disk, no program has the file open. It is read as it is.
fn connect_to_read(path: &Path) -> rusqlite::Result<Connection> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let may_write = folder_of(&real).is_ok_and(|it| eaccess(&it, AccessFlags::W_OK).is_ok());
    if may_write || LOGS.iter().any(|suffix| beside(&real, suffix).exists()) {
        return Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_ONLY);
    }
    let name = percent_encode(real.as_os_str().as_bytes(), NON_ALPHANUMERIC);
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(format!("file:{name}?immutable=1"), flags)
}
