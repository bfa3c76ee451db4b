//! The files in the folder: what their names say of them, the subfolders that they are moved to, and
//! the alarms for those that lie there.

use std::ffi::{OsStr, OsString};
use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::line::Alarm;
use crate::model::crc32;
use crate::model::words::count;

pub const TAKEN: &str = "taken";
pub const REFUSED: &str = "refused";
pub const CHANGED: &str = "changed";
/// Where a refused file goes once another of its name has come.
const REPLACED: &str = "refused/replaced";
const NOTE: &str = "why.txt";
/// Any more files of one kind share one alarm.
const LISTED: usize = 5;

/// Tells one state of a file from any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    pub is_plain_file: bool,
    inode: u64,
    length: u64,
    /// When the inode last changed. Unlike the time of modification, that is new for every copy, so
    /// the same order can be placed again.
    changed: (i64, i64),
}

impl Stamp {
    /// Of a link itself, and not of what it leads to.
    pub fn of(path: &Path) -> Option<Self> {
        let facts = fs::symlink_metadata(path).ok()?;
        let changed = (facts.ctime(), facts.ctime_nsec());
        let (inode, length) = (facts.ino(), facts.len());
        Some(Self { is_plain_file: facts.is_file(), inode, length, changed })
    }

    pub fn still_fits(self, path: &Path) -> bool {
        Self::of(path) == Some(self)
    }

    pub fn changed_at(self) -> String {
        format!("{}.{:09}", self.changed.0, self.changed.1)
    }
}

/// All that a folder holds but folders and programs' own files, in the order of their names.
pub fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let is_listed = |entry: &fs::DirEntry| {
        !entry.file_type().is_ok_and(|it| it.is_dir()) && !is_by_product(&entry.file_name())
    };
    let mut files =
        Vec::from_iter(fs::read_dir(folder)?.flatten().filter(is_listed).map(|it| it.path()));
    files.sort();
    Ok(files)
}

/// Whether this is a link that stands for a subfolder. That of a shelf may lead to a disk that is away.
pub fn is_link_to_folder(path: &Path) -> bool {
    let is_shelf = [TAKEN, REFUSED, CHANGED].iter().any(|name| path.ends_with(name));
    path.is_symlink() && (is_shelf || path.is_dir())
}

/// Makes a shelf if there is none. Whoever may drop a file in the folder above may delete one from it.
pub fn make(shelf: &Path) -> io::Result<()> {
    if !shelf.is_dir() {
        fs::create_dir(shelf)?;
        let mode = fs::metadata(shelf.parent().unwrap_or(shelf))?.mode() & 0o777;
        // Some file systems keep no modes.
        let _ = fs::set_permissions(shelf, Permissions::from_mode(mode | 0o700));
    }
    Ok(())
}

/// Where on a shelf this file can go without replacing another.
pub fn place_for(file: &Path, shelf: &Path) -> io::Result<PathBuf> {
    make(shelf)?;
    let name = name_for(file);
    let numbered = (2..).map(|count| {
        let mut numbered = OsString::from(format!("{count}-"));
        numbered.push(&name);
        shelf.join(numbered)
    });
    let free = [shelf.join(&name)].into_iter().chain(numbered).find(|it| Stamp::of(it).is_none());
    Ok(free.expect("the names never end"))
}

pub fn move_to(shelf: &Path, file: &Path) -> io::Result<PathBuf> {
    let place = place_for(file, shelf)?;
    fs::rename(file, &place).map(|()| place)
}

/// An alarm for each of the first few `files`, which says that it is in this `state`.
pub fn alarms(state: &str, files: Vec<PathBuf>, remedy: impl Fn(&Path) -> String) -> Vec<Alarm> {
    let alarm = |path: &PathBuf| {
        let file = path.display();
        Alarm::new(format!("{state} {file}"), format!("order file {file} is {state}"), remedy(path))
    };
    let mut alarms = Vec::from_iter(files.iter().take(LISTED).map(alarm));
    if let Some(shelf) = files.get(LISTED).and_then(|next| next.parent()) {
        let more = count(files.len() - LISTED, &format!("more {state} file"));
        let problem = format!("{} holds {more}", shelf.display());
        let remedy = "Each is named here once those before it are dealt with.";
        alarms.push(Alarm::new(format!("{state} files"), problem, remedy));
    }
    alarms
}

/// Moves a file to `refused`, beside a note of the reason. That folder is the only record, so the
/// alarm lasts through a restart, and ends when someone deletes the file or drops in a mended one.
pub fn refuse(folder: &Path, file: &Path, why: &str) -> io::Result<()> {
    put_away_refused(folder, file)?;
    let moved = move_to(&folder.join(REFUSED), file)?;
    fs::write(moved.with_added_extension(NOTE), format!("{why}\n"))
}

/// Ends the alarm for an earlier file of this name, and keeps the file.
pub fn put_away_refused(folder: &Path, file: &Path) -> io::Result<()> {
    let earlier = folder.join(REFUSED).join(name_for(file));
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
pub fn refused_alarms(folder: &Path) -> Vec<Alarm> {
    let mut files = files_in(&folder.join(REFUSED)).unwrap_or_default();
    files.retain(|file| {
        !file.to_string_lossy().ends_with(NOTE) || file.with_added_extension(NOTE).is_file()
    });
    alarms(REFUSED, files, |file| {
        let why = fs::read_to_string(file.with_added_extension(NOTE));
        let why = why.as_deref().unwrap_or("`roughmill preview` may say what to mend.");
        format!("{} Then drop it in again, or else delete it.", why.trim())
    })
}

/// A file system allows 255. The rest is for a number before the name and a note's ending after it.
const NAME_BYTES: usize = 220;
/// A name that is too long keeps this many bytes at each end.
const END_BYTES: usize = 100;
/// What copying programs, browsers and sync tools add to a name until the file is whole.
const UNFINISHED: [&str; 14] = [
    "tmp",
    "temp",
    "part",
    "partial",
    "filepart",
    "crdownload",
    "download",
    "opdownload",
    "incomplete",
    "inprogress",
    "upload",
    "uploading",
    "writing",
    "!sync",
];
/// The endings of editors' locks, swap files and backups.
const BY_PRODUCTS: [&str; 5] = ["swp", "swx", "lock", "lck", "bak"];
/// What Windows leaves in the folders that it shows.
const SYSTEM_FILES: [&str; 2] = ["thumbs.db", "desktop.ini"];
const LISTS: [&str; 8] = ["csv", "tsv", "txt", "xls", "xlsx", "xlsm", "xlsb", "ods"];

/// Whether it is some program's own file, which is no order and will never be one.
fn is_by_product(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    name.starts_with(['.', '~'])
        || name.ends_with('~')
        || (name.starts_with('#') && name.ends_with('#'))
        || SYSTEM_FILES.contains(&name.as_str())
        || name.rsplit_once('.').is_some_and(|(_, ending)| BY_PRODUCTS.contains(&ending))
}

/// Whether its writer has yet to rename it, as with `doors.TMP` or `doors.csv.part.4711`.
pub fn is_unfinished(name: &OsStr) -> bool {
    let name = name.to_string_lossy().to_lowercase();
    let Some((_, endings)) = name.split_once('.') else { return false };
    let mut added = endings.rsplit('.').take_while(|ending| !LISTS.contains(ending));
    added.any(|ending| UNFINISHED.contains(&ending.trim_end_matches(|c: char| c.is_ascii_digit())))
}

/// The name that a file has on a shelf: its own, with a checksum for the middle if that is too long.
pub fn name_for(file: &Path) -> OsString {
    let name = file.file_name().unwrap_or_default();
    if name.len() <= NAME_BYTES {
        return name.to_owned();
    }
    let text = name.to_string_lossy();
    let head = &text[..text.floor_char_boundary(END_BYTES)];
    let tail = &text[text.ceil_char_boundary(text.len() - END_BYTES)..];
    format!("{head}-{:08x}-{tail}", crc32(name.as_encoded_bytes())).into()
}
