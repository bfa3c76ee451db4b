//! Copies of the ledger, and the way back from one.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};

use anyhow::Context;
use rusqlite::Connection;

use super::file::{self, LEAST_MODE, LOGS, beside};
use super::integrity::check_whole;
use super::numbering::{self, Numbering};
use crate::files::InputError;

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
    check_whole(backup).map_err(|error| match error.downcast::<InputError>() {
        Ok(error) => InputError {
            remedy: "Nothing was changed. Name a file that `roughmill backup` wrote.".into(),
            ..error
        }
        .into(),
        Err(other) => other,
    })?;
    let draft = draft_copy(&file::read_only(backup)?, ledger)?;
    let numbering = numbering::carry_on(&draft, ledger, jiff::Timestamp::now())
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
