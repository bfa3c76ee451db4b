//! Copies of the ledger, and the way back from one.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::path::{Path, PathBuf};

use anyhow::Context;
use rusqlite::Connection;

use super::file::{self, beside};
use crate::files::InputError;

/// Writes one moment of the ledger to a new file. The daemon is not held up.
pub fn backup(ledger: &Path, to: &Path) -> anyhow::Result<()> {
    if to.try_exists()? {
        return Err(InputError::new("the file is already there", "Choose a new name.")
            .in_file(to)
            .into());
    }
    let draft = draft_copy(ledger, to)?;
    Ok(file::put_in_place(&draft, to)?)
}

/// Puts a backup in the ledger's place. Returns where the ledger that was there now is.
pub fn restore(backup: &Path, ledger: &Path) -> anyhow::Result<Option<PathBuf>> {
    let ledger = &file::behind_links(ledger)?;
    let _lock = file::lock(ledger)?;
    super::check_whole(backup).map_err(|error| match error.downcast::<InputError>() {
        Ok(error) => InputError {
            remedy: "Nothing was changed. Name a file that `roughmill backup` wrote.".into(),
            ..error
        }
        .into(),
        Err(other) => other,
    })?;
    let draft = draft_copy(backup, ledger)?;
    // Root restores, and the service's own user must be able to write to the result.
    let folder = fs::metadata(std::path::absolute(ledger)?.parent().unwrap_or(Path::new("/")))?;
    for path in [&draft, &beside(ledger, ".lock")] {
        let _ = chown(path, Some(folder.uid()), Some(folder.gid()));
    }
    let names = (1..).map(|count| beside(ledger, &format!(".replaced-{count}")));
    let aside = names
        .into_iter()
        .find(|name| !name.exists() && !beside(name, "-wal").exists())
        .expect("the names never end");
    let was_there = ledger.exists();
    // A log left behind would be replayed over the backup.
    for suffix in ["", "-wal", "-shm"].into_iter().filter(|suffix| beside(ledger, suffix).exists())
    {
        fs::rename(beside(ledger, suffix), beside(&aside, suffix))?;
    }
    file::put_in_place(&draft, ledger)?;
    Ok(was_there.then_some(aside))
}

fn draft_copy(from: &Path, to: &Path) -> anyhow::Result<PathBuf> {
    let source = file::read_only(from)?;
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
