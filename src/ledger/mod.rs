//! The ledger: one SQLite file that holds orders, tallies, scans, plans and jobs.
//!
//! Each [`Batch`] is one transaction, and is on the disk when [`Ledger::store`] returns.

mod backup;
mod damage;
pub mod events;
mod file;
pub mod history;
mod load;
mod prune;
mod scans;
mod schema;
mod store;
mod stored;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::PathBuf;

use rusqlite::Connection;

pub use self::backup::{backup, restore};
pub use self::damage::{check_whole, damaged, is_damage, is_large};
pub use self::file::{behind_links, beside, read_only};
pub use self::scans::latest_scans;
use crate::line::{Batch, Hold, Stored};
use crate::settings::service;

pub struct Ledger {
    connection: Connection,
    pub settings: service::Ledger,
    /// Held for as long as the ledger is open. The kernel frees it however the process ends.
    _lock: Option<File>,
}

impl Ledger {
    /// Opens the ledger for writing, creating or migrating it as needed. A damaged one is refused
    /// with an `InputError`, and is not written to.
    pub fn open(settings: &service::Ledger) -> anyhow::Result<(Self, Stored)> {
        let path = &file::behind_links(&settings.path)?;
        let lock = file::lock(path)?;
        file::create_if_absent(path)?;
        damage::check_quickly(path)?;
        let mut connection = file::writable(path)?;
        schema::migrate(&mut connection, schema::MIGRATIONS, |version| {
            let copy = path.with_added_extension(format!("v{version}"));
            if copy.exists() { Ok(()) } else { backup(path, &copy) }
        })?;
        let ledger = Self { connection, settings: settings.clone(), _lock: Some(lock) };
        let stored = ledger.load().map_err(|error| damage::unreadable(path, error))?;
        Ok((ledger, stored))
    }

    /// A ledger that never touches the disk, for simulations.
    pub fn in_memory() -> anyhow::Result<Self> {
        let mut connection = Connection::open_in_memory()?;
        schema::migrate(&mut connection, schema::MIGRATIONS, |_| Ok(()))?;
        let settings = service::Ledger { path: PathBuf::new(), ..Default::default() };
        Ok(Self { connection, settings, _lock: None })
    }

    /// What a line that is starting needs.
    pub fn load(&self) -> anyhow::Result<Stored> {
        load::stored(&self.connection)
    }

    /// Stores all of the batch or none of it. `at` is the wall clock, which only reports use.
    pub fn store(&mut self, batch: &Batch, at: jiff::Timestamp) -> rusqlite::Result<()> {
        let transaction = self.connection.transaction()?;
        store::batch(&transaction, batch, at.as_millisecond())?;
        if batch.records.iter().any(prune::is_due) {
            prune::oldest(&transaction, &batch.memory, &self.settings)?;
        }
        transaction.commit()
    }

    /// A daemon that was killed never recorded its stop. It is taken to date from the last batch.
    pub fn note_unrecorded_stop(&self) -> rusqlite::Result<()> {
        let sql = "INSERT INTO holds (at, reason) SELECT CAST(value AS INTEGER), ?1 FROM meta
                   WHERE key = 'at' AND ?1 IS NOT (SELECT reason FROM holds ORDER BY rowid DESC LIMIT 1)";
        self.connection.execute(sql, [stored::hold_code(Hold::Stopping)]).map(drop)
    }
}
