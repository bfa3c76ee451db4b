//! The watched folder's `refused` files. The folder itself is the record, so an alarm lasts through
//! a restart, and ends when someone deletes the file or drops in a mended one.

use std::path::Path;
use std::{fs, io};

use super::shelf::{self, REFUSED, move_to};
use crate::line::Alarm;

/// Where a refused file goes once another of its name has come.
const REPLACED: &str = "refused/replaced";
const NOTE: &str = "why.txt";

pub fn refuse(folder: &Path, file: &Path, why: &str) -> io::Result<()> {
    put_away(folder, file)?;
    let moved = move_to(&folder.join(REFUSED), file)?;
    fs::write(moved.with_added_extension(NOTE), format!("{why}\n"))
}

/// Ends the alarm for an earlier file of this name, and keeps the file.
pub fn put_away(folder: &Path, file: &Path) -> io::Result<()> {
    let earlier = folder.join(REFUSED).join(shelf::name_for(file));
    if !fs::symlink_metadata(&earlier).is_ok_and(|it| !it.is_dir()) {
        return Ok(());
    }
    let moved = move_to(&folder.join(REPLACED), &earlier)?;
    match fs::rename(earlier.with_added_extension(NOTE), moved.with_added_extension(NOTE)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        renamed => renamed,
    }
}

/// A file is an alarm even if its note could not be written.
pub fn alarms(folder: &Path) -> Vec<Alarm> {
    let mut files = shelf::files_in(&folder.join(REFUSED)).unwrap_or_default();
    files.retain(|file| {
        !file.to_string_lossy().ends_with(NOTE) || file.with_added_extension(NOTE).is_file()
    });
    shelf::alarms(REFUSED, files, |file| {
        let why = fs::read_to_string(file.with_added_extension(NOTE));
        let why = why.as_deref().unwrap_or("`roughmill preview` may say what to mend.");
        format!("{} Then drop it in again, or else delete it.", why.trim())
    })
}
