//! The ledger: one SQLite file that holds orders, tallies, scans, plans and jobs.
//!
//! Each [`Batch`] is one transaction, and is on the disk when [`Ledger::store`] returns.

mod backup;
mod error;
pub mod events;
mod file;
pub mod history;
mod integrity;
mod load;
mod schema;
mod store;
mod stored;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

use rusqlite::Connection;
use rusqlite::config::DbConfig;

pub use self::backup::{backup, restore};
pub use self::error::{Cause, WriteError, damaged};
pub use self::file::{behind_links, beside, hazards, read_only};
pub use self::history::latest_scans;
use self::integrity::{BackgroundCheck, Identity};
use crate::line::{Batch, Hold, Stored};
use crate::settings::service;

/// How long a stop waits for other programs' reads to end. systemd allows the whole stop 10 s.
const READERS_AWAITED: Duration = Duration::from_secs(4);

/// A ledger that is open for writing.
pub struct Ledger {
    connection: Connection,
    pub settings: service::Ledger,
    /// `None` for a ledger in memory.
    file: Option<OpenFile>,
}

struct OpenFile {
    identity: Identity,
    check: Option<BackgroundCheck>,
    /// Held for as long as the ledger is open. The kernel frees it however the process ends.
    _lock: File,
}

impl Ledger {
    /// Opens the ledger for writing, creating or migrating it as needed. A damaged one is refused
    /// with an `InputError`, and is not written to.
    pub fn open(settings: &service::Ledger) -> anyhow::Result<(Self, Stored)> {
        let path = &file::behind_links(&settings.path)?;
        let lock = file::lock(path)?;
        file::create_if_absent(path)?;
        integrity::check_quickly(path)?;
        let unreadable = |error: anyhow::Error| error::unreadable(path, error);
        let mut connection = file::writable(path).map_err(|error| unreadable(error.into()))?;
        schema::migrate(&mut connection, schema::MIGRATIONS, |version| {
            let copy = path.with_added_extension(format!("v{version}"));
            if copy.exists() { Ok(()) } else { backup(path, &copy) }
        })?;
        let stored = load::stored(&connection).map_err(unreadable)?;
        let file = Some(OpenFile { identity: Identity::of(path), check: None, _lock: lock });
        Ok((Self { connection, settings: settings.clone(), file }, stored))
    }

    /// A ledger that never touches the disk, for simulations.
    pub fn in_memory() -> anyhow::Result<Self> {
        let mut connection = Connection::open_in_memory()?;
        // Without these, SQLite compiles some of the writes afresh each time.
        connection.set_prepared_statement_cache_capacity(32);
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        schema::migrate(&mut connection, schema::MIGRATIONS, |_| Ok(()))?;
        let settings = service::Ledger { path: PathBuf::new(), ..Default::default() };
        Ok(Self { connection, settings, file: None })
    }

    /// What a line that is starting needs.
    pub fn load(&self) -> anyhow::Result<Stored> {
        load::stored(&self.connection)
    }

    /// A large ledger is only partly checked when it is opened, so that the line need not wait.
    /// This checks the rest on another thread.
    pub fn finish_checking(
        &mut self,
        on_failure: impl FnOnce(anyhow::Error) + Send + 'static,
    ) -> anyhow::Result<()> {
        let path = &self.settings.path;
        if let Some(file) = self.file.as_mut().filter(|_| integrity::is_large(path)) {
            file.check = Some(BackgroundCheck::start(path.clone(), on_failure)?);
        }
        Ok(())
    }

    /// Fails if one of its files was moved, replaced or deleted. Nothing more may then be stored.
    pub fn require_its_files(&self) -> anyhow::Result<()> {
        self.file.as_ref().map_or(Ok(()), |file| file.identity.require_unchanged(&self.connection))
    }

    /// Stores all of the batch or none of it. `at` is the wall clock, which only reports use.
    pub fn store(&mut self, batch: &Batch, at: jiff::Timestamp) -> Result<(), WriteError> {
        let mut write = || {
            let transaction = self.connection.transaction()?;
            store::batch(&transaction, batch, at.as_millisecond(), &self.settings)?;
            transaction.commit()
        };
        write().map_err(|error| WriteError::new(&self.connection, error))
    }

    /// Copies into the ledger's own file as much of the log as no reader still needs. A failure
    /// loses nothing, and the next write meets its cause.
    pub fn checkpoint(&self) {
        let _ = self.connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)");
    }

    /// Empties the log into the ledger's own file, so that a copy of that alone is whole. Returns
    /// whether it is: another program's read can prevent it.
    pub fn close(mut self) -> Result<bool, WriteError> {
        drop(self.file.as_mut().and_then(|file| file.check.take()));
        // The row gives whether it was blocked, the log's pages, and how many of them were copied.
        let is_whole = |row: &rusqlite::Row<'_>| Ok(row.get::<_, i64>(1)? == row.get::<_, i64>(2)?);
        let sql = "PRAGMA wal_checkpoint(TRUNCATE)";
        (self.connection.busy_timeout(READERS_AWAITED))
            .and_then(|()| self.connection.query_row(sql, [], is_whole))
            .map_err(|error| WriteError::new(&self.connection, error))
    }

    /// A daemon that was killed never recorded its stop. It is taken to date from the last batch.
    pub fn note_unrecorded_stop(&self) -> rusqlite::Result<()> {
        let sql = "INSERT INTO holds (at, reason) SELECT CAST(value AS INTEGER), ?1 FROM meta
                   WHERE key = 'at' AND ?1 IS NOT (SELECT reason FROM holds ORDER BY rowid DESC LIMIT 1)";
        self.connection.execute(sql, [stored::hold_code(Hold::Stopping)]).map(drop)
    }
}
