//! Files that were booked. `taken` gets a copy of the very bytes that were read, which no writer has
//! open. The file itself is kept out of sight for a week, and if it turns out to differ from those
//! bytes it moves to `changed`, where it is an alarm.
//!
//! ```text
//! taken/doors.csv                 what was booked
//! .originals/TIME-CRCS/doors.csv  the file itself, under checksums of its name and what was booked
//! .originals/TIME-CRCS/.booked    the copy, until it is in `taken`
//! ```
//!
//! The folders are the whole record, so each step can be finished after a restart.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::shelf::{self, CHANGED, Stamp, TAKEN, name_for};
use crate::files;
use crate::line::Alarm;
use crate::model::crc32;

const ORIGINALS: &str = ".originals";
const COPY: &str = ".booked";
/// No copy stalls for longer than this, which outlasts a holiday weekend.
const WATCHED_FOR: Duration = Duration::from_secs(7 * 24 * 60 * 60);
/// A file that comes this soon after another of its name may be the rest of that.
const LATELY: Duration = Duration::from_secs(60 * 60);

/// The booked files of one watched folder.
pub struct Taken {
    folder: PathBuf,
    /// Each original, as it was when it last proved to be what was booked.
    checked: BTreeMap<PathBuf, Stamp>,
}

impl Taken {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), checked: BTreeMap::new() }
    }

    /// Takes a file out of the folder, whose order was booked from these `bytes`. The next
    /// [`Taken::review`] finishes the filing.
    pub fn file(&self, path: &Path, stamp: Stamp, bytes: &[u8]) -> io::Result<()> {
        shelf::make(&self.folder.join(TAKEN))?;
        // Files that come together may be alike in all else, so the name counts too.
        let name = name_for(path);
        let [of_name, of_bytes] = [name.as_encoded_bytes(), bytes].map(crc32);
        let slot = format!("{}-{of_name:08x}-{of_bytes:08x}", stamp.changed_at());
        let slot = self.folder.join(ORIGINALS).join(slot);
        fs::create_dir_all(&slot)?;
        let mut copy = File::create(slot.join(COPY))?;
        copy.write_all(bytes)?;
        copy.sync_all()?;
        match fs::rename(path, slot.join(name)) {
            // Someone has taken it back, but too late.
            Err(error) if error.kind() == io::ErrorKind::NotFound => self.file_copy(&slot, path),
            moved => moved,
        }
    }

    /// Files the copies, moves aside the originals that have changed, and deletes the old ones.
    pub fn review(&mut self) -> io::Result<()> {
        let earlier = std::mem::take(&mut self.checked);
        let slots = fs::read_dir(self.folder.join(ORIGINALS)).into_iter().flatten().flatten();
        let slots = slots.filter(|slot| slot.file_type().is_ok_and(|it| it.is_dir()));
        // One that fails must not keep the others from their turn.
        let results = Vec::from_iter(slots.map(|slot| self.review_slot(&slot.path(), &earlier)));
        results.into_iter().collect()
    }

    fn review_slot(&mut self, slot: &Path, earlier: &BTreeMap<PathBuf, Stamp>) -> io::Result<()> {
        for original in shelf::files_in(slot)? {
            if slot.join(COPY).exists() {
                self.file_copy(slot, &original)?;
            }
            let Some(stamp) = Stamp::of(&original) else { continue };
            let is_as_booked = || {
                let checksum = |bytes: Vec<u8>| format!("{:08x}", crc32(&bytes));
                let checksum = files::text::read_bytes(&original).map(checksum);
                checksum.is_ok_and(|it| slot.to_string_lossy().ends_with(&it))
            };
            if earlier.get(&original) == Some(&stamp) || (stamp.is_plain_file && is_as_booked()) {
                self.checked.insert(original, stamp);
            } else {
                shelf::move_to(&self.folder.join(CHANGED), &original)?;
            }
        }
        match age(slot).is_some_and(|age| age > WATCHED_FOR) {
            true => fs::remove_dir_all(slot),
            false => Ok(()),
        }
    }

    fn file_copy(&self, slot: &Path, original: &Path) -> io::Result<()> {
        fs::rename(slot.join(COPY), shelf::place_for(original, &self.folder.join(TAKEN))?)
    }

    /// What to add to the reason for refusing this file, if one of its name was lately booked. A
    /// writer that opens its file again by name finds it gone, and puts the rest in a new one.
    pub fn warning_for(&self, file: &Path) -> &'static str {
        let name = name_for(file);
        let mut namesakes = self.checked.keys().filter(|it| it.file_name() == Some(&name));
        match namesakes.any(|it| it.parent().and_then(age).is_some_and(|age| age < LATELY)) {
            true => {
                " A file of this name was booked within the hour. If this is the rest of it, that \
                 order is wrong: cancel it, and find the whole file."
            }
            false => "",
        }
    }

    pub fn alarms(&self) -> Vec<Alarm> {
        let files = shelf::files_in(&self.folder.join(CHANGED)).unwrap_or_default();
        shelf::alarms(CHANGED, files, |file| {
            format!(
                "An order was booked from what it held before, and may be wrong. Once it is whole, run \
                 `roughmill order change ORDER {}`, and delete it.",
                file.display()
            )
        })
    }
}

fn age(slot: &Path) -> Option<Duration> {
    fs::metadata(slot).ok()?.modified().ok()?.elapsed().ok()
}
